"""Visits and testing in the summary table, and their two reopening criteria."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from app.blocks.activity import activity_lines
from app.blocks.classes import TOO_FEW, hangs, in_doubt, not_reporting
from app.blocks.flags import day_of, flag_labels
from app.blocks.lookup import records
from app.blocks.palette import STALLED
from app.blocks.summary import SummaryLine, Verdict, counties_within
from app.blocks.view import View
from app.blocks.words import as_of, counted, number
from app.observations import CADENCE_DAYS
from app.subjects.visits.compute import POSITIVITY, VISITS, VOLUME
from app.subjects.visits.maps import is_doubtful, trend_label
from app.subjects.visits.signals import Signal, signals
from app.subjects.visits.words import incomplete_in_window, is_partial
from indicators.quality import NOT_REPORTING
from indicators.trends.shares import DECLINE_DAYS

VISITS_GROUP, _TESTING_GROUP = "Emergency visits", "Laboratory testing"
_NOT_REPORTING = "not_reporting"
_HANGS = "It hangs on one figure that may be mistyped."


def _label(signal: Signal, code: str) -> str:
    return STALLED.label if code == _NOT_REPORTING else trend_label(signal, code)


def _trends(signal: Signal, view: View) -> pd.Series:
    rows = view.current(signal.series)
    return (
        rows["trend"].astype(str).mask(in_doubt(rows)).mask(is_doubtful(signal, rows), _NOT_REPORTING)
        if len(rows)
        else pd.Series()
    )


def _column(signal: Signal, name: str, view: View) -> pd.Series:
    return view.current(signal.series).get(name, pd.Series()).dropna()


def _robust(signal: Signal, view: View) -> pd.Series:
    """Only where there is an increase or decrease to doubt."""
    called = _trends(signal, view).isin(["increasing", "decreasing"])
    return _column(signal, "robust", view)[called]


def _run(signal: Signal, view: View) -> pd.Series:
    rows = view.current(signal.series)
    return rows.loc[~not_reporting(rows) & ~in_doubt(rows, "run"), "run"] if len(rows) else pd.Series()


def _counties(trends: list[str], view: View) -> pd.Series:
    known = [each for signal in signals(VISITS) if len(each := _trends(signal, view))]
    return counties_within(view, pd.concat(known).isin(trends)) if known else pd.Series()


def _lines(group: str, signal: Signal, level: str, trend: str, run: bool) -> list[SummaryLine]:
    def line(
        label: str, column: str, values: Callable[[View], pd.Series], text: Callable[..., str], dtype: str
    ) -> SummaryLine:
        name = f"{signal.measure}_{'' if signal.is_daily else 'weekly_'}{column}"
        return SummaryLine(group, label, name, values, text, dtype, signal.series)

    period, by = ("past two weeks", "") if signal.is_daily else ("latest week", ", by week")
    lines = [
        line(f"{level}, {period}", "level", partial(_column, signal, "level"), signal.text, "float64"),
        replace(
            line(trend + by, "trend", partial(_trends, signal), partial(_label, signal), "str"),
            gives_way_to="" if signal.is_daily else f"activity_{signal.measure}_weekly_direction",
        ),
    ]
    if signal.is_daily:
        label = f"{trend} stands out from daily noise"
        lines.append(
            line(label, "robust", partial(_robust, signal), lambda yes: "Yes" if yes else "No", "boolean")
        )
    if run:
        periods = f"{signal.cadence}s"
        label = (
            f"{periods.capitalize()} of decreasing {'visits' if signal.measure == VISITS else 'positivity'}"
        )
        lines.append(line(label, f"{periods}_decreasing", partial(_run, signal), number, "Int64"))
    return lines


VISIT_LINES = [
    *(
        line
        for signal in signals(VISITS)
        for line in _lines(VISITS_GROUP, signal, "Share of all visits", "Trend", True)
    ),
    # Daily counts have no direction but their trend.
    activity_lines(VISITS_GROUP, VISITS, Signal(VISITS, "day").series)[0],
    *activity_lines(VISITS_GROUP, f"{VISITS}_weekly", Signal(VISITS, "week").series),
    *(
        SummaryLine(VISITS_GROUP, label, f"cli_counties_{column}", partial(_counties, trends), dtype="Int64")
        for label, column, trends in (
            ("Counties decreasing", "decreasing", ["decreasing"]),
            ("Counties increasing or stable", "increasing_or_stable", ["increasing", "stable"]),
            ("Counties with no trend to rely on", "without_trend", ["insufficient_data", _NOT_REPORTING]),
        )
    ),
]
TESTING_LINES = [
    line
    for positivity, volume in zip(signals(POSITIVITY), signals(VOLUME), strict=True)
    for line in (
        *_lines(_TESTING_GROUP, positivity, "Positivity", "Trend in positivity", True),
        *_lines(_TESTING_GROUP, volume, volume.unit, "Trend in test volume", False),
    )
]
TESTING_LINES += activity_lines(
    _TESTING_GROUP, f"{POSITIVITY}_weekly", Signal(POSITIVITY, "week").series, " of positivity"
)[1:]


def has_declined(periods: float, cadence: str) -> bool:
    return bool(periods * CADENCE_DAYS[cadence] >= DECLINE_DAYS)


def _decline(signal: Signal, row: dict[str, Any]) -> Verdict:
    figure = f"{counted(row['run'], signal.cadence)} decreasing"
    if int(row["flags"]) & NOT_REPORTING and row["trend"] != "increasing":
        return Verdict(None, STALLED.label, "Reports may have stalled, which can look like a decrease.")
    if is_partial(row):
        return Verdict(
            None, figure, f"Counties that report have only {row['coverage']:.0%} of the residents."
        )
    if hangs(row, "run"):
        return Verdict(None, figure, _HANGS)
    if row["trend"] == "insufficient_data":
        return Verdict(None, TOO_FEW.label, "The counts are too small to show a trend.")
    remarks = [
        f"{as_of(day_of(row), row['date'])}." if day_of(row) < row["date"] else "",
        "" if row["run"] or hangs(row) else f"Now: {_label(signal, row['trend']).lower()}.",
        "The latest trend may be day-to-day noise." if row["trend"] != "stable" and not row["robust"] else "",
        "" if signal.is_daily else "Judged on weekly counts, by our own test.",
        f"{flag_labels(row['flags'])}." if row["flags"] else "",
    ]
    return Verdict(has_declined(row["run"], signal.cadence), figure, " ".join(filter(None, remarks)))


def judge_visits(view: View) -> dict[str, Verdict]:
    return {
        area: _decline(signal, row)
        for signal in signals(VISITS)
        for area, row in records(view.current(signal.series))
    }


def _with_volume(decline: Verdict, signal: Signal, volume: dict[str, Any]) -> Verdict:
    if decline.met is None:
        return decline
    if volume["trend"] == "insufficient_data":
        return Verdict(None if decline.met else False, f"{decline.figure}; volume unknown", decline.detail)
    if hangs(volume):
        return Verdict(
            None if decline.met else False,
            f"{decline.figure}; volume unclear",
            _HANGS if decline.met else decline.detail,
        )
    falling, remarks = volume["trend"] == "decreasing", [decline.detail]
    if falling and incomplete_in_window(signal, volume):
        remarks.append("The fall in volume may come of incomplete reports.")
    elif falling and not volume["robust"]:
        remarks.append("The fall in volume may be day-to-day noise.")
    figure = f"{decline.figure}; volume {volume['trend']}"
    return Verdict(decline.met and not falling, figure, " ".join(filter(None, remarks)))


def judge_testing(view: View) -> dict[str, Verdict]:
    verdicts = {}
    for positivity, volume in zip(signals(POSITIVITY), signals(VOLUME), strict=True):
        volumes = dict(records(view.current(volume.series)))
        for area, row in records(view.current(positivity.series)):
            verdicts[area] = _with_volume(_decline(positivity, row), volume, volumes[area])
    return verdicts
