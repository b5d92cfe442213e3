"""The folder in which a department leaves files for the next run."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from time import sleep, time

from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.mapping import read_mapping, suggested_mapping
from app.feeds.paths import files_under, read_paths
from app.feeds.recognise import ReadFile
from app.feeds.tables.sheet import FileError
from app.pipeline.load import store_files
from app.pipeline.mappings import with_kept_mappings
from app.settings import Settings
from app.store.database import Store, StoreError

LOADED = "loaded"
"""Within the inbox. Files move here, so that a load that was withdrawn does not come back."""
MAPPING = "mapping.toml"
"""Explains the files in its own folder, as `load --mapping` does. It stays there."""
SETTLING_SECONDS = 3


def inbox_folder(settings: Settings) -> Path:
    return settings.home / (settings.inbox or Path("inbox")).expanduser()


def waiting_files(settings: Settings) -> list[Path]:
    """Oldest first, so that of two with the same last date the newer wins."""
    folder = inbox_folder(settings)
    try:
        if settings.inbox is None and not folder.exists():
            return []
        next(folder.iterdir(), None)  # a search would pass over a folder that it cannot read
        files = [file for file in files_under(folder) if file.relative_to(folder).parts[0] != LOADED]
        tables = [file for file in files if file.name != MAPPING]
        return sorted(tables, key=lambda file: file.stat().st_mtime_ns)
    except OSError as error:
        raise UserError(f"The folder in the setting inbox cannot be read: {error.strerror}.") from error


def load_from_inbox(
    store: Store, settings: Settings, file: Path, later: Sequence[Path], options: ReadOptions
) -> None:
    """A file that is refused stays where it is. `later` are those waiting behind it."""
    try:
        before = _version(file)
        if (age := time() - file.stat().st_mtime) < SETTLING_SECONDS:
            sleep(SETTLING_SECONDS - max(age, 0))
        options = with_kept_mappings(store, options)
        read = _read(file, options)
        if _version(file) != before:
            raise UserError("It is still being written.")
        store_files(store, read, today=settings.today(), followed_by=_readable(later, options))
    except OSError as error:
        raise UserError(f"It cannot be read: {error.strerror}.") from error
    except StoreError:
        raise
    except UserError as error:
        cause = error.within(str(file)) if isinstance(error, FileError) else str(error)
        cause = cause.replace(str(file), file.name).replace(str(file.with_name(MAPPING)), MAPPING)
        raise UserError(
            f"{cause} Nothing from it was stored, and it stays in the inbox.{suggested_mapping(error)}"
        ) from error


def read_waiting(store: Store | None, file: Path, options: ReadOptions) -> list[ReadFile]:
    """As a run would read it, but nothing is stored."""
    return _read(file, with_kept_mappings(store, options) if store else options)


def put_away(settings: Settings, file: Path) -> None:
    try:
        target = next(each for each in _places(settings, file) if not each.exists())
        target.parent.mkdir(parents=True, exist_ok=True)
        file.rename(target)
    except OSError as error:
        raise UserError(
            f"It was stored, but cannot be moved to the folder {LOADED}: {error.strerror}."
        ) from error


def _read(file: Path, options: ReadOptions) -> list[ReadFile]:
    if (mapping := file.with_name(MAPPING)).exists():
        options = replace(options, mapping=read_mapping(mapping))
    return read_paths([file], options).files


def _readable(files: Sequence[Path], options: ReadOptions) -> Iterator[ReadFile]:
    for file in files:
        with suppress(UserError):  # reported in its own turn
            yield from _read(file, options)


def _places(settings: Settings, file: Path) -> Iterator[Path]:
    # The folder is numbered, not the file, whose name may say what it holds.
    today = settings.today()
    for number in count(1):
        batch = f"{today}-{number}" if number > 1 else str(today)
        yield inbox_folder(settings) / LOADED / batch / file.name


def _version(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns
