"""The smoothed epidemic curve, refitted each day to the days known by then."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from indicators.arrays import Booleans, Floats
from indicators.quality import WEEK
from indicators.series import lagged, run_length, trailing_sum
from indicators.trajectory.definitions import PER, TrajectoryParameters
from indicators.trajectory.smoother import end_weights

# The slope of a level series is rounding error of either sign, which must not read as a decline.
_ROUNDING = 1e-11
_BLOCK_DAYS = 16


@dataclass(frozen=True)
class Curve:
    """Areas × days. NaN until a series has run for two weeks without a gap."""

    mean_cumulative: Floats
    two_week_count: Floats
    daily_rate: Floats
    """What the spline is fitted to: new counts per 100,000, as a 3-day mean, never negative."""
    spline: Floats
    slope: Floats
    falling_days: Floats
    """How many of the last slopes of that day's own fit are negative in a row, up to `decline_days`."""


def fit_curve(cumulative: Floats, population: Floats, parameters: TrajectoryParameters) -> Curve:
    """Each unbroken stretch of known days is a series of its own."""
    known: Booleans = ~np.isnan(cumulative) & (population > 0)[:, None]
    if known.all():
        return _fit_unbroken(cumulative, population, parameters)

    # Stack the stretches so that all start in column 0 and share the same weights.
    position = run_length(known)[known] - 1
    stretch = np.cumsum(position == 0) - 1
    area = np.nonzero(known)[0][position == 0]
    length = np.bincount(stretch)
    long_enough = length > parameters.burden_days
    kept = long_enough[stretch]
    row, column = (np.cumsum(long_enough) - 1)[stretch[kept]], position[kept]
    known[known] = kept
    stacked = np.zeros((long_enough.sum(), length.max(initial=1)))
    stacked[row, column] = cumulative[known]

    unstacked = {}
    for name, values in vars(_fit_unbroken(stacked, population[area[long_enough]], parameters)).items():
        unstacked[name] = np.full(cumulative.shape, np.nan)
        unstacked[name][known] = values[row, column]
    return Curve(**unstacked)


def _fit_unbroken(cumulative: Floats, population: Floats, parameters: TrajectoryParameters) -> Curve:
    mean_cumulative = trailing_sum(cumulative, parameters.mean_days) / parameters.mean_days
    mean_cumulative[:, : parameters.mean_days] = cumulative[:, : parameters.mean_days]
    daily = np.diff(mean_cumulative, axis=1, prepend=mean_cumulative[:, :1])
    if parameters.whole_weeks and cumulative.shape[1] > WEEK:
        daily = (cumulative - lagged(cumulative, WEEK)) / WEEK
        daily[:, :WEEK] = daily[:, WEEK : WEEK + 1]
    daily_rate = np.maximum(daily, 0) * PER / population[:, None]

    areas, days = cumulative.shape
    # Several days' fits in one product, since the cost is by the call. Later days have no weight in it.
    padded = np.pad(daily_rate, ((0, 0), (0, _BLOCK_DAYS)))
    spline, slope, falling_days = np.full((3, days + _BLOCK_DAYS, areas), np.nan)
    for first in range(parameters.burden_days, days, _BLOCK_DAYS):
        length, block = min(first + 1, parameters.fit_days or days), slice(first, first + _BLOCK_DAYS)
        weights = _block_weights(length, parameters.fit_days, parameters.spar, parameters.decline_days)
        fit = (weights @ padded[:, first + 1 - length : block.stop].T).reshape(
            1 + parameters.decline_days, _BLOCK_DAYS, areas
        )
        spline[block], slope[block] = fit[0], fit[-1]
        falling_latest_first = fit[:0:-1] < -_ROUNDING * np.abs(fit[0])
        falling_days[block] = np.logical_and.accumulate(falling_latest_first).sum(axis=0)
    spline, slope, falling_days = spline[:days], slope[:days], falling_days[:days]

    if parameters.whole_weeks:
        # The dip of a holiday bends the spline, though its week may be much like the one before.
        has_fallen = (daily_rate <= (1 - parameters.weekly_fall) * lagged(daily_rate, WEEK)).T
        falling_days = np.minimum(falling_days, parameters.decline_days - ~has_fallen)

    two_week_count = cumulative - lagged(cumulative, parameters.burden_days)
    return Curve(mean_cumulative, two_week_count, daily_rate, spline.T, slope.T, falling_days.T)


@lru_cache(maxsize=128)
def _block_weights(length: int, longest: int | None, spar: float, slopes: int) -> Floats:
    """`end_weights` for each day of a block, the first of which is fitted to `length` days."""
    weights = np.zeros((1 + slopes, _BLOCK_DAYS, length + _BLOCK_DAYS - 1))
    for day, end in enumerate(range(length, length + _BLOCK_DAYS)):
        fitted = min(end, longest or end)
        weights[:, day, end - fitted : end] = end_weights(fitted, spar, slopes).T
    return weights.reshape(-1, weights.shape[-1])
