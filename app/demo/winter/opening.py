"""Opening the winter quickly. Each stage of its preparation has a process of its own, which ends with this one."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date

from app.blocks.words import long_date
from app.demo.homes import FILES, clear_unless_of, is_ready
from app.errors import UserError
from app.feeds.socrata import DATA_SETS
from app.geography.areas import full_name, states
from app.settings import Settings
from app.store.database import Store
from app.store.results import published_states

_GRACE_SECONDS = 5


def last_week(settings: Settings) -> date:
    """The newest that CDC would have released."""
    return DATA_SETS["nssp"].week_due(settings.today())


def open_winter(settings: Settings, say: Callable[[str], object], meanwhile: Callable[[], object]) -> Store:
    """With the results of the home state, made afresh if they are of an earlier week or version."""
    if states()[settings.state].is_territory:
        raise UserError(f"No winter can be simulated for {full_name(settings.state)}. Choose a state or DC.")
    week = last_week(settings)
    if clear_unless_of(settings, week):
        say("Replacing the demonstration of an earlier week or version.")
    store = Store(settings.store_url)
    if settings.state not in published_states(store):
        say(
            f"Simulating three viruses in {full_name(settings.state)}, to the week ending {long_date(week)}..."
        )
        # For one state, compiling the loops takes six times as long as running them uncompiled.
        with _process(NUMBA_DISABLE_JIT="1") as stage:
            from app.demo.winter.files import write_files

            _begin(stage, "first_page", settings, write_files(settings.state, week, settings.home / FILES))
            meanwhile()
            if stage.wait():
                raise UserError("The demonstration could not be prepared.")
    return store


@contextmanager
def filling_in(settings: Settings, say: Callable[[str], object], *, waits: bool) -> Iterator[None]:
    """The slower parts, beside whatever the caller does. A later start goes on with what this one leaves."""
    if is_ready(settings):
        yield
        return
    say(
        "The forecasts' record, the other states, the scenarios and the reports will follow in a few minutes."
    )
    with _process() as stage:
        _begin(stage, "the_rest", settings)
        yield
        if waits and stage.wait():
            raise UserError("The demonstration has its first page, and lacks some others.")


def _begin(stage: subprocess.Popen[bytes], name: str, settings: Settings, *arguments: object) -> None:
    assert stage.stdin
    pickle.dump((name, settings, *arguments), stage.stdin)
    stage.stdin.flush()


@contextmanager
def _process(**environment: str) -> Iterator[subprocess.Popen[bytes]]:
    """It imports what it needs, and then waits to be told its stage."""
    parent = os.getpid()
    # -P keeps the current folder, which may hold someone else's app.py, off the import path.
    stage = subprocess.Popen(
        [sys.executable, "-P", "-m", "app.demo.winter.stages"],
        stdin=subprocess.PIPE,
        env=os.environ | environment | {"PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,
    )
    try:
        yield stage
    finally:
        if os.getpid() == parent:  # gunicorn's forked workers leave through here too
            try:
                stage.communicate(timeout=_GRACE_SECONDS)  # closes its input, which stops it
            except subprocess.TimeoutExpired:
                stage.kill()
