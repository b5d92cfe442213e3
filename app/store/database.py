"""Opening the store, and its transactions."""

import copy
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from app.declaring import defined_in
from app.errors import UserError
from app.resources import MIGRATIONS
from app.store.audit import Author, recording, system_user
from app.store.schema import metadata

_WRITER_PATIENCE_SECONDS = 300
_CONNECT_SECONDS = 5
_POSTGRESQL_NOT_PERMITTED = "42501"
_POSTGRESQL_WRITE_LOCK = 0x5354_5055
_VERSION = sa.Table(
    "alembic_version",
    sa.MetaData(),
    sa.Column("version_num", sa.String(32)),
    sa.PrimaryKeyConstraint("version_num", name="alembic_version_pkc"),
)
"""Read and made directly, since importing Alembic takes longer than most commands do."""


class StoreError(UserError):
    """The database refused or could not be reached. The transaction was rolled back."""


class _Pool:
    """Shared by a store and its copies. When the last of them is dropped, their idle connections are closed."""

    def __init__(self, engine: sa.Engine) -> None:
        weakref.finalize(self, engine.dispose)


class Store:
    """A database, created or migrated to this version's schema on opening."""

    def __init__(self, url: str) -> None:
        try:
            self.engine = _engine(parsed_url(url))
        except ImportError as error:
            advice = "For PostgreSQL, install `statepulse[postgresql]`."
            raise StoreError(f"The store cannot be opened: {error}. {advice}") from error
        except (sa.exc.ArgumentError, ValueError, OSError) as error:
            raise StoreError(f"The store cannot be opened: {error}") from error
        self._author: Callable[[], Author] = system_user
        self._plain_engine = self.engine
        self._pool = _Pool(self.engine)
        self._migrate()

    def close(self) -> None:
        """It opens connections again if it is used again."""
        self._plain_engine.dispose()

    def written_by(self, author: Callable[[], Author]) -> "Store":
        """The same store. Before each write, `author` says who is writing, or raises to refuse it."""
        same = copy.copy(self)
        same._author = author
        return same

    def checked_by(self, check: Callable[[Any], None]) -> "Store":
        """The same store. `check` sees each statement first, and raises to refuse it."""
        same = copy.copy(self)
        same.engine = self.engine.execution_options()  # shares the connections, but has its own listeners
        sa.event.listen(same.engine, "before_execute", lambda _connection, statement, *_: check(statement))
        return same

    def unchecked(self) -> "Store":
        same = copy.copy(self)
        same.engine = self._plain_engine
        return same

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        with self._explaining_failure(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """Every statement sees the store as it stood at the first. Writers are not held up."""
        with self.reading() as connection:
            if self.engine.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction. Writers take turns, since each builds on what the last one stored."""
        author = self._author()
        with self.transaction() as connection, recording(connection, author, now()):
            yield connection

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """A write that is not recorded: only for migrating and restoring."""
        self._author()
        with self._explaining_failure(), self.engine.begin() as connection:
            if self.engine.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_POSTGRESQL_WRITE_LOCK)))
            yield connection

    def compact(self) -> bool:
        """Rewrite the files without what was deleted from them. False if a long read kept some of it there."""
        with self.reading() as connection:
            if self.engine.dialect.name == "sqlite":
                connection.exec_driver_sql("VACUUM")
                return not connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar()
            connection.execution_options(isolation_level="AUTOCOMMIT")
            connection.exec_driver_sql("VACUUM FULL reference_tables, loads")
            return True

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except sa.exc.DBAPIError as error:
            is_our_fault = isinstance(error, sa.exc.IntegrityError | sa.exc.ProgrammingError)
            if is_our_fault and getattr(error.orig, "sqlstate", "") != _POSTGRESQL_NOT_PERMITTED:
                raise
            cause = str(error.orig).strip().partition("\n")[0]
            raise StoreError(f"The store at {self.place} cannot be used: {cause}.") from error

    @property
    def place(self) -> str:
        """Its URL, without the password or the options, which may hold one."""
        return str(self.engine.url.set(query={}))

    def require_known_schema(self) -> str | None:
        """Gives the store's revision. A newer version may migrate it while this one is running."""
        with self.reading() as connection:
            is_versioned = sa.inspect(connection).has_table(_VERSION.name)
            current = connection.scalar(sa.select(_VERSION.c.version_num)) if is_versioned else None
        if current is not None and current not in revisions():
            raise StoreError(
                f"The store at {self.place} was written by a newer StatePulse (schema {current}; this "
                f"version knows up to {revisions()[0]}). Upgrade StatePulse. The store was not changed."
            )
        return current

    def _migrate(self) -> None:
        if self.require_known_schema() != revisions()[0]:
            with self.transaction() as connection:
                if sa.inspect(connection).get_table_names():
                    migrate(connection, "head")
                else:
                    _create(connection)


@cache
def revisions() -> list[str]:
    """Those that this version knows, the newest first. Each one's file begins with its number."""
    return sorted((file.name[:4] for file in (MIGRATIONS / "versions").glob("[0-9]*.py")), reverse=True)


def all_tables() -> list[sa.Table]:
    """Each after those that it refers to."""
    defined_in("app.store", sa.Table)  # importing them fills `metadata`
    return metadata.sorted_tables


def _create(connection: sa.Connection) -> None:
    """The schema that the migrations would build, which a test holds it to."""
    metadata.create_all(connection, [*all_tables(), _VERSION], checkfirst=False)
    connection.execute(sa.insert(_VERSION).values(version_num=revisions()[0]))


def migrate(connection: sa.Connection, revision: str) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, revision)


def now() -> datetime:
    """Times are stored in UTC, without a zone."""
    return datetime.now(UTC).replace(tzinfo=None)


def add_row(connection: sa.Connection, table: sa.Table, /, **values: Any) -> int:
    """Gives the row's number. Red Hat 9's SQLite, 3.34, cannot give it in the statement itself."""
    key = connection.execute(sa.insert(table).values(**values)).inserted_primary_key
    assert key is not None
    return key[0]


def parsed_url(text: str) -> sa.URL:
    """libpq takes two more forms than SQLAlchemy does, which would fail without saying why."""
    hosts = text.partition("://")[2].split("/")[0].split("?")[0].rpartition("@")[2]
    if ("," in hosts and ":" in hosts) or hosts.lower().startswith("%2f"):
        raise StoreError(
            "In database_url, several hosts or a socket's folder go after the database's name, as in "
            "postgresql://USER@/DATABASE?host=one:5432&host=two:5432 or ?host=/var/run/postgresql."
        )
    return sa.make_url(text)


def _create_privately(file: Path) -> None:
    """SQLite gives its other files the same mode. What exists keeps the mode that its owner chose."""
    file.parent.mkdir(0o700, parents=True, exist_ok=True)
    with suppress(FileExistsError):
        file.touch(0o600, exist_ok=False)


def _engine(url: sa.URL) -> sa.Engine:
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "postgresql":
        patience = {} if "connect_timeout" in url.query else {"connect_timeout": _CONNECT_SECONDS}
        # Left to a SQL_ASCII database's own encoding, the driver would give bytes for text.
        options = {"client_encoding": "utf8", **patience}
        return sa.create_engine(url, connect_args=options, pool_pre_ping=True, hide_parameters=True)
    if url.get_backend_name() != "sqlite":
        raise StoreError("The setting database_url must begin with postgresql:// or sqlite:///.")
    if url.database not in (None, "", ":memory:") and "uri" not in url.query:
        _create_privately(Path(str(url.database)))
    # With no isolation level the driver begins no transactions, so `writing` can, and DDL is atomic too.
    driver_options = {"timeout": _WRITER_PATIENCE_SECONDS, "isolation_level": None}
    engine = sa.create_engine(url, connect_args=driver_options, hide_parameters=True)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: Any) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine
