"""The interval to show for a case reproduction number from counts. Ours."""

import numpy as np
import scipy

from indicators.arrays import Floats, divide
from indicators.transmission.estimates import RtSeries
from indicators.transmission.parameters import DEFAULTS, TransmissionParameters
from indicators.transmission.truncation import gamma_interval


def widened(
    series: RtSeries, cases: Floats, parameters: TransmissionParameters = DEFAULTS
) -> tuple[Floats, Floats]:
    """The corrected ends, with the chance in a Poisson count of infections and the method's own error added.

    The plain interval takes an area's counts for all of its infections and no one else's. A lone case with
    none after it then has an interval of 0 to 0.
    """
    mean = series.corrected
    credited = mean * cases
    fewest = divide(gamma_interval(credited, credited, parameters)[0], cases)
    most = divide(gamma_interval(credited + 1, credited + 1, parameters)[1], cases)
    method = scipy.special.ndtri(parameters.tails[1]) * parameters.method_relative_sd * mean
    below = np.sqrt((mean - series.corrected_lower) ** 2 + (mean - fewest) ** 2 + method**2)
    above = np.sqrt((series.corrected_upper - mean) ** 2 + (most - mean) ** 2 + method**2)
    return np.maximum(mean - below, 0), mean + above
