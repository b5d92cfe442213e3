"""Line lists and pairs as the store holds them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from app.feeds.line_lists.tidy import own_counties, problem_notes
from app.geography.areas import state_of
from app.observations import LINE_LIST, PAIRS, Reading
from app.store.database import Store
from app.store.people import with_stored_ids
from app.store.snapshot import Snapshot
from indicators.transmission import LineList
from indicators.transmission.last_day import last_full_day, last_report_day
from indicators.transmission.line_list import DATE_COLUMNS, check_line_list


@dataclass(frozen=True, eq=False, repr=False)
class StoredList:
    cases: pd.DataFrame
    pairs: pd.DataFrame | None
    last_day: date
    """The last that is fully reported."""


def stored_lists(snapshot: Snapshot, state: str, through: date | None) -> dict[str, StoredList]:
    """The latest list of each disease, with the latest pairs."""
    lists = {}
    for kind in snapshot.reference_kinds(state):
        if kind.startswith(LINE_LIST) and (listed := snapshot.latest_reference(state, kind)) is not None:
            disease, cases = kind.removeprefix(LINE_LIST), own_counties(listed)
            if (last_day := last_full_day(cases)) is None:
                continue
            last_day = min(last_day, through or last_day)
            if (cases.filter(DATE_COLUMNS) <= pd.Timestamp(last_day)).any(axis=None):
                pairs = snapshot.latest_reference(state, PAIRS + disease)
                lists[disease] = StoredList(cases, pairs, last_day)
    return lists


def note_links(store: Store, readings: Sequence[Reading]) -> None:
    """Add to each file of pairs what is wrong with it, beside the list that comes with it or else is stored."""
    for reading in readings:
        for kind, pairs in reading.references.items():
            if kind.startswith(PAIRS):
                state, wanted = pairs["area"].iloc[0], LINE_LIST + kind.removeprefix(PAIRS)
                given = [each.references[wanted] for each in readings if wanted in each.references]
                given = [cases[cases["area"].map(state_of) == state] for cases in given]
                given = list(filter(len, given))
                cases = given[-1] if given else Snapshot(store).latest_reference(state, wanted)
                if cases is None:
                    notes = ["Pairs are used once a line list is loaded."]
                else:
                    notes = _link_notes(cases, pairs if given else _as_stored(store, pairs))
                reading.note(*notes)


def _as_stored(store: Store, pairs: pd.DataFrame) -> pd.DataFrame:
    with store.reading() as connection:
        return with_stored_ids(connection, pairs)


def _link_notes(cases: pd.DataFrame, pairs: pd.DataFrame) -> list[str]:
    as_of = last_report_day(cases) or date.today()
    alone, linked = (check_line_list(cases, links, as_of=as_of).problems for links in (None, pairs))
    added = {problem: count - alone.get(problem, 0) for problem, count in linked.items()}
    return problem_notes({problem: count for problem, count in added.items() if count > 0})


def checked(stored: StoredList) -> LineList:
    return check_line_list(stored.cases, stored.pairs, as_of=stored.last_day)
