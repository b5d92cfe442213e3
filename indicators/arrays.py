"""Array types, and a safe division. By default a 2-D array is areas × consecutive days, and NaN is missing."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]


def divide(numerator: Floats, denominator: Floats, otherwise: float = np.nan) -> Floats:
    """The quotient, or `otherwise` where the denominator is not positive."""
    quotient = np.full(np.broadcast(numerator, denominator).shape, otherwise)
    return np.divide(numerator, denominator, out=quotient, where=denominator > 0)
