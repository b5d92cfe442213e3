"""Where reports have stopped, Rt falls with no fall in disease. All of this is ours."""

import numpy as np

from indicators.arrays import Booleans, Floats
from indicators.quality import QUALITY, WEEK
from indicators.series import lagged, last_true, trailing_sum

_NOTICEABLE_SHARE = 0.03
"""Of a week's cases: about what moves a large area from one category to the next."""


def overdue_cases(new: Floats) -> Floats:
    """Areas × days: where nothing has come in on days that brought many cases a week before, how many.

    Rt reads as a decline after a day or two of this, well before the quality flags call it a stall.
    """
    positive = np.maximum(np.nan_to_num(new), 0)
    last_report = last_true(positive > 0)
    week_before = np.cumsum(np.nan_to_num(lagged(positive, WEEK)), axis=1)
    missed = week_before - np.take_along_axis(week_before, np.maximum(last_report, 0), axis=1)
    lately = np.arange(new.shape[1]) - last_report <= WEEK
    return np.where((missed >= QUALITY.stall_expected) & lately & ~np.isnan(new), missed, 0)


def lowers_total(overdue: Floats, total: Floats) -> Booleans:
    """For each day, whether a total's counties (the rows of `overdue`) hold back enough to lower its Rt."""
    week = trailing_sum(np.maximum(np.nan_to_num(total[None]), 0), WEEK)[0]
    return overdue.sum(axis=0) > _NOTICEABLE_SHARE * week
