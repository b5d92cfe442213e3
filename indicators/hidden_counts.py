"""Small counts that a source suppresses. Each is known to lie in a short range, which is not missing. Ours."""

import numpy as np
import scipy

from indicators.arrays import Booleans, Floats
from indicators.quality import WEEK

_LARGEST_THRESHOLD = 11
_FAR_ABOVE = 4


def middle_of_hidden(values: Floats, suppressed: Booleans, below: int | None) -> Floats:
    """For each suppressed cell, the whole number in the middle of its range from 0; NaN for all others.

    Where the source does not give its threshold, the smallest count that it shows is one. A cell among far
    larger ones may then be hidden for another reason, and stays missing.
    """
    if not suppressed.any():
        return np.full(values.shape, np.nan)
    if below is None:
        smallest = values[values > 0].min(initial=np.inf)
        below = int(smallest) if 1 < smallest < _LARGEST_THRESHOLD else _LARGEST_THRESHOLD
        nearby = scipy.ndimage.minimum_filter1d(
            np.where(np.isnan(values), np.inf, values), 2 * WEEK + 1, axis=1
        )
        suppressed = suppressed & (np.isinf(nearby) | (nearby < _FAR_ABOVE * below))
    return np.where(suppressed, below // 2, np.nan)
