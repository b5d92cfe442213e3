"""One parameter set's season, in the agent kernel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincinv, gammainc

from sim.engine import chances, kernel_model, spread
from sim.kernel import INFECTIONS, QUANTILES, TICKS_PER_DAY
from sim.kernel_inputs import Model, Policy, Season
from sim.parameters import Section
from sim.population import Population
from sim.season.calendar import day_count, days_within
from sim.season.preset import GROUPS_IN_BANDS, Preset
from sim.season.scenario import SeasonScenario
from sim.season.vaccination import Protection, protection

Map = Callable[[Callable[[Population, Any], Any], Population, Sequence[Any]], list[Any]]
"""`map(function, population, tasks)` gives `function(population, task)` for each task, in their order."""

SEEDING_DAYS = 7
_DELAY_SHAPE = 4
_MOST_PROTECTION = 0.99
MOST_EXPOSURE = 4
"""Anyone's exposure over the mean."""


def in_turn(
    function: Callable[[Population, Any], Any], population: Population, tasks: Sequence[Any]
) -> list[Any]:
    return [function(population, task) for task in tasks]


class ParameterSet(Section):
    """One of many that explain the data about equally well. None is an estimate of anything."""

    number: int
    """With the fit's seed, it fixes the random streams."""
    immunity: float
    """The factor on the odds of being immune at the start."""
    effectiveness: float
    """The factor on the vaccine's."""
    admitted: float
    seeds: float
    """Exposures for each resident on each of the first `SEEDING_DAYS`."""
    imports: float
    """The same on every day."""
    transmission: tuple[int, ...]
    """By day of infection, the factor on the preset's hazards, in thousandths."""


@dataclass(frozen=True, eq=False)
class Conditions:
    """What the runs of all sets share in one scenario."""

    preset: Preset
    seed: int
    policy: Policy
    protection: Protection
    admitted_in_week: NDArray[np.float64]
    """By week and day of infection, the share of the resulting admissions."""

    @classmethod
    def of(
        cls,
        preset: Preset,
        season: int,
        through: date,
        coverage: ArrayLike,
        seed: int,
        scenario: SeasonScenario,
    ) -> Self:
        level, days = scenario.levels(season, through), day_count(season)
        never = np.zeros(days, dtype=np.int64)
        policy = Policy(
            schools_closed=days_within(season, preset.school_holidays) | (level["school_closure"] > 0),
            shelter=never,
            strictness=0,
            quarantine=never,
            isolation=chances(level["stay_home"]),
            distancing=chances(level["contact_reduction"]),
            by_household=False,
            first_contact_tick=0,
        )
        protected = protection(preset.vaccine, coverage, season, scenario.vaccination)
        return cls(preset, seed, policy, protected, by_week(admission_delay(preset, days)))

    def immune(self, immunity: float, effectiveness: float) -> NDArray[np.float64]:
        """By day and age band."""
        usual, half_life = np.array(self.preset.immune), self.preset.immunity_half_life_days or np.inf
        remaining = 0.5 ** (np.arange(len(self.policy.shelter)) / half_life)
        earlier = remaining[:, None] * usual * immunity / (1 - usual + usual * immunity)
        vaccinated = np.einsum("dg,gb->db", self._protected(effectiveness).infection, GROUPS_IN_BANDS)
        return 1 - (1 - earlier) * (1 - vaccinated)

    def severity(self, effectiveness: float) -> NDArray[np.float64]:
        """By day and age group, an infection's risk of admission over what it would be with no vaccine."""
        protected = self._protected(effectiveness)
        return (1 - protected.admission) / (1 - protected.infection)

    def _protected(self, effectiveness: float) -> Protection:
        return Protection(*((effectiveness * share).clip(0, _MOST_PROTECTION) for share in self.protection))


class Steering(NamedTuple):
    target: NDArray[np.float64]
    """On each of the first days, infections for each resident, weighted by their risk of admission."""
    risk: NDArray[np.float64]
    """By age group, with a mean over infections of about 1."""


def infect(
    population: Population, conditions: Conditions, chosen: ParameterSet, steering: Steering | None = None
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """Resident agents infected, by day, county and age band; and each day's transmission as it was run."""
    preset = conditions.preset
    key, for_imports = np.random.SeedSequence(conditions.seed, spawn_key=(chosen.number,)).spawn(2)
    season = Season(
        np.array(chosen.transmission) / 1000,
        chances(conditions.immune(chosen.immunity, chosen.effectiveness)),
    )
    model = kernel_model(population, preset.disease, preset.contacts, 1, key)
    if preset.exposure_variation:
        model, season = (
            _for_the_most_exposed(model),
            season._replace(exposure=_exposures(preset.exposure_variation)),
        )
    if steering:
        risk = conditions.severity(chosen.effectiveness) * steering.risk
        season = season._replace(
            target=steering.target * population.residents,
            age_weights=np.einsum("dg,gb->db", risk, GROUPS_IN_BANDS, order="C"),
            county_weights=population.people_per_agent
            * population.residents
            / population.county_people.sum(),
            generation_days=preset.generation_days[0],
        )
    days = np.arange(len(chosen.transmission))
    daily = population.residents * (chosen.imports + chosen.seeds * (days < SEEDING_DAYS))
    random = np.random.default_rng(for_imports)
    arrivals = np.repeat(days, random.poisson(daily))
    state, _, transmission = spread(
        population,
        model,
        conditions.policy,
        season,
        random.integers(population.residents, size=len(arrivals)),
        arrivals * TICKS_PER_DAY + random.integers(TICKS_PER_DAY, size=len(arrivals)),
        events=1,
    )
    return state.counts[:-1, INFECTIONS, :-1], transmission


def _for_the_most_exposed(model: Model) -> Model:
    """Attempts are made as if on them, and others are spared a share."""
    hazards = ("household_hazard", "peer_hazard", "community_hazard")
    return model._replace(**{name: MOST_EXPOSURE * getattr(model, name) for name in hazards})


@lru_cache(maxsize=4)
def _exposures(variation: float) -> NDArray[np.int64]:
    """Quantiles of the beta distribution with this variation and a mean of 1 / `MOST_EXPOSURE`."""
    size = (MOST_EXPOSURE - 1) / max(variation, 0.01) ** 2 - 1
    levels = (np.arange(QUANTILES) + 0.5) / QUANTILES
    return chances(betaincinv(size / MOST_EXPOSURE, size - size / MOST_EXPOSURE, levels).round(6))


def people_by_group(population: Population, agents: NDArray[np.int32]) -> NDArray[np.float64]:
    """From agents by day, county and band to people by day and age group."""
    # einsum here and elsewhere, since a matrix product's last digits depend on the number of threads.
    by_band = np.einsum("dcb,c->db", agents, population.people_per_agent)
    return np.einsum("db,gb->dg", by_band, GROUPS_IN_BANDS)


def admission_delay(preset: Preset, days: int) -> NDArray[np.float64]:
    """The share of admissions that come so many days after infection."""
    return gamma_by_day(preset.admission_days, preset.admission_days / np.sqrt(_DELAY_SHAPE), days)


def gamma_by_day(mean: float, deviation: float, days: int) -> NDArray[np.float64]:
    return np.diff(
        gammainc((mean / deviation) ** 2, (np.arange(days) + 0.5) * mean / deviation**2), prepend=0
    )


def by_week(by_lag: NDArray[np.float64]) -> NDArray[np.float64]:
    """From what follows an infection after each lag, to its sum in each week (rows) by day of infection."""
    running = np.append(0, np.cumsum(by_lag))
    lags = np.arange(0, len(by_lag) + 1, 7)[:, None] - np.arange(len(by_lag))
    return np.diff(running[lags.clip(0)], axis=0)
