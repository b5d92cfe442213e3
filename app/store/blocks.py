"""What one load leaves of one dataset in one state, and its bytes.

A store holds tens of thousands of blocks, so they are plain arrays. Earlier versions wrote them as Parquet.
"""

import json
import struct
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from app.geography.areas import state_of
from app.store.packing import unpack
from indicators.arrays import Floats, Integers

SUPPRESSED = -np.inf

_MARK = b"SPB1"
_HEAD = struct.Struct("<4sII")
"""The mark, the number of runs or changes, and the size of the body. A shorter body is compressed."""
_WHOLE, _VALUE = np.dtype("<i4"), np.dtype("<f8")
_LEAST_COMPRESSED = 256


class Block(NamedTuple):
    """A row is a position in `areas`, and days count from 1970."""

    load_id: int
    areas: list[str]
    runs: Integers
    """Rows, first days and last days of the runs that the load covered, at the dataset's cadence."""
    changed: Integers
    """Rows and days of the values that differ from those of the loads before it."""
    values: Floats


class Coverage(NamedTuple):
    """The area, first day and last day of each run of dates."""

    areas: np.ndarray
    firsts: np.ndarray
    lasts: np.ndarray

    @classmethod
    def of(cls, block: Block) -> "Coverage":
        return cls(np.array(block.areas, object)[block.runs[0]], *block.runs[1:].astype("datetime64[D]"))

    def areas_between(self, first: np.datetime64, last: np.datetime64) -> set[str]:
        return set(self.areas[(self.firsts <= last) & (self.lasts >= first)])


class Cells(NamedTuple):
    """One state's part of a frame of observations, in order of area and day."""

    areas: list[str]
    rows: Integers
    days: Integers
    values: Floats
    positions: Integers
    """In the frame."""


def cells_by_state(frame: pd.DataFrame) -> Iterator[tuple[str, Cells]]:
    areas, rows = _coded(frame["area"])
    days = _days(frame["date"])
    order = np.lexsort((days, rows))
    rows, days, values, first_row = rows[order], days[order], _values(frame)[order], 0
    for state, members in groupby(areas, state_of):
        own = list(members)
        part = slice(*rows.searchsorted([first_row, first_row + len(own)]))
        yield state, Cells(own, rows[part] - first_row, days[part], values[part], order[part])
        first_row += len(own)


def encode(block: Block) -> tuple[bytes, bytes]:
    """Its coverage and its changes."""
    steps = block.changed.astype(_WHOLE)
    steps[:, 1:] -= block.changed[:, :-1]  # nearly all alike, so they compress to nothing
    return (
        _wrapped(block.runs.shape[1], block.runs.astype(_WHOLE).tobytes() + json.dumps(block.areas).encode()),
        _wrapped(len(block.values), block.values.astype(_VALUE).tobytes() + steps.tobytes()),
    )


def decode(load_id: int, coverage: bytes, changes: bytes) -> Block:
    if not coverage.startswith(_MARK):
        return _from_parquet(load_id, unpack(coverage), unpack(changes))
    count, body = _unwrapped(coverage)
    runs = np.ndarray((3, count), _WHOLE, body)
    areas = json.loads(body[runs.nbytes :].decode())
    count, body = _unwrapped(changes)
    values = np.ndarray(count, _VALUE, body)
    steps = np.ndarray((2, count), _WHOLE, body, values.nbytes)
    return Block(load_id, areas, runs, np.add.accumulate(steps, 1, _WHOLE), values)


def _wrapped(count: int, body: bytes) -> bytes:
    head = _HEAD.pack(_MARK, count, len(body))
    if len(body) >= _LEAST_COMPRESSED:
        body = min(body, pa.compress(body, "zstd", asbytes=True), key=len)
    return head + body


def _unwrapped(content: bytes) -> tuple[int, bytes]:
    _, count, size = _HEAD.unpack_from(content)
    body = content[_HEAD.size :]
    return count, body if len(body) == size else pa.decompress(body, size, "zstd", asbytes=True)


def _from_parquet(load_id: int, coverage: pd.DataFrame, changes: pd.DataFrame) -> Block:
    areas, rows = _coded(coverage["area"])
    runs = np.array([rows, _days(coverage["first"]), _days(coverage["last"])])
    named, codes = _coded(changes["area"])
    changed = np.array([pd.Index(areas).get_indexer(pd.Index(named))[codes], _days(changes["date"])])
    return Block(load_id, areas, runs, changed, _values(changes))


def _coded(areas: pd.Series) -> tuple[list[str], Integers]:
    """Each once, in order, and the position of each row's."""
    codes, distinct = pd.factorize(areas)
    names, positions = np.unique(np.asarray(distinct, dtype=object), return_inverse=True)
    return names.tolist(), positions[codes]


def _days(dates: pd.Series) -> Integers:
    return dates.to_numpy().astype("datetime64[D]").astype(np.int64)


def _values(rows: pd.DataFrame) -> Floats:
    return np.where(rows["suppressed"].to_numpy(), SUPPRESSED, rows["value"].to_numpy(float))
