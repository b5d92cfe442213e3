"""A scenario's stored tables as downloads."""

import io

from flask import Blueprint, Response, request, send_file

from app.errors import UserError
from app.exports.formats import WRITERS
from app.geography.areas import require_state
from app.observations import SIMULATED
from app.store.simulations import read_run
from app.store.snapshot import Snapshot
from app.web.site import current_site

routes = Blueprint("scenarios", __name__)


@routes.get("/download/scenarios/<key>/<table>.csv")
def download(key: str, table: str) -> Response:
    from app.subjects.scenarios.catalogue import find_scenario
    from app.subjects.scenarios.facts import StateFacts
    from app.subjects.scenarios.names import AREAS
    from app.subjects.scenarios.queue import progress_of

    site = current_site()
    try:
        state = require_state(request.args.get("state", ""))
        asked = find_scenario(site.store, state.code, key)
        facts = StateFacts(Snapshot(site.store), site.settings, state.code)
        if asked is None or (run := progress_of(facts, key, asked).run) is None:
            raise UserError(f"That scenario has not been run for {state.name}.")
        run, tables = read_run(site.store, run.digest, [AREAS, table] if table.isidentifier() else [AREAS])
        if table not in tables:
            raise UserError("That run has no such table.")
    except UserError as error:
        return Response(str(error), 404, mimetype="text/plain")
    rows = tables[table].astype({"area": str} if "area" in tables[table] else {})
    rows.insert(0, "scenario", asked.scenario.name)
    content = WRITERS["csv"](rows.assign(**{"replicates": run.replicates, SIMULATED: True}))
    name = f"{state.postal.lower()}-{key}-{table}-{SIMULATED}.csv"
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)
