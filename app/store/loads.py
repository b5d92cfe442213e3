"""Recording, listing and withdrawing loads. Nothing that a load stored is changed, but for erasing a line list."""

import hashlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from app.errors import UserError
from app.geography.areas import state_of
from app.observations import SIMULATED, Dataset, LeftOut, Provenance, Reading
from app.store import schema
from app.store.database import Store, add_row, now
from app.store.packing import pack, unpack
from app.store.people import PERSONAL, with_stored_ids
from app.store.revisions import Block, next_block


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
        return [Load(**row._mapping) for row in connection.execute(sa.select(schema.loads).order_by("id"))]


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


def add_load(connection: sa.Connection, reading: Reading, **described: Any) -> Load:
    """Store a reading within a write transaction. `described` holds the other columns of `Load`.

    The summary gains `changed`, the number of values that had to be stored.
    """
    load_id = add_row(connection, schema.loads, **described, loaded_at=now())
    changed = 0
    for dataset, frame in reading.observations.items():
        for state, rows in by_state(frame):
            block = next_block(load_id, rows, dataset.cadence, read_blocks(connection, state, dataset))
            packed = {"coverage": pack(block.coverage), "changes": pack(block.changes)}
            key = {"state": state, "load_id": load_id, **asdict(dataset)}
            connection.execute(sa.insert(schema.observation_blocks), key | packed)
            changed += len(block.changes)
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
    loads = schema.loads
    with store.writing() as connection:
        withdrawn = sa.update(loads).where(loads.c.id == load_id, loads.c.withdrawn_at.is_(None))
        if not connection.execute(withdrawn.values(withdrawn_at=now())).rowcount:
            raise UserError(f"There is no load {load_id} to withdraw. `statepulse loads` lists them.")
        return read_load(connection, load_id)


def read_blocks(connection: sa.Connection, state: str, dataset: Dataset) -> list[Block]:
    blocks = schema.observation_blocks
    query = sa.select(blocks.c.load_id, blocks.c.coverage, blocks.c.changes)
    rows = connection.execute(query.filter_by(state=state, **asdict(dataset)).order_by(blocks.c.load_id))
    return [Block(load_id, unpack(coverage), unpack(changes)) for load_id, coverage, changes in rows]


def by_state(frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    area_codes, areas = pd.factorize(frame["area"])
    state_codes, states = pd.factorize(pd.Index([state_of(area) for area in areas]))
    for code, rows in frame.groupby(state_codes[area_codes]):
        if isinstance(rows["area"].dtype, pd.CategoricalDtype):
            rows = rows.assign(area=rows["area"].cat.remove_unused_categories())
        yield states[code], rows
