"""Emergency visits as a weekly signal, from counts or from CDC's shares."""

from dataclasses import replace

import pandas as pd

from app.blocks import Credit
from app.blocks.activity import level_rows, with_activity
from app.blocks.outpatient import is_outpatient
from app.blocks.signal import Signal
from app.blocks.view import View
from app.geography.areas import is_county
from app.pipeline.frames import week_ends
from app.subjects.visits.charts import credit_of
from app.subjects.visits.compute import VISITS
from app.subjects.visits.published import maps
from app.subjects.visits.published.charts import comparable_weeks, published_credit
from app.subjects.visits.signals import signal_of, signals
from indicators.quality import NOT_REPORTING, WEEK, Flag
from indicators.trends.direction import weekly_directions


def _signal(weekly: pd.Series, credit: Credit, history: pd.DataFrame, *, is_current: bool) -> Signal | None:
    named = "visits", "Emergency visits", maps.UNIT
    bare = Signal(*named, weekly, maps.percent_text, credit, is_current, decimals=maps.DECIMALS)
    return with_activity(bare, history)


def _whole_weeks(daily: pd.DataFrame) -> pd.DataFrame:
    """The sums of those with all their days."""
    return daily.groupby(week_ends(pd.DatetimeIndex(daily.index))).sum(min_count=WEEK)


def published_signal(view: View, area: str) -> Signal | None:
    """A county's is that of its health service area."""
    found = []
    for series in (maps.WEEKLY, maps.DAILY):
        if (history := view.history(series, area))["percent"].isna().all():
            continue
        weekly = (
            comparable_weeks(history)
            if series == maps.WEEKLY
            else _whole_weeks(history[["percent"]])["percent"] / WEEK
        )
        end = (history["percent"] if series == maps.WEEKLY else weekly).last_valid_index()
        if end is not None:
            credit = published_credit(view, series, area, end)
            is_current = not view.is_stale(maps.WEEKLY, end)
            found.append(_signal(weekly.loc[:end], credit, history, is_current=is_current))
    best = max(filter(None, found), key=lambda each: each.is_current, default=None)
    return best and replace(best, wider_area="health service area" * is_county(area))


def counted_signal(view: View, area: str) -> Signal | None:
    """Outpatient visits are another thing, and never stand for emergency visits."""
    source = signal_of(view, VISITS, area)
    if source is None or is_outpatient(view, area, source.series.measure):
        return None
    history = view.history(source.series, area)
    counts = history[["count", "total"]].mask((history["flags"] & int(Flag.UNFILLED)) > 0, axis=0)
    counts = _whole_weeks(counts) if source.is_daily else counts
    weekly = 100 * counts["count"] / counts["total"].where(counts["total"] >= counts["count"].clip(lower=1))
    if (end := weekly.last_valid_index()) is None:
        return None
    weekly = weekly.loc[:end]
    weekly = weekly.mask((history["flags"].reindex(weekly.index, fill_value=0) & int(NOT_REPORTING)) > 0)
    credit = credit_of(view, source, area, history.loc[:end])
    if source.is_daily:
        # From the weeks that the reader may see, since it reaches further back than a day's small count is kept secret.
        visits = counts["total"].loc[:end].to_numpy()
        way = weekly_directions(weekly.to_numpy()[None], visits / 100).way[0]
        history = history.assign(way=pd.Series(way, weekly.index))
    return _signal(weekly, credit, history, is_current=not view.is_stale(maps.WEEKLY, end))


def levels(view: View) -> pd.DataFrame | None:
    """Counts before CDC's shares, and weeks before days."""
    parts = []
    for series in (*(each.series for each in signals(VISITS)), maps.WEEKLY, maps.DAILY):
        if (table := view.table(series.table)) is None:
            continue
        is_counted = "count" in table
        figures = table[["count", "total"] if is_counted else ["percent"]]
        if series.cadence == "day":
            saturdays = week_ends(pd.DatetimeIndex(table["date"]))
            weeks = figures.groupby([table["area"], saturdays], observed=True)
            figures = weeks.transform("mean").where(weeks.transform("count") == WEEK)[
                table["date"] == saturdays
            ]
        value = 100 * figures["count"] / figures["total"] if is_counted else figures["percent"]
        rows = level_rows("visits", table.loc[figures.index], value.where(value.between(0, 100)))
        outpatient = [area for area in rows["area"].unique() if is_outpatient(view, area, series.measure)]
        parts.append(rows[~rows["area"].isin(outpatient)].astype({"area": str}))
    return pd.concat(parts) if parts else None
