"""Recording, listing and withdrawing loads. Nothing that a load stored is changed, but for erasing a line list."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from app.errors import UserError
from app.geography.areas import state_of
from app.observations import SIMULATED, Dataset, LeftOut, Provenance, Reading
from app.store import schema
from app.store.blocks import Block, cells_by_state, decode, encode
from app.store.database import Store, add_row, now
from app.store.packing import pack
from app.store.people import PERSONAL, with_stored_ids
from app.store.revisions import History

VINTAGE_OF = "vintage_of"
"""In the summary of a load that is one vintage of a file: the digest of the whole, which the summary describes."""

Histories = dict[tuple[str, Dataset], History]

BLOCK_KEY = ("state", "source", "disease", "measure", "basis", "cadence")
_BLOCKS = (
    sa.select(*schema.observation_blocks.c["load_id", "coverage", "changes"])
    .filter_by(**{name: sa.bindparam(name) for name in BLOCK_KEY})
    .order_by("load_id")
)


@dataclass(frozen=True)
class Load:
    id: int
    file_name: str
    layout: str
    digest: str
    received: date
    loaded_at: datetime
    withdrawn_at: datetime | None
    summary: dict[str, Any]

    @property
    def is_simulated(self) -> bool:
        return bool(self.summary.get(SIMULATED))

    def provenance(self, dataset: Dataset) -> Provenance:
        """Where none was kept, only a publisher's dates are known to be those of report."""
        for each in self.summary.get("provenance", []):
            if Dataset(**each["dataset"]) == dataset:
                said = each["provenance"]
                return Provenance(**said | {"left_out": [LeftOut(*row) for row in said.get("left_out", [])]})
        return Provenance(is_basis_stated=dataset.source != "department" or dataset.basis != "report")


def list_loads(store: Store) -> list[Load]:
    with store.reading() as connection:
        return _loads(connection)


def _loads(connection: sa.Connection) -> list[Load]:
    return [Load(**row._mapping) for row in connection.execute(sa.select(schema.loads).order_by("id"))]


def by_file(loads: Iterable[Load]) -> list[list[Load]]:
    """Each load alone, but a file's vintages together: those in use, and those withdrawn at one time."""
    files = defaultdict(list)
    for load in loads:
        files[load.summary.get(VINTAGE_OF, load.id), load.withdrawn_at].append(load)
    return sorted(files.values(), key=lambda file: file[-1].id)


def digest_of(reading: Reading) -> str:
    """Identifies what a file says, however it was encoded, compressed or ordered."""
    digest = hashlib.sha256()
    tables = {
        str(name): frame.drop(columns="row", errors="ignore") for name, frame in reading.observations.items()
    }
    tables |= reading.references
    for name, frame in sorted(tables.items()):
        digest.update(name.encode())
        digest.update(np.sort(pd.util.hash_pandas_object(frame, index=False).to_numpy()).tobytes())
    return digest.hexdigest()


def read_load(connection: sa.Connection, load_id: int) -> Load:
    return Load(**connection.execute(sa.select(schema.loads).filter_by(id=load_id)).one()._mapping)


def first_load(connection: sa.Connection) -> Load | None:
    row = connection.execute(sa.select(schema.loads).order_by("id").limit(1)).first()
    return Load(**row._mapping) if row else None


def add_load(
    connection: sa.Connection, reading: Reading, histories: Histories | None = None, **described: Any
) -> Load:
    """Store a reading within a write transaction. `described` holds the other columns of `Load`.

    The summary gains `changed`, the number of values that had to be stored. Loads that follow one another may
    share `histories`, so that the store is read once.
    """
    load_id = add_row(connection, schema.loads, **described, loaded_at=now())
    changed = 0
    for dataset, frame in reading.observations.items():
        packed = []
        for state, cells in cells_by_state(frame):
            history = history_of(connection, state, dataset, {} if histories is None else histories)
            block = history.add(load_id, cells)
            coverage, changes = encode(block)
            key = {"state": state, "load_id": load_id, **vars(dataset)}
            packed.append(key | {"coverage": coverage, "changes": changes})
            changed += len(block.values)
        if packed:
            connection.execute(sa.insert(schema.observation_blocks), packed)
    for kind, frame in reading.references.items():
        stored = with_stored_ids(connection, frame) if kind.startswith(PERSONAL) else frame
        for state, rows in by_state(stored):
            table = {"state": state, "kind": kind, "load_id": load_id, "content": pack(rows)}
            connection.execute(sa.insert(schema.reference_tables), table)
            changed += len(rows)
    summarised = sa.update(schema.loads).values(summary=described["summary"] | {"changed": changed})
    connection.execute(summarised.filter_by(id=load_id))
    return read_load(connection, load_id)


def withdraw_load(store: Store, load_id: int) -> Load:
    """That load alone, even if it is one vintage of a file."""
    with store.writing() as connection:
        return _withdraw(connection, [load_id])[0]


def withdraw_file(store: Store, load_id: int) -> list[Load]:
    """That load, and the other vintages that its file added."""
    with store.writing() as connection:
        return _withdraw(connection, [load.id for load in file_of(_loads(connection), load_id)] or [load_id])


def file_of(loads: Iterable[Load], load_id: int | None) -> list[Load]:
    """The part of `by_file` that has the load, if any has."""
    return next((file for file in by_file(loads) if any(load.id == load_id for load in file)), [])


def _withdraw(connection: sa.Connection, load_ids: list[int]) -> list[Load]:
    loads = schema.loads
    withdrawn = sa.update(loads).where(loads.c.id.in_(load_ids), loads.c.withdrawn_at.is_(None))
    if not connection.execute(withdrawn.values(withdrawn_at=now())).rowcount:
        raise UserError(f"There is no load {load_ids[-1]} to withdraw. `statepulse loads` lists them.")
    return [read_load(connection, load_id) for load_id in load_ids]


def read_blocks(connection: sa.Connection, state: str, dataset: Dataset) -> list[Block]:
    return [decode(*row) for row in connection.execute(_BLOCKS, {"state": state, **vars(dataset)}).all()]


def history_of(connection: sa.Connection, state: str, dataset: Dataset, histories: Histories) -> History:
    """Read from the store, unless it is among `histories` already."""
    if (state, dataset) not in histories:
        histories[state, dataset] = History(read_blocks(connection, state, dataset), dataset.cadence)
    return histories[state, dataset]


def by_state(frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    area_codes, areas = pd.factorize(frame["area"])
    state_codes, states = pd.factorize(pd.Index([state_of(area) for area in areas]))
    for code, rows in frame.groupby(state_codes[area_codes]):
        if isinstance(rows["area"].dtype, pd.CategoricalDtype):
            rows = rows.assign(area=rows["area"].cat.remove_unused_categories())
        yield states[code], rows
