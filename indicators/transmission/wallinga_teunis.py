"""Wallinga and Teunis's reproduction number of each window's cases, from counts by day.

The interval comes from the moments of the number of cases credited to a window, so nothing is sampled.
"""

import numpy as np

from indicators.arrays import Floats, divide
from indicators.transmission.parameters import TransmissionParameters
from indicators.transmission.truncation import gamma_interval
from indicators.transmission.windows import lagged_sum, window_sum

_ROUNDING = 1e-9
_WINDOWS_AT_ONCE = 400
"""Few enough for the working arrays to stay in the processor's cache."""


def wallinga_teunis(counts: Floats, parameters: TransmissionParameters) -> tuple[Floats, ...]:
    """Mean, lower end, upper end and variance, each areas × days like `counts`; NaN with no case."""
    credited, variance, fewest, most = _credited_to_windows(
        counts,
        parameters.interval.weights(),
        parameters.window_days,
        1 / parameters.dispersion,
    )
    lower, upper = gamma_interval(credited, variance, parameters)
    # A window's cases infected a whole number of people, within what the counts allow.
    lower = np.minimum(np.maximum(np.rint(lower), fewest), credited)
    upper = np.maximum(np.minimum(np.rint(upper), most), credited)
    per_case = divide(np.ones(1), window_sum(counts, parameters.window_days))
    return credited * per_case, lower * per_case, upper * per_case, variance * per_case**2


def _credited_to_windows(counts: Floats, weights: Floats, window: int, unevenness: float) -> Floats:
    """Mean, variance, least and greatest number infected by each window's cases: 4 × areas × days.

    Days are counted from a window's first. Working arrays are such days × windows.
    """
    longest = len(weights)
    reach = window + longest  # from a window's first day to the last that it can infect
    sources, targets = np.arange(1 - longest, reach - 1), np.arange(1, reach)
    lags = targets - sources[:, None]
    kernel = np.where((lags >= 1) & (lags <= longest), weights[np.clip(lags - 1, 0, longest - 1)], 0.0)
    inside = slice(longest - 1, longest - 1 + window)

    margins = ((0, 0), (longest + window - 2, longest))
    padded = np.pad(counts, margins)
    inverse_pressure = np.pad(divide(np.ones(1), lagged_sum(counts, weights, 1), otherwise=0.0), margins)
    around = np.arange(len(sources) + 1)[:, None]
    result = np.zeros((4, *counts.shape))
    areas, days = np.nonzero(window_sum(counts, window))
    for first in range(0, len(areas), _WINDOWS_AT_ONCE):
        area, day = areas[first : first + _WINDOWS_AT_ONCE], days[first : first + _WINDOWS_AT_ONCE]
        cells = around + (area * padded.shape[1] + day)
        cases, inverse = padded.take(cells), inverse_pressure.take(cells[longest:])
        infected = cases[longest:]
        share = (kernel[inside].T @ cases[inside]) * inverse  # the chance of an infector in the window
        credited = infected * share
        # How the mean would move if one case of a source day were more infectious.
        influence = -kernel @ (credited * inverse)
        influence[inside] += kernel[inside] @ (infected * inverse)
        result[:, area, day] = (
            credited.sum(axis=0),
            np.einsum("tw,tw->w", credited, np.maximum(1 - share, 0))
            + unevenness * np.einsum("sw,sw,sw->w", cases[:-1], influence, influence),
            (infected * (share > 1 - _ROUNDING)).sum(axis=0),
            (infected * (share > 0)).sum(axis=0),
        )
    return result
