"""Filling the demonstration's store, through the same steps as a department's."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from app.demo.files import write_files
from app.demo.homes import FILES, mark_ready
from app.demo.outbreak import play_out
from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.paths import read_paths
from app.geography.areas import full_name
from app.pipeline.load import store_files
from app.pipeline.schedule import request_run_now
from app.settings import Settings
from app.store.database import Store
from app.store.loads import list_loads
from app.subjects.scenarios.compute import run_simulation
from app.subjects.scenarios.request import Request
from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import STUDY_SCENARIOS, load_scenario
from app.worker.loop import Worker

_SEED = 2020
_REPLICATES = 6
_MOST_AGENTS = 1_400_000


def prepare(settings: Settings, store: Store, announce: Callable[[str], object]) -> None:
    """After an interruption or an upgrade it goes on from the loads that the store has."""
    if not list_loads(store):
        random = np.random.default_rng(_SEED)
        announce(f"Simulating an outbreak in {full_name(settings.state)}")
        outbreak = play_out(settings.state, random)
        announce("Writing its surveillance files")
        files = write_files(outbreak, settings.home / FILES, random)
        announce("Loading them")
        store_files(store, read_paths(files, ReadOptions()).files, demonstration=True)
    announce(f"Running the {len(STUDY_SCENARIOS)} scenarios, and making the indicators and the report")
    with ThreadPoolExecutor(1) as background:
        scenarios = background.submit(_run_scenarios, settings, store)
        with_projection = settings.model_copy(update={"projections": ["shelter"], "report_diseases": []})
        run = Worker(with_projection, store).run_alone(request_run_now(store))
        scenarios.result()
    if run.status != "done":
        raise UserError(f"The demonstration could not be prepared. {run.message}")
    mark_ready(settings)


def _run_scenarios(settings: Settings, store: Store) -> None:
    scale = max(10, int(np.ceil(built_in_census(settings.state).county_population.sum() / _MOST_AGENTS)))
    for name in STUDY_SCENARIOS:
        run_simulation(store, settings, Request(settings.state, load_scenario(name), scale, _REPLICATES))
