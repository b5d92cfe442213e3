"""What a department's earlier files say about the next: that it is one more week, or that it lacks a county."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT
from app.geography.areas import full_name, is_county, is_unallocated, state_of
from app.observations import Dataset, Reading
from app.store.blocks import Coverage
from app.store.database import Store
from app.store.loads import by_state
from app.store.snapshot import Snapshot

_DAY, _WEEK = np.timedelta64(1, "D"), np.timedelta64(7, "D")
_TOO_FEW_DATES = 2
"""To show by themselves that they are weekly."""
_LEAST_SHARED = 0.5
"""Of an earlier file's counties. A file with fewer is about other counties, and is no revision of it."""
_MOST_NAMED = 8


def settle_follow_ups(store: Store, readings: Sequence[Reading]) -> None:
    snapshot = Snapshot(store)
    for position, reading in enumerate(readings):
        earlier = _Earlier(snapshot, readings[:position])
        for dataset in [each for each in reading.observations if each.source == DEPARTMENT.key]:
            _settle_vanished(earlier, reading, _settle_cadence(earlier, reading, dataset))


class _Earlier:
    """The files that are stored, or about to be."""

    def __init__(self, snapshot: Snapshot, readings: Sequence[Reading]) -> None:
        self._snapshot, self._readings = snapshot, readings

    def coverage(self, dataset: Dataset, states: set[str]) -> Iterator[Coverage]:
        """Of each that has the dataset, in each of the states."""
        for state in states:
            yield from self._snapshot.coverage(state, dataset)
        for frame in (each.observations[dataset] for each in self._readings if dataset in each.observations):
            for state, rows in by_state(frame):
                if state in states:
                    dates = rows["date"].to_numpy()
                    yield Coverage(rows["area"].to_numpy(object), dates, dates)


def _settle_cadence(earlier: _Earlier, reading: Reading, dataset: Dataset) -> Dataset:
    """A week or two that continue a weekly series must not be kept as days. Gives the dataset that it then is."""
    frame, weekly = reading.observations[dataset], replace(dataset, cadence="week")
    if weekly in reading.observations or "row" not in frame:
        return dataset
    dates = pd.unique(frame.loc[frame["row"].notna(), "date"].to_numpy())  # without zeros that were put in
    if not 0 < len(dates) <= _TOO_FEW_DATES:
        return dataset
    states = set(map(state_of, frame["area"].unique()))
    end = max((each.lasts.max() for each in earlier.coverage(weekly, states)), default=None)
    if end is None or ((dates - end) % _WEEK).any():
        return dataset
    days_before = dates.max() - _WEEK + _DAY, dates.max() - _DAY
    if any(each.areas_between(*days_before) for each in earlier.coverage(dataset, states)):
        return dataset  # the series has turned daily
    reading.observations[weekly] = reading.observations.pop(dataset)[frame["date"].isin(dates)]
    reading.provenance[weekly] = reading.provenance.pop(dataset)
    reading.note(
        "Its dates continue the weekly figures of an earlier file, so it was kept as weekly, not daily."
    )
    return weekly


def _settle_vanished(earlier: _Earlier, reading: Reading, dataset: Dataset) -> None:
    """A county that a revised file lacks keeps its figures, with a note, unless the file omits zeros."""
    for state, rows in by_state(reading.observations[dataset]):
        has, gone = set(rows["area"].unique()), set()
        dates = np.unique(rows["date"])
        for each in earlier.coverage(dataset, {state}):
            listed = each.areas_between(dates[0], dates[-1])
            had = {area for area in listed if is_county(area) or is_unallocated(area)}
            if len(had & has) >= _LEAST_SHARED * len(had):
                gone |= had - has
        if gone:
            _settle_gone(reading, dataset, sorted(gone), dates)


def _settle_gone(reading: Reading, dataset: Dataset, gone: list[str], dates: np.ndarray) -> None:
    names = ["no county" if is_unallocated(area) else full_name(area) for area in gone]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    where = f"for these dates in {', '.join(names[:_MOST_NAMED])}{more}"
    is_count = not dataset.measure.endswith(("_cumulative", "_percent")) and dataset.disease
    if reading.omits_zeros and is_count:
        cells = pd.MultiIndex.from_product([gone, dates], names=["area", "date"]).to_frame(index=False)
        zeros = cells.assign(value=0.0, suppressed=False)
        frame = pd.concat([reading.observations[dataset], zeros], ignore_index=True)
        reading.observations[dataset] = frame.astype({"area": "category", "date": "datetime64[s]"})
        reading.note(f"An earlier file had counts {where}. This one has no row there, so they become 0.")
    else:
        advice = " If no row means none, give --absent-is-zero." if is_count else ""
        reading.note(f"An earlier file had figures {where}. This one has none, so they stay.{advice}")
