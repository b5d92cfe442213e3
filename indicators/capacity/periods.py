"""Array helpers. The last axis is time."""

import numpy as np
import scipy

from indicators.arrays import Booleans, Floats
from indicators.series import last_true


def carry_forward(values: Floats) -> Floats:
    """Each NaN replaced by the last value before it, if there is one."""
    return np.take_along_axis(values, last_true(~np.isnan(values)).clip(min=0), axis=-1)


def trailing_sum(values: Floats | Booleans, periods: int) -> Floats:
    """The sum over each period and the `periods` − 1 before it.

    Summed afresh for each window: in a running total one NaN would spoil every later period.
    """
    return scipy.ndimage.correlate1d(
        values, np.ones(periods), output=float, mode="constant", origin=(periods - 1) // 2
    )
