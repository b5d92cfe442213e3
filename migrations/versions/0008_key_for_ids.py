"""A key of the store's own for the ids in line lists. Those already stored are hashed again with it."""

import hashlib
import io
import secrets

import pyarrow as pa
import pyarrow.parquet as pq
import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

_IDS = {"id", "contact_id", "outbreak_id", "primary_id", "secondary_id"}


def upgrade() -> None:
    id_key = op.create_table("id_key", sa.Column("secret", sa.LargeBinary, primary_key=True))
    tables = sa.table("reference_tables", *map(sa.column, ("state", "kind", "load_id", "content")))
    is_personal = tables.c.kind.like("line_list:%") | tables.c.kind.like("pairs:%")
    connection, key = op.get_bind(), secrets.token_bytes(32)
    stored = connection.execute(sa.select(*tables.c["state", "kind", "load_id"]).where(is_personal)).all()
    if not stored:
        return  # a new store stays empty, so that a backup can be restored into it
    connection.execute(sa.insert(id_key).values(secret=key))
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("PRAGMA secure_delete = ON")
    for row in stored:
        content = connection.execute(sa.select(tables.c.content).filter_by(**row._mapping)).scalar_one()
        connection.execute(sa.update(tables).filter_by(**row._mapping).values(content=_keyed(content, key)))


def _keyed(content: bytes, key: bytes) -> bytes:
    table, sink = pq.ParquetFile(pa.BufferReader(content)).read(), io.BytesIO()
    for position, field in enumerate(table.schema):
        if field.name in _IDS:
            ids = [
                each and hashlib.blake2b(each.encode(), digest_size=10, key=key).hexdigest()
                for each in table[position].to_pylist()
            ]
            table = table.set_column(position, field, pa.array(ids, field.type))
    pq.write_table(table, sink, compression="zstd", write_statistics=False)
    return sink.getvalue()
