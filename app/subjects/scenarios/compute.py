"""Running a request and storing its results.

run = run_simulation(store, settings, Request("13", load_scenario("s1")))
_, tables = read_run(store, run.digest, [names.SUMMARY])
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from app.settings import Settings
from app.store.database import Store, now
from app.store.simulations import Run, add_run, list_runs
from app.store.snapshot import Snapshot
from app.subjects.scenarios.catalogue import listed_digests
from app.subjects.scenarios.facts import StateFacts
from app.subjects.scenarios.request import Request, digest_of, scenario_digest, simulator_version
from app.subjects.scenarios.simulator import as_user_error
from app.subjects.scenarios.simulator.runner import run_replicates
from app.subjects.scenarios.stored_tables import result_tables
from sim import Replicate, simulate

COUNTY_CASES = "county_cases"
"""Among a run's `inputs`, beside the kinds of reference table."""
_EARLY_ANSWERS = (4, 12, 30, 60)


@dataclass(frozen=True)
class Plan:
    """A request, with what the store now adds to it."""

    request: Request
    facts: StateFacts

    @cached_property
    def county_cases(self) -> pd.Series | None:
        day = self.request.scenario.seeding.cases_on
        return self.facts.county_cases(self.request.disease, day) if day else None

    @cached_property
    def inputs_digest(self) -> str:
        cases = self.county_cases
        return self.facts.digest if cases is None else digest_of([self.facts.digest, cases.to_dict()])

    @cached_property
    def digest(self) -> str:
        return digest_of([self.request.to_json(), simulator_version(), self.inputs_digest])

    def stored(self) -> Run | None:
        return next(iter(list_runs(self.facts.snapshot.store, digest=self.digest)), None)


def _plan_of(store: Store, settings: Settings, request: Request) -> Plan:
    return Plan(request, StateFacts(Snapshot(store), settings, request.state))


def run_simulation(
    store: Store,
    settings: Settings,
    request: Request,
    *,
    progress: Callable[[int], object] = lambda _done: None,
    early_answers: bool = False,
    scheduler: str | None = None,
) -> Run:
    """The complete run: the stored one if the request, the version and the inputs are the same.

    `progress` gets the number of replicates done, and may raise to stop. With `early_answers` the run is also
    stored when its first few replicates are in. `scheduler` is the address of a Dask cluster.
    """
    plan = _plan_of(store, settings, request)
    if (stored := plan.stored()) and stored.is_complete:
        return stored
    cases, population = plan.county_cases, plan.facts.population(request.scale)
    listed = listed_digests(store, request.state)
    done: list[Replicate] = []

    def note(replicate: Replicate) -> None:
        done.append(replicate)
        progress(len(done))

    stages = [count for count in _EARLY_ANSWERS if early_answers and count < request.replicates]
    for count in (*stages, request.replicates):
        numbers = range(len(done), count)
        run_replicates(
            population,
            request.scenario,
            numbers,
            request.seed,
            county_cases=cases,
            progress=note,
            scheduler=scheduler,
        )
        run = _described(plan, count)
        with as_user_error():
            add_run(store, run, result_tables(done, plan.facts, whole=run.is_complete), listed)
    return run


def infection_record(store: Store, settings: Settings, request: Request) -> pd.DataFrame:
    """Who infected whom in the first replicate. It is large, and is not stored."""
    plan = _plan_of(store, settings, request)
    population = plan.facts.population(request.scale)
    with as_user_error():
        first = simulate(
            population, request.scenario, request.seed, county_cases=plan.county_cases, record=True
        )
    assert first.record is not None
    return first.record.reset_index()


def _described(plan: Plan, replicates: int) -> Run:
    return Run(
        digest=plan.digest,
        state=plan.request.state,
        scenario_digest=scenario_digest(plan.request.scenario),
        request=plan.request.to_json(),
        version=simulator_version(),
        inputs_digest=plan.inputs_digest,
        inputs=[*plan.facts.loaded, *([] if plan.county_cases is None else [COUNTY_CASES])],
        load_ids=plan.facts.snapshot.load_ids,
        replicates=replicates,
        made_at=now(),
    )
