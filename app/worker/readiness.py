"""What would stop or spoil the next report, found without changing anything."""

import os
import shutil
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import sqlalchemy as sa

from app.blocks.words import counted, joined, long_date
from app.briefing.runs import moment, next_run, run_notices
from app.errors import UserError
from app.feeds.download import Downloader
from app.feeds.layout import ReadOptions
from app.feeds.recognise import sources
from app.feeds.socrata import DATA_SETS, newest_records
from app.geography.areas import full_name
from app.pipeline.fetch import check_sources, read_download, read_records, source_title
from app.pipeline.inbox import inbox_folder, read_waiting, waiting_files
from app.pipeline.load import refuse_mixing
from app.settings import SETTINGS_FILE, Settings, load_settings
from app.store.accounts import has_accounts
from app.store.database import Store, parsed_url, revisions
from app.store.jobs import has_worker
from app.store.snapshot import Snapshot
from app.worker.mail import try_mail

OK, NOTE, PROBLEM = "ok", "note", "PROBLEM"
_LEAST_FREE_BYTES = 500_000_000
_MOST_SECONDS = 20
_MOST_ATTEMPTS = 2

_Said = Iterator[tuple[str, str]]


class Finding(NamedTuple):
    subject: str
    standing: str
    text: str


class _Untouched(Store):
    """Opened as it is, and never migrated."""

    def _migrate(self) -> None:
        pass


def findings() -> Iterator[Finding]:
    try:
        settings = load_settings()
    except UserError as error:
        yield Finding("Settings", PROBLEM, str(error))
        return
    for subject, check in _Checks(settings).in_order():
        try:
            yield from (Finding(subject, *said) for said in check())
        except UserError as error:
            yield Finding(subject, PROBLEM, str(error))
        except OSError as error:
            yield Finding(subject, PROBLEM, f"{error.filename} cannot be read: {error.strerror}.")


class _Checks:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        hurried = {
            "fetch_timeout": min(settings.fetch_timeout, _MOST_SECONDS),
            "fetch_attempts": min(settings.fetch_attempts, _MOST_ATTEMPTS),
        }
        self._downloader = Downloader(settings.model_copy(update=hurried), lambda _: None)
        self._options = ReadOptions(state=settings.state, keep_other_states=True)
        self._store: Store | None = None
        """Once it is known to be there, and of this version."""
        self._file: Path | None = None

    def in_order(self) -> list[tuple[str, Callable[[], _Said]]]:
        settings = self._settings
        known = (each for each in settings.fetch if each in DATA_SETS or each in settings.downloads)
        return [
            ("Settings", self._other_settings),
            ("Store", self._open_store),
            ("Disk", self._disk),
            *((source_title(settings, each), partial(self._source, each)) for each in dict.fromkeys(known)),
            ("Inbox", self._inbox),
            ("Mail", self._mail),
            ("Time zone", self._time_zone),
            ("Schedule", self._schedule),
            ("Proxy", self._proxy),
        ]

    def _other_settings(self) -> _Said:
        settings, file = self._settings, self._settings.home / SETTINGS_FILE
        read = f"Read from {file}." if file.exists() else f"There is no {file}."
        yield OK, f"{read} Reports are for {full_name(settings.state)}."
        if unknown := [key for key in settings.source_order if key not in sources()]:
            yield PROBLEM, f"source_order names {unknown[0]!r}. The sources are {', '.join(sources())}."
        if DATA_SETS.keys() & set(settings.fetch) and not settings.socrata_token:
            yield (
                NOTE,
                "Set socrata_token. The service throttles callers without one, and its newest API needs one.",
            )
        check_sources(settings, settings.fetch)

    def _open_store(self) -> _Said:
        settings = self._settings
        try:
            url = parsed_url(settings.store_url)
        except (sa.exc.ArgumentError, ValueError):
            raise UserError("The setting database_url is not a database's address.") from None
        if url.get_backend_name() == "sqlite":
            file = self._file = Path(url.database or "")
            _require_writable(_nearest(file.parent), _nearest(file))
        store = None if self._file and not self._file.exists() else _Untouched(settings.store_url)
        if store is None or (revision := store.require_known_schema()) is None:
            yield NOTE, "There is none yet. The first command that needs one will make it."
        elif revision != revisions()[0]:
            yield (
                NOTE,
                "It is from an earlier version, and the next command will upgrade it. Back it up first.",
            )
            return
        else:
            self._store = store
            _require_sound(store)
            yield OK, f"{store.place} is in order."
        has_data = self._store and settings.state in Snapshot(self._store).states()
        if not (has_data or settings.fetch or waiting_files(settings)):
            yield (
                PROBLEM,
                f"{full_name(settings.state)} has no data, nothing to fetch and nothing in the inbox.",
            )

    def _disk(self) -> _Said:
        folder = _nearest(self._file.parent if self._file else self._settings.home)
        free = shutil.disk_usage(folder).free
        text = f"{free / 10**9:,.1f} GB are free at {folder}."
        if free < _LEAST_FREE_BYTES:
            raise UserError(f"{text} Keep at least {_LEAST_FREE_BYTES / 10**9} GB free for a run.")
        yield OK, text

    def _source(self, source: str) -> _Said:
        settings = self._settings
        if source in settings.downloads:
            files = read_download(self._store, self._downloader, source, self._options)
            said = OK, f"It gives {counted(sum(file.rows for file in files), 'row')} that can be read."
        else:
            records, newest = newest_records(self._downloader, DATA_SETS[source], settings.state)
            files, due = (
                read_records(settings, source, records, self._options),
                DATA_SETS[source].week_due(settings.today()),
            )
            said = OK, f"Its data end on {long_date(newest)}."
            if newest < due:
                # One week may be only hours late.
                standing = NOTE if (due - newest).days <= 7 else PROBLEM
                said = standing, f"{said[1]} The week ending {long_date(due)} is due."
        if self._store:
            with self._store.reading() as connection:
                refuse_mixing(connection, files)
        yield said

    def _inbox(self) -> _Said:
        files, folder = waiting_files(self._settings), inbox_folder(self._settings)
        if folder.exists():
            _require_writable(folder)
        yield OK, f"{folder} holds {counted(len(files), 'file')} to load."
        for file in files:
            try:
                read_waiting(self._store, file, self._options)
            except UserError as error:
                yield PROBLEM, str(error)

    def _mail(self) -> _Said:
        if (email := self._settings.email) is None:
            yield OK, "None is set, so reports are only archived."
            return
        refused = try_mail(email)
        for address, code in refused.items():
            yield (
                (NOTE, f"{address} is put off for now (code {code}).")
                if code < 500
                else (PROBLEM, f"{address} is refused (code {code}).")
            )
        if taken := len(set(email.to) - refused.keys()):
            yield OK, f"{email.host} takes mail for {counted(taken, 'recipient')}. None was sent."
        if email.password and email.host.casefold().endswith((".office365.com", ".office365.us")):
            yield NOTE, "Microsoft 365 is withdrawing passwords for mail. Set [email.oauth]."

    def _time_zone(self) -> _Said:
        settings, now = self._settings, datetime.now(UTC)
        text = f"It is now {moment(settings, now)}."
        if settings.time_zone is None and not now.astimezone().utcoffset():
            raise UserError(f'{text} No state keeps that time: set time_zone, such as "America/New_York".')
        yield OK, text

    def _schedule(self) -> _Said:
        settings, store, now = self._settings, self._store, datetime.now(UTC)
        yield OK, next_run(settings, now)
        if settings.schedule and not (store and has_worker(store)):
            yield (
                NOTE,
                "No worker is running. Start `statepulse serve` or `statepulse worker`, unless cron makes the runs.",
            )
        # These are past, and stay until the next run whatever is mended.
        for notice in run_notices(store, settings, now) if store else ():
            yield NOTE, f"{notice.title}. {notice.text}"

    def _proxy(self) -> _Said:
        settings, url = self._settings, self._settings.public_url
        if not (url or settings.behind_proxy):
            yield OK, "None is set. Behind one, set public_url."
            return
        if self._store and not (settings.public or settings.sso or has_accounts(self._store)):
            yield PROBLEM, "Nobody can sign in. Add an account with `statepulse users add`."
        if not url:
            yield NOTE, "Set public_url to the address that readers open, so that it can be tried."
            return
        if urlsplit(url).scheme != "https":
            yield NOTE, "public_url does not begin with https://, so passwords travel unencrypted."
        try:
            reply = self._downloader.get(f"{url}/readyz")
        except UserError as error:
            raise UserError(f"public_url does not lead to a running StatePulse. {error}") from None
        if b"".join(reply.content.split()) != b'{"status":"ready"}':
            raise UserError("Something other than StatePulse answers at public_url.")
        yield OK, f"StatePulse answers at {url}."


def _nearest(path: Path) -> Path:
    """Itself, or the folder in which it would be made."""
    return next(each for each in (path.absolute(), *path.absolute().parents) if each.exists())


def _require_writable(*paths: Path) -> None:
    if locked := [str(path) for path in dict.fromkeys(paths) if not os.access(path, os.W_OK)]:
        raise UserError(f"This account cannot write to {joined(locked)}.")


def _require_sound(store: Store) -> None:
    with store.reading() as connection:
        if store.engine.dialect.name == "sqlite":
            if connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
                raise UserError(f"{store.place} is damaged. Restore it from a backup.")
        elif not connection.exec_driver_sql(
            "SELECT has_table_privilege('loads', 'INSERT') AND current_setting('transaction_read_only') = 'off'"
        ).scalar():
            raise UserError(f"This account cannot write to {store.place}.")
