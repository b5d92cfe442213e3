"""A map of what was reported, beside three of what the scenario makes of the months after."""

import pandas as pd

from app.blocks import Block, Heading, Map, Row
from app.blocks.classes import DAILY, not_reporting
from app.blocks.palette import STALLED, Shade
from app.blocks.words import brief_date, number
from app.observations import COUNTY_LEVEL, COVID
from app.subjects.scenarios.charts import INFECTIONS_A_CASE
from app.subjects.scenarios.compared import Comparison
from app.subjects.scenarios.maps import INCIDENCE, infections_map, shaded_map
from indicators.quality import WEEK
from indicators.trajectory.definitions import PER

_CASES = DAILY["cases"]
_SIMULATED_MAPS = 3
_MID_MONTH = 15
_LEAST_AHEAD = pd.Timedelta(weeks=_SIMULATED_MAPS)
_STUDY_AHEAD = pd.Timedelta(days=99)
"""From the study's reported map, of 23 June, to its last day."""
_CORRECTED = Shade("Below 0 (a correction)", "#cfc4e6")


def strip(comparison: Comparison) -> list[Block]:
    first, last = comparison.mapped.period
    reports = _county_reports(comparison)
    day = reports["date"].max()
    if pd.isna(day) or day > last - _LEAST_AHEAD:
        day = max(last - _STUDY_AHEAD, first + (last - first) / 2).normalize()
    reported = _reported_map(comparison, reports, day)
    simulated = [
        infections_map(comparison, each, f"Simulated, {brief_date(each)}") for each in _days_after(day, last)
    ]
    detail = f"New infections a day in “{comparison.mapped.title}”. "
    if not reported:
        return [
            Heading("Month by month", f"{detail}No county cases are loaded to set beside them."),
            Row(simulated),
        ]
    detail += "The scenario does not start from the reported map, and is not fitted to it."
    return [Heading("Reported, then simulated", detail), Row([*reported, *simulated])]


def _days_after(day: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
    """The middle of each next month, as in the study; or, if too few are left, even steps to the last day."""
    ahead = pd.date_range(day, last, inclusive="right")
    if len(middles := ahead[ahead.day == _MID_MONTH]) >= _SIMULATED_MAPS:
        return middles[:_SIMULATED_MAPS]
    return pd.date_range(day, last, periods=_SIMULATED_MAPS + 1)[1:].normalize().unique()


def _county_reports(comparison: Comparison) -> pd.DataFrame:
    """The filled days within the run, up to the date shown."""
    view = comparison.view
    table = view.table(_CASES.table) if view and view.disease == COVID else None
    if view is None or table is None:
        return pd.DataFrame({"date": pd.to_datetime([])})
    first, last = comparison.mapped.period
    wanted = table["area"].isin(view.areas_at(COUNTY_LEVEL)) & table["date"].between(
        first, min(last, view.day)
    )
    return table[wanted & (table.get("days_unfilled", 0) == 0)].astype({"area": str})


def _reported_map(comparison: Comparison, reports: pd.DataFrame, day: pd.Timestamp) -> list[Map]:
    before = day - pd.Timedelta(days=WEEK)
    if comparison.view is None or not (reports["date"] == day).any():
        return []
    then, now = (reports[reports["date"] == each].set_index("area") for each in (before, day))
    week = reports[reports["date"].between(before, day, inclusive="right")]
    # A running total spans days without a report; the public has only the days' counts.
    cases = (now["cumulative"] - then["cumulative"]).combine_first(
        week.groupby("area")["new_count"].sum(min_count=WEEK)
    )
    areas = comparison.mapped.areas
    people = areas.loc[areas["level"] == COUNTY_LEVEL, "population"]
    cases = cases.reindex(people.index)
    if cases.isna().all():
        return []
    rate = INFECTIONS_A_CASE * cases / WEEK / people * PER
    is_stalled = not_reporting(now).reindex(people.index, fill_value=False)
    shades = INCIDENCE.of(rate).mask(cases < 0, _CORRECTED).mask(is_stalled, STALLED)
    lines = [
        ""
        if pd.isna(count)
        else f"Per {PER:,}: {number(value, 1)}, from {number(count)} reported in the week"
        for count, value in zip(cases, rate, strict=True)
    ]
    note = (
        f"The week's daily mean, multiplied by {INFECTIONS_A_CASE} for infections that were never reported."
    )
    credit = comparison.view.credit(_CASES, people.index, day, note)
    title, unit = f"Reported, {brief_date(day)}", f"Cases × {INFECTIONS_A_CASE} per {PER:,} residents"
    return [shaded_map(comparison, title, unit, INCIDENCE, shades, pd.Series(lines), credit)]
