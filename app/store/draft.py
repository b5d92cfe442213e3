"""What storing a reading would do, worked out without writing."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import astuple
from datetime import date
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from app.observations import Reading
from app.store import schema
from app.store.blocks import cells_by_state
from app.store.loads import BLOCK_KEY, Histories, by_state, history_of, read_load
from indicators.arrays import Floats

_Subject = tuple[str, ...]
"""A state, then a kind of reference table or the fields of a dataset."""


class _Rank(NamedTuple):
    """Of two loads that cover a value, the greater wins."""

    received: date
    id: int
    digest: str


class Draft:
    """The standing loads, and any that are imagined on top of them."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        loads = connection.execute(sa.select(*schema.loads.c[(*_Rank._fields, "withdrawn_at")])).all()
        self._ranks = sorted(_Rank(*load[:-1]) for load in loads if load.withdrawn_at is None)
        self._last_id = max((load.id for load in loads), default=0)
        self._imagined: set[int] = set()
        self._histories: Histories = {}
        self._known_subjects: dict[int, set[_Subject]] = {}

    def imagine(self, reading: Reading, digest: str, received: date) -> None:
        self._last_id += 1
        self._imagined.add(self._last_id)
        self._ranks = sorted([*self._ranks, _Rank(received, self._last_id, digest)])
        subjects = self._known_subjects[self._last_id] = set()
        for dataset, frame in reading.observations.items():
            fields = astuple(dataset)
            for state, cells in cells_by_state(frame):
                history_of(self._connection, state, dataset, self._histories).add(self._last_id, cells)
                subjects.add((state, *fields))
        for kind, frame in reading.references.items():
            subjects.update((state, kind) for state, _ in by_state(frame))

    def values(self, reading: Reading, of_load: int | None = None) -> Floats:
        """Those in force, or one load's, for the reading's observations in its order. See `values_at`."""
        return self._values(reading, [each for each in self._ranks if of_load in (None, each.id)])

    def holder(
        self,
        reading: Reading,
        digest: str,
        received: date,
        *,
        on_any_day: bool,
        to_follow: Callable[[], Collection[str]],
    ) -> int | None:
        """The load with this content, unless storing it again would say more of it, or undo its being overridden.

        `to_follow` gives the digests of what is to be stored next. Those would only override it again.
        """
        same = [
            each
            for each in self._ranks
            if each.digest == digest and (on_any_day or each.received == received)
        ]
        if not same:
            return None
        held = same[-1]
        if reading.provenance and held.id not in self._imagined:
            load = read_load(self._connection, held.id)
            if any(said.adds_to(load.provenance(dataset)) for dataset, said in reading.provenance.items()):
                return None
        rivals = [
            each
            for each in self._ranks
            if each > held and each.received <= received and self._subjects(held) & self._subjects(each)
        ]
        rivals = [each for each in rivals if each.digest not in to_follow()]
        if not rivals:
            return held.id
        subjects = self._subjects(held)
        tables = {subject for subject in subjects if subject[1] in reading.references and len(subject) == 2}
        if any(tables & self._subjects(each) for each in rivals):
            return None
        alone, overlaid = self._values(reading, [held]), self._values(reading, [held, *rivals])
        return held.id if np.array_equal(alone, overlaid, equal_nan=True) else None

    def _values(self, reading: Reading, ranks: Sequence[_Rank]) -> Floats:
        precedence, parts = [each.id for each in ranks], [np.empty(0)]
        for dataset, frame in reading.observations.items():
            values = np.full(len(frame), np.nan)
            for state, cells in cells_by_state(frame):
                history = history_of(self._connection, state, dataset, self._histories)
                values[cells.positions] = history.values_at(precedence, cells)
            parts.append(values)
        return np.concatenate(parts)

    def _subjects(self, load: _Rank) -> set[_Subject]:
        if load.id not in self._known_subjects:
            keys = (
                schema.observation_blocks.c[BLOCK_KEY],
                schema.reference_tables.c["state", "kind"],
            )
            queries = (sa.select(*columns).filter_by(load_id=load.id) for columns in keys)
            rows = (row for query in queries for row in self._connection.execute(query))
            self._known_subjects[load.id] = set(map(tuple, rows))
        return self._known_subjects[load.id]
