"""A trend in sentences: what it is, why, and what may make it mislead."""

import math
from dataclasses import replace
from datetime import date

import pandas as pd

from app.blocks import Notice, Prose
from app.blocks.activity import activity_of
from app.blocks.classes import hangs
from app.blocks.flags import day_of, flag_notices
from app.blocks.palette import STALLED
from app.blocks.seasons import latest_turn, turn_words
from app.blocks.view import View
from app.blocks.words import (
    BLANK,
    beside,
    capitalised,
    counted,
    long_date,
    number,
    reporting_part,
    short_date,
)
from app.subjects.visits.compute import DAILY_RULES, PER, POSITIVITY, VISITS, VOLUME, WEEKLY_RULES
from app.subjects.visits.maps import trend_shade
from app.subjects.visits.signals import Signal
from indicators.quality import QUALITY, Flag
from indicators.trends.direction import Way
from indicators.trends.shares import INCOMPLETE_SHARE, LEAST_COVERAGE
from indicators.trends.whole_weeks import WINDOW_DAYS

METHODS = {
    VISITS: (
        (
            "Trend in visits.",
            f"CDC's test: a binomial regression of the daily share over {DAILY_RULES.window_days} days that end "
            f"{DAILY_RULES.guard_days} days before the report date. A trend needs p under {DAILY_RULES.significance:g} "
            f"and a count of {DAILY_RULES.minimum_count:g}. We add whether it is robust to day-to-day scatter. "
            f"Weekly counts get a test of our own, a quasi-Poisson regression over {WEEKLY_RULES.window_weeks} weeks.",
        ),
    ),
    POSITIVITY: (
        (
            "Positivity and test volume.",
            "Positivity is positive results out of positive and negative ones, or out of all tests where the source "
            "gives only those. Volume is all results out of residents. Both get CDC's binomial test over "
            f"{DAILY_RULES.window_days} days, without the last {DAILY_RULES.guard_days}. A trend that may be noise "
            "passes that test but not ours, which allows for day-to-day scatter.",
        ),
    ),
}

_DIRECTION = "That describes the latest one to three weeks. The fitted trend covers more, and lags at a turn."
_SMALLEST_P = 0.001
# The shared explanations speak of case counts and their status.
_FLAG_TEXT = {
    Flag.STALLED: "Reports are missing, or have been zero for longer than the earlier pace explains. "
    "A fall in these figures is no evidence of a fall in disease.",
    Flag.MEMBERS_STALLED: f"Counties with over {QUALITY.stalled_share:.0%} of the residents have gone silent. "
    "That alone can move the total's share and trend.",
    Flag.BACKLOG: f"One recent day had over {QUALITY.backlog_ratio:g} times the reports of any day in the two "
    "weeks before it. If it was a backlog, that day can make a trend by itself.",
    Flag.WEEKLY_REPORTING: "Reports arrive about once a week, so the trend rests on one or two days.",
    Flag.GAP: "Part of this period has no report. Blank days carry no weight; days given as zero lower a volume.",
    Flag.PARTIAL_COVERAGE: "Some counties are missing for all or part of this period. "
    "Each day's figure covers only those that reported.",
    Flag.POSITIVES_ABOVE_TESTS: "In this period the source gives a count above its total, or a negative count. "
    "Such a figure is left out of the trend and of the chart's points.",
}


def is_partial(row: pd.Series) -> bool:
    return bool(row["coverage"] < LEAST_COVERAGE)


def weekly_change(row: pd.Series) -> str:
    return BLANK if pd.isna(row["slope"]) else f"{number(100 * math.expm1(row['slope']), signed=True)}%"


def direction_leads(row: pd.Series) -> bool:
    """Short of a marked move, the trend says more if it finds a slow change, too few reports or a doubt."""
    found = activity_of(row)
    is_quiet = found.way != Way.UNKNOWN and row["trend"] == "stable" and not hangs(row)
    return (found.is_moving or is_quiet) and not is_partial(row)


def fit_lags(row: pd.Series) -> bool:
    """Whether the fitted line points against the direction, as it does at a turn."""
    way = activity_of(row).way
    return bool(row["slope"] > 0 if way == Way.FALLING else way == Way.RISING and row["slope"] < 0)


def trend_sentence(view: View, signal: Signal, area: str, row: pd.Series) -> str:
    sentence = _trend_sentence(view, signal, area, row)
    return f"{sentence[:-1]}, as of {long_date(day_of(row))}." if day_of(row) < row["date"] else sentence


def _trend_sentence(view: View, signal: Signal, area: str, row: pd.Series) -> str:
    name, subject = view.full_name(area), signal.subject(view, area)
    if direction_leads(row):
        found = activity_of(row, view.history(signal.series, area))
        return f"In {name}, {subject} {found.predicate(singular=True)}."
    if is_partial(row):
        name = reporting_part(name, row["coverage"])
    if trend_shade(signal, row) == STALLED:
        return f"Reports from {view.full_name(area)} may have stalled, so {subject} has no trend to rely on."
    if hangs(row):
        return f"In {name}, the trend in {subject} is unclear: it hangs on one figure that may be mistyped."
    if row["trend"] == "insufficient_data":
        return f"In {name} there are too few reports to tell a trend in {subject}."
    if weeks := turn(view, signal, area, row):
        course = {"increasing": "has risen", "decreasing": "has fallen"}.get(
            row["trend"], "shows no clear trend"
        )
        window = counted(WEEKLY_RULES.window_weeks, "week")
        return f"In {name}, {subject} {course} over the past {window}, but {turn_words(weeks)}."
    if row["trend"] == "stable":
        fitted = "" if signal.is_daily else f" (the fitted change is {weekly_change(row)} a week)"
        return f"In {name}, {subject} shows no clear trend{fitted}."
    noise = "" if row["robust"] else ", though that may be day-to-day noise"
    return f"In {name}, {subject} is {signal.word(row['trend'])}{noise}."


def turn(view: View, signal: Signal, area: str, row: pd.Series) -> int:
    if signal.is_daily or trend_shade(signal, row) == STALLED or hangs(row):
        return 0
    weeks = view.history(signal.series, area)
    if weeks["value"].loc[: day_of(row)].tail(2).map(signal.text).nunique() == 1:
        return 0
    return latest_turn(
        row["trend"], day_of(row), weeks["count"].where(weeks["count"] <= weeks["total"]), weeks["total"]
    )


def level_sentence(signal: Signal, row: pd.Series, week_before: float = math.nan) -> str:
    if pd.isna(row["level"]):
        return ""
    count, level, period = number(row["level_count"]), signal.text(row["level"]), signal.period(day_of(row))
    total = number(row["level_total"])
    against = "" if pd.isna(week_before) else f", against {signal.text(week_before)} a week before"
    return {
        VISITS: f"In {period}, {count} of {total} visits ({level}) were for this illness{against}.",
        POSITIVITY: f"In {period}, {count} of {total} tests ({level}) were positive{against}.",
        VOLUME: f"In {period}, {counted(row['level_count'], 'test')} came to {level} a {signal.cadence} "
        f"per {PER[VOLUME]:,} residents.",
    }[signal.measure]


def is_by_whole_weeks(row: pd.Series) -> bool:
    return bool(int(row["flags"]) & Flag.REPORTING_RHYTHM)


def fitted_window(signal: Signal, row: pd.Series, day: pd.Timestamp) -> tuple[date, date]:
    rules = replace(DAILY_RULES, window_days=WINDOW_DAYS) if is_by_whole_weeks(row) else DAILY_RULES
    return (rules if signal.is_daily else WEEKLY_RULES).window(day)


def reasons(signal: Signal, row: pd.Series) -> Prose:
    start, end = fitted_window(signal, row, day_of(row))
    used = counted(row["used"], signal.cadence)
    window = f"{short_date(start)} to {short_date(end)}, with figures for {used}."
    if signal.is_daily:
        window += f" The last {(row['date'] - end).days} days are left out, since their reports may still be arriving."
    points = [("Window.", window), (f"{trend_shade(signal, row).label}.", _test(signal, row))]
    if direction_leads(row):
        over = f"Over {counted(WEEKLY_RULES.window_weeks, 'week')}."
        points[1:] = [(over, f"{points[1][0]} {points[1][1]}")]
        points.insert(0, (f"{activity_of(row).way_shade.label}.", _DIRECTION))
    if signal.is_daily and row["trend"] in ("increasing", "decreasing"):
        points.append(
            ("Robust.", "It also passes our stricter test, which allows for how much the days scatter.")
            if row["robust"]
            else ("Not robust.", "It fails our stricter test, which allows for how much the days scatter.")
        )
    if not signal.is_daily and pd.notna(row["slope"]) and not fit_lags(row):
        points.append(("Pace.", f"The fitted line changes by {weekly_change(row)} a week."))
    if row["run"]:
        run = f"{signal.word('decreasing')} for {counted(row['run'], signal.cadence)}"
        points.append(("Run.", f"It has been classed as {run} in a row."))
    if level := level_sentence(signal, row):
        points.append(("Level.", level))
    return Prose("Why this trend", points)


def _test(signal: Signal, row: pd.Series) -> str:
    rules = DAILY_RULES if signal.is_daily else WEEKLY_RULES
    if row["trend"] == "insufficient_data":
        spread = (
            "spread over several days"
            if signal.is_daily
            else f"in {WEEKLY_RULES.minimum_weeks} weeks, with the latest"
        )
        return f"A trend needs a count of at least {rules.minimum_count:g} in the window, {spread}."
    p_value = (
        f"p < {_SMALLEST_P}"
        if row["p_value"] < _SMALLEST_P
        else f"p = {beside(row['p_value'], rules.significance, 3)}"
    )
    test = "CDC's binomial test gives z" if signal.is_daily else "Our test for weekly counts gives t"
    if is_by_whole_weeks(row):
        test = "Our test of one whole week against the one before gives z"
    text = f"{test} = {number(row['z'], 1, signed=True)} and {p_value}; a trend needs p under {rules.significance:g}."
    reads = f"{text} That reads as {signal.word(row['trend'])}"
    if trend_shade(signal, row) == STALLED:
        return f"{reads}, but it rests on reports that may have stalled."
    if hangs(row):
        return f"{reads}, but would not with a usual figure in place of the odd one."
    return f"{text} That is no proof that nothing changed." if row["trend"] == "stable" else text


def cautions(about: str, signal: Signal, row: pd.Series) -> list[Notice]:
    notices = [
        replace(notice, text=_FLAG_TEXT.get(flag, notice.text))
        for flag, notice in zip(Flag(int(row["flags"])), flag_notices(row["flags"], about), strict=True)
    ]
    if row["incomplete"]:
        notices.append(
            Notice(f"{capitalised(about)}: the latest reports look incomplete", _incomplete(signal, row))
        )
    return notices


def incomplete_in_window(signal: Signal, row: pd.Series) -> bool:
    return bool(row["incomplete"] >= (DAILY_RULES.guard_days if signal.is_daily else 1))


def _incomplete(signal: Signal, row: pd.Series) -> str:
    span = signal.cadence if row["incomplete"] == 1 else counted(row["incomplete"], signal.cadence)
    effect = "both level and trend" if incomplete_in_window(signal, row) else "the level"
    cause = f"The last {span} counted had under {INCOMPLETE_SHARE:.0%} of the usual total."
    return f"{cause} Late reports may change {effect}."
