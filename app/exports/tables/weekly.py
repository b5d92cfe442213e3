"""One row an area and week, whichever kind of source has it. A trend is always of one source's own weeks."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from app.exports.export import Export, flag_codes, sources_of
from app.feeds.hospitals import ADMISSIONS
from app.feeds.visit_shares import LIMITED, PERCENT
from app.jobs.hospitals.periods import chosen_table
from app.jobs.hospitals.reports import week_ends
from app.jobs.steps import trends
from app.jobs.steps.published_visits import published_table
from app.jobs.steps.trajectory import trajectory_table
from app.jobs.weekly.days import counts_in_weeks, percents_in_weeks, shares_in_weeks
from app.jobs.weekly.tables import TREND_CODES, weekly_table
from app.observations import ADMISSION_PERCENT, COUNT_MEASURES, POSITIVITY_PERCENT
from app.presentation.view import View
from indicators.quality import Flag, flag_where
from indicators.trajectory.definitions import PER
from indicators.trends import Trend
from indicators.trends.course import LEAST_CHANGE

_FIGURES = ["count", "total", "percent", "rate"]
_CDC_TRENDS = {
    "Increasing": Trend.INCREASING,
    "No Change": Trend.STABLE,
    "Decreasing": Trend.DECREASING,
    "Sparse": Trend.INSUFFICIENT_DATA,
    LIMITED: Trend.INSUFFICIENT_DATA,
}


def _part(
    view: View, name: str, shape: Callable[[pd.DataFrame], pd.DataFrame], measure: str = ""
) -> Iterator[pd.DataFrame]:
    """A results table in the export's columns, if there is one. `measure` is its name among the sources."""
    table = view.results.table(view.disease, name)
    if table is not None and len(rows := shape(table.astype({"area": str}))):
        if "source" not in rows:
            rows = rows.assign(source=rows["area"].map(sources_of(view, measure or name)["source"]))
        rows = rows.reindex(columns=["area", "date", *_FIGURES, "trend", "flags", "source"])
        yield rows.astype({"trend": object, "date": "datetime64[s]"})


def _counts(measure: str, view: View) -> Iterator[pd.DataFrame]:
    def summed(table: pd.DataFrame) -> pd.DataFrame:
        weeks = counts_in_weeks(table)
        return weeks.assign(
            rate=PER * weeks["count"] / weeks["area"].map(sources_of(view, measure)["population"])
        )

    yield from _part(view, weekly_table(measure), lambda table: table.assign(count=table["value"]))
    yield from _part(view, trajectory_table(measure), summed, measure)


def _counted_shares(measure: str, view: View) -> Iterator[pd.DataFrame]:
    def with_rate(weeks: pd.DataFrame) -> pd.DataFrame:
        residents = weeks["area"].map(view.areas["population"]) * weeks["coverage"]
        return weeks.assign(
            percent=weeks["level"], rate=PER * weeks["count"] / residents.where(residents > 0)
        )

    yield from _part(view, trends.trend_table(measure, "week"), with_rate)
    yield from _part(
        view, trends.trend_table(measure, "day"), lambda table: with_rate(shares_in_weeks(table))
    )


def _departments(measure: str, view: View) -> Iterator[pd.DataFrame]:
    def weeks(table: pd.DataFrame) -> pd.DataFrame:
        is_week = ~table["is_daily"] | (table["date"] == week_ends(pd.DatetimeIndex(table["date"])))
        return table.assign(percent=table["value"])[is_week]

    return _part(view, weekly_table(measure), weeks)


def _visits(view: View) -> Iterator[pd.DataFrame]:
    def labelled(table: pd.DataFrame) -> pd.DataFrame:
        codes = {label: TREND_CODES[trend] for label, trend in _CDC_TRENDS.items()}
        return table.assign(trend=table["trend"].astype(object).map(codes))

    yield from _counted_shares(trends.VISITS, view)
    yield from _departments(PERCENT, view)
    yield from _part(view, published_table("week"), labelled)
    yield from _part(view, published_table("day"), percents_in_weeks)


def _positivity(view: View) -> Iterator[pd.DataFrame]:
    yield from _counted_shares(trends.POSITIVITY, view)
    yield from _departments(POSITIVITY_PERCENT, view)


def _admissions(view: View) -> Iterator[pd.DataFrame]:
    def counted(table: pd.DataFrame) -> pd.DataFrame:
        # Of a range, the lower end stands where it is nearly the whole. An unfilled week has no upper end.
        least, spread = table["least"], (table["most"] - table["least"]).fillna(0)
        count = least.where(spread <= LEAST_CHANGE * least)
        return table.assign(
            count=count,
            rate=(table["rate"] * count / table[ADMISSIONS]).mask(spread == 0, table["rate"]),
            trend=np.array(TREND_CODES)[table["trend"]],
            flags=table["flags"] | flag_where(Flag.SUPPRESSED, spread.to_numpy() > 0),
        )

    yield from _part(view, chosen_table(ADMISSIONS), counted)
    yield from _departments(ADMISSION_PERCENT, view)


_PARTS: dict[str, Callable[[View], Iterator[pd.DataFrame]]] = {
    **{measure: partial(_counts, measure) for measure in COUNT_MEASURES},
    ADMISSIONS: _admissions,
    "visits": _visits,
    "positivity": _positivity,
}
"""Each measure's sources, the preferred first."""


def _build(view: View, measure: str) -> pd.DataFrame | None:
    parts = list(_PARTS[measure](view))
    if not parts:
        return None
    rows = pd.concat(parts, ignore_index=True)
    flags, is_blank = rows["flags"].fillna(0).astype(int), rows[_FIGURES].isna().all(axis=1)
    rows = rows.assign(flags=flag_codes(flags), week=week_ends(pd.DatetimeIndex(rows["date"])))
    rows = pd.concat([rows[~is_blank], rows[is_blank & ((flags & int(Flag.SUPPRESSED)) > 0)]])
    rows = rows.drop_duplicates(["area", "week"]).drop(columns="week")
    whole = {name: rows[name].round().astype("Int64") for name in ("count", "total")}
    return rows.assign(**whole).astype({"trend": "str"}).sort_values(["area", "date"], ignore_index=True)


EXPORT = Export("weekly", tuple(_PARTS), _build)
