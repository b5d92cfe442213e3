"""Downloading a source and storing it: all of it or, if anything is amiss, none."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from urllib.parse import unquote, urlsplit

from app.errors import UserError
from app.feeds.download import Downloader
from app.feeds.layout import ReadOptions
from app.feeds.mapping import read_mapping, suggested_mapping
from app.feeds.own.reader import Doubtful
from app.feeds.paths import TABLE_SUFFIXES
from app.feeds.recognise import ReadFile, read_file
from app.feeds.socrata import DATA_SETS, DataSet, download_records
from app.feeds.tables.sheet import FileError, UnknownLayout
from app.pipeline.load import Loaded, store_files
from app.pipeline.mappings import with_kept_mappings
from app.settings import Settings
from app.settings.unattended import Download
from app.store.database import Store, StoreError

LIVE_SOURCES = ("nssp", "nssp-daily", "nhsn")
_COLUMNS_SHOWN = 12


@dataclass(frozen=True)
class Fetched:
    loaded: list[Loaded]
    warning: str
    """What it should have held and did not, if anything."""


def source_title(settings: Settings, source: str) -> str:
    return DATA_SETS[source].title if source in DATA_SETS.keys() - settings.downloads else source


def check_sources(settings: Settings, sources: Iterable[str]) -> None:
    known = [*DATA_SETS, *settings.downloads]
    if not set(sources) <= set(known):
        # The name is not quoted back: it may be an address with a key in it.
        raise UserError(
            f"There is no such source. The sources are {', '.join(known)}; "
            "add a web address under [downloads] in settings.toml."
        )


def fetch(
    store: Store,
    settings: Settings,
    source: str,
    options: ReadOptions,
    say: Callable[[str], object],
    *,
    demonstration: bool = False,
) -> Fetched:
    """From data.cdc.gov only `options.state` is asked for, if there is one."""
    check_sources(settings, [source])
    downloader = Downloader(settings, lambda text: say(f"{source_title(settings, source)}: {text}"))
    name = _file_name(settings, source)
    try:
        if source in settings.downloads:
            download = settings.downloads[source]
            told = replace(options, **download.model_dump(exclude={"url", "mapping"}))
            if download.mapping:
                told = replace(told, mapping=read_mapping(settings.home / download.mapping.expanduser()))
            told = with_kept_mappings(store, told, source=source)
            files, warning = _read_download(downloader, name, download, told), ""
        else:
            files, warning = _read_data_set(downloader, name, DATA_SETS[source], options)
        today = settings.today()
        return Fetched(store_files(store, files, today, today=today, demonstration=demonstration), warning)
    except StoreError:
        raise
    except UserError as error:
        cause = error.within(name) if isinstance(error, FileError) else error
        raise UserError(f"{cause} Nothing from it was stored.{suggested_mapping(error)}") from None


def _file_name(settings: Settings, source: str) -> str:
    if source not in settings.downloads:
        return f"{DATA_SETS[source].title} ({DATA_SETS[source].id})"
    # Some layouts tell their measure or disease by the file's name.
    file = PurePosixPath(unquote(urlsplit(settings.downloads[source].url.get_secret_value()).path))
    return f"{source} {file.name}" if file.suffix.casefold() in TABLE_SUFFIXES else source


def _read_download(
    downloader: Downloader, name: str, download: Download, options: ReadOptions
) -> list[ReadFile]:
    content = downloader.file(download.url.get_secret_value())
    if content[:200].lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise UserError("The address gave a web page, not a file of data. It may need a sign-in.")
    return read_file(name, content, options)


def _read_data_set(
    downloader: Downloader, name: str, data_set: DataSet, options: ReadOptions
) -> tuple[list[ReadFile], str]:
    records = download_records(downloader, data_set, options.state)
    try:
        files = read_file(name, records.to_parquet(index=False), options)
    except (UnknownLayout, Doubtful):
        raise UserError(
            "Its layout has changed, and this version of StatePulse cannot read it. "
            f"Its columns now begin {', '.join(records.columns[:_COLUMNS_SHOWN])}."
        ) from None
    absent = ", ".join(column for column in data_set.figures if column not in records)
    warning = f"Its layout may have changed: it has nothing under {absent}. The rest was stored."
    return files, warning if absent else ""
