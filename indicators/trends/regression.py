"""Logistic and Poisson regression on time, in every rolling window of every area.

With two coefficients a Newton step is a 2 × 2 solve, so a compiled loop replaces a general GLM routine.
"""

import math
from typing import NamedTuple

import numpy as np

from indicators.arrays import Booleans, Floats, Integers
from indicators.compiling import compiled

MAX_ITERATIONS = 200
TOLERANCE = 1e-7  # on the largest change in a fitted log odds or log rate


class WindowFits(NamedTuple):
    """Each field is areas × periods. All but the counts are NaN where a window has no fit."""

    intercept: Floats  # on the link scale, at the window's first period
    slope: Floats  # per period
    standard_error: Floats  # of the slope, with no allowance for overdispersion
    dispersion: Floats  # Pearson's, at least 1; NaN with only two periods
    used: Integers  # periods that carry weight
    excluded: Integers  # periods left out as impossible


def fit_windows(
    counts: Floats, totals: Floats, *, logistic: bool, length: int, guard: int, minimum_count: float
) -> WindowFits:
    """Fit, for each column, the `length` periods that end `guard` periods before it.

    `totals` are the trials of a logistic fit, or the exposure of a Poisson one.
    """
    counts, totals = np.asarray(counts, dtype=float), np.asarray(totals, dtype=float)
    if counts.ndim != 2 or counts.shape != totals.shape:
        raise ValueError(f"Expected two areas × periods arrays alike, got {counts.shape} and {totals.shape}")

    impossible = (counts < 0) | (totals < 0) | np.isinf(counts) | np.isinf(totals)
    impossible |= (counts > totals) if logistic else (counts > 0) & (totals == 0)
    usable = ~impossible & ~np.isnan(counts) & (totals > 0)
    estimates = _fit_all(
        np.ascontiguousarray(np.where(usable, counts, 0.0)),
        np.ascontiguousarray(np.where(usable, totals, 0.0)),
        logistic,
        length,
        guard,
        float(minimum_count),
    )
    intercept, slope, standard_error, dispersion = estimates
    used, excluded = (_count_in_windows(periods, length, guard) for periods in (usable, impossible))
    return WindowFits(intercept, slope, standard_error, dispersion, used, excluded)


def _count_in_windows(condition: Booleans, length: int, guard: int) -> Integers:
    periods = condition.shape[1]
    running = np.pad(condition, ((0, 0), (length + guard, 0))).cumsum(axis=1)
    return running[:, length : length + periods] - running[:, :periods]


@compiled(error_model="numpy")
def _fit_all(
    counts: Floats, totals: Floats, logistic: bool, length: int, guard: int, minimum_count: float
) -> Floats:
    areas, periods = counts.shape
    estimates = np.full((4, areas, periods), np.nan)
    time, count, total = np.empty(length), np.empty(length), np.empty(length)
    for area in range(areas):
        for report in range(periods):
            start = report - guard - length + 1
            used, window_count = 0, 0.0
            for period in range(max(start, 0), start + length):
                if totals[area, period] > 0:
                    time[used] = period - start
                    count[used], total[used] = counts[area, period], totals[area, period]
                    window_count += count[used]
                    used += 1
            if window_count < minimum_count or _separates(count[:used], total[:used], logistic):
                continue
            fit = _fit(time[:used], count[:used], total[:used], logistic)
            for field in range(4):
                estimates[field, area, report] = fit[field]
    return estimates


@compiled()
def _separates(count: Floats, total: Floats, logistic: bool) -> bool:
    """Whether the best slope is infinite: no event precedes a non-event, or none follows one.

    Deciding this from the data is exact, where watching a fit diverge is not.
    A Poisson count has no ceiling, so each of its periods holds non-events.
    """
    seen_event = seen_non_event = event_first = non_event_first = False
    for period in range(len(count)):
        event, non_event = count[period] > 0, not logistic or count[period] < total[period]
        event_first |= seen_event and non_event
        non_event_first |= seen_non_event and event
        seen_event |= event
        seen_non_event |= non_event
    return not (event_first and non_event_first)


@compiled(error_model="numpy")
def _moments(predictor: float, total: float, logistic: bool) -> tuple[float, float]:
    """Mean and variance of one period's count."""
    if not logistic:
        mean = total * math.exp(predictor)
        return mean, mean
    odds = math.exp(-abs(predictor))  # of the rarer outcome, so that it cannot overflow
    likelier = 1 / (1 + odds)
    rarer = odds * likelier
    return total * (likelier if predictor > 0 else rarer), total * likelier * rarer


@compiled(error_model="numpy")
def _fit(time: Floats, count: Floats, total: Floats, logistic: bool) -> tuple[float, float, float, float]:
    """Maximum likelihood by Newton's method: intercept, slope, its standard error, and dispersion."""
    events, trials = count.sum(), total.sum()
    intercept, slope = math.log(events / (trials - events if logistic else trials)), 0.0
    # Measuring time from the mean event keeps the information matrix well conditioned.
    centre = 0.0
    for period in range(len(time)):
        centre += time[period] * count[period] / events

    for _ in range(MAX_ITERATIONS):
        score = score_time = weight = weight_time = weight_time_squared = pearson = 0.0
        for period in range(len(time)):
            elapsed = time[period] - centre
            mean, variance = _moments(intercept + slope * elapsed, total[period], logistic)
            residual = count[period] - mean
            score += residual
            score_time += residual * elapsed
            weight += variance
            weight_time += variance * elapsed
            weight_time_squared += variance * elapsed**2
            if residual != 0:
                pearson += residual**2 / variance

        information = weight_time_squared - weight_time**2 / weight
        slope_step = (score_time - score * weight_time / weight) / information
        intercept_step = (score - slope_step * weight_time) / weight
        change = max(
            abs(intercept_step + slope_step * (time[0] - centre)),
            abs(intercept_step + slope_step * (time[-1] - centre)),
        )
        # A long Newton step can overshoot; shortened like this it always raises the likelihood.
        damping = math.log1p(change) / change if change > 1 else 1.0
        intercept += damping * intercept_step
        slope += damping * slope_step
        if change < TOLERANCE:
            dispersion = max(pearson / (len(time) - 2), 1.0) if len(time) > 2 else math.nan
            return intercept - slope * centre, slope, 1 / math.sqrt(information), dispersion
    return math.nan, math.nan, math.nan, math.nan
