"""The level and growth of reported cases in the last weeks, and how sure they are. All ours."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from indicators.arrays import Floats
from indicators.quality import WEEK


@dataclass(frozen=True)
class GrowthParameters:
    """Chosen with `scripts/tune_projection.py`. After a change, run the backtest again."""

    weeks: int = 2
    persistence: float = 0.25
    """The share of the recent growth rate that is expected to last."""
    drift: float = 0.15
    """Standard deviation of the weekly growth rate to come, around that."""
    weekly_noise: float = 0.05
    """Standard deviation of a week's log total from causes that last all week, such as a holiday."""


GROWTH = GrowthParameters()


@dataclass(frozen=True)
class Growth:
    """In logarithms of weekly cases. A rate is their change in a week."""

    level: float
    """Of the last week."""
    rate: float
    covariance: Floats
    """Of `level` and `rate`."""
    noise: float
    """Standard deviation of one reported week around the trend."""

    def daily(self, days: int) -> Floats:
        """The fitted cases of each of the last days."""
        return np.exp(self.level + self.rate * (np.arange(-days, 0) + (WEEK + 1) / 2) / WEEK) / WEEK


@dataclass(frozen=True)
class Draws:
    """One row a replicate."""

    level: Floats
    """A factor on the fitted cases at the end of the data."""
    rate: Floats
    """The weekly growth rate from then on."""
    ascertainment: Floats
    """From 0 to 1: where in its range the multiplier lies."""
    reporting: Floats
    """A factor on each projected week's reports."""


def fit_growth(daily: Floats, parameters: GrowthParameters = GROWTH) -> Growth:
    """Weighted least squares on the logarithms of the last weeks' totals, which must be positive."""
    table = daily[-parameters.weeks * WEEK :].reshape(parameters.weeks, WEEK)
    totals = table.sum(axis=1)
    variance = _dispersion(table) / totals + parameters.weekly_noise**2
    (rate, level), covariance = np.polyfit(
        np.arange(1 - parameters.weeks, 1), np.log(totals), 1, w=variance**-0.5, cov="unscaled"
    )
    return Growth(float(level), float(rate), covariance[::-1, ::-1], float(np.sqrt(variance.mean())))


def _dispersion(table: Floats) -> float:
    """Pearson's, around week × weekday. A backlog or a correction raises it, and so widens the bands."""
    weekdays = np.maximum(table, 0).sum(axis=0)
    used = weekdays > 0  # a source may report on some weekdays only
    expected = np.outer(table.sum(axis=1), weekdays[used] / weekdays.sum())
    freedom = (len(table) - 1) * (used.sum() - 1)
    return max(float(((table[:, used] - expected) ** 2 / expected).sum() / max(freedom, 1)), 1)


def draw(growth: Growth, count: int, weeks: int, seed: int, parameters: GrowthParameters = GROWTH) -> Draws:
    """A Latin hypercube, so that a few dozen replicates reach the tails."""
    random = np.random.default_rng(seed)
    cube = qmc.LatinHypercube(3, scramble=False, optimization="random-cd", rng=random).random(count)
    # From the middle of the last week to its end, and from the past rate to the coming one.
    onward = np.array([[0, parameters.persistence], [1, 0.5]])
    covariance = onward @ growth.covariance @ onward.T + np.diag([parameters.drift**2, 0])
    rate, level = np.linalg.cholesky(covariance) @ ndtri(cube[:, :2]).T
    # Week by week, so that a longer projection begins as a shorter one does.
    reporting = np.exp(growth.noise * random.standard_normal((weeks, count)).T)
    return Draws(np.exp(level), parameters.persistence * growth.rate + rate, cube[:, 2], reporting)
