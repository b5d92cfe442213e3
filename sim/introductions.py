"""Infections that come from outside the model: seeds, daily imports and a known past."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sim.apportionment import huntington_hill, round_rows
from sim.census import require_amounts, some
from sim.errors import SimulationError
from sim.kernel import MOST_DAYS, TICKS_PER_DAY
from sim.population import Population
from sim.scenario import Scenario


class Introductions(NamedTuple):
    agents: NDArray[np.int64]
    ticks: NDArray[np.int64]
    """From the scenario's start, so negative in the past."""


def seeds(
    population: Population, scenario: Scenario, weights: NDArray[np.int64], random: np.random.Generator
) -> Introductions:
    """A systematic sample, so each tract and county gets its share to within one agent."""
    rate = scenario.seeding.seeds_per_million
    count = max(round(rate * population.residents / 1e6), 1) if rate else 0
    if (count * weights > weights.sum() * population.tract_agents).any():
        raise SimulationError(
            "The seeds outnumber the agents in the tracts that have cases. Lower seeds_per_million."
        )
    agents = _agents_at((np.arange(count) + random.random()) / max(count, 1), population, weights)
    return Introductions(agents, np.zeros(count, dtype=np.int64))


def imports(
    population: Population, scenario: Scenario, weights: NDArray[np.int64], random: np.random.Generator
) -> Introductions:
    """A Poisson process, whose earlier arrivals do not depend on how long the run is."""
    daily = scenario.seeding.daily_imports_per_million * population.residents / 1e6
    expected = daily * ((scenario.end - scenario.start).days + 1)
    gaps, places = random.random((int(expected + 10 * np.sqrt(expected)) + 20, 2)).T
    arrivals = np.cumsum(-np.log1p(-gaps))
    in_time = arrivals < expected
    ticks = (arrivals[in_time] / daily * TICKS_PER_DAY).astype(np.int64)
    return Introductions(_agents_at(places[in_time], population, weights), ticks)


def tract_weights(population: Population, scenario: Scenario, cases: pd.Series | None) -> NDArray[np.int64]:
    """Where seeds and imports land: each county's cases, or else its agents, apportioned to its tracts."""
    day = scenario.seeding.cases_on
    if day is None:
        return _by_labour_market(population, scenario.seeding.urban_bias)
    if cases is None:
        raise SimulationError(f"The scenario seeds from county cases on {day}, but none were given.")
    _require_every_county(cases.index, population, "county cases")
    require_amounts(cases, "county cases")
    weights = _to_tracts(cases[population.counties].round().to_numpy(dtype=np.int64), population)
    if not weights.any():
        raise SimulationError(f"No county had a case on {day}, so there is nowhere to seed.")
    return weights


def past(
    population: Population, scenario: Scenario, infections: pd.DataFrame, random: np.random.Generator
) -> Introductions:
    """Distinct agents for the people infected on each day (rows) in each county (columns)."""
    _require_usable_past(infections, population, scenario)
    by_county = infections[population.counties].to_numpy(dtype=float).T
    daily = round_rows(by_county / population.people_per_agent[:, None], random)
    totals = daily.sum(axis=1)
    agents = np.concatenate(
        [
            start + random.choice(size, count, replace=False)
            for start, size, count in zip(
                population.tract_start, population.tract_agents, _to_tracts(totals, population), strict=False
            )
        ]
    )
    county = np.repeat(np.arange(len(totals)), totals)
    agents = agents[np.argsort(county + random.random(len(agents)))]
    days = np.repeat(np.tile(np.arange(-len(infections), 0), len(totals)), daily.ravel())
    return Introductions(agents, days * TICKS_PER_DAY + random.integers(TICKS_PER_DAY, size=len(agents)))


def _by_labour_market(population: Population, urban_bias: float) -> NDArray[np.int64]:
    if not urban_bias:
        return population.tract_agents
    chance = population.urban_factor(urban_bias)
    chance /= chance.max()
    return population.tract_agents * np.ceil(chance * 1e4).astype(np.int64)[population.tract_county[:-1]]


def _to_tracts(by_county: NDArray[np.int64], population: Population) -> NDArray[np.int64]:
    agents = np.split(population.tract_agents, np.flatnonzero(np.diff(population.tract_county[:-1])) + 1)
    return np.concatenate([huntington_hill(*county) for county in zip(by_county, agents, strict=True)])


def _agents_at(
    quantiles: NDArray[np.float64], population: Population, weights: NDArray[np.int64]
) -> NDArray[np.int64]:
    running = np.append(0, np.cumsum(weights))
    position = quantiles * running[-1]
    tract = np.searchsorted(running, position, side="right") - 1
    within = (position - running[tract]) / weights[tract] * population.tract_agents[tract]
    return population.tract_start[tract] + within.astype(np.int64)


def _require_every_county(given: pd.Index, population: Population, what: str) -> None:
    if unknown := set(given).difference(population.counties):
        raise SimulationError(f"The {what} name areas that are not simulated: {some(unknown)}.")
    if absent := set(population.counties).difference(given):
        raise SimulationError(f"The {what} lack county {some(absent)}. Give 0 where there were none.")


def _require_usable_past(infections: pd.DataFrame, population: Population, scenario: Scenario) -> None:
    _require_every_county(infections.columns, population, "past infections")
    days = pd.date_range(end=pd.Timestamp(scenario.start) - pd.Timedelta(days=1), periods=len(infections))
    if infections.empty or not pd.to_datetime(infections.index, errors="coerce").equals(days):
        raise SimulationError(
            f"Past infections need a row for every day, in order, up to the day before {scenario.start}."
        )
    if len(infections) + (scenario.end - scenario.start).days >= MOST_DAYS:
        raise SimulationError(f"Past infections and the scenario together exceed {MOST_DAYS:,} days.")
    require_amounts(infections.min(skipna=False), "past infections")
    excess = infections.sum()[population.counties].to_numpy() > population.county_people
    if excess.any():
        raise SimulationError(
            f"Past infections exceed the population of county {some(population.counties[excess])}."
        )
