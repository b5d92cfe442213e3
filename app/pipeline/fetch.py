"""Downloading a source and storing it: all of it or, if anything is amiss, none."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import PurePosixPath
from urllib.parse import unquote, urlsplit

import pandas as pd

from app.errors import UserError
from app.feeds.download import Downloader
from app.feeds.layout import ReadOptions
from app.feeds.mapping import read_mapping, suggested_mapping
from app.feeds.own.reader import Doubtful
from app.feeds.paging import is_resource, whole_resource
from app.feeds.paths import TABLE_SUFFIXES
from app.feeds.recognise import ReadFile, read_file
from app.feeds.socrata import DATA_SETS, download_records
from app.feeds.tables.sheet import FileError, UnknownLayout
from app.pipeline.load import Loaded, store_files
from app.pipeline.mappings import with_kept_mappings
from app.settings import Settings
from app.store.database import Store, StoreError
from app.store.loads import Load, list_loads

LIVE_SOURCES = ("nssp", "nssp-daily", "nhsn")
_COLUMNS_SHOWN = 12
_RELEASED = "Released on "


@dataclass(frozen=True)
class Fetched:
    loaded: list[Loaded]
    warning: str
    """What it should have held and did not, if anything."""

    def reaches(self, day: date) -> bool:
        return any(_reaches(each.load, day) for each in self.loaded)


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
    """From data.cdc.gov only `options.state` is asked for, and with `keep_other_states` their statewide rows."""
    check_sources(settings, [source])
    downloader = Downloader(settings, lambda text: say(f"{source_title(settings, source)}: {text}"))
    name, today = _file_name(settings, source), settings.today()
    try:
        if source in settings.downloads:
            files, warning, received = read_download(store, downloader, source, options), "", today
        else:
            records, released = download_records(
                downloader, DATA_SETS[source], options.state, and_statewide=options.keep_other_states
            )
            files, warning = _read_release(settings, source, records, options)
            received = min(_date_release(store, settings, files, released), today) if released else today
        loaded = store_files(store, files, received, today=today, demonstration=demonstration)
        return Fetched(loaded, warning)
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


def read_download(
    store: Store | None, downloader: Downloader, source: str, options: ReadOptions
) -> list[ReadFile]:
    """Stores nothing. The store gives the mappings that earlier loads were read with."""
    settings = downloader.settings
    download, name = settings.downloads[source], _file_name(settings, source)
    told = replace(options, **download.model_dump(exclude={"url", "mapping"}))
    if download.mapping:
        told = replace(told, mapping=read_mapping(settings.home / download.mapping.expanduser()))
    if store:
        told = with_kept_mappings(store, told, source=source)
    url = download.url.get_secret_value()
    return read_file(
        name, whole_resource(downloader, name, url) if is_resource(url) else downloader.file(url), told
    )


def read_records(
    settings: Settings, source: str, records: pd.DataFrame, options: ReadOptions
) -> list[ReadFile]:
    try:
        return read_file(_file_name(settings, source), records.to_parquet(index=False), options)
    except (UnknownLayout, Doubtful):
        raise UserError(
            "Its layout has changed, and this version of StatePulse cannot read it. "
            f"Its columns now begin {', '.join(records.columns[:_COLUMNS_SHOWN])}."
        ) from None


def _read_release(
    settings: Settings, source: str, records: pd.DataFrame, options: ReadOptions
) -> tuple[list[ReadFile], str]:
    """A fault in another state's rows must not cost the home state its release."""
    try:
        return read_records(settings, source, records, options), _lacking(source, records, options)
    except FileError as error:
        data_set, state = DATA_SETS[source], options.state
        if not (state and options.keep_other_states and data_set.state_column in records):
            raise
        own = records[records[data_set.state_column] == data_set.state_label(state)]
        if own.empty:
            raise
        cause = error.within(_file_name(settings, source))
        return read_records(settings, source, own, options), f"The other states were left out. {cause}"


def has_stored(store: Store, settings: Settings, source: str, day: date) -> bool:
    """Whether an earlier fetch of the source reached the day."""
    name = _file_name(settings, source)
    return any(load.file_name == name and _reaches(load, day) for load in _standing(store))


def _reaches(load: Load, day: date) -> bool:
    return (load.summary["last_date"] or "") >= day.isoformat()


def _standing(store: Store) -> list[Load]:
    return [load for load in list_loads(store) if load.withdrawn_at is None]


def _lacking(source: str, records: pd.DataFrame, options: ReadOptions) -> str:
    data_set, state = DATA_SETS[source], options.state
    places = records.get(data_set.state_column)
    if state and places is not None and not places.eq(data_set.state_label(state)).any():
        return "It has no rows for the state. Those of other states were stored."
    absent = ", ".join(column for column in data_set.figures if column not in records)
    return (
        f"Its layout may have changed: it has nothing under {absent}. The rest was stored." if absent else ""
    )


def _date_release(store: Store, settings: Settings, files: list[ReadFile], released: datetime) -> date:
    """Notes the time, and gives the day that ranks it among other releases, whichever is fetched first."""
    day, note = (
        released.astimezone(settings.time_zone).date(),
        f"{_RELEASED}{released:%Y-%m-%d at %H:%M:%S} UTC.",
    )
    for file in files:
        file.reading.notes.append(note)
    rivals = (
        each
        for load in _standing(store)
        if (load.received, load.summary["source"]) == (day, files[0].layout.source.key)
        for each in load.summary["notes"]
    )
    # Of two loads of one day the one stored last wins, so an earlier release must go under the day before.
    return day - timedelta(days=any(each.startswith(_RELEASED) and each > note for each in rivals))
