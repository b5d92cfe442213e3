"""Loading files: all of them or, if one is refused, none."""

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
from app.observations import DISEASES, SIMULATED
from app.pipeline.line_lists import note_links
from app.pipeline.suspects import note_suspects
from app.pipeline.vanished import settle_vanished
from app.store.database import Store
from app.store.draft import Draft
from app.store.loads import Load, add_load, digest_of, first_load, read_load


@dataclass(frozen=True)
class Loaded:
    name: str
    load: Load
    is_new: bool
    """False if `load` held the same content already, and storing it again would have changed nothing."""


@dataclass(frozen=True)
class Arrival:
    """A file that may be stored."""

    file: ReadFile
    summary: dict[str, Any]
    digest: str
    received: date
    is_dated_by_user: bool

    def holder(self, draft: Draft, to_follow: Callable[[], Collection[str]]) -> int | None:
        """The load that makes storing it needless."""
        return draft.holder(
            self.file.reading,
            self.digest,
            self.received,
            on_any_day=not self.is_dated_by_user,
            to_follow=to_follow,
        )


def arrivals(
    store: Store, files: Sequence[ReadFile], received: date | None, today: date | None = None
) -> list[Arrival]:
    """`received` defaults to each file's last data date, or to today for a file without dates.

    `today` is that of the configured time zone, by default the machine's.
    """
    today = today or date.today()
    if received and received > today:
        raise UserError(f"The files cannot have been received on {received}, which is in the future.")
    note_links(store, [file.reading for file in files])
    note_suspects(store, [file.reading for file in files])
    settle_vanished(store, [file.reading for file in files])
    found = []
    for file in files:
        summary = summarise(file)
        last_date = date.fromisoformat(summary["last_date"]) if summary["last_date"] else today
        day = received or min(last_date, today)
        found.append(Arrival(file, summary, digest_of(file.reading), day, received is not None))
    return found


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
    afterwards = cache(lambda: {digest_of(file.reading) for file in followed_by})

    def digests_after(position: int) -> set[str]:
        return {each.digest for each in batch[position + 1 :]} | afterwards()

    with store.writing() as connection:
        refuse_mixing(connection, files, demonstration=demonstration)
        for position, each in enumerate(batch):
            if held := each.holder(Draft(connection), partial(digests_after, position)):
                load = read_load(connection, held)
            else:
                load = add_load(
                    connection,
                    each.file.reading,
                    file_name=Path(each.file.name).name,
                    layout=each.file.layout.title,
                    digest=each.digest,
                    received=each.received,
                    summary=each.summary,
                )
            loaded.append(Loaded(each.file.name, load, is_new=held is None))
    return loaded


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
    series = [frame for frame in reading.observations.values() if len(frame)]
    areas = {area for frame in (*series, *reading.references.values()) for area in frame["area"].unique()}
    hospitals = set(filter(is_facility, areas))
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
        "other_areas": sum(
            len(area) > 2 and not (is_county(area) or is_unallocated(area)) for area in areas - hospitals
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
