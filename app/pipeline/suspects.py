"""Naming, as a file is loaded, the figures that may be mistyped."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from app.feeds.hospitals import Part, disease_of, is_facility
from app.feeds.own.placing import local_name
from app.feeds.wastewater import PUBLISHED, WASTEWATER
from app.geography.areas import full_name, is_unallocated, state_of
from app.observations import CADENCE_DAYS, COVID, DISEASES, Cadence, Dataset, Reading, cumulative_of
from app.store.database import Store
from app.store.snapshot import Snapshot
from indicators import suspect
from indicators.arrays import Floats, Integers
from indicators.capacity import Item, Measure

_ABOUT_A_FIGURE = (Part.LOWER, Part.UPPER, Part.HOSPITALS, Part.RESPONSE)
_RUNNING = cumulative_of("")
_COUNTS_A_POINT = 20
"""Percentages are judged as counts out of 2,000, so a difference of under two points is never suspect."""
_REACH = {"day": suspect.REACH_DAYS, "week": suspect.REACH_WEEKS}
_RECENT_DAYS, _FILLING_DAYS = 35, 14
_MOST_DESCRIBED, _MOST_ROWS = 5, 20
_CELLS_AT_ONCE = 500_000
_SUNDAY = 3
"""The first, in days since 1970."""


def suspects_in(measure: str, values: Floats, cadence: Cadence) -> suspect.Suspects:
    """By the check that suits a stored measure. `values` are areas × consecutive days or weeks."""
    weekly, subject = cadence == "week", measure.removesuffix(f"_{Part.PERCENT}")
    if measure.endswith(_RUNNING):
        return suspect.suspect_totals(values, weekly=weekly)
    # From one week to the next, patients with a disease can multiply as its cases do.
    if subject in (*Item, *Measure) and not (disease_of(subject, COVID) and (weekly or subject != measure)):
        return suspect.suspect_levels(values, weekly=weekly)
    scale = _COUNTS_A_POINT if Part.PERCENT in measure else 1
    return suspect.Suspects(suspect.suspect_counts(values * scale, weekly=weekly).usual / scale)


@dataclass(frozen=True)
class _Found:
    dataset: Dataset
    area: str
    date: pd.Timestamp
    value: float
    usual: float
    row: float
    is_recent: bool

    def __str__(self) -> str:
        where = f"row {self.row:.0f}, " if self.row > 0 else ""
        name = self.dataset.measure.removesuffix(_RUNNING).replace("_", " ").replace("icu", "ICU")
        running = "cumulative" if self.dataset.measure.endswith(_RUNNING) else ""
        what = " ".join(filter(None, (running, DISEASES.get(self.dataset.disease), name)))
        usual = round(self.usual, 1 if Part.PERCENT in name else 0)
        return (
            f"May be mistyped: {where}{_named(self.area)}, {self.date.date()}: {self.value:,.10g} for {what}, "
            f"where about {usual:,.10g} would be in line."
        )


def note_suspects(store: Store, readings: Sequence[Reading]) -> None:
    """Add to each reading its figures that are far out of line, beside the other readings and the store."""
    holders: dict[Dataset, list[int]] = defaultdict(list)
    for position, reading in enumerate(readings):
        for dataset, frame in reading.observations.items():
            if len(frame) and not dataset.measure.endswith((*_ABOUT_A_FIGURE, WASTEWATER, *PUBLISHED)):
                holders[dataset].append(position)
    snapshot, found = Snapshot(store), defaultdict[int, list[_Found]](list)
    for dataset, positions in holders.items():
        frames = [readings[position].observations[dataset] for position in positions]
        for position, suspects in zip(positions, _find(dataset, frames, snapshot), strict=True):
            found[position] += suspects
    for position, suspects in found.items():
        readings[position].note(*_notes(suspects))


def _stored(snapshot: Snapshot, dataset: Dataset, areas: pd.Index) -> Iterator[pd.DataFrame]:
    for state in set(map(state_of, areas)):
        if dataset in snapshot.datasets(state):
            yield snapshot.observed(state, dataset).values


def _find(dataset: Dataset, frames: list[pd.DataFrame], snapshot: Snapshot) -> Iterator[list[_Found]]:
    """For each frame in turn. Where two give the same cell, the later one's figure is judged."""
    reach = _REACH[dataset.cadence]
    coded = [pd.factorize(frame["area"]) for frame in frames]
    areas = pd.Index(sorted({area for _, names in coded for area in names}))
    periods = [_periods(frame["date"], dataset.cadence) for frame in frames]
    first, last = min(each.min() for each in periods) - reach, max(each.max() for each in periods) + reach
    cells = [
        (areas.get_indexer(np.asarray(names))[codes], own - first)
        for (codes, names), own in zip(coded, periods, strict=True)
    ]

    grid = np.full((len(areas), last - first + 1), np.nan)
    # A long file brings its own history, and reading the store's would only slow it.
    is_short = min(map(np.ptp, periods)) <= 2 * reach
    for stored in _stored(snapshot, dataset, areas) if is_short else ():
        rows, columns = areas.get_indexer(stored.index), _periods(stored.columns, dataset.cadence) - first
        wanted = (rows >= 0)[:, np.newaxis] & (columns >= 0) & (columns < grid.shape[1])
        row, column = np.nonzero(wanted & stored.notna().to_numpy())
        grid[rows[row], columns[column]] = stored.to_numpy()[row, column]
    for frame, own_cells in zip(frames, cells, strict=True):
        grid[own_cells] = frame["value"]

    parts = np.array_split(grid, 1 + grid.size // _CELLS_AT_ONCE)
    usual = np.vstack([suspects_in(dataset.measure, part, dataset.cadence).usual for part in parts])
    for frame, own_cells in zip(frames, cells, strict=True):
        expected = usual[own_cells]
        odd = ~np.isnan(expected) & (frame["value"].to_numpy() == grid[own_cells])
        yield list(_described(dataset, frame[odd].assign(usual=expected[odd]), frame["date"].max()))


def _described(dataset: Dataset, rows: pd.DataFrame, end: pd.Timestamp) -> Iterator[_Found]:
    is_filling = dataset.basis != "report" and not dataset.measure.endswith(_RUNNING)
    columns = rows.reindex(columns=["area", "date", "value", "usual", "row"]).astype({"row": float})
    for area, date, value, usual, row in columns.itertuples(index=False):
        age = (end - date).days
        if not (is_filling and age < _FILLING_DAYS and value < usual):
            yield _Found(dataset, area, date, value, usual, row, age < _RECENT_DAYS)


def _notes(found: list[_Found]) -> list[str]:
    """Those first that could decide a verdict now, and the largest of them."""
    if not found:
        return []
    ordered = sorted(found, key=lambda each: (not each.is_recent, -abs(each.value - each.usual)))
    notes, rest = list(map(str, ordered[:_MOST_DESCRIBED])), ordered[_MOST_DESCRIBED:]
    if rest:
        rows = list(dict.fromkeys(int(each.row) for each in rest if each.row > 0))
        listed = ", ".join(map(str, sorted(rows[:_MOST_ROWS]))) + " and others" * (len(rows) > _MOST_ROWS)
        where = f", in row{'s' * (len(rows) > 1)} {listed}" if rows else ""
        notes.append(f"Other figures far out of line: {len(rest):,}{where}.")
    return [
        *notes,
        "Such figures are kept as reported, since real spikes exist. To correct one, load it again.",
    ]


def _periods(dates: Any, cadence: Cadence) -> Integers:
    """Days, or calendar weeks, since a publisher may change the weekday on which its weeks end."""
    return (dates.to_numpy().astype("datetime64[D]").astype(np.int64) - _SUNDAY) // CADENCE_DAYS[cadence]


def _named(area: str) -> str:
    if is_facility(area):
        return f"hospital {area[3:]!r}"
    state = full_name(state_of(area))
    if is_unallocated(area):
        return f"{state}, no county"
    return state if len(area) == 2 else f"{local_name(area)}, {state}"
