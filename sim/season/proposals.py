"""Proposing parameter sets with a cheap mean-field stand-in for the agents. No result comes from it.

Each proposal is the best compromise between its own draw from the prior and its own noisy copy of the data
(randomised maximum likelihood). Weeks still to come have no data, so their transmission stays as drawn.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.season.calendar import through_points
from sim.season.preset import GROUPS_IN_BANDS
from sim.season.runs import SEEDING_DAYS, Conditions, ParameterSet, gamma_by_day

Array = NDArray[np.float64]

# How the agents behave in the mass, measured in the kernel. Steering corrects what these miss.
_DEPLETION_BY_VARIANCE = 0.7
_SCHOOLS_CLOSED = 0.87
_ELASTICITY, _REALISED = 0.78, 0.89
_SHARE_OF_SPREAD = np.array([0.07, 0.08, 0.19, 0.6, 0.06])

# Standard deviations of logarithms.
_LEVEL, _SEEDS, _IMPORTS, _IMMUNITY, _EFFECTIVENESS, _WEEKLY = 0.08, 1.0, 1.0, 0.4, 0.15, 0.04
_REPORTING = 0.08
"""Of a week's count, beyond Poisson noise."""
_FIRST_KNOT = 4
_STEPS = 14
_OUTLIER = 3.0


class Observed(NamedTuple):
    weeks: NDArray[np.int64]
    counts: Array
    doubt: Array
    """The factor on each count's usual error."""


class Proposal(NamedTuple):
    parameters: ParameterSet
    target: Array
    """By day, infections for each resident, weighted by their risk of admission."""


class MeanField:
    """A renewal equation. Its unknowns are standard normal, with shape (sets, variants, unknowns)."""

    def __init__(self, conditions: Conditions, season: int, people: float, sets: int) -> None:
        self.conditions, self.people, self.prior = conditions, people, conditions.preset.prior
        self.random = np.random.default_rng([conditions.seed, season])
        self.immunity = np.exp(_IMMUNITY * self.random.standard_normal(sets)).round(4)
        self.effectiveness = np.exp(_EFFECTIVENESS * self.random.standard_normal(sets).clip(-2, 2)).round(4)
        drawn = zip(self.immunity, self.effectiveness, strict=True)
        self.susceptible = np.array([1 - conditions.immune(*pair) @ _SHARE_OF_SPREAD for pair in drawn]).T
        unvaccinated = 1 - conditions.immune(1, 0) @ _SHARE_OF_SPREAD
        self.dilution = unvaccinated / np.append(unvaccinated[1:], unvaccinated[-1])
        """Those whose immunity wanes join the susceptible, and none of them has been infected."""
        rates = conditions.preset.admission_rates * (GROUPS_IN_BANDS @ [0.06, 0.06, 0.13, 0.58, 0.17])
        self.severity = np.array([conditions.severity(e) @ rates / rates.sum() for e in self.effectiveness]).T

        weeks, days = conditions.admitted_in_week.shape
        self.course = np.log(through_points(season, self.prior.reproduction, np.arange(days)))[:, 0]
        knots = 7 * np.arange(weeks + 1)
        covariance = self.prior.drift**2 * np.exp(-abs(knots - knots[:, None]) / self.prior.drift_days)
        at_knots = np.linalg.cholesky(covariance + _WEEKLY**2 * np.eye(len(knots)))
        self.basis = np.column_stack([np.interp(np.arange(days), knots, column) for column in at_knots.T])
        mean, deviation = conditions.preset.generation_days
        generation = gamma_by_day(mean, deviation, int(mean + 4 * deviation))
        generation[1] += generation[0]
        self.generation = generation[:0:-1] / generation[1:].sum()
        self.drawn = self.random.standard_normal((sets, _FIRST_KNOT + len(knots)))

    def reproduction(self, unknowns: Array, days: int) -> Array:
        """By day, set and variant: with the set's starting immunity, no vaccine, and schools open."""
        drift = np.tensordot(self.basis[:days], unknowns[..., _FIRST_KNOT:], (1, 2))
        return np.exp(self.course[:days, None, None] + _LEVEL * unknowns[..., 0] + drift)

    def scalars(self, unknowns: Array) -> tuple[Array, Array, Array]:
        """Admissions for each infection, seeds and imports."""
        prior, susceptible = self.prior, self.susceptible[0, :, None]
        seeds = prior.daily_infections_per_million * self.conditions.preset.generation_days[0] / SEEDING_DAYS
        return (
            prior.admitted * np.exp(prior.admitted_spread * unknowns[..., 1]),
            (seeds / 1e6 * np.exp(_SEEDS * unknowns[..., 2]) / susceptible).clip(0, 0.02),
            (prior.daily_imports_per_million / 1e6 * np.exp(_IMPORTS * unknowns[..., 3])).clip(0, 0.002),
        )

    def weighted_infections(self, unknowns: Array, days: int) -> Array:
        _, seeds, imports = self.scalars(unknowns)
        susceptible = self.susceptible[..., None]
        reproduction = self.reproduction(unknowns, days) / susceptible[0]
        contact = np.where(self.conditions.policy.schools_closed, _SCHOOLS_CLOSED, 1)
        # The most exposed are infected first.
        depletion = 1 + _DEPLETION_BY_VARIANCE * self.conditions.preset.exposure_variation**2
        lags = len(self.generation)
        offspring, infections = np.zeros((lags + days, seeds.size)), np.empty((days, *seeds.shape))
        escaped = np.zeros(seeds.shape)  # minus the logarithm of the share that is not yet infected
        for day in range(days):
            force = (contact[day] * self.generation @ offspring[day : day + lags]).reshape(seeds.shape)
            force += imports + seeds if day < SEEDING_DAYS else imports
            force = np.minimum(force, 0.2)
            infections[day] = force * susceptible[day] * np.exp(-depletion * escaped)
            escaped = self.dilution[day] * (escaped + force * np.exp((1 - depletion) * escaped))
            offspring[lags + day] = (infections[day] * reproduction[day]).ravel()
        return infections * self.severity[:days, :, None]

    def admissions(self, unknowns: Array, weeks: NDArray[np.int64]) -> Array:
        """By set, variant and week."""
        days = 7 * (weeks.max() + 1)
        delay = self.conditions.admitted_in_week[weeks, :days]
        weekly = np.tensordot(self.weighted_infections(unknowns, days), delay, (0, 1))
        return weekly * self.people * self.scalars(unknowns)[0][..., None]

    def solve(self, observed: Observed) -> Array:
        """Gauss-Newton steps for all sets at once, with less weight on a week that is far from the rest."""
        sets, free = len(self.drawn), _FIRST_KNOT + observed.weeks.max() + 2
        actual = _stabilised(observed.counts + 0.25)
        noise = observed.doubt * self.random.standard_normal((sets, len(actual)))
        unknowns, nudges = np.zeros_like(self.drawn), 1e-4 * np.eye(free + 1, self.drawn.shape[1], -1)
        unknowns[:, free:] = self.drawn[:, free:]
        lengths, rows = np.array([1, 0.5, 0.2, 0.05, 0])[:, None], np.arange(sets)
        for step in range(_STEPS):
            values = _stabilised(self.admissions(unknowns[:, None] + nudges, observed.weeks))
            slopes, error = (values[:, 1:] - values[:, :1]) / 1e-4, actual - values[:, 0]
            # The data are let in gradually, which keeps the first steps from overshooting.
            weight = min(1, 4.0 ** (step - 4)) / observed.doubt**2 * np.ones_like(error)
            if step > 6:
                weight /= np.maximum(1, (np.median(error, axis=0) / observed.doubt / _OUTLIER) ** 2)
            weighted = slopes * weight[:, None]
            pull = weighted @ (error + noise)[..., None] + (self.drawn - unknowns)[:, :free, None]
            move = np.zeros_like(unknowns)
            move[:, :free] = np.linalg.solve(weighted @ slopes.swapaxes(1, 2) + np.eye(free), pull)[..., 0]
            tried = (unknowns[:, None] + lengths * move[:, None]).clip(-8, 8)
            misses = (actual + noise)[:, None] - _stabilised(self.admissions(tried, observed.weeks))
            cost = (weight[:, None] * misses**2).sum(axis=2) + ((tried - self.drawn[:, None]) ** 2).sum(
                axis=2
            )
            unknowns = tried[rows, cost.argmin(axis=1)]
        return unknowns[:, None]

    def propose(self, observed: Observed) -> list[Proposal]:
        unknowns, days = self.solve(observed), len(self.course)
        r0 = self.reproduction(unknowns, days)[..., 0] / self.susceptible[0]
        transmission = np.rint(
            1000 * (r0 / self.conditions.preset.disease.r0 / _REALISED).clip(0.1, 4) ** (1 / _ELASTICITY)
        )
        targets = self.weighted_infections(unknowns, days)[..., 0]
        # Rounded, so that last digits, which differ between machines, are unlikely to change a run.
        admitted, seeds, imports = ([float(f"{x:.4g}") for x in xs[:, 0]] for xs in self.scalars(unknowns))
        return [
            Proposal(
                ParameterSet(
                    number=number,
                    immunity=self.immunity[number],
                    effectiveness=self.effectiveness[number],
                    admitted=admitted[number],
                    seeds=seeds[number],
                    imports=imports[number],
                    transmission=transmission[:, number].astype(int).tolist(),
                ),
                targets[:, number].round(8),
            )
            for number in range(len(unknowns))
        ]


def _stabilised(counts: Array) -> Array:
    """On this scale a negative binomial count has a standard deviation of about 1, whatever its mean."""
    return 2 / _REPORTING * np.arcsinh(_REPORTING * np.sqrt(counts + 0.125))
