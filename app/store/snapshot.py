"""Reading observations as they were known at some time."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from itertools import accumulate

import pandas as pd
import sqlalchemy as sa

from app.errors import UserError
from app.observations import CADENCE_DAYS, Dataset, Observed
from app.store import schema
from app.store.blocks import Block, Coverage
from app.store.database import Store
from app.store.loads import Load, list_loads, read_blocks
from app.store.packing import unpack
from app.store.people import ERASED
from app.store.revisions import as_known
from app.store.vintages import Vintages, vintages_of


class Snapshot:
    """A fixed set of loads. Loads made or withdrawn later do not change what it returns."""

    def __init__(
        self, store: Store, known_on: date | None = None, load_ids: Collection[int] | None = None
    ) -> None:
        """All standing loads, or else exactly `load_ids`, as far as they had been received by `known_on`."""
        self.store, self.known_on = store, known_on
        loads = [
            load
            for load in list_loads(store)
            if (load.withdrawn_at is None if load_ids is None else load.id in load_ids)
        ]
        loads.sort(key=lambda load: (load.received, load.id))
        self.is_simulated = any(load.is_simulated for load in loads)
        self._loads = {load.id: load for load in loads}
        self.load_ids = list(self._loads)
        self._precedence = [load.id for load in loads if known_on is None or load.received <= known_on]
        self._holdings: dict[str, dict[Dataset, set[int]]] = {}
        self._reference_loads: dict[str, dict[str, set[int]]] = {}

    def states(self) -> list[str]:
        """Those with observations or reference tables."""
        known = set(self._precedence)
        tables = (schema.observation_blocks, schema.reference_tables)
        with self.store.reading() as connection:
            rows = connection.execute(sa.union(*(sa.select(each.c.state, each.c.load_id) for each in tables)))
            return sorted({state for state, load_id in rows if load_id in known})

    def datasets(self, state: str) -> list[Dataset]:
        return list(self._loads_holding(state))

    def _loads_holding(self, state: str) -> dict[Dataset, set[int]]:
        """The known loads of each dataset, in the datasets' order."""
        if state not in self._holdings:
            blocks, known, found = schema.observation_blocks, set(self._precedence), defaultdict(set)
            query = sa.select(*blocks.c["load_id", "source", "disease", "measure", "basis", "cadence"])
            with self.store.reading() as connection:
                for row in connection.execute(query.where(blocks.c.state == state)).all():
                    if row[0] in known:
                        found[row[1:]].add(row[0])
            self._holdings[state] = {Dataset(*key): found[key] for key in sorted(found)}
        return self._holdings[state]

    def observed(self, state: str, dataset: Dataset) -> Observed:
        """`dataset` must be one of `datasets(state)`."""
        return as_known(self._blocks(state, dataset), dataset.cadence, self._precedence)

    def vintages(self, state: str, dataset: Dataset, area: str | None = None) -> Vintages:
        """An area's series, by default the state's, as `observed` gave it on each day that a load came."""
        received = {load_id: self._loads[load_id].received for load_id in self._precedence}
        return vintages_of(self._blocks(state, dataset), dataset.cadence, received, area or state)

    def loads_of(self, state: str, dataset: Dataset) -> list[Load]:
        """Those that hold any of it, in the order received."""
        holding = self._loads_holding(state).get(dataset, ())
        return [self._loads[load_id] for load_id in self._precedence if load_id in holding]

    def coverage(self, state: str, dataset: Dataset) -> list[Coverage]:
        """Of each load that holds any of it."""
        if not (holding := self._loads_holding(state).get(dataset)):
            return []
        return [Coverage.of(block) for block in self._blocks(state, dataset) if block.load_id in holding]

    def _blocks(self, state: str, dataset: Dataset) -> list[Block]:
        with self.store.reading() as connection:
            return read_blocks(connection, state, dataset)

    def revised_versions(self, state: str, dataset: Dataset, most: int, days: int) -> list[Observed]:
        """The dataset as it stood after earlier loads that ended up to `days` before it now does.

        Only those whose last days a later load gave again, since no others can show how days fill up.
        """
        order = [load.id for load in self.loads_of(state, dataset)]
        if len(order) < 2:
            return []
        blocks = self._blocks(state, dataset)
        spans = {each.load_id: (each.runs[1].min(), each.runs[2].max()) for each in blocks}
        firsts, lasts = zip(*(spans[load_id] for load_id in order), strict=True)
        ends, week = list(accumulate(lasts, max)), CADENCE_DAYS["week"]
        loads_by_end = {
            end: count
            for count, end in enumerate(ends[:-1], 1)
            if 0 < ends[-1] - end <= days and min(firsts[count:]) <= end - week
        }
        return [
            as_known(blocks, dataset.cadence, order[:count]) for count in [*loads_by_end.values()][-most:]
        ]

    def reference_kinds(self, state: str) -> list[str]:
        return sorted(self._references_of(state))

    def _references_of(self, state: str) -> dict[str, set[int]]:
        """The standing loads of each kind."""
        if state not in self._reference_loads:
            query = sa.select(*schema.reference_tables.c["kind", "load_id"]).filter_by(state=state)
            found = defaultdict(set)
            with self.store.reading() as connection:
                for kind, load_id in connection.execute(query):
                    if load_id in self._loads:
                        found[kind].add(load_id)
            self._reference_loads[state] = found
        return self._reference_loads[state]

    def references(self, state: str, kind: str, *, timeless: bool = False) -> list[pd.DataFrame]:
        """Every known version of a reference table, the latest last.

        A `timeless` kind, such as population, holds no news: before any version was received, the first applies.
        """
        return [self._reference(state, kind, each) for each in self._versions(state, kind, timeless)]

    def latest_reference(self, state: str, kind: str, *, timeless: bool = False) -> pd.DataFrame | None:
        """The last of `references`, without reading the others."""
        versions = self._versions(state, kind, timeless)
        return self._reference(state, kind, versions[-1]) if versions else None

    def _versions(self, state: str, kind: str, timeless: bool) -> list[int]:
        stored = self._references_of(state).get(kind, ())
        versions = [load_id for load_id in self._precedence if load_id in stored]
        if timeless and not versions:
            return [load_id for load_id in self.load_ids if load_id in stored][:1]
        return versions

    def _reference(self, state: str, kind: str, load_id: int) -> pd.DataFrame:
        query = sa.select(schema.reference_tables.c.content).filter_by(
            state=state, kind=kind, load_id=load_id
        )
        with self.store.reading() as connection:
            content = connection.execute(query).scalar_one()
        if content == ERASED:
            raise UserError(f"These results need the line list of load {load_id}, which has been erased.")
        return unpack(content)
