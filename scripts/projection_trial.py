"""The states, dates and files on which projections are tuned and tested. Fixed before any was scored."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from app.feeds.layout import ReadOptions
from app.feeds.paths import read_paths
from app.geography.areas import require_state, states
from app.observations import COVID
from app.pipeline.counts import best_counts
from app.pipeline.inputs import StateInputs
from app.pipeline.load import store_files
from app.settings import Settings
from app.store.database import Store
from app.store.snapshot import Snapshot
from app.subjects.projection.method.past import weekly_totals
from app.subjects.projection.names import FEWEST_WEEKLY_CASES
from indicators.arrays import Floats
from indicators.quality import WEEK
from tests.reference import reference_folder

VINTAGE = "2021-01-08"
WEEKS_AHEAD = 4

# Two states from each Census region, on every fourth Saturday.
TEST_STATES = [require_state(state).code for state in ("NJ", "PA", "OH", "WI", "GA", "TN", "AZ", "WA")]
TEST_DAYS = pd.date_range("2020-06-13", "2020-11-28", freq="28D")

TUNING_STATES = [code for code, each in states().items() if not each.is_territory and code not in TEST_STATES]
TUNING_DAYS = TEST_DAYS - pd.Timedelta(days=14)


@contextmanager
def loaded_files() -> Iterator[tuple[Snapshot, Settings]]:
    """USAFacts' cases and deaths in a store of their own."""
    with TemporaryDirectory() as home:
        settings = Settings(home=Path(home))
        store = Store(f"sqlite:///{home}/trial.sqlite")
        read = read_paths([reference_folder() / "feeds" / "usafacts" / VINTAGE], ReadOptions())
        store_files(store, read.files)
        yield Snapshot(store), settings
        store.engine.dispose()


def state_cases(snapshot: Snapshot, settings: Settings, state: str) -> pd.Series:
    """New cases on every day of the file."""
    counts = best_counts(StateInputs(snapshot, state, None, settings), COVID, "cases")
    assert counts is not None
    return counts.new.loc[state]


def tuning_origins(snapshot: Snapshot, settings: Settings) -> list[tuple[Floats, Floats]]:
    """The four weeks of days up to each, and the weeks that followed, where all had enough cases."""
    found = []
    for state in TUNING_STATES:
        cases = state_cases(snapshot, settings, state)
        for day in TUNING_DAYS:
            days = cases[: day + pd.Timedelta(weeks=WEEKS_AHEAD)].to_numpy()[-(4 + WEEKS_AHEAD) * WEEK :]
            if (weekly := weekly_totals(days)).min() >= FEWEST_WEEKLY_CASES:
                found.append((days[: -WEEKS_AHEAD * WEEK], weekly[-WEEKS_AHEAD:]))
    return found
