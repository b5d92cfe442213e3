"""The tables that can be exported, and what they have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import pandas as pd

from app.discovery import defined_in
from app.errors import UserError
from app.jobs.picking import SOURCES
from app.observations import DISEASES, SIMULATED
from app.presentation.view import View
from indicators.quality import Flag


@dataclass(frozen=True)
class Export:
    name: str
    measures: tuple[str, ...]
    """The first is the default."""
    table: Callable[[View, str], pd.DataFrame | None]
    """For a measure: the published columns, beginning with `area`, without `name` or `level`. None without data."""
    added: tuple[str, ...] = ()
    """How the names of later additions begin. They go last, so that no earlier column changes its position."""


@cache
def exports() -> dict[str, Export]:
    return {export.name: export for export in defined_in("app.exports.tables", Export)}


def export_table(view: View, name: str, measure: str | None = None) -> pd.DataFrame:
    """The table, with each area's name and level after its first published columns."""
    if name not in exports():
        raise UserError(f"There is no table {name!r}. The tables are {', '.join(exports())}.")
    export = exports()[name]
    if measure and measure not in export.measures:
        choices = f"Its measures are {', '.join(export.measures)}." if export.measures else "It takes none."
        raise UserError(f"The table {name} has no measure {measure!r}. {choices}")
    measure = measure or next(iter(export.measures), "")
    table = export.table(view, measure)
    if table is None or table.empty:
        what = " ".join(filter(None, (DISEASES[view.disease], name, measure and f"({measure})")))
        raise UserError(
            f"{view.state_name} has no results for {what}. "
            "Load enough days of the data it needs, then run `statepulse refresh`."
        )
    named = table.astype({"area": str}).join(view.areas[["name", "level"]], on="area")
    named = named.assign(**{SIMULATED: True}) if view.is_simulated else named
    return named[sorted(named.columns, key=lambda column: column.startswith(export.added))]


def sources_of(view: View, measure: str) -> pd.DataFrame:
    """By area, the disease's rows of the `SOURCES` table for a measure that has results."""
    sources = view.results.table(view.disease, SOURCES)
    assert sources is not None
    return sources[sources["measure"] == measure].set_index("area")


def flag_codes(flags: pd.Series) -> pd.Series:
    """Quality flags by name, separated by spaces."""
    names = {value: " ".join(str(flag.name).lower() for flag in Flag(int(value))) for value in flags.unique()}
    return flags.map(names).astype(str)
