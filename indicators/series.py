"""Operations along the day axis. None but `spanned` and `bridge_gaps` lets a later day influence an earlier one."""

import numpy as np

from indicators.arrays import Booleans, Floats, Integers


def lagged(values: Floats, days: int) -> Floats:
    """Each day's value of `days` days before; NaN where the series had not begun."""
    shifted = np.full(values.shape, np.nan)
    shifted[:, days:] = values[:, : max(values.shape[1] - days, 0)]
    return shifted


def trailing_sum(values: Floats | Booleans, days: int) -> Floats:
    """The sum over each day and the `days` − 1 before it, or as many as there are. Takes no NaN."""
    total = np.cumsum(values, axis=1, dtype=float)
    return total - np.nan_to_num(lagged(total, days))


def last_true(condition: Booleans) -> Integers:
    """The index of the latest day, up to each day, on which the condition held; −1 if there is none."""
    return np.maximum.accumulate(np.where(condition, np.arange(condition.shape[1]), -1), axis=1)


def run_length(condition: Booleans) -> Integers:
    """For how many days in a row the condition has held."""
    return np.arange(condition.shape[1]) - last_true(~condition)


def ever(condition: Booleans) -> Booleans:
    return np.logical_or.accumulate(condition, axis=1)


def spanned(condition: Booleans) -> Booleans:
    """From the first day on which the condition holds to the last."""
    return ever(condition) & ever(condition[:, ::-1])[:, ::-1]


def bridge_gaps(cumulative: Floats, longest_gap: int) -> Floats:
    """Cumulative counts with gaps of up to `longest_gap` days filled evenly, in whole numbers.

    The total that arrived over a gap is known from its two ends; only its spread is assumed.
    """
    known = ~np.isnan(cumulative)
    if known.all():
        return cumulative
    days = cumulative.shape[1]
    before = last_true(known)
    after = days - 1 - last_true(known[:, ::-1])[:, ::-1]
    area, day = np.nonzero(~known & (before >= 0) & (after < days) & (after - before <= longest_gap + 1))
    start, end = before[area, day], after[area, day]
    rise = cumulative[area, end] - cumulative[area, start]
    bridged = cumulative.copy()
    bridged[area, day] = cumulative[area, start] + np.round(rise * (day - start) / (end - start))
    return bridged
