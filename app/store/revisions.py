"""The revision history of one dataset in one state.

Each load leaves a block: the runs of days that it covered, and the values that differ from those of the
loads before it, withdrawn ones included. So what a load said can always be rebuilt, whichever other loads
are later withdrawn or turn out to have been received before it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.observations import CADENCE_DAYS, Cadence, Observed
from indicators.arrays import Floats, Integers

_SUPPRESSED = -np.inf


@dataclass(frozen=True)
class Block:
    load_id: int
    coverage: pd.DataFrame
    """`area`, `first`, `last`: runs of days at the dataset's cadence."""
    changes: pd.DataFrame
    """`area`, `date`, `value`, `suppressed`."""


def next_block(load_id: int, rows: pd.DataFrame, cadence: Cadence, earlier: Sequence[Block]) -> Block:
    """The block that records `rows` after the blocks already stored, which are in load order."""
    area_codes, areas = pd.factorize(rows["area"], sort=True)
    order = np.lexsort((rows["date"].to_numpy(), area_codes))
    rows, area_codes = rows.iloc[order], area_codes[order]
    days = _days(rows["date"])

    starts = np.flatnonzero(
        np.r_[True, (np.diff(days) != CADENCE_DAYS[cadence]) | (np.diff(area_codes) != 0)]
    )
    dates = rows["date"].to_numpy()
    coverage = pd.DataFrame(
        {
            "area": np.asarray(areas)[area_codes[starts]],
            "first": dates[starts],
            "last": dates[np.r_[starts[1:], len(rows)] - 1],
        }
    )

    after = _encoded(rows)
    before = np.full(len(rows), np.nan)
    if earlier:
        grid = _Grid([coverage, *(block.coverage for block in earlier)])
        stored = np.full(grid.shape, np.nan)
        for block in earlier:
            stored[grid.cells(block.changes)] = _encoded(block.changes)
        before = stored[grid.cells(rows)]
    changed = (before != after) & ~(np.isnan(before) & np.isnan(after))
    return Block(load_id, coverage, rows.loc[changed, ["area", "date", "value", "suppressed"]])


def as_known(blocks: Sequence[Block], cadence: Cadence, precedence: Sequence[int]) -> Observed:
    """What the loads in `precedence` said, the last of them winning. `blocks` is every block, in load order."""
    by_load = {block.load_id: block for block in blocks}
    counted = [by_load[load_id] for load_id in precedence if load_id in by_load]
    grid = _Grid([block.coverage for block in blocks])

    winner = np.zeros(grid.shape, dtype=np.int32)
    for block in counted:
        runs = block.coverage
        for row, first, last in zip(
            grid.rows(runs["area"]), grid.columns(runs["first"]), grid.columns(runs["last"]), strict=True
        ):
            winner[row, first : last + 1 : CADENCE_DAYS[cadence]] = block.load_id

    values = np.full(grid.shape, np.nan)
    for block in blocks:
        row, column = grid.cells(block.changes)
        applies = winner[row, column] >= block.load_id
        values[row[applies], column[applies]] = _encoded(block.changes)[applies]

    listed, suppressed = winner > 0, values == _SUPPRESSED
    values[suppressed] = np.nan
    kept_rows, listed_days = listed.any(axis=1), np.flatnonzero(listed.any(axis=0))
    kept_days = slice(listed_days[0], listed_days[-1] + 1)
    return Observed(
        *(
            pd.DataFrame(array[kept_rows, kept_days], grid.areas[kept_rows], grid.dates[kept_days])
            for array in (values, listed, suppressed)
        )
    )


def values_at(
    blocks: Sequence[Block], cadence: Cadence, precedence: Sequence[int], rows: pd.DataFrame
) -> Floats:
    """As `as_known`, for each row's area and date. NaN is missing or not listed, and -inf is suppressed."""
    if {block.load_id for block in blocks}.isdisjoint(precedence):
        return np.full(len(rows), np.nan)
    known = as_known(blocks, cadence, precedence)
    values = np.where(known.suppressed, _SUPPRESSED, known.values)
    row, column = known.values.index.get_indexer(rows["area"]), known.values.columns.get_indexer(rows["date"])
    return np.where((row < 0) | (column < 0), np.nan, values[row, column])


def _days(dates: pd.Series) -> Integers:
    return dates.to_numpy().astype("datetime64[D]").astype(np.int64)


def _encoded(rows: pd.DataFrame) -> Floats:
    return np.where(rows["suppressed"].to_numpy(), _SUPPRESSED, rows["value"].to_numpy())


class _Grid:
    """Areas × days, large enough for all the given runs."""

    def __init__(self, coverages: list[pd.DataFrame]) -> None:
        runs = pd.concat(coverages)
        self.areas = pd.Index(sorted(runs["area"].unique()), name="area")
        self.dates = pd.date_range(runs["first"].min(), runs["last"].max(), name="date", unit="s")
        self.shape = (len(self.areas), len(self.dates))
        self._first_day = _days(runs["first"]).min()

    def rows(self, areas: pd.Series) -> Integers:
        codes, distinct = pd.factorize(areas)
        return self.areas.get_indexer(np.asarray(distinct))[codes]

    def columns(self, dates: pd.Series) -> Integers:
        return _days(dates) - self._first_day

    def cells(self, rows: pd.DataFrame) -> tuple[Integers, Integers]:
        return self.rows(rows["area"]), self.columns(rows["date"])
