"""One weekly figure in several places, and operations along its weeks and across its places."""

from dataclasses import dataclass

import numpy as np

from indicators.arrays import Floats, Integers, divide
from indicators.series import lagged

WEEK = np.timedelta64(7, "D")
REVISED_WEEKS = 3
"""How many of the newest weeks are corrected for the revisions still to come."""


@dataclass(frozen=True)
class Panel:
    last: np.datetime64
    """The day on which the last week ends."""
    values: Floats
    """As now known: counts, or else percentages or rates."""
    is_count: bool = False
    first_seen: Floats | None = None
    """`REVISED_WEEKS` × places × weeks: each week and those before it, as they stood when it was the newest."""
    regions: Integers | None = None
    """Places with the same number are neighbours."""

    @property
    def ends(self) -> np.ndarray:
        return self.last - WEEK * np.arange(self.values.shape[1])[::-1]

    @property
    def unit(self) -> float:
        """The least change that is published."""
        return 1.0 if self.is_count else 0.01


def ahead(values: Floats, weeks: int) -> Floats:
    return lagged(values[:, ::-1], weeks)[:, ::-1]


def ending_alike(values: Floats, weeks: int) -> Floats:
    """Cut or padded at the start."""
    return np.pad(values, ((0, 0), (weeks, 0)), constant_values=np.nan)[:, -weeks:]


def or_zero(values: Floats) -> Floats:
    """For a predictor, which then has no effect."""
    return np.where(np.isnan(values), 0, values)


def across_places(values: Floats, weights: Floats | float = 1.0) -> Floats:
    """The weighted mean, as one row. NaN where no place has a value."""
    weights = np.where(np.isnan(values), 0, weights)
    return divide(
        (or_zero(values) * weights).sum(axis=-2, keepdims=True), weights.sum(axis=-2, keepdims=True)
    )


def recent_mean(values: Floats, half_life: float, prior: Floats | float = 0.0, worth: float = 0.0) -> Floats:
    """Up to each week, with fading weights. `prior` counts as `worth` weeks."""
    # Each week counts more than the one before, so running sums serve. From the middle, 26 years do not overflow.
    weeks = values.shape[1]
    weight = 2 ** ((np.arange(weeks) - weeks / 2) / half_life)
    total, known = (
        np.cumsum(each * weight, axis=1) / weight for each in (or_zero(values), ~np.isnan(values))
    )
    return divide(total + worth * prior, known + worth)
