"""Sums over neighbouring days. The day is the last axis, and days beyond either end add nothing."""

import numpy as np
import scipy

from indicators.arrays import Booleans, Floats


def lagged_sum(values: Floats, weights: Floats, first_lag: int) -> Floats:
    """For each day t, the sum over k of weights[k] × values[t − first_lag − k]."""
    lags = first_lag + np.arange(len(weights))
    before, after = max(lags[-1], 0), max(-lags[0], 0)
    kernel = np.zeros(before + after + 1)
    kernel[before - lags] = weights
    origin = before - len(kernel) // 2
    return scipy.ndimage.correlate1d(values, kernel, output=np.float64, mode="constant", origin=origin)


def leading_sum(values: Floats, weights: Floats, first_lag: int) -> Floats:
    """For each day t, the sum over k of weights[k] × values[t + first_lag + k]."""
    return lagged_sum(values, weights[::-1], -(first_lag + len(weights) - 1))


def window_sum(values: Floats, days: int) -> Floats:
    """The sum over the window that ends on each day."""
    return lagged_sum(values, np.ones(days), 0)


def near(marked: Booleans, days_before: int, days_after: int) -> Booleans:
    """Whether any day from `days_before` each day to `days_after` it is marked."""
    size = days_before + days_after + 1
    return scipy.ndimage.maximum_filter1d(marked, size, mode="constant", origin=days_before - size // 2)
