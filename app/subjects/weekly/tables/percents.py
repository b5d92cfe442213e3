"""A department's percentages that come with no counts. They are never added up, so no total is made."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT
from app.feeds.visits import PERCENT
from app.observations import CADENCE_DAYS
from app.pipeline import activity
from app.pipeline.frames import week_ends
from app.pipeline.inputs import Feed, StateInputs
from app.pipeline.weekly_feeds import in_weeks
from app.subjects.weekly.tables.figures import Figures
from indicators.arrays import Floats
from indicators.quality import WEEK, Flag, flag_where
from indicators.series import lagged, last_true, trailing_sum
from indicators.suspect import suspect_counts
from indicators.trends import Trend
from indicators.trends.course import WINDOW_WEEKS, Course, course_of_percents, rounding_of
from indicators.trends.direction import VISITS_A_RESIDENT, weekly_directions

LEAST_DAYS = 5
"""Of the seven, for their average to stand for a week."""
_AS_COUNTS = 100
"""Slips are looked for in hundredths of a point."""


def percents_on_offer(inputs: StateInputs, disease: str, measure: str) -> Iterator[Figures]:
    for cadence in ("week", "day"):
        for feed in inputs.feeds((disease, measure), cadence=cadence):
            if feed.source == DEPARTMENT:
                yield _figures(inputs, disease, measure, feed)


def is_week(table: pd.DataFrame) -> pd.Series:
    """Of a daily file's rows, the Saturdays stand for their weeks."""
    return ~table["is_daily"] | (table["date"] == week_ends(pd.DatetimeIndex(table["date"])))


def weekly_average(daily: Floats) -> Floats:
    """Of the seven days to each day."""
    days = trailing_sum(~np.isnan(daily), WEEK)
    is_whole = (days >= LEAST_DAYS) & (np.arange(daily.shape[1]) >= WEEK - 1)
    return (trailing_sum(np.nan_to_num(daily), WEEK) / np.where(is_whole, days, np.nan)).round(6)


def _figures(inputs: StateInputs, disease: str, measure: str, feed: Feed) -> Figures:
    (observed,), is_weekly = feed.observed, feed.cadence == "week"
    if is_weekly:
        weeks = in_weeks(observed)
        given, ends, suppressed = weeks.values, weeks.ends, weeks.suppressed
    else:
        given, suppressed = observed.values.to_numpy(), observed.suppressed.to_numpy()
        ends = np.broadcast_to(observed.values.columns.to_numpy(), given.shape)
    areas, step = observed.values.index, WEEK // CADENCE_DAYS[feed.cadence]
    given = np.where(areas.isin(inputs.areas.index)[:, None], given, np.nan)
    suspects = suspect_counts(given * _AS_COUNTS, weekly=is_weekly)
    value, mended = given, np.where(suspects.where, suspects.usual / _AS_COUNTS, given)
    periods, last = np.arange(given.shape[1]), last_true(~np.isnan(given))[:, -1:]
    if not is_weekly:
        value, mended = (np.where(periods <= last, weekly_average(each), np.nan) for each in (value, mended))

    rounding = rounding_of(given)
    course = _course(value, rounding, step).unless_other(
        _course(mended, rounding, step), Trend.INSUFFICIENT_DATA
    )
    # A share does not sag as its count does while reports come in, so only the user can call it unfilled.
    unfilled = periods > last - ceil((feed.provenance.unfilled_days or 0) / CADENCE_DAYS[feed.cadence])
    flags = (
        flag_where(Flag.SUSPECT, trailing_sum(suspects.where, WINDOW_WEEKS * step) > 0)
        | flag_where(Flag.SUPPRESSED, trailing_sum(suppressed, step) > 0)
        | flag_where(Flag.GAP, ~np.isnan(value) & (trailing_sum(~np.isnan(given), step) < step))
    )
    suspect = trailing_sum(suspects.where, step) > 0
    more = {"given": given, "is_daily": np.full(given.shape, not is_weekly)}
    if measure == PERCENT:
        sound, dates = np.where(suspect | unfilled, np.nan, value), pd.DatetimeIndex(ends.max(axis=0))
        visits = VISITS_A_RESIDENT * inputs.areas["population"].reindex(areas).to_numpy()[:, None]

        def judged(weeks: slice) -> activity.Columns:
            way = weekly_directions(sound[:, weeks], visits / 100, rounded_to=rounding[:, None]).way
            return activity.rated_by_own_past(disease, sound[:, weeks], dates[weeks]) | {"way": way}

        more |= activity.week_by_week(len(dates), step, judged)
    return Figures(
        feed,
        areas,
        ends,
        value,
        lagged(value, step),
        course,
        unfilled & (periods <= last),
        suspect,
        flags,
        more,
    )


def _course(percents: Floats, rounding: Floats, step: int) -> Course:
    """Each day's seven are compared with the whole weeks before them."""
    trend, move = np.zeros((2, *percents.shape), dtype=np.int8)
    for first in range(min(step, percents.shape[1])):
        course = course_of_percents(percents[:, first::step], rounding)
        trend[:, first::step], move[:, first::step] = course.trend, course.move
    return Course(trend, move)
