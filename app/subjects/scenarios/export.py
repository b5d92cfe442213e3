"""A scenario's stored tables as downloads."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
from flask import Blueprint, Response, request, send_file
from werkzeug.exceptions import NotFound

from app.errors import UserError
from app.exports.formats import WRITERS
from app.geography.areas import require_state
from app.observations import SIMULATED
from app.store.database import StoreError
from app.store.simulations import read_run
from app.store.snapshot import Snapshot
from app.subjects.scenarios.names import AREAS
from app.web.site import current_site

routes = Blueprint("scenarios", __name__)


@contextmanager
def refusing_as_not_found() -> Iterator[None]:
    try:
        yield
    except StoreError:
        raise  # its text says where the store is, which is not for every reader
    except UserError as error:
        raise NotFound(str(error)) from None


def as_download(table: pd.DataFrame, name: str) -> Response:
    return send_file(io.BytesIO(WRITERS["csv"](table)), as_attachment=True, download_name=f"{name}.csv")


@routes.get("/download/scenarios/<key>/<table>.csv")
@refusing_as_not_found()
def download(key: str, table: str) -> Response:
    from app.subjects.scenarios.catalogue import find_scenario
    from app.subjects.scenarios.facts import StateFacts
    from app.subjects.scenarios.queue import progress_of

    site, state = current_site(), require_state(request.args.get("state", ""))
    asked = find_scenario(site.store, state.code, key)
    facts = StateFacts(Snapshot(site.store), site.settings, state.code)
    if asked is None or (run := progress_of(facts, key, asked).run) is None:
        raise UserError(f"That scenario has not been run for {state.name}.")
    run, tables = read_run(site.store, run.digest, [AREAS, table] if table.isidentifier() else [AREAS])
    if table not in tables:
        raise UserError("That run has no such table.")
    rows = tables[table].astype({"area": str} if "area" in tables[table] else {})
    rows.insert(0, "scenario", asked.scenario.name)
    labels = {"replicates": run.replicates, SIMULATED: True}
    return as_download(rows.assign(**labels), f"{state.postal.lower()}-{key}-{table}-{SIMULATED}")
