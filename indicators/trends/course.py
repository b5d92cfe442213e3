"""The course of a weekly figure: its trend over five weeks, and its latest move. All of this is ours.

A five-week trend lags at a turn, so the two are given together. Arrays are areas × consecutive weeks.
"""

from dataclasses import dataclass

import numpy as np

from indicators.arrays import Booleans, Floats, Integers
from indicators.series import lagged, run_length
from indicators.trends.labels import Trend
from indicators.trends.weekly import DEFAULT_RULES, weekly_trends

WINDOW_WEEKS = DEFAULT_RULES.window_weeks
LEAST_CHANGE = 0.10
"""Of the earlier figure. Less is not called a move, however large the counts."""
STEADY_WEEKS = 3
"""Moves the same way in a row that make a direction in percentages."""
_CHANCE_SPREADS = 2.0


@dataclass(frozen=True)
class Course:
    trend: Integers
    """`Trend` codes."""
    move: Integers
    """For how many weeks of the window it has risen (+) or fallen (−) in a row; 0 unless by a marked amount."""

    def unless_other(self, other: "Course", otherwise: Trend) -> "Course":
        """What holds on both readings of the data."""
        trend = np.where(self.trend == other.trend, self.trend, otherwise)
        return Course(
            np.where(self.trend == Trend.INSUFFICIENT_DATA, self.trend, trend).astype(np.int8),
            np.where(self.move * other.move > 0, self.move, 0).astype(np.int8),
        )

    def without(self, where: Booleans, *, rises_stand: bool = False) -> "Course":
        """Missing reports could only add to a rise, so that may stand."""
        trend = where & ~(rises_stand & (self.trend == Trend.INCREASING))
        move = where & ~(rises_stand & (self.move > 0))
        return Course(
            np.where(trend, Trend.INSUFFICIENT_DATA, self.trend).astype(np.int8),
            np.where(move, 0, self.move).astype(np.int8),
        )


def course_of_counts(counts: Floats, totals: Floats | None = None) -> Course:
    """With `totals`, that of the counts per unit of total."""
    counts = np.where(counts < 0, np.nan, counts)
    level = counts if totals is None else counts / np.where(totals > 0, totals, np.nan)
    run, start = _runs(level)
    start = start * (1 if totals is None else totals)
    marked = np.abs(counts - start) > np.fmax(LEAST_CHANGE * start, _CHANCE_SPREADS * np.sqrt(counts + start))
    return Course(weekly_trends(counts, totals).trend, (run * marked).astype(np.int8))


def course_of_percents(percents: Floats, rounded_to: Floats) -> Course:
    """With no counts there is nothing to test, so this only describes the curve.

    It is increasing if its last two weeks are both above the three before, if it rose three weeks in a row,
    or if it rose at least twice in the window and never fell.
    Each must come to `LEAST_CHANGE`, and to more than the publisher's rounding (one figure for each area).
    """

    def is_marked(now: Floats, then: Floats) -> Booleans:
        return np.abs(now - then) > np.fmax(LEAST_CHANGE * then, 1.01 * rounded_to[:, None])

    run, start = _runs(percents)
    move = (run * is_marked(percents, start)).astype(np.int8)
    window = np.stack([lagged(percents, weeks) for weeks in range(WINDOW_WEEKS)])
    late, early = window[:2], window[2:]
    known = (~np.isnan(early)).sum(axis=0)
    enough = ~np.isnan(late).any(axis=0) & (known + len(late) >= DEFAULT_RULES.minimum_weeks)
    apart = is_marked(late.mean(axis=0), np.nansum(early, axis=0) / np.maximum(known, 1))
    steps = np.sign(window[:-1] - window[1:])
    one_way = (np.abs(steps.sum(axis=0)) == np.abs(steps).sum(axis=0)) & is_marked(window[0], window[-1])
    steady = np.where(one_way, steps.sum(axis=0), 0)
    trend = np.select(
        [
            ~enough,
            (move >= STEADY_WEEKS) | (steady >= 2) | apart & (late.min(axis=0) > np.fmax.reduce(early)),
            (move <= -STEADY_WEEKS) | (steady <= -2) | apart & (late.max(axis=0) < np.fmin.reduce(early)),
        ],
        [Trend.INSUFFICIENT_DATA, Trend.INCREASING, Trend.DECREASING],
        Trend.STABLE,
    )
    return Course(trend.astype(np.int8), move)


def rounding_of(percents: Floats) -> Floats:
    """For each area, the last decimal place that its publisher gives, down to a thousandth."""
    places = 10.0 ** -np.arange(4)
    steps = np.nan_to_num(percents)[..., None] / places
    fits = (np.abs(steps - steps.round()) < 1e-6).all(axis=1) | (places == places[-1])
    return np.asarray(places[fits.argmax(axis=1)])


def _runs(values: Floats) -> tuple[Integers, Floats]:
    """The signed length of the present run of rises or falls, and the figure from which it set out."""
    change = values - lagged(values, 1)
    run = np.clip(run_length(change > 0) - run_length(change < 0), 1 - WINDOW_WEEKS, WINDOW_WEEKS - 1)
    return run, np.take_along_axis(values, np.arange(values.shape[1]) - np.abs(run), axis=1)
