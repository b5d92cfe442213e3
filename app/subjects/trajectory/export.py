from collections.abc import Iterator
from functools import partial

import pandas as pd

from app.blocks.view import View
from app.exports.export import Export, flag_codes, sources_of
from app.exports.weekly import WeeklyRows, rows_of
from app.pipeline.frames import cdc_figures
from app.pipeline.weeks import counts_in_weeks
from app.store.results import daily_table
from app.subjects.trajectory.compute import CLASSED, COUNTED, PARAMETERS, STATUS_CODES
from indicators.trajectory import Status
from indicators.trajectory.definitions import PER

_COLUMNS = {
    "area": str,
    "date": "datetime64[s]",
    "two_week_count": "Int64",
    "two_week_rate": float,
    "spline": float,
    "slope": float,
    "status": str,
    "days_downward": "Int64",
    "rebound": "boolean",
    "cycles": "Int64",
    "cumulative": "Int64",
    "new_count": "Int64",
    "daily_rate": float,
}


def _build(view: View, measure: str) -> pd.DataFrame | None:
    stored = view.results.table(view.disease, daily_table(measure))
    if stored is None:
        return None
    table = _as_cdc_gives(stored)
    table = table[table["two_week_count"].notna().groupby(table["area"]).cummax()]
    source_of = sources_of(view, measure)["source"]
    published = table[list(_COLUMNS)].astype(_COLUMNS)
    return published.assign(flags=flag_codes(table["flags"]), source=published["area"].map(source_of))


def _as_cdc_gives(table: pd.DataFrame) -> pd.DataFrame:
    """An unfilled day has its own counts, and no status."""
    columns = cdc_figures(table, (*COUNTED, *CLASSED))
    codes = columns["status"].fillna(Status.NO_DATA).astype(int)
    return table.assign(**columns | {"status": pd.Categorical.from_codes(codes, STATUS_CODES)})


EXPORT = Export(tuple(PARAMETERS), _build)


def _in_weeks(measure: str, view: View) -> Iterator[pd.DataFrame]:
    def summed(table: pd.DataFrame) -> pd.DataFrame:
        weeks = counts_in_weeks(table)
        return weeks.assign(
            rate=PER * weeks["count"] / weeks["area"].map(sources_of(view, measure)["population"])
        )

    return rows_of(view, daily_table(measure), summed, measure)


WEEKS = [WeeklyRows(measure, 3, partial(_in_weeks, measure)) for measure in PARAMETERS]
