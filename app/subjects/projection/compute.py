"""Running a projection and storing it.

projection = run_projection(store, settings, Request("13", named_scenarios(store, "13", ["shelter"])))
"""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import pandas as pd
import scipy

from app.settings import Settings
from app.settings.projection import MULTIPLIER_RANGE, WEEKS
from app.store.database import Store, now
from app.store.jobs import ENDED, Job, submit
from app.store.results import read_results
from app.store.simulations import Run, add_run, list_runs
from app.store.snapshot import Snapshot
from app.subjects.projection import names
from app.subjects.projection.method import forward
from app.subjects.projection.request import Request
from app.subjects.projection.start import Start, starting_point
from app.subjects.projection.stored import Projection, read_projection
from app.subjects.scenarios.catalogue import listed_digests
from app.subjects.scenarios.facts import StateFacts
from app.subjects.scenarios.request import digest_of, scenario_digest, simulator_version
from app.subjects.scenarios.simulator.files import EARLIER_PRESET, load_scenario


def run_projection(
    store: Store, settings: Settings, request: Request, progress: Callable[[float], object] = lambda _: None
) -> Projection:
    """From the published results. The stored one is reused if the request, version and cases are the same.

    `progress` gets the share done, and may raise to stop.
    """
    start, load_ids = _published_start(store, settings, request)
    request = replace(request, through=start.day)
    facts = StateFacts(Snapshot(store), settings, request.state)
    inputs_digest = digest_of([facts.digest, start.cases.to_csv(), start.source, start.flags])
    digest = digest_of([request.to_json(), projection_version(), inputs_digest])
    if list_runs(store, digest=digest):
        return read_projection(store, digest)

    paths = forward.project(
        start.cases,
        facts.census,
        settings.home / "cache",
        request.scenarios,
        weeks=request.weeks,
        replicates=request.replicates,
        seed=request.seed,
        multiplier=request.multiplier,
        progress=progress,
    )
    run = Run(
        digest=digest,
        state=request.state,
        scenario_digest=names.PROJECTION,
        request=request.to_json(),
        version=projection_version(),
        inputs_digest=inputs_digest,
        inputs=[*facts.loaded, names.CASES],
        load_ids=load_ids,
        replicates=request.replicates,
        made_at=now(),
    )
    tables = {
        names.CASES: start.cases.reset_index(),
        names.FIT: pd.DataFrame([asdict(paths.fit) | {"source": start.source, "flags": start.flags}]),
        names.WEEKLY: paths.weekly,
        names.DRAWS: paths.replicates,
        names.POLICIES: paths.policies,
    }
    add_run(store, run, tables, listed_digests(store, request.state))
    return read_projection(store, digest)


def request_projection(store: Store, settings: Settings, request: Request) -> Job:
    """For the worker. Cases that cannot be projected are refused at once. The job's result has the `digest`."""
    start, _ = _published_start(store, settings, request)
    return submit(store, names.PROJECTION, replace(request, through=start.day).to_json(), rerun=ENDED)


@cache
def projection_version() -> str:
    """The simulator's, then a digest of the fit's code and constants, the preset, and scipy's version."""
    sources = [file.read_text("utf-8") for file in sorted(Path(forward.__file__).parent.glob("*.py"))]
    preset = scenario_digest(load_scenario("ni", EARLIER_PRESET))
    return f"{simulator_version()}.{digest_of([sources, MULTIPLIER_RANGE, WEEKS, preset, scipy.__version__])[:8]}"


def _published_start(store: Store, settings: Settings, request: Request) -> tuple[Start, list[int]]:
    results = read_results(store, request.state)
    start = starting_point(
        results.table if results else lambda *_: None, request.state, settings, request.through
    )
    return start, results.refresh.load_ids if results else []
