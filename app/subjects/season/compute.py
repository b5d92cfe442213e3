"""Fitting a season and running scenarios on the fit. What is stored is not made again.

results = run_season(Request(store, view), built_in_scenarios().values())
"""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from app.geography.areas import counties_of
from app.observations import COUNTY_LEVEL, STATE_LEVEL
from app.store.database import now
from app.store.simulations import Run, add_run, list_runs
from app.subjects.scenarios.facts import StateFacts
from app.subjects.scenarios.names import URBANICITY
from app.subjects.scenarios.simulator import as_user_error
from app.subjects.scenarios.simulator.runner import season_map
from app.subjects.season import names
from app.subjects.season.request import (
    Request,
    built_in_scenarios,
    filed_under,
    own_scenarios,
    season_version,
)
from app.subjects.season.stored import Results, read_fit, results_on
from sim import Population
from sim import season as model
from sim.season import Fit, Map, Outcome, SeasonScenario

T = TypeVar("T")
Progress = Callable[[float, str], object]
"""Gets the share done and what is being done, and may raise to stop."""

_FITTING, _BUILDING = threading.Lock(), threading.Lock()
"""Two jobs on one season need it fitted, and its population built, only once."""
_IN_MEMORY: dict[object, Any] = {}
_KEPT_IN_MEMORY = 6
_SHARE_FOR_FIT = 0.6
_COUNTED_MONTHS = (10, 11, 12, 1, 2, 3, 4, 5)


def run_season(
    request: Request,
    scenarios: Iterable[SeasonScenario],
    *,
    progress: Progress = lambda _done, _what: None,
    early_answers: bool = False,
    scheduler: str | None = None,
) -> Results:
    """`as-now` is always run, and on a poor fit nothing else is. `scheduler` is the address of a Dask cluster.

    With `early_answers` each scenario is also stored once it has run on the first few sets.
    """
    wanted = list({each.name: each for each in (built_in_scenarios()[names.AS_NOW], *scenarios)}.values())
    for each in wanted:
        require_in_season(request, each)
    with season_map(scheduler=scheduler) as spread:
        fitted = _fitted(request, spread, progress)
        fit = read_fit(request.store, fitted.digest)
        runner = _Runner(request, fit, spread)
        missing = [each for each in (wanted[:1] if fit.problem else wanted) if not _is_stored(request, each)]
        for done, scenario in enumerate(missing):
            progress(_SHARE_FOR_FIT + (1 - _SHARE_FOR_FIT) * done / len(missing), f"Running {scenario.name}")
            if early_answers and len(fit.sets) > model.FIRST_ANSWER_SETS:
                runner.store(scenario, model.FIRST_ANSWER_SETS)
            runner.store(scenario, len(fit.sets))
    return results_on(request, fitted, wanted)


def require_in_season(request: Request, scenario: SeasonScenario) -> None:
    with as_user_error(f"Scenario {scenario.name}: "):
        scenario.levels(request.weeks.season, request.weeks.through.date())


def population_of(facts: StateFacts) -> Population:
    with _BUILDING, as_user_error():
        return _recalled((facts.state, facts.digest), lambda: model.season_population(facts.census))


def _recalled(key: object, make: Callable[[], T]) -> T:
    """Keeps the last few populations and baselines, so that an edited scenario costs only its own runs."""
    value = _IN_MEMORY[key] = _IN_MEMORY.pop(key, None) or make()
    for old in list(_IN_MEMORY)[:-_KEPT_IN_MEMORY]:
        _IN_MEMORY.pop(old, None)
    return value


def _is_stored(request: Request, scenario: SeasonScenario) -> bool:
    return any(run.is_complete for run in list_runs(request.store, digest=request.run_digest(scenario)))


def _fitted(request: Request, spread: Map, progress: Progress) -> Run:
    def stored() -> Run | None:
        return next(iter(list_runs(request.store, digest=request.fit_digest)), None)

    if run := stored():
        return run
    progress(0, "Fitting to the admissions")
    with _FITTING:
        if run := stored():
            return run
        weeks = request.weeks
        fit = model.fit(
            population_of(request.facts),
            request.preset,
            weeks.admissions,
            request.coverage.shares,
            request.seed,
            provisional=weeks.is_provisional,
            map=spread,
        )
        asked = {
            "season": weeks.season,
            "through": f"{weeks.through:%F}",
            "coverage": request.coverage.source,
            "problem": fit.problem,
            "weekly_error": fit.quality.weekly_error,
            "replicates": len(fit.sets),
        }
        tables = {names.FIT: pd.DataFrame({"json": [fit.model_dump_json()]})}
        return _keep(request, None, asked, len(fit.sets), tables)


def _keep(
    request: Request,
    scenario: SeasonScenario | None,
    asked: dict[str, Any],
    sets: int,
    tables: Mapping[str, pd.DataFrame],
) -> Run:
    disease = request.view.disease
    run = Run(
        digest=request.run_digest(scenario) if scenario else request.fit_digest,
        state=request.view.state,
        scenario_digest=filed_under(disease, scenario),
        request=asked | {"seed": request.seed, "fit": request.fit_digest},
        version=season_version(),
        inputs_digest=request.inputs_digest,
        inputs=list(request.facts.loaded),
        load_ids=request.facts.snapshot.load_ids,
        replicates=sets,
        made_at=now(),
    )
    listed = request.usual_scenarios | own_scenarios(request.store)
    add_run(request.store, run, tables, [filed_under(disease, each) for each in (None, *listed.values())])
    return run


@dataclass(frozen=True)
class _Runner:
    request: Request
    fit: Fit
    spread: Map

    @cached_property
    def _with_stay(self) -> Fit:
        stays = (self.request.beds["stay_days"],) * len(model.AGE_GROUPS)
        return self.fit.model_copy(update={"preset": self.fit.preset.model_copy(update={"stay_days": stays})})

    def _run(self, scenario: SeasonScenario, sets: int) -> Outcome:
        return model.run(population_of(self.request.facts), self._with_stay, scenario, sets, map=self.spread)

    def store(self, scenario: SeasonScenario, sets: int) -> None:
        as_now = built_in_scenarios()[names.AS_NOW]
        baseline = _recalled((self.request.run_digest(as_now), sets), lambda: self._run(as_now, sets))
        outcome = baseline if scenario == as_now else self._run(scenario, sets)
        asked = {"beds": self.request.beds, "replicates": len(self.fit.sets)}
        _keep(self.request, scenario, asked, sets, _tables(self.request, outcome, baseline))


def _tables(request: Request, outcome: Outcome, baseline: Outcome) -> dict[str, pd.DataFrame]:
    facts, scale = request.facts, request.beds["scale"]
    # Urban and rural serve as regions only where none are loaded, as in `simulate`.
    schemes = [each for name, each in facts.regions.items() if name != URBANICITY or len(facts.regions) == 1]
    divisions: list[tuple[str, Any]] = [(level, level) for level in (STATE_LEVEL, names.AGE, COUNTY_LEVEL)]
    divisions += [(names.REGION, scheme) for scheme in schemes]
    parts = [
        outcome.summary(baseline, by).assign(**_peak_weeks(outcome, by)).reset_index().assign(level=level)
        for level, by in divisions
    ]
    summary = pd.concat(parts, ignore_index=True).replace({"part": {STATE_LEVEL: facts.state}})
    summary[summary.filter(like="peak_beds").columns] *= scale
    summary["capacity"] = summary["part"].map(_capacity(facts, schemes)).astype(float)
    weekly = {"admissions": outcome.weekly("admissions"), "beds": outcome.weekly("beds") * scale}
    return {
        names.SUMMARY: summary,
        names.WEEKLY: pd.concat(weekly, names=["measure"]).droplevel("part").reset_index(),
    }


def _peak_weeks(outcome: Outcome, by: Any) -> dict[str, pd.DatetimeIndex]:
    counted = outcome.weeks.month.isin(_COUNTED_MONTHS)
    peaks = outcome.values("admissions", by)[1][:, counted].argmax(axis=1)
    lower, upper = np.quantile(peaks, (0.05, 0.95), axis=0, method="nearest")
    return {
        "peak_week_lower": outcome.weeks[counted][lower],
        "peak_week_upper": outcome.weeks[counted][upper],
    }


def _capacity(facts: StateFacts, schemes: Iterable[Mapping[str, str]]) -> dict[str, float]:
    """Inpatient beds by area. A total is unknown if any of its counties is."""
    if facts.capacity is None or "beds" not in facts.capacity:
        return {}
    given = facts.capacity["beds"].dropna()
    counties = given.reindex(counties_of(facts.state))
    totals = {facts.state: counties.sum(skipna=False)}
    for scheme in schemes:
        totals |= counties.groupby(dict(scheme)).sum(skipna=False).to_dict()
    return totals | given.to_dict()
