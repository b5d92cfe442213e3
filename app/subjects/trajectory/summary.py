"""Cases and deaths in the summary table, and the reopening criterion on cases."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from app.blocks.classes import DAILY, hangs, in_doubt, not_reporting
from app.blocks.flags import day_of, flag_labels
from app.blocks.lookup import records
from app.blocks.summary import Criterion, SummaryLine, Verdict, counties_within
from app.blocks.view import View
from app.blocks.words import as_of, counted, number
from app.subjects.trajectory.maps import STATUS_SHADES, in_rebound, is_downward, is_growing
from indicators.quality import NOT_REPORTING
from indicators.trajectory import CASES

_CAN_HANG = {"status": "status", "days_downward": "run"}


def _column(measure: str, name: str) -> Callable[[View], pd.Series]:
    def values(view: View) -> pd.Series:
        rows = view.current(DAILY[measure])
        if name in _CAN_HANG:
            rows = rows[~in_doubt(rows, _CAN_HANG[name])]
        return rows.get(name, pd.Series())

    return values


def _counties(holds: Callable[[pd.DataFrame], pd.Series]) -> Callable[[View], pd.Series]:
    def count(view: View) -> pd.Series:
        rows = view.current(DAILY["cases"])
        return counties_within(view, holds(rows)) if len(rows) else pd.Series()

    return count


def is_worsening(rows: pd.DataFrame) -> pd.Series:
    return is_growing(rows) | in_rebound(rows)


def summary_lines(measure: str) -> list[SummaryLine]:
    group = measure.capitalize()

    def line(
        label: str, column: str, text: Callable[..., str] = number, dtype: str = "float64"
    ) -> SummaryLine:
        return SummaryLine(
            group, label, f"{measure}_{column}", _column(measure, column), text, dtype, DAILY[measure]
        )

    burden = [
        line("In the past two weeks", "two_week_count", dtype="Int64"),
        line("Per 100,000 in the past two weeks", "two_week_rate", lambda rate: number(rate, 1)),
    ]
    status = line("Epidemic curve status", "status", lambda code: STATUS_SHADES[code].label, "str")
    if measure != "cases":
        return [*burden, status]
    counties = [
        ("in a downward trajectory (days of grace included)", "downward", is_downward),
        ("in rebound or growing", "rebound_or_growing", is_worsening),
        ("that may not be reporting", "not_reporting", not_reporting),
    ]
    return [
        *burden,
        line("Smoothed daily rate per 100,000", "spline", lambda rate: number(rate, 2)),
        line("Daily change in that rate", "slope", lambda slope: number(slope, 2, signed=True)),
        status,
        line("Days in a downward trajectory", "days_downward", dtype="Int64"),
        *(
            SummaryLine(
                group,
                f"Counties {label}",
                f"cases_counties_{column}",
                _counties(holds),
                dtype="Int64",
                series=DAILY["cases"],
                is_watched=True,
                counts_counties=True,
            )
            for label, column, holds in counties
        ),
    ]


def _judge(view: View) -> dict[str, Verdict]:
    rows = view.current(DAILY["cases"])
    if rows.empty:
        return {}
    wanted = ["date", "days_unfilled", "run_in_doubt", "flags"]
    wanted += ["days_downward", "grace_days_used", "rebound", "has_been_elevated"]
    return {area: _verdict(row) for area, row in records(rows.filter(wanted))}


def _verdict(row: dict[str, Any]) -> Verdict:
    figure = f"{counted(row['days_downward'], 'day')} downward"
    met = bool(row["days_downward"] >= CASES.cycle_days)
    if row["flags"] & NOT_REPORTING:
        return Verdict(None, figure, "Reports may have stalled, and days without reports count as downward.")
    if hangs(row, "run"):
        return Verdict(None, figure, "It hangs on one figure that may be mistyped.")
    remarks = [f"{as_of(day_of(row), row['date'])}."] if row.get("days_unfilled") else []
    if row["grace_days_used"]:
        remarks.append(
            f"No longer falling: {number(row['grace_days_used'])} of {CASES.grace_days} days of grace used."
        )
    if row["rebound"]:
        remarks.append("In rebound.")
    if not row["has_been_elevated"]:
        remarks.append("Cases have never been elevated, so no days are counted.")
    if row["flags"]:
        remarks.append(f"{flag_labels(row['flags'])}.")
    return Verdict(met, figure, " ".join(remarks))


CASE_CRITERION = Criterion(
    20,
    "criterion_cases",
    "Cases",
    lambda _: f"{CASES.cycle_days} days of downward trajectory",
    _judge,
    (DAILY["cases"],),
)
