"""Reading hospital results, whose source and cadence can change from one date to the next."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.blocks import Credit, Notice, Period
from app.blocks.flags import FLAG_TEXT
from app.blocks.view import Series, View, days_of_patience
from app.blocks.words import joined, long_date, reporting_part
from app.feeds.hospitals import ADMISSIONS
from app.feeds.recognise import sources
from app.observations import CADENCE_DAYS
from app.pipeline.frames import hospital_table
from app.subjects.hospitals.tables.periods import every_source_table
from indicators.capacity import Measure
from indicators.capacity.rules import DEFAULT_RULES
from indicators.quality import Flag

SERIES = {
    **{str(each): Series(hospital_table(each), str(each), "estimate", "week") for each in Measure},
    ADMISSIONS: Series(hospital_table(ADMISSIONS), ADMISSIONS, "most", "week"),
}
"""Weekly, as the more patient. The functions here hold a daily row to a daily source's standard.

A week of admissions that is not yet filled has no `most`, and so never stands for the present.
"""
_DAYS_CHARTED = {"day": 365, "week": 730}
_NO_ROWS = pd.DataFrame(columns=["area"])


def current(view: View, measure: str) -> pd.DataFrame:
    """The last result of every area for which it is not out of date, by area."""
    return view.once(_current, measure)


def _current(view: View, measure: str) -> pd.DataFrame:
    waited = view.once(_days_unfilled) if measure == ADMISSIONS else 0
    rows = view.latest(SERIES[measure], view.areas.index) if waited else view.current(SERIES[measure])
    if rows.empty:
        return rows
    patience = [days_of_patience(view.settings, each) + waited for each in rows["cadence"].tolist()]
    is_recent = view.day.to_numpy() - rows["date"].to_numpy() <= np.array(patience, "timedelta64[D]")
    return rows if is_recent.all() else rows[is_recent]


def _days_unfilled(view: View) -> int:
    """While the last weeks of admissions fill, the one before them stays current."""
    return sum(week <= view.day for week in view.for_any_day(_unfilled_weeks)) * CADENCE_DAYS["week"]


def _unfilled_weeks(view: View) -> set[pd.Timestamp]:
    table = view.table(SERIES[ADMISSIONS].table)
    return set() if table is None else set(table.loc[table["most"].isna(), "date"])


def current_row(view: View, measure: str, area: str) -> pd.Series | None:
    rows = current(view, measure)
    return rows.loc[area] if area in rows.index else None


def has_flag(row: pd.Series, flag: Flag) -> bool:
    return bool(int(row["flags"]) & flag)


def whose(view: View, area: str, row: pd.Series) -> str:
    """The area's name, or that of the part which the figure covers."""
    name, covered = view.full_name(area), row.get("covered", 1)
    return reporting_part(name, covered) if covered < 1 else name


def by_source(view: View, measure: str) -> pd.DataFrame:
    """Every source's rows, of every date."""
    table = view.table(every_source_table(measure))
    table = view.table(hospital_table(measure)) if table is None else table
    return _NO_ROWS if table is None else table


def own_history(view: View, measure: str, area: str) -> pd.DataFrame:
    """By date, the rows of the one source that speaks for the area on the day. Empty if none ever has."""
    return view.once(_own_history, measure, area)


def _of_area(view: View, measure: str, area: str) -> pd.DataFrame:
    rows = by_source(view, measure)
    return rows[rows["area"] == area]


def _own_history(view: View, measure: str, area: str) -> pd.DataFrame:
    rows = view.for_any_day(_of_area, measure, area)
    if rows.empty or (rows := rows[rows["date"] <= view.day]).empty:
        return rows
    latest = view.latest_row(SERIES[measure], area)
    # Reports too thin for an estimate are still news, if they are newer than a result that is out of date.
    if latest is None or current_row(view, measure, area) is None:
        newest = rows.loc[rows["date"].idxmax()]
        latest = newest if latest is None or pd.isna(newest[SERIES[measure].figure]) else latest
    own = rows[(rows["source"] == latest["source"]) & (rows["cadence"] == latest["cadence"])]
    return own.set_index("date")


def charted(history: pd.DataFrame) -> pd.DataFrame:
    """Its recent part, with an empty row in each gap so that no line is drawn across one."""
    cadence = history["cadence"].iloc[-1]
    recent = history.loc[history.index[-1] - pd.Timedelta(days=_DAYS_CHARTED[cadence]) :]
    step = pd.Timedelta(days=CADENCE_DAYS[cadence])
    before_gap = recent.index[:-1][(recent.index[1:] - recent.index[:-1]) >= 2 * step]
    return recent.reindex(recent.index.union(before_gap + step))


def shortfall_periods(history: pd.DataFrame) -> list[Period]:
    """The charted stretches in which fewer hospitals reported."""
    rows = charted(history[["cadence", "flags"]])
    few = flagged(rows, Flag.FEW_HOSPITALS)
    reach = pd.Timedelta(days=CADENCE_DAYS[history["cadence"].iloc[-1]] // 2)
    return [
        Period(FLAG_TEXT[Flag.FEW_HOSPITALS][0], run.index[0] - reach, run.index[-1] + reach)
        for _, run in rows[few].groupby((~few).cumsum())
    ]


def flagged(rows: pd.DataFrame, flag: Flag) -> pd.Series:
    return (rows["flags"].fillna(0).astype(int) & int(flag)) > 0


def credit(*histories: pd.DataFrame, note: str = "") -> Credit:
    titles = dict.fromkeys(sources()[history["source"].iloc[-1]].title for history in histories)
    return Credit(joined(list(titles)), max(history.index[-1] for history in histories), note)


def stale_notice(view: View, measure: str, history: pd.DataFrame, what: str) -> list[Notice]:
    series = replace(SERIES[measure], cadence=history["cadence"].iloc[-1])
    return view.stale_notice(series, history.index[-1], what)


def when(row: pd.Series) -> str:
    if row["cadence"] == "week":
        return f"in the week to {long_date(row['date'])}"
    span = f"in the {DEFAULT_RULES.smoothing_days} days to" if row["estimated"] else "on"
    return f"{span} {long_date(row['date'])}"
