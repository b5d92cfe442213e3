"""Filling the winter's store through a department's own steps: what the first page needs, and then the rest."""

import _thread
import gc
import pickle
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from app.declaring import declared, subjects
from app.demo.homes import mark_ready
from app.demo.winter import RELEASED_AFTER, RELEASES
from app.demo.winter.opening import last_week
from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.paths import read_paths
from app.observations import DISEASES
from app.pipeline.load import store_files
from app.pipeline.refresh import refresh
from app.pipeline.schedule import last_run, request_run_now
from app.priority import yield_to_readers
from app.settings import Settings
from app.store.database import Store
from app.store.jobs import OPEN
from app.worker.companion import when_input_closes

_FORECAST = "app.subjects.forecast"


def first_page(settings: Settings, store: Store, paths: Sequence[Path]) -> None:
    files, received = read_paths(paths, ReadOptions()).files, last_week(settings) + RELEASED_AFTER
    store_files(store, files, received, today=settings.today(), demonstration=True)
    refresh(store, settings, settings.state)


def the_rest(settings: Settings, store: Store) -> None:
    """A run publishes every state, with the replays' score, and archives the reports."""
    from app.worker.loop import Worker

    yield_to_readers()
    run = last_run(store)
    if run is None or run.status not in OPEN:  # else an earlier start was stopped during it
        _replay(settings, store)
        run = request_run_now(store)
    run = Worker(settings, store).run_alone(run)
    if run.status != "done":
        raise UserError(f"The demonstration could not be completed. {run.message}")
    mark_ready(settings)
    print("The demonstration is complete. Reload a page to see what has been added.", file=sys.stderr)


def _replay(settings: Settings, store: Store) -> None:
    if _FORECAST in subjects():
        from app.subjects.forecast.asking import hubverse_forecast

        for virus in DISEASES:
            hubverse_forecast(
                store, settings, virus, settings.state, replays=RELEASES - 1, warn=lambda _: None
            )


_STAGES: dict[str, Callable[..., None]] = {"first_page": first_page, "the_rest": the_rest}

if __name__ == "__main__":
    gc.set_threshold(50_000)
    # Imported while the files are still being written.
    declared("steps")
    import indicators.trends.regression  # noqa: F401

    try:
        name, settings, *arguments = pickle.load(sys.stdin.buffer)
    except EOFError:  # stopped before they were
        sys.exit()
    # As Ctrl+C would, so that an unfinished run is handed back.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    when_input_closes(_thread.interrupt_main)
    with suppress(KeyboardInterrupt):
        try:
            _STAGES[name](settings, Store(settings.store_url), *arguments)
        except UserError as error:
            sys.exit(f"Error: {error}")
    gc.freeze()  # or the exit walks every object, while the server waits
