"""R's `smooth.spline` at a fixed `spar`, for equally spaced days.

The fit is linear in the data and depends only on the number of days, so one small matrix of weights
for each length serves every area.
"""

from functools import lru_cache
from math import log2

import numpy as np
import scipy

from indicators.arrays import Floats

_DEGREE = 3
# R integrates the penalty with this in place of a third. With a true third some statuses differ.
_R_THIRD = 0.333


def knot_count(days: int) -> int:
    """R's `.nknots.smspl`. The order of operations is R's, as the result is truncated."""
    if days < 50:
        return days
    for start, end, fewest, most in ((50, 200, 50, 100), (200, 800, 100, 140), (800, 3200, 140, 200)):
        if days < end:
            return int(2 ** (log2(fewest) + (log2(most) - log2(fewest)) * (days - start) / (end - start)))
    return int(200 + (days - 3200) ** 0.2)


def _knots(times: Floats) -> Floats:
    count = knot_count(len(times))
    step = (len(times) - 1) / (count - 1)
    knots = times[np.floor(1 + np.arange(count) * step).astype(int) - 1]
    knots[-1] = times[-1]
    return knots


def _penalty(basis: "scipy.interpolate.BSpline", knots: Floats) -> Floats:
    """Integrals of products of the basis functions' second derivatives, which are linear between knots."""
    curvature = basis(knots, nu=2)
    start, rise, width = curvature[:-1], np.diff(curvature, axis=0), np.diff(knots)[:, None]
    return (width * start).T @ (start + rise / 2) + (width * rise).T @ (start / 2 + _R_THIRD * rise)


@lru_cache(maxsize=4096)
def end_weights(days: int, spar: float, slopes: int) -> Floats:
    """Weights, days × (1 + slopes), that turn a series into its fit's last value and last slopes per day."""
    times = np.arange(days) / (days - 1)
    knots = _knots(times)
    basis = scipy.interpolate.BSpline(
        np.pad(knots, _DEGREE, mode="edge"), np.eye(len(knots) + _DEGREE - 1), _DEGREE
    )
    design = basis(times)
    gram, penalty = design.T @ design, _penalty(basis, knots)
    ratio = gram.diagonal()[2:-3].sum() / penalty.diagonal()[2:-3].sum()
    system = gram + ratio * 256 ** (3 * spar - 1) * penalty
    bands = [np.pad(system.diagonal(-offset), (0, offset)) for offset in range(_DEGREE + 1)]
    wanted = np.vstack([design[-1], basis(times[-slopes:], nu=1) / (days - 1)])
    return design @ scipy.linalg.solveh_banded(bands, wanted.T, lower=True)
