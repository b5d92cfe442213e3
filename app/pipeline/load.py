"""Loading files: all of them or, if one is refused, none."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from app.errors import UserError
from app.feeds.hospitals import is_facility
from app.feeds.recognise import ReadFile
from app.feeds.tables.sheet import FileError
from app.geography.areas import is_county, is_unallocated, state_of, states
from app.observations import DISEASES, SIMULATED, Reading
from app.pipeline.follow_ups import settle_follow_ups
from app.pipeline.line_lists import note_links
from app.pipeline.suspects import note_suspects
from app.store.database import Store
from app.store.draft import Draft
from app.store.loads import VINTAGE_OF, Histories, Load, add_load, digest_of, first_load, read_load


@dataclass(frozen=True)
class Loaded:
    name: str
    load: Load
    is_new: bool
    """False if `load` held the same content already, and storing it again would have changed nothing."""
    added: Sequence[Load] = ()
    """The loads that were made: one for each new vintage, of which `load` is the last."""


@dataclass(frozen=True)
class Part:
    """What becomes one load: a file, or one of its vintages."""

    reading: Reading
    digest: str
    received: date
    is_dated: bool
    """By the user or the file. The same content under another day is then another load."""

    def holder(self, draft: Draft, to_follow: Callable[[], Collection[str]]) -> int | None:
        """The load that makes storing it needless."""
        return draft.holder(
            self.reading, self.digest, self.received, on_any_day=not self.is_dated, to_follow=to_follow
        )


@dataclass(frozen=True)
class Arrival:
    """A file that may be stored."""

    file: ReadFile
    summary: dict[str, Any]
    digest: str
    received: date
    parts: list[Part]

    def missing_from(
        self, draft: Draft, to_follow: Callable[[], Collection[str]]
    ) -> tuple[list[Part], int | None]:
        """The parts that need storing, and if none does, the load that holds the last."""
        holders = [part.holder(draft, to_follow) for part in self.parts]
        missing = [part for part, held in zip(self.parts, holders, strict=True) if held is None]
        return missing, None if missing else holders[-1]


def arrivals(
    store: Store, files: Sequence[ReadFile], received: date | None, today: date | None = None
) -> list[Arrival]:
    """`received` defaults to each file's last data date, or to today for a file without dates.

    Vintages are received on their own dates. `today` is that of the configured time zone, by default the machine's.
    """
    today = today or date.today()
    if received and received > today:
        raise UserError(f"The files cannot have been received on {received}, which is in the future.")
    readings = [file.reading for file in files]
    note_links(store, readings)
    settle_follow_ups(store, readings)
    note_suspects(store, readings)
    return [_arrival(file, received, today) for file in files]


def _arrival(file: ReadFile, received: date | None, today: date) -> Arrival:
    summary, days = summarise(file), sorted(file.reading.vintages)
    if days and days[-1] > today:
        raise FileError(file.name, f"it has a vintage of {days[-1]}, which is in the future.")
    if len(days) > 1:
        if received and received < days[-1]:
            cause = (
                f"it has a vintage of {days[-1]}, so it cannot have been received on {received}. Give no such "
                "day: each vintage is stored under its own, and `refresh --known-on` goes back to it."
            )
            raise FileError(file.name, cause)
        parts = _vintages(file.reading)
        digest = hashlib.sha256(
            str([(str(each.received), each.digest) for each in parts]).encode()
        ).hexdigest()
        note = f"Each of its {len(days):,} vintages, {days[0]} to {days[-1]}, counts as received on its own date."
        summary |= {VINTAGE_OF: digest, "notes": [note, *summary["notes"]]}
        return Arrival(file, summary, digest, days[-1], parts)
    stated = received or next(iter(days), None)
    last_date = date.fromisoformat(summary["last_date"]) if summary["last_date"] else today
    whole = Part(file.reading, digest_of(file.reading), stated or min(last_date, today), stated is not None)
    return Arrival(file, summary, whole.digest, whole.received, [whole])


def _vintages(reading: Reading) -> list[Part]:
    readings = {day: Reading(reading.vintages[day]) for day in sorted(reading.vintages)}
    return [Part(each, digest_of(each), day, is_dated=True) for day, each in readings.items()]


def _digests(reading: Reading) -> list[str]:
    return [part.digest for part in _vintages(reading)] or [digest_of(reading)]


def store_files(
    store: Store,
    files: Sequence[ReadFile],
    received: date | None = None,
    *,
    today: date | None = None,
    demonstration: bool = False,
    followed_by: Iterable[ReadFile] = (),
) -> list[Loaded]:
    """Only for a `demonstration` may an empty store take simulated files.

    `followed_by` are the files that the caller will store next. They are looked at only if these are repeats.
    """
    batch, loaded = arrivals(store, files, received, today), []
    afterwards = cache(lambda: {digest for file in followed_by for digest in _digests(file.reading)})

    def digests_after(position: int) -> set[str]:
        return {part.digest for each in batch[position + 1 :] for part in each.parts} | afterwards()

    with store.writing() as connection:
        refuse_mixing(connection, files, demonstration=demonstration)
        for position, each in enumerate(batch):
            missing, held = each.missing_from(Draft(connection), partial(digests_after, position))
            added = _add(connection, each, missing)
            load = read_load(connection, held) if held else added[-1]
            loaded.append(Loaded(each.file.name, load, held is None, added))
    return loaded


def _add(connection: sa.Connection, arrival: Arrival, parts: list[Part]) -> list[Load]:
    histories: Histories | None = {} if len(parts) > 1 else None
    return [
        add_load(
            connection,
            part.reading,
            histories,
            file_name=Path(arrival.file.name).name,
            layout=arrival.file.layout.title,
            digest=part.digest,
            received=part.received,
            summary=arrival.summary if part is parts[-1] else arrival.summary | {"notes": []},
        )
        for part in parts
    ]


def refuse_mixing(
    connection: sa.Connection, files: Sequence[ReadFile], *, demonstration: bool = False
) -> None:
    first = first_load(connection)
    store_is_simulated = first.is_simulated if first else demonstration and files[0].simulated
    for file in files:
        if file.simulated and not store_is_simulated:
            cause = f"its column `{SIMULATED}` marks it as simulated, and this store is for real data."
            raise FileError(file.name, cause)
        if store_is_simulated and not file.simulated:
            raise FileError(file.name, "this is the demonstration's store, which holds simulated data only.")


def summarise(file: ReadFile) -> dict[str, Any]:
    """What was read, as it is kept with the load."""
    reading = file.reading
    releases = reading.vintages.values() or [reading.observations]
    series = [frame for release in releases for frame in release.values() if len(frame)]
    areas = {area for frame in (*series, *reading.references.values()) for area in frame["area"].unique()}
    hospitals = set(filter(is_facility, areas))
    sampled = [frame for frame in reading.references.values() if "is_upstream" in frame]
    sampled_series = {area for frame in sampled for area in frame["area"]}
    dates = [frame["date"].agg(end).date().isoformat() for frame in series for end in ("min", "max")]
    dates += [day.isoformat() for day in reading.span or ()]
    kinds = {
        kind.partition(":")[0] if kind.endswith(tuple(DISEASES)) else kind for kind in reading.references
    }
    return {
        "source": file.layout.source.key,
        "rows": file.rows,
        SIMULATED: file.simulated,
        "measures": sorted({dataset.measure for dataset in reading.observations} | kinds),
        "states": sorted({state_of(area) for area in areas} & set(states())),
        "counties": sum(map(is_county, areas)),
        "hospitals": len(hospitals),
        "sites": len({tuple(area.split("~")[:2]) for area in sampled_series}),
        "other_areas": sum(
            len(area) > 2 and not (is_county(area) or is_unallocated(area))
            for area in areas - hospitals - sampled_series
        ),
        "first_date": min(dates, default=None),
        "last_date": max(dates, default=None),
        "missing": sum(int((frame["value"].isna() & ~frame["suppressed"]).sum()) for frame in series),
        "suppressed": sum(int(frame["suppressed"].sum()) for frame in series),
        "notes": reading.notes,
        "unplaced": reading.unplaced,
        "accounts": list(map(asdict, reading.accounts)),
        "mapping": {"titles": file.titles, "toml": file.mapping.as_toml()}
        if file.titles and file.mapping
        else None,
        "provenance": [
            {"dataset": asdict(dataset), "provenance": asdict(said)}
            for dataset, said in reading.provenance.items()
        ],
    }
