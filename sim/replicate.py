"""Running one replicate of one scenario."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sim import introductions, kernel
from sim.ages import AGE_BANDS, WORKING_AGE
from sim.census import LARGEST_HOUSEHOLD
from sim.errors import SimulationError
from sim.hazards import solve_hazards
from sim.kernel import TICKS_PER_DAY
from sim.kernel_inputs import Model, People, Policy, Queue, State
from sim.population import Population
from sim.record import infection_record
from sim.scenario import Scenario

EVENTS = ("infections", "symptomatic", "admissions", "deaths", "recoveries")


@dataclass(frozen=True, eq=False)
class Replicate:
    """One run. Read its counts through `Results`."""

    scenario: Scenario
    seed: int
    number: int
    dates: pd.DatetimeIndex
    county_people: pd.Series
    people_per_agent: NDArray[np.float64]
    counts: NDArray[np.unsignedinteger]
    """Resident agents, with shape (days, `EVENTS`, counties, age bands)."""
    record: pd.DataFrame | None
    """Each infected agent in order of infection: the columns of `Population.describe`, `infector`,
    `setting`, and the times `infected`, `infectious`, `onset`, `admitted`, `recovered` and `died`. Those
    that never come are missing; the others may fall after the last day. Workers from other states are
    included, with no county."""


def simulate(
    population: Population,
    scenario: Scenario,
    seed: int = 1,
    replicate: int = 0,
    *,
    county_cases: pd.Series | None = None,
    past_infections: pd.DataFrame | None = None,
    record: bool = False,
) -> Replicate:
    """Runs with the same `seed` and `replicate` share their randomness, whatever the scenario.

    `county_cases` are the cumulative cases on the scenario's `seeding.cases_on`, if it has one.
    `past_infections` are people newly infected, by date (rows, up to the day before the start) and county.
    They replace the seeds: they run their course, infect others from the start on, and are in the results.
    """
    if seed < 0 or replicate < 0:
        raise SimulationError("The seed and the replicate number cannot be negative.")
    key, for_start, for_imports = np.random.SeedSequence(seed, spawn_key=(replicate,)).spawn(3)
    weights = introductions.tract_weights(population, scenario, county_cases)
    imports = introductions.imports(population, scenario, weights, np.random.default_rng(for_imports))
    if past_infections is None:
        first = introductions.seeds(population, scenario, weights, np.random.default_rng(for_start))
    else:
        first = introductions.past(population, scenario, past_infections, np.random.default_rng(for_start))
    past_days = 0 if past_infections is None else len(past_infections)
    dates = pd.date_range(pd.Timestamp(scenario.start) - pd.Timedelta(days=past_days), scenario.end)

    state, infections = _spread(
        population,
        _model(population, scenario, key),
        _policy(scenario, past_days),
        np.concatenate([first.agents, imports.agents]),
        np.concatenate([first.ticks, imports.ticks]) + past_days * TICKS_PER_DAY,
        record,
    )
    return Replicate(
        scenario=scenario,
        seed=seed,
        number=replicate,
        dates=dates.rename("date"),
        county_people=pd.Series(population.county_people, index=population.counties),
        people_per_agent=population.people_per_agent,
        counts=state.counts[:-1, :, :-1].astype(np.min_scalar_type(state.counts[:-1].max())),
        record=infection_record(state.record[:infections], population, dates[0]) if record else None,
    )


def _spread(
    population: Population,
    model: Model,
    policy: Policy,
    introduced: NDArray[np.int64],
    introduced_ticks: NDArray[np.int64],
    record: bool,
) -> tuple[State, int]:
    # numba compiles again for read-only arrays, which is what a Dask worker may be sent.
    arrays = (population.profiles, population.peers, population.tract_start, population.tract_county)
    people = People(*(_read_only(array) for array in arrays))
    agents, days = len(population.profiles), len(policy.shelter)
    blocks = days * TICKS_PER_DAY + (agents + len(introduced)) // kernel.BLOCK
    while True:
        queue = Queue(
            attempts=np.empty((blocks + 1) * kernel.BLOCK, dtype=np.int64),
            next_slot=np.zeros(days * TICKS_PER_DAY, dtype=np.int64),
            earlier_block=np.zeros(blocks + 1, dtype=np.int64),
            free_blocks=np.arange(blocks, 0, -1),
            free_count=np.array([blocks]),
        )
        state = State(
            susceptible=np.full(agents // 8 + 1, 0xFF, dtype=np.uint8),
            symptom_ticks=np.zeros((agents if policy.quarantine.any() else 0, 2), dtype=np.uint16),
            counts=np.zeros((days + 1, len(EVENTS), len(population.counties) + 1, len(AGE_BANDS)), np.int32),
            record=np.empty((agents if record else 0, len(kernel.RECORD_COLUMNS)), dtype=np.int32),
        )
        infections = kernel.spread(people, model, policy, introduced, introduced_ticks, queue, state)
        if infections >= 0:
            return state, infections
        blocks *= 4  # Only an explosive outbreak gets here. The same draws are made again.


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    view = array.view()
    view.flags.writeable = False
    return view


def _model(population: Population, scenario: Scenario, key: np.random.SeedSequence) -> Model:
    disease, contacts = scenario.disease, scenario.contacts
    hazards = solve_hazards(population, disease, contacts)
    urban = np.append(population.urban_factor(contacts.urban_bias), 1)  # the last is outside the state
    is_child = np.arange(len(AGE_BANDS)) < WORKING_AGE
    steps = [[disease.symptomatic_share] * len(AGE_BANDS), disease.hospital_share, disease.death_share]
    infectiousness = np.array([hazards.transition, hazards.asymptomatic, 1])
    household_size = np.arange(LARGEST_HOUSEHOLD + 1).clip(1)
    return Model(
        key=key.generate_state(1, np.uint64)[0],
        exposed=_unit_weibull(disease.exposed_shape) * np.float32(disease.exposed_days * TICKS_PER_DAY),
        exponential=_unit_weibull(1),
        transition=float(disease.transition_days * TICKS_PER_DAY),
        illness=np.array([disease.asymptomatic_days, disease.symptomatic_days], dtype=float) * TICKS_PER_DAY,
        infectiousness=infectiousness,
        ticks_per_dose=1 / np.where(infectiousness > 0, infectiousness, 1),
        hospital_stay=float(scenario.hospital.stay_days * TICKS_PER_DAY),
        severity=_chances(np.cumprod(np.column_stack(steps), axis=1)),
        absence=_chances(np.where(is_child, contacts.ill_children_absent, contacts.ill_adults_absent)),
        peer_setting=np.where(is_child, kernel.SCHOOL, kernel.WORK),
        household_hazard=hazards.household * (1 - 1 / household_size) / TICKS_PER_DAY,
        peer_hazard=hazards.peer / TICKS_PER_DAY,
        community_hazard=hazards.community * urban / TICKS_PER_DAY,
    )


def _policy(scenario: Scenario, past_days: int) -> Policy:
    level = {policy: np.append(np.zeros(past_days), daily) for policy, daily in scenario.timeline().items()}
    return Policy(
        schools_closed=level["school_closure"] > 0,
        shelter=_chances(np.maximum(level["shelter_in_place"], level["voluntary_shelter"])),
        strictness=int(_chances(scenario.contacts.shelter_strictness)),
        quarantine=_chances(level["quarantine"]),
        by_household=scenario.contacts.compliance_by == "household",
        first_contact_tick=past_days * TICKS_PER_DAY,
    )


def _chances(shares: ArrayLike) -> NDArray[np.int64]:
    return np.round(np.asarray(shares) * kernel.CERTAIN).astype(np.int64)


@lru_cache(maxsize=8)
def _unit_weibull(shape: float) -> NDArray[np.float32]:
    """Evenly spaced quantiles, scaled to a mean of exactly 1."""
    quantiles = (-np.log1p(-(np.arange(kernel.QUANTILES) + 0.5) / kernel.QUANTILES)) ** (1 / shape)
    return (quantiles / quantiles.mean()).astype(np.float32)
