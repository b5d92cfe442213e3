"""Weights for facilities that did not respond, and the error that weighting leaves.

The target is the roster itself, so a complete response has no error. Otherwise the error in an area's
occupied total is the sum over its facilities of (weight − 1) × (departure from the stratum's occupancy),
with a weight of 0 for the silent. The size of those departures is measured on the whole state, which lets
a county with two hospitals have an interval.
"""

import numpy as np

from indicators.arrays import Booleans, Floats, Integers, divide
from indicators.capacity.periods import trailing_sum
from indicators.capacity.rubin import NORMAL_QUANTILE
from indicators.capacity.spread import Spread


def nonresponse_weights(capacity: Floats, responded: Booleans, in_stratum: Booleans) -> Floats:
    """Weights (one area's facilities × periods) that scale responding capacity up to the roster's.

    Scaling is within strata. The capacity of a stratum with no response is shared among all the others.
    """
    listed = (in_stratum * capacity).sum(axis=1)
    responding = (in_stratum * (capacity * responded)).sum(axis=1)
    within = divide(listed, responding, otherwise=0.0)
    across = divide(listed.sum(axis=0), (listed * (responding > 0)).sum(axis=0), otherwise=0.0)
    weights = (in_stratum * within[:, np.newaxis]).sum(axis=0) * across
    return np.where(responded, np.where(capacity > 0, weights, 1.0), 0.0)


def weighting_error(
    excess: Floats, rows: Integers, in_stratum: Booleans, spread: Spread, window: int
) -> tuple[Floats, Floats]:
    """Mean squared error of an area's occupied total over each trailing window, and its degrees of freedom.

    `excess` is weight − 1 for the facilities in `rows`, and 0 wherever a facility adds nothing to the total.
    """
    errors = np.where(excess == 0, 0.0, excess * spread.deviation[rows])
    by_stratum = trailing_sum((in_stratum * errors**2).sum(axis=1), window)
    if_independent = by_stratum.sum(axis=0)
    if_persistent = (trailing_sum(errors, window) ** 2).sum(axis=0)
    variance = spread.persistence * if_persistent + (1 - spread.persistence) * if_independent

    # Zero unless a whole stratum is silent and hospitals of another size stand in for it.
    bias = trailing_sum(np.where(excess == 0, 0.0, excess * spread.expected[rows]).sum(axis=0), window)
    instability = divide(by_stratum**2, spread.degrees_of_freedom, otherwise=0.0).sum(axis=0)
    return variance + bias**2, divide(if_independent**2, instability, otherwise=np.inf)


def skew_allowance(
    excess: Floats, rows: Integers, in_stratum: Booleans, spread: Spread, window: int
) -> Floats:
    """Standard errors by which the interval should reach further up (positive) or down (negative).

    Departures are lopsided: a few hospitals hold many of the patients. When those are silent the estimate
    and its variance fall together, so a symmetric interval misses on one side. This is the first
    Cornish-Fisher term for the error divided by its estimated standard deviation.
    """
    variances = np.where(excess == 0, 0.0, (excess * spread.deviation[rows]) ** 2)
    by_stratum = (in_stratum * variances).sum(axis=1)
    variance = by_stratum.sum(axis=0)
    third_moment = (spread.skew * (in_stratum * (excess * variances)).sum(axis=1)).sum(axis=0)
    influence = (in_stratum * (excess * spread.leverage[rows])).sum(axis=1)
    # The same hospitals make the error and the estimate of its variance, so the two covary.
    covariance = (spread.skew * by_stratum * influence).sum(axis=0)
    term = covariance / 2 + (3 * covariance - third_moment) * (NORMAL_QUANTILE**2 - 1) / 6
    allowance = divide(trailing_sum(term, window), trailing_sum(variance**1.5, window), otherwise=0.0)
    # The expansion runs away when one hospital makes up all the skew.
    return allowance.clip(-NORMAL_QUANTILE, NORMAL_QUANTILE)
