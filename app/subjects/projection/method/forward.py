"""Fitting the simulator's transmission to the recent cases, and running it on from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from app.errors import UserError
from app.settings.projection import MULTIPLIER, MULTIPLIER_RANGE, WEEKS
from app.subjects.projection.method.growth import GROWTH, Growth, draw, fit_growth
from app.subjects.projection.method.past import SHIFT, Past, weekly_totals
from app.subjects.projection.names import AS_NOW, FEWEST_WEEKLY_CASES, REPLICATES
from app.subjects.scenarios.simulator import as_user_error
from app.subjects.scenarios.simulator.cache import cached_population
from app.subjects.scenarios.simulator.files import EARLIER_PRESET, load_scenario
from indicators.arrays import Floats
from indicators.quality import WEEK
from sim import Census, Population, Results, Scenario, simulate
from sim.scenario import POLICIES

_SCALES = (30, 10, 3, 1)
_MOST_AGENTS = 2_000_000
_WANTED_WEEKLY_AGENTS, _FEWEST_WEEKLY_AGENTS = 1500, 100
_MOST_INFECTED = 0.75
_PILOTS, _FIRST_PILOT = 8, 1_000_000
_ROUGH_GENERATIONS_A_WEEK = 1.5
"""Only places the pilot runs."""


@dataclass(frozen=True)
class Fit:
    weekly_growth: float
    """Of reported cases in the fitted weeks: 0.1 is 10% more each week."""
    infected_share: float
    """Of the residents, at the central multiplier."""
    people_per_agent: int


@dataclass(frozen=True)
class Paths:
    fit: Fit
    weekly: pd.DataFrame
    """By `scenario`, `replicate` and `week` from 1: reported `cases`, and `beds` at the week's end as a
    percentage of those on the last day of data."""
    replicates: pd.DataFrame
    """By `replicate`: its `r0` and `multiplier`."""
    policies: pd.DataFrame
    """By `scenario` and projected `date`: the level of each policy."""


def project(
    cases: pd.DataFrame,
    census: Census,
    cache: Path,
    scenarios: Sequence[Scenario] = (),
    *,
    weeks: int = WEEKS,
    replicates: int = REPLICATES,
    seed: int = 1,
    multiplier: float = MULTIPLIER,
    progress: Callable[[float], object] = lambda done: None,
) -> Paths:
    """`cases` are new reported cases, days × areas, in whole weeks, with a column for the state.

    A replicate has the same draws in every scenario, so differences between scenarios are paired.
    """
    state = census.state
    scale = check_size(cases[state], census.county_population.sum(), multiplier)
    population = cached_population(census, scale, cache)
    growth = fit_growth(cases[state].to_numpy())
    past = Past(cases, state, pd.Series(population.county_people, population.counties), growth)
    draws = draw(growth, replicates, weeks, seed)
    multipliers = multiplier * np.interp(draws.ascertainment, (0, 1), MULTIPLIER_RANGE)

    last_day = cases.index[-1].date()
    as_now = load_scenario("ni", EARLIER_PRESET).changed(
        start=last_day - SHIFT.to_pytimedelta() + timedelta(days=1),
        end=last_day + timedelta(weeks=weeks),
        seeding={"daily_imports_per_million": 0},  # real imports are in the fitted growth
    )
    plans = {AS_NOW: as_now} | {
        each.name: as_now.changed(**policies_from(each, last_day + timedelta(days=1))) for each in scenarios
    }
    rows, r0s = [], []
    with as_user_error("The simulator cannot be fitted to these cases. "):
        reproduction = _calibrate(population, as_now, past, growth, draws.rate, multiplier, seed)
        for number in range(replicates):
            progress(number / replicates)
            infections = past.infections(multipliers[number], draws.level[number])
            r0s.append(reproduction[number] / past.susceptible_share(infections))
            for name, plan in plans.items():
                results = _run(population, plan, r0s[-1], infections, seed, number)
                new = _weekly_infections(results, plan)[:weeks] * draws.reporting[number]
                beds = results.daily("beds").to_numpy()[-weeks * WEEK - 1 :: WEEK, 0]
                for week, figures in enumerate(zip([np.nan, *new], beds, strict=True)):
                    rows.append((name, number, week, *np.divide(figures, multipliers[number])))

    weekly = pd.DataFrame(rows, columns=["scenario", "replicate", "week", "cases", "beds"])
    weekly["beds"] *= 100 / (weekly.loc[weekly["week"] == 0, "beds"].mean() or np.nan)
    infected = past.infections(multiplier).to_numpy().sum() / population.county_people.sum()
    timelines = {name: plan.timeline().iloc[-weeks * WEEK :] for name, plan in plans.items()}
    return Paths(
        Fit(float(np.expm1(growth.rate)), float(infected), scale),
        weekly[weekly["week"] > 0].reset_index(drop=True),
        pd.DataFrame({"replicate": range(replicates), "r0": r0s, "multiplier": multipliers}),
        pd.concat(timelines, names=["scenario"]).reset_index(),
    )


def check_size(daily: pd.Series, people: float, multiplier: float) -> int:
    """Refuses too few cases or too many. Gives the coarsest scale at which enough agents are infected."""
    recent = weekly_totals(daily.to_numpy())[-GROWTH.weeks :]
    scales = [scale for scale in _SCALES if people / scale <= _MOST_AGENTS] or [_SCALES[0]]
    fewest = max(FEWEST_WEEKLY_CASES, np.ceil(_FEWEST_WEEKLY_AGENTS * scales[-1] / multiplier))
    if recent.min() < fewest:
        raise UserError(
            f"There are too few cases to project from. The last {GROWTH.weeks} weeks had "
            f"{' and '.join(f'{total:,.0f}' for total in recent)}, and each needs at least {fewest:,.0f}."
        )
    highest = multiplier * MULTIPLIER_RANGE[1]
    if (infected := daily.sum() * highest / people) > _MOST_INFECTED:
        raise UserError(
            f"At up to {highest:.3g} infections for each case, the past year's cases would be {infected:.0%} "
            f"of the residents, and the simulator cannot start above {_MOST_INFECTED:.0%}. "
            "Choose a lower multiplier."
        )
    fine_enough = (scale for scale in scales if recent[-1] * multiplier / scale >= _WANTED_WEEKLY_AGENTS)
    return next(fine_enough, scales[-1])


def _calibrate(
    population: Population,
    as_now: Scenario,
    past: Past,
    growth: Growth,
    rates: Floats,
    multiplier: float,
    seed: int,
) -> Floats:
    """For each growth rate, R0 × the susceptible share at which the simulator keeps it up for `WEEKS`."""
    pilot = as_now.changed(end=as_now.start + timedelta(days=WEEKS * WEEK - 1))
    infections = past.infections(multiplier)
    susceptible = past.susceptible_share(infections)
    tried = np.linspace(rates.min(), rates.max(), _PILOTS) / _ROUGH_GENERATIONS_A_WEEK
    runs = (
        _run(population, pilot, np.exp(each) / susceptible, infections, seed, _FIRST_PILOT + number)
        for number, each in enumerate(tried)
    )
    totals = [_weekly_infections(results, pilot).sum() / multiplier for results in runs]
    # The steady growth rate that would give each pilot's total.
    grid, weeks_on = np.linspace(-5, 5, 2001), (np.arange(WEEKS * WEEK) + 0.5) / WEEK
    steady = np.exp(growth.level + growth.rate / 2 + np.outer(grid, weeks_on)).sum(axis=1) / WEEK
    slope, intercept = np.polyfit(tried, np.interp(totals, steady, grid), 1)
    return np.exp((rates - intercept) / slope)


def _run(
    population: Population, plan: Scenario, r0: float, infections: pd.DataFrame, seed: int, number: int
) -> Results:
    # Rounded, so that last digits, which differ between machines, cannot change a run.
    scenario = plan.changed(disease={"r0": round(float(r0), 4)})
    return Results([simulate(population, scenario, seed, number, past_infections=infections)])


def _weekly_infections(results: Results, plan: Scenario) -> Floats:
    return weekly_totals(results.daily("infections").to_numpy()[results.dates >= pd.Timestamp(plan.start), 0])


def policies_from(scenario: Scenario, first_day: date) -> dict[str, Any]:
    """A scenario that starts before `first_day` is moved, so that its first policy begins on that day.

    One that starts later is a plan for real dates, and keeps them.
    """
    policies = {policy: getattr(scenario, policy) for policy in POLICIES}
    begun = [max(day, scenario.start) for steps in policies.values() for day, on in steps.items() if on]
    shift = first_day - min(begun) if begun and scenario.start < first_day else timedelta(0)
    return {
        policy: {max(max(day, scenario.start) + shift, first_day): steps[day] for day in sorted(steps)}
        for policy, steps in policies.items()
    }
