"""Allow for secondary cases that have not yet fallen ill or been reported. Ours."""

import numpy as np
import scipy

from indicators.arrays import Floats, divide
from indicators.transmission.parameters import TransmissionParameters
from indicators.transmission.windows import lagged_sum, leading_sum


def seen_share(onsets: Floats, reported: Floats, weights: Floats, first_lag: int) -> Floats:
    """The part of its final reproduction number that a case of each day can have been credited with so far.

    `onsets` is areas × days, and `reported` the share of each day's onsets that is in it.
    """
    # Those infected by people not yet reported are credited to the people who are.
    final_onsets = divide(onsets, reported, otherwise=0.0)
    credit = divide(lagged_sum(final_onsets, weights, first_lag), lagged_sum(onsets, weights, first_lag), 1.0)
    return leading_sum(reported * credit, weights, first_lag)


def correct(
    plain: Floats, variance: Floats, cases: Floats, seen: Floats, parameters: TransmissionParameters
) -> tuple[Floats, Floats, Floats]:
    """Corrected mean, lower and upper end, from a window's plain estimate, variance and seen share."""
    seen = np.where(seen >= parameters.least_seen_share, seen, np.nan)
    unseen = np.maximum(1 - seen, 0)
    mean = plain / seen
    # Half a case keeps the interval open when no secondary case has been seen yet.
    centre = mean + divide(0.5 * unseen / seen, cases)
    still_to_come = divide(centre * unseen / seen, cases)
    drift = (parameters.unseen_relative_sd * unseen * centre) ** 2
    lower, upper = gamma_interval(centre, variance / seen**2 + still_to_come + drift, parameters)
    return mean, np.minimum(lower, mean), np.maximum(upper, mean)


def gamma_interval(
    mean: Floats, variance: Floats, parameters: TransmissionParameters
) -> tuple[Floats, Floats]:
    """The ends of a gamma distribution with these moments, by Wilson and Hilferty's approximation."""
    # Past this the approximate upper end would fall as the variance grows.
    z = scipy.special.ndtri(parameters.tails[1])
    spread = np.minimum(np.sqrt(divide(variance, 9 * mean**2, otherwise=0.0)), z / 2)
    centre = 1 - spread**2
    low, high = np.maximum(centre - z * spread, 0), centre + z * spread
    return mean * low * low * low, mean * high * high * high
