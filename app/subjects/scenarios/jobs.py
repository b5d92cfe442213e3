"""Scenarios asked for on the page. The simulator is imported on use, since loading numba is slow."""

from contextlib import suppress

from app.errors import UserError
from app.settings import Settings
from app.store.database import Store
from app.store.snapshot import Snapshot
from app.subjects.scenarios.names import SIMULATE
from app.worker.handler import Handler, Work


def _simulate(work: Work) -> None:
    from app.subjects.scenarios.compute import run_simulation
    from app.subjects.scenarios.request import Request

    request = Request.from_json(work.job.request["request"])

    def progress(done: int) -> None:
        work.report(done / request.replicates, f"{done} of {request.replicates} replicates")

    work.report(0, "Preparing the population")
    run_simulation(work.store, work.settings, request, progress=progress, early_answers=True)


def _warm_up(settings: Settings) -> None:
    """Loads or compiles the engine on a tiny run, and builds the population of a home state that is in use."""
    from app.subjects.scenarios.facts import StateFacts
    from app.subjects.scenarios.request import Request
    from app.subjects.scenarios.simulator.census import built_in_census
    from app.subjects.scenarios.simulator.files import STUDY_SCENARIOS, load_scenario
    from sim import build_population, simulate

    simulate(build_population(built_in_census("DC"), scale=1000), load_scenario(STUDY_SCENARIOS[0]))
    with suppress(UserError):  # a run would meet the same fault, and report it
        snapshot = Snapshot(Store(settings.store_url))
        if settings.state in snapshot.states():
            StateFacts(snapshot, settings, settings.state).population(Request.scale)


# Two at once, so that a scenario and its baseline sharpen together.
HANDLER = Handler(SIMULATE, _simulate, lane=SIMULATE, at_once=2, warm_up=_warm_up)
