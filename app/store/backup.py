"""A backup is one SQLite file, whichever database the store is in, so it also moves a store between them."""

import os
import shutil
import sqlite3
import struct
from contextlib import closing, suppress
from pathlib import Path
from tempfile import gettempdir

import pyarrow as pa
import sqlalchemy as sa

from app.errors import UserError
from app.store.accounts import failed_sign_ins, sessions
from app.store.audit import recording, system_user
from app.store.blocks import decode
from app.store.database import Store, StoreError, all_tables, now, revisions
from app.store.jobs import workers
from app.store.packing import unpack
from app.store.scratch import scratch_file
from app.store.seal import is_intact, seal

_LEFT_OUT = (sessions, failed_sign_ins, workers)
"""A session or token that was ended since must not come back."""
_ROWS_AT_ONCE = 20
_BLOCKS = "SELECT load_id, coverage, changes FROM observation_blocks"
_PACKED = "SELECT content FROM reference_tables WHERE length(content) UNION ALL SELECT content FROM results"


def back_up(store: Store, file: Path) -> None:
    """The store as it stood at one moment, while others go on using it. The file is whole or absent."""
    if os.path.lexists(file):
        raise UserError(f"{file} already exists. A backup never replaces a file.")
    try:
        with scratch_file(file.parent) as partial:
            copy = _open(partial)
            try:
                with store.snapshot() as source, copy.transaction() as target:
                    _copy(source, target)
            finally:
                copy.engine.dispose()
            with closing(sqlite3.connect(partial)) as written:
                written.execute("PRAGMA journal_mode = DELETE")  # everything in the one file
            seal(partial)
            partial.replace(file)
    except (OSError, sqlite3.Error, StoreError) as error:
        raise UserError(f"No backup was written to {file}: {_cause(error)}.") from error


def restore(store: Store, file: Path) -> None:
    """Into an empty store, in one transaction. A backup from an older version is migrated on the way."""
    with scratch_file(Path(gettempdir())) as copy:
        backup = _open_copy(file, copy)
        try:
            with backup.snapshot() as source, store.transaction() as target:
                if any(target.scalar(sa.select(sa.exists(table.select()))) for table in _tables()):
                    raise UserError(
                        f"The store at {store.place} is not empty, and was not changed. "
                        "Name a new database in the setting database_url, "
                        "or use a new home folder without that setting."
                    )
                _copy(source, target)
                _continue_numbering(target)
                with recording(target, system_user("Restored a backup", file.name), now()):
                    pass
        finally:
            backup.engine.dispose()


def _open_copy(file: Path, copy: Path) -> Store:
    """Opening migrates, and the backup itself must not change."""
    try:
        shutil.copyfile(file, copy)
        fault = _fault(copy)
    except (OSError, sqlite3.Error) as error:
        raise UserError(f"{file} cannot be restored: {_cause(error)}.") from error
    if fault:
        raise UserError(f"{file} cannot be restored: it is {fault}.")
    try:
        return _open(copy)
    except StoreError as error:
        raise UserError(str(error).replace(f"The store at {_url(copy)}", str(file))) from error


def _fault(file: Path) -> str | None:
    intact = is_intact(file)
    with closing(sqlite3.connect(file)) as database:
        is_sound = database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        found = None
        with suppress(sqlite3.OperationalError):
            found = database.execute(
                "SELECT version_num FROM alembic_version LEFT JOIN observation_blocks"
            ).fetchone()
        if not found:
            return "not a StatePulse backup"
        if found[0] not in revisions():
            return None  # opening it says that it is from a newer version
        is_whole = is_sound and (_unpacks(database) if intact is None else intact)
    return None if is_whole else "damaged or cut short"


def _unpacks(database: sqlite3.Connection) -> bool:
    """SQLite's own check does not look inside values."""
    try:
        for block in database.execute(_BLOCKS):
            decode(*block)
        for (content,) in database.execute(_PACKED):
            unpack(content)
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError, struct.error):
        return False
    return True


def _url(file: Path) -> str:
    return str(sa.URL.create("sqlite", database=str(file)))


def _open(file: Path) -> Store:
    return Store(_url(file))


def _cause(error: Exception) -> str:
    return (error.strerror if isinstance(error, OSError) and error.strerror else str(error)).removesuffix(".")


def _tables() -> list[sa.Table]:
    return [table for table in all_tables() if table not in _LEFT_OUT]


def _copy(source: sa.Connection, target: sa.Connection) -> None:
    for table in _tables():
        query = table.select().order_by(*table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
        for rows in source.execute(query).mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in rows])


def _continue_numbering(connection: sa.Connection) -> None:
    if connection.dialect.name == "postgresql":
        for table in _tables():
            if (column := table.autoincrement_column) is not None:
                sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
                connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(column))))
