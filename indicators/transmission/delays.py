"""How long after onset cases are tested and reported. Days are whole numbers on any common origin."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from indicators.arrays import Floats, Integers
from indicators.transmission.parameters import DelayParameters

_DISPERSION_BOUNDS = (1e-6, 100.0)


@dataclass(frozen=True, eq=False)
class DelayModel:
    """A negative binomial delay whose log mean is linear in the date between knots, and level beyond them."""

    knots: Integers
    log_means: Floats
    covariance: Floats
    dispersion: float  # variance = mean + dispersion × mean²

    def draw_chances(self, days: Integers, longest: int, random: np.random.Generator) -> Floats:
        """days × delays of 0…`longest`, each row summing to 1, under one draw of the coefficients."""
        log_means = random.multivariate_normal(self.log_means, self.covariance, method="cholesky")
        size, delays = 1 / self.dispersion, np.arange(longest + 1)
        log_odds = scipy.special.log_expit(np.interp(days, self.knots, log_means) - np.log(size))
        log_ways = scipy.special.gammaln(delays + size) - scipy.special.gammaln(delays + 1)
        return scipy.special.softmax(log_ways + log_odds[:, None] * delays, axis=1)


def fit_delay_model(days: Integers, delays: Integers, parameters: DelayParameters) -> DelayModel | None:
    """Regress delays on the day they ended, by maximum likelihood. None if they are too few."""
    # Imported here because it takes a second, which Rt from counts need not pay.
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

    if len(days) < parameters.fewest_delays:
        return None
    knots = _knots(days, parameters)
    # Alike cases share a row, so that the cost does not grow with the list.
    rows = pd.DataFrame({"day": days, "delay": delays}).value_counts().reset_index()
    design = np.column_stack([np.interp(rows["day"], knots, unit) for unit in np.eye(len(knots))])
    delay, weight = rows["delay"].to_numpy(float), rows["count"].to_numpy(float)
    # A knot with only zero delays has no finite log mean. Half a case with a day's delay gives it one.
    all_zero = np.eye(len(knots))[delay @ design == 0]
    design = np.vstack([design, all_zero])
    delay, weight = np.append(delay, [1.0] * len(all_zero)), np.append(weight, [0.5] * len(all_zero))

    def fit(dispersion: float) -> Any:
        model = GLM(delay, design, family=families.NegativeBinomial(alpha=dispersion), freq_weights=weight)
        # Delays that never vary are predicted perfectly. statsmodels warns of it, but the fit is sound.
        with (
            warnings.catch_warnings(action="ignore", category=PerfectSeparationWarning),
            np.errstate(divide="ignore", invalid="ignore"),
        ):
            return model.fit()

    # The mean and the dispersion are orthogonal, so alternating between them settles at once.
    dispersion = 1.0
    for _ in range(3):
        dispersion = _likeliest_dispersion(delay, weight, fit(dispersion).mu)
    result = fit(dispersion)
    return DelayModel(knots, result.params, result.cov_params(), dispersion)


def _likeliest_dispersion(delay: Floats, weight: Floats, mean: Floats) -> float:
    def misfit(log_dispersion: float) -> float:
        size = np.exp(-log_dispersion)
        return -weight @ scipy.stats.nbinom.logpmf(delay, size, size / (size + mean))

    return float(np.exp(scipy.optimize.minimize_scalar(misfit, bounds=np.log(_DISPERSION_BOUNDS)).x))


def _knots(days: Integers, parameters: DelayParameters) -> Integers:
    distinct, counts = np.unique(days, return_counts=True)
    so_far = np.cumsum(counts)
    # From the last day backward, so that the days that matter most have a segment of their own.
    knots = [len(distinct) - 1]
    if parameters.days_per_segment is not None:
        for index in range(len(distinct) - 2, 0, -1):
            span = min(distinct[knots[-1]] - distinct[index], distinct[index] - distinct[0])
            held = min(so_far[knots[-1]] - so_far[index], so_far[index])
            if span >= parameters.days_per_segment and held >= parameters.delays_per_segment:
                knots.append(index)
    return distinct[np.unique([0, *knots])]


def reported_share(
    onsets: Integers, delays: Integers, last_day: int, parameters: DelayParameters
) -> Floats | None:
    """The share of cases that are known within 0, 1, … days of onset, up to the day it reaches 1.

    Long delays of recent onsets are still unseen, so this multiplies reverse-time hazards, each from the
    onsets old enough to show that delay. None if recent delays are too few.
    """
    recent = onsets > last_day - parameters.recent_days
    if recent.sum() < parameters.fewest_delays:
        return None
    delays, room = np.maximum(delays[recent], 0), last_day - onsets[recent]
    ended = np.bincount(delays)
    begun, expired = np.cumsum(ended), np.cumsum(np.bincount(room + 1, minlength=len(ended)))[: len(ended)]
    hazard = ended / np.maximum(begun - expired, 1)
    return np.append(np.cumprod(1 - hazard[:0:-1])[::-1], 1.0)
