"""Why an area has its status and its count of downward days, in words and numbers."""

import pandas as pd

from app.blocks import Prose
from app.blocks.classes import hangs, not_reporting
from app.blocks.flags import dated
from app.blocks.words import beside, counted, long_date, number
from app.subjects.trajectory.compute import PARAMETERS
from app.subjects.trajectory.maps import STATUS_SHADES
from indicators.quality import Flag
from indicators.trajectory import CASES, DEATHS, Status, TrajectoryParameters

METHODS = (
    (
        "Burden.",
        "New reports in the past two weeks, unsmoothed, and per 100,000 residents. Dates are those of report, "
        "which lag the start of illness, unless the source says otherwise. Last days that are not yet filled are "
        "left out. A state's figures include reports that have no county.",
    ),
    (
        "Epidemic curve status.",
        f"Each day a smoothing spline is fitted to the {CASES.mean_days}-day mean of the daily rate, using no later "
        f"day. Growth is a slope of {CASES.growth_slope:g} per 100,000 a day or more; sustained decline is "
        f"{CASES.decline_days} falling days; the rest is a plateau. Elevated is over {CASES.elevated_rate:g} cases, "
        f"or {DEATHS.elevated_rate:g} deaths, per 100,000 in two weeks. This is CDC's method of June 2020, except "
        f"that by default a fit looks back {CASES.fit_days} days at most, and takes the 7-day mean where "
        "reports have a weekly rhythm.",
    ),
    (
        "Downward trajectory and rebound.",
        "Once an area has been elevated, a day counts as downward in sustained decline, on a low plateau, or with "
        f"{CASES.few} or fewer reports in two weeks. Up to {CASES.grace_days} other days in a row count too; one more "
        f"returns the count to 0. That is a rebound if the area had once completed {CASES.cycle_days} days.",
    ),
)
_HANGS = "it hangs on one figure, which may be a backlog or mistyped"


def swings_weekly(row: pd.Series) -> bool:
    """The status rests on a daily slope, which weekly reports raise on their day and lower on the others."""
    return (
        bool(int(row["flags"]) & Flag.WEEKLY_REPORTING)
        and Status[row["status"].upper()] >= Status.SUSTAINED_DECLINE
    )


def status_sentence(name: str, measure: str, rows: pd.DataFrame) -> str:
    """Where the area of the one row stands."""
    return dated(rows, _standing(name, measure, rows))


def _standing(name: str, measure: str, rows: pd.DataFrame) -> str:
    row, noun = rows.iloc[0], measure.removesuffix("s")
    status = Status[row["status"].upper()]
    if not_reporting(rows).iloc[0]:
        return f"Reports of {measure} in {name} may have stalled, so the trend cannot be trusted."
    if hangs(row):
        return f"The trend in new {measure} in {name} is unclear: {_HANGS}."
    if row["two_week_count"] < 0:
        return f"The count of {measure} in {name} was corrected downward, so the trend is unclear."
    if swings_weekly(row):
        level = "elevated" if row["two_week_rate"] > PARAMETERS[measure].elevated_rate else "low"
        return (
            f"New {measure} in {name} are {level}; reports come about weekly, so the daily trend is unclear."
        )
    spike = ", though a one-day spike may explain it" if int(row["flags"]) & Flag.BACKLOG else ""
    return {
        Status.NONE_EVER: f"No {measure} have been reported in {name}.",
        Status.NONE_IN_TWO_WEEKS: f"No new {measure} were reported in {name} in the past two weeks.",
        Status.ONE_TO_FIVE: f"{name} reported {counted(row['two_week_count'], f'new {noun}')} in the past two weeks.",
        Status.SUSTAINED_DECLINE: f"New {measure} in {name} are in sustained decline{spike}.",
        Status.ELEVATED_GROWTH: f"New {measure} in {name} are elevated and growing{spike}.",
        Status.LOW_GROWTH: f"New {measure} in {name} are low but growing{spike}.",
        Status.ELEVATED_PLATEAU: f"New {measure} in {name} are elevated, and neither growing nor in sustained decline.",
        Status.LOW_PLATEAU: f"New {measure} in {name} are low, and neither growing nor in sustained decline.",
    }[status]


def reasons(measure: str, history: pd.DataFrame, population: float) -> Prose:
    """For the last row of `history`, which has a result."""
    row, parameters = history.iloc[-1], PARAMETERS[measure]
    status = Status[row["status"].upper()]
    points = [("Level.", _level(measure, row, status, population, parameters))]
    if status >= Status.SUSTAINED_DECLINE:
        points.append(("Direction.", _direction(row, status, parameters)))
    if hangs(row) or hangs(row, "run"):
        points.append(
            ("In doubt.", "With a usual figure in place of the odd one, the verdict would be another.")
        )
    points.append(("Downward days.", _downward(history, parameters)))
    if row["cycles"]:
        points.append(("Rebound.", _rebound(measure, row, parameters)))
    return Prose(f"Why the status is “{STATUS_SHADES[status.code].label}”", points)


def _level(
    measure: str, row: pd.Series, status: Status, population: float, parameters: TrajectoryParameters
) -> str:
    count = counted(row["two_week_count"], f"new {measure.removesuffix('s')}")
    if status == Status.NONE_EVER:
        return f"The source has no {measure} here up to {long_date(row.name)}."
    if status < Status.SUSTAINED_DECLINE:
        return f"{count} in the two weeks to {long_date(row.name)}. With {parameters.few} or fewer, no slope is judged."
    rate = beside(row["two_week_rate"], parameters.elevated_rate, 1)
    side = "above" if row["two_week_rate"] > parameters.elevated_rate else "not above"
    return (
        f"{count} in the two weeks to {long_date(row.name)}, among {number(population)} residents, is {rate} per "
        f"100,000. That is {side} the threshold of {parameters.elevated_rate:g} for an elevated level."
    )


def _direction(row: pd.Series, status: Status, parameters: TrajectoryParameters) -> str:
    threshold = parameters.growth_slope if row["slope"] > parameters.growth_slope / 2 else 0
    slope = f"The smoothed rate is changing by {beside(row['slope'], threshold, 2, signed=True)} per 100,000 a day"
    if status == Status.SUSTAINED_DECLINE:
        return f"{slope}, and has fallen on each of the last {parameters.decline_days} days: a sustained decline."
    if row["slope"] >= parameters.growth_slope:
        return f"{slope}. From +{parameters.growth_slope:g} up, that counts as growth."
    if int(row["flags"]) & Flag.REPORTING_RHYTHM and row["falling_days"] == parameters.decline_days - 1:
        return (
            f"{slope}. It is a plateau until it has fallen for {parameters.decline_days} days, and the last week "
            f"is {parameters.weekly_fall:.0%} under the one before."
        )
    if row["falling_days"]:
        fallen = counted(row["falling_days"], "day")
        return f"{slope}, and has fallen for {fallen}. It is a plateau until it has for {parameters.decline_days}."
    return f"{slope}: not falling, and short of the +{parameters.growth_slope:g} that counts as growth."


def _downward(history: pd.DataFrame, parameters: TrajectoryParameters) -> str:
    row, days = history.iloc[-1], history["days_downward"].dropna()
    if not row["has_been_elevated"]:
        return "None are counted, since the count starts only after an elevated plateau or elevated growth."
    if not row["days_downward"]:
        if pd.isna(row["cumulative"]):  # earlier days are withheld from this reader
            return "None at present."
        runs = days[days > 0]
        if runs.empty:
            return (
                "None so far. A day counts in sustained decline, on a low plateau, or with very few reports."
            )
        return (
            f"None at present. The last run reached {counted(runs.iloc[-1], 'day')} on {long_date(runs.index[-1])}, "
            f"and ended with a {parameters.grace_days + 1}th day in a row that was not downward."
        )
    began = row.name - pd.Timedelta(days=row["days_downward"] - 1)
    if int(row["flags"]) & Flag.GAP:  # the count was paused
        began = min(began, max(days.index[days == 1], default=began))
    run = f"{counted(row['days_downward'], 'day')}, since {long_date(began)}."
    if not row["grace_days_used"]:
        return run
    left = parameters.grace_days + 1 - row["grace_days_used"]
    used = (
        "The last day was"
        if row["grace_days_used"] == 1
        else f"The last {number(row['grace_days_used'])} were"
    )
    return (
        f"{run} {used} not downward, but up to {parameters.grace_days} such days in a row still count. "
        f"After {number(left)} more, the count returns to 0."
    )


def _rebound(measure: str, row: pd.Series, parameters: TrajectoryParameters) -> str:
    cycles = f"It has completed {counted(row['cycles'], 'cycle')} of {parameters.cycle_days} downward days."
    if row["rebound"]:
        return f"Yes. {cycles} The count is back at 0, with over {parameters.few} {measure} in two weeks."
    return f"No. {cycles}"
