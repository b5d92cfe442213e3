"""Counties that an earlier export had and a revised one lacks."""

from collections.abc import Sequence

import pandas as pd

from app.feeds.layout import DEPARTMENT
from app.geography.areas import full_name, is_county, is_unallocated
from app.observations import Dataset, Reading
from app.store.database import Store
from app.store.loads import by_state
from app.store.snapshot import Snapshot

_LEAST_SHARED = 0.5
"""Of the counties that were there. A file with fewer is about other counties, and is no revision."""
_MOST_NAMED = 8


def settle_vanished(store: Store, readings: Sequence[Reading]) -> None:
    """In an export that omits zeros, such a county has none left. Otherwise it keeps its figures, with a note."""
    snapshot = None
    for position, reading in enumerate(readings):
        for dataset, frame in list(reading.observations.items()):
            if dataset.source != DEPARTMENT.key or frame.empty:
                continue
            snapshot = snapshot or Snapshot(store)
            for state, rows in by_state(frame):
                before = _counted(snapshot, state, dataset, readings[:position])
                _settle(
                    reading,
                    dataset,
                    rows,
                    before[before["date"].between(rows["date"].min(), rows["date"].max())],
                )


def _counted(snapshot: Snapshot, state: str, dataset: Dataset, earlier: Sequence[Reading]) -> pd.DataFrame:
    """`area`, `date` and `value`, as stored or about to be."""
    frames = [each.observations[dataset] for each in earlier if dataset in each.observations]
    if dataset in snapshot.datasets(state):
        frames.append(snapshot.observed(state, dataset).values.stack().rename("value").reset_index())
    empty = pd.DataFrame({"area": [], "date": pd.to_datetime([]), "value": []})
    counted = pd.concat([empty, *(frame[list(empty)] for frame in frames)]).dropna().astype({"area": str})
    return counted[counted["area"].str.startswith(state) & (counted["area"].str.len() == 5)]


def _settle(reading: Reading, dataset: Dataset, rows: pd.DataFrame, before: pd.DataFrame) -> None:
    had, has = set(before["area"]), set(rows["area"].unique())
    gone = sorted(had - has)
    if not gone or len(had & has) < _LEAST_SHARED * len(had):
        return
    names = [
        "no county" if is_unallocated(area) else full_name(area)
        for area in gone
        if is_county(area) or is_unallocated(area)
    ]
    listed = ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (
        len(names) > _MOST_NAMED
    )
    is_count = not dataset.measure.endswith(("_cumulative", "_percent")) and dataset.disease
    if reading.omits_zeros and is_count:
        cells = pd.MultiIndex.from_product([gone, rows["date"].unique()], names=["area", "date"]).to_frame(
            index=False
        )
        frame = pd.concat(
            [reading.observations[dataset], cells.assign(value=0.0, suppressed=False)], ignore_index=True
        )
        reading.observations[dataset] = frame.astype({"area": "category", "date": "datetime64[s]"})
        note = f"An earlier file had counts for these dates in {listed}. This one has no row there, so they become 0."
    else:
        advice = " If no row means none, give --absent-is-zero." if is_count else ""
        note = f"An earlier file had figures for these dates in {listed}. This one has none, so they stay.{advice}"
    reading.notes += [] if note in reading.notes else [note]
