"""Scores of quantile projections, and the baselines that they are held against. First axes are `LEVELS`."""

import numpy as np

from app.subjects.projection.method import LEVELS, quantiles
from indicators.arrays import Booleans, Floats


def weighted_interval_score(predicted: Floats, observed: Floats) -> Floats:
    """As twice the mean quantile loss, which is the same for a median and symmetric intervals."""
    miss = np.moveaxis(observed - predicted, 0, -1)
    return 2 * (miss * (np.array(LEVELS) - (miss < 0))).mean(axis=-1)


def covers(predicted: Floats, observed: Floats, percent: int) -> Booleans:
    lower, upper = (predicted[LEVELS.index((100 + side * percent) / 200)] for side in (-1, 1))
    return (lower <= observed) & (observed <= upper)


def carried_with_own_errors(weekly: Floats, weeks: int) -> Floats:
    """The last week again, give or take the changes over as many weeks that the state has seen so far."""
    weekly = np.trim_zeros(weekly, "f")
    changes = (weekly[ahead:] - weekly[:-ahead] for ahead in range(1, weeks + 1))
    return np.maximum(weekly[-1] + np.column_stack([_either_way(each) for each in changes]), 0)


def carried_with_pooled_errors(last_week: float, ratios: Floats) -> Floats:
    """The last week again, times the `ratios` (origins × weeks ahead) by which that rule missed elsewhere."""
    return last_week * np.exp(_either_way(np.log(ratios)))


def _either_way(errors: Floats) -> Floats:
    return quantiles(np.concatenate([errors, -errors]))
