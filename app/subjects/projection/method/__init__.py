"""From recent cases to simulated paths, with no store."""

import numpy as np

from indicators.arrays import Floats

LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)
"""The 23 quantile levels of the US forecast hubs."""


def quantiles(values: Floats, levels: tuple[float, ...] = LEVELS) -> Floats:
    """Over the first axis, which the levels replace. NumPy's default would narrow a small sample's tails."""
    return np.quantile(values, levels, axis=0, method="hazen")
