"""The export tables, read-only, for scripts and for the download links."""

import io
from collections.abc import Collection, Mapping
from datetime import UTC, date
from typing import Any, NoReturn

import pandas as pd
from flask import Blueprint, Response, request, send_file
from werkzeug.exceptions import BadRequest, NotFound

from app.blocks.view import View
from app.errors import UserError
from app.exports.export import export_table
from app.exports.formats import WRITERS
from app.geography.areas import full_name, states
from app.web.access.gate import open_to
from app.web.errors import API_PATH
from app.web.mount import link_to
from app.web.openapi import MEDIA_TYPES, PARAMETERS, description
from app.web.site import current_site
from app.web.url_state import date_in_url, url_state

routes = Blueprint("api", __name__, url_prefix=API_PATH)


def table_path(table: str, file_format: str) -> str:
    return f"{API_PATH}/tables/{table}.{file_format}"


@routes.get("/openapi.json")
@open_to("public")
def openapi() -> dict[str, Any]:
    return description()


@routes.get("/states")
@open_to("public")
def published() -> list[dict[str, Any]]:
    _refuse_unknown(())
    return [
        {"area": code, "state": states()[code].postal, "name": full_name(code), "refresh": refresh}
        for code, refresh in current_site().published().items()
    ]


@routes.get("/tables/<table>.<file_format>")
@open_to("public")
def download(table: str, file_format: str) -> Response:
    if file_format not in WRITERS:
        raise NotFound(f"The formats are {', '.join(WRITERS)}.")
    view, measure = _view(), request.args.get("measure")
    try:
        content = WRITERS[file_format](_narrowed(export_table(view, table, measure), view, request.args))
    except UserError as error:
        raise NotFound(str(error)) from error
    name = "-".join(filter(None, (states()[view.state].postal.lower(), view.disease, table, measure)))
    response = send_file(
        io.BytesIO(content),
        MEDIA_TYPES[file_format],
        as_attachment=True,
        download_name=f"{name}.{file_format}",
    )
    response.last_modified = view.results.refresh.published_at.replace(tzinfo=UTC)
    if (site := current_site()).suppresses:
        response.headers["X-Suppressed-Below"] = str(site.settings.suppress_below)
    return response


@routes.get("/", defaults={"_path": ""}, strict_slashes=False)
@routes.get("/<path:_path>")
@open_to("public")
def unknown(_path: str) -> NoReturn:
    raise NotFound(f"There is no such route. {link_to(API_PATH)}/openapi.json describes them.")


def _refuse_unknown(known: Collection[str]) -> None:
    if unknown := [name for name in request.args if name not in known]:
        choices = f"The parameters are {', '.join(known)}." if known else "This route takes none."
        raise BadRequest(f"The parameter {unknown[0]!r} is unknown. {choices}")


def _view() -> View:
    """A page shows something else in place of what it cannot follow. A script would not notice, so is refused."""
    _refuse_unknown(PARAMETERS)
    for name, values in request.args.lists():
        if len(values) > 1 or not values[0]:
            raise BadRequest(f"Give {name!r} one value{'' if name == 'state' else ', or leave it out'}.")
    if "state" not in request.args:
        raise BadRequest("Give a state, as in ?state=GA.")
    url = url_state(current_site(), request.query_string.decode(errors="replace"))
    if wrong := [name for name in request.args if name not in url.query]:
        raise BadRequest(f"The {wrong[0]} is not known. {PARAMETERS[wrong[0]]['description']}")
    if url.view is None:
        raise NotFound(f"{full_name(url.state)} has no results.")
    return url.view


def _narrowed(table: pd.DataFrame, view: View, query: Mapping[str, str]) -> pd.DataFrame:
    since = date_in_url(query["since"]) if "since" in query else date.min
    if since is None:
        raise BadRequest("Give `since` as a date like 2020-06-14.")
    if "area" in query:
        if query["area"] not in view.areas.index:
            raise NotFound(f"{view.state_name} has no area {query['area']!r}. The table summary lists them.")
        table = table[table["area"] == query["area"]]
    if "date" in table:
        table = table[table["date"].between(pd.Timestamp(since), pd.Timestamp(view.chosen_day or date.max))]
    return table
