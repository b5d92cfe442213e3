"""What traced pairs say about the serial interval that the transmission probability matrix uses."""

import numpy as np
import scipy

from indicators.arrays import Floats, Integers
from indicators.transmission.parameters import SerialInterval, TransmissionParameters

_SWEEPS = 5
# Times 1/√pairs: about twice the posterior spread of the log shape and of the log mean.
_STEPS = np.array([3.0, 1.5])


class IntervalPosterior:
    """The posterior of a point (log shape, log mean).

    The likelihood is that of the daily weights themselves, so they match the pairs' histogram. It allows
    for the long intervals of recent primary cases being still unseen.
    """

    def __init__(
        self,
        intervals: Integers,
        primary_days: Integers,
        reported: Floats,
        parameters: TransmissionParameters,
    ) -> None:
        """By pair: its interval, within range, and the primary's onset as an index of `reported`."""
        given = parameters.interval
        self._longest = given.longest_days
        self._prior_centre = np.log([given.shape, given.shape * given.scale])
        self._prior_sd = parameters.chain.interval_prior_log_sd
        self._counts = np.bincount(intervals, minlength=self._longest + 1)[1:]
        days, self._pairs_by_day = np.unique(np.maximum(primary_days, 0), return_counts=True)
        self._visible = np.take(
            np.append(reported, 0), days[:, None] + 1 + np.arange(self._longest), mode="clip"
        )
        self._steps = _STEPS / np.sqrt(len(intervals))
        self._mode = scipy.optimize.minimize(
            lambda point: -self._log_density(point), self._prior_centre, method="Nelder-Mead"
        ).x

    def interval(self, point: Floats) -> SerialInterval:
        shape, mean = np.exp(point)
        return SerialInterval(float(shape), float(mean / shape), self._longest)

    def start(self, random: np.random.Generator) -> Floats:
        """A point scattered more widely than the posterior, as the convergence check needs."""
        return self._mode + self._steps * random.standard_normal(2)

    def step(self, point: Floats, random: np.random.Generator) -> Floats:
        """A few random-walk Metropolis moves along each axis."""
        density = self._log_density(point)
        for move in np.tile(np.diag(self._steps), (_SWEEPS, 1)):
            proposal = point + move * random.standard_normal()
            proposed = self._log_density(proposal)
            if proposed - density > -random.standard_exponential():
                point, density = proposal, proposed
        return point

    def _log_density(self, point: Floats) -> float:
        with np.errstate(invalid="ignore"):  # far out, every weight underflows
            weights = self.interval(point).weights()
        if np.isnan(weights).any():
            return -np.inf
        tiny = np.finfo(float).tiny
        likelihood = self._counts @ np.log(weights + tiny)
        likelihood -= self._pairs_by_day @ np.log(self._visible @ weights + tiny)
        return float(likelihood - np.sum((point - self._prior_centre) ** 2) / (2 * self._prior_sd**2))
