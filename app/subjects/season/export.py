"""The season's figures, unrounded, for the command line, Python and downloads."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pandas as pd
from flask import Blueprint, Response, request

from app.errors import UserError
from app.geography.areas import states
from app.observations import SIMULATED, STATE_LEVEL
from app.subjects.scenarios.export import as_download, refusing_as_not_found
from app.subjects.season.names import AGE, COLUMNS, SUMMARY, WEEKLY
from app.web.site import current_site
from app.web.url_state import url_state

if TYPE_CHECKING:
    from app.subjects.season.stored import Results
    from sim.season import SeasonScenario

routes = Blueprint("season", __name__)


def stacked(results: "Results", table: str) -> pd.DataFrame:
    """One of the stored tables, for every scenario. A poor fit is refused."""
    from app.subjects.season.words import headline

    if results.problem:
        raise UserError(f"{headline(results, results.as_now)} {results.problem}")
    parts = {each.scenario.name: each.tables[table] for each in results.runs}
    return pd.concat(parts, names=["scenario"]).reset_index("scenario").reset_index(drop=True)


def summary_table(
    results: "Results", scenarios: Iterable["SeasonScenario"], by: str = STATE_LEVEL
) -> pd.DataFrame:
    """As the command prints it, in the order of `scenarios`."""
    every = stacked(results, SUMMARY).query("level == @by")
    rows = pd.concat([every[every["scenario"] == each.name] for each in scenarios], ignore_index=True)
    counts = [name for name in COLUMNS if "admissions" in name or "beds" in name]
    table = rows[COLUMNS].round(dict.fromkeys(counts, 0) | dict.fromkeys(COLUMNS[-3:], 1))
    table[COLUMNS[-3:]] += 0.0  # no minus zero
    if by != STATE_LEVEL:
        table.insert(1, AGE if by == AGE else "area", rows["part"])
    return table.astype(dict.fromkeys(counts, int))


@routes.get("/download/season/<table>.csv")
@refusing_as_not_found()
def download(table: str) -> Response:
    """Takes the page's own query."""
    from app.subjects.season.selection import Selection

    url = url_state(current_site(), request.query_string.decode(errors="replace"))
    if url.problems or table not in (SUMMARY, WEEKLY):
        raise UserError("There is no such table, state, disease or date.")
    if (results := Selection(url).results) is None:
        raise UserError(f"That season has not been fitted for {states()[url.state].name}.")
    rows = stacked(results, table)
    labels = {
        "fitted_through": results.through,
        "coverage": results.fitted.request["coverage"],
        SIMULATED: True,
    }
    name = f"{states()[url.state].postal.lower()}-{url.disease}-season-{table}-{SIMULATED}"
    return as_download(rows.round(dict.fromkeys(rows.select_dtypes(float), 2)).assign(**labels), name)
