"""States and counties. An area is a FIPS code as text: two digits for a state, five for a county."""

import csv
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from app.errors import UserError
from app.resources import ASSETS

GEOGRAPHY = ASSETS / "geography"
_LAST_STATE = "56"

# Retired codes of places that were renamed or merged whole.
RECODES = {"02270": "02158", "46113": "46102", "51515": "51019", "12025": "12086"}


@dataclass(frozen=True)
class State:
    code: str
    postal: str
    name: str

    @property
    def is_territory(self) -> bool:
        return self.code > _LAST_STATE


@dataclass(frozen=True)
class County:
    code: str
    name: str
    full_name: str
    vintage: str
    """`2019` if since abolished, `2023` if made after 2019, else blank."""
    metro: bool


def _rows(file: str) -> list[dict[str, str]]:
    with (GEOGRAPHY / file).open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


@cache
def states() -> dict[str, State]:
    """The 50 states, DC and five territories, by code. A territory has no counties here."""
    return {row["area"]: State(row["area"], row["postal"], row["name"]) for row in _rows("states.csv")}


@cache
def counties() -> dict[str, County]:
    return {
        row["area"]: County(row["area"], row["name"], row["full_name"], row["vintage"], row["metro"] == "1")
        for row in _rows("counties.csv")
    }


@cache
def _counties_by_state() -> dict[str, list[County]]:
    grouped: dict[str, list[County]] = {code: [] for code in states()}
    for county in counties().values():
        grouped[state_of(county.code)].append(county)
    return grouped


def all_counties_of(state: str) -> list[County]:
    """Old and new alike, so some overlap in Alaska and Connecticut."""
    return _counties_by_state()[state]


def counties_of(state: str, in_use: Iterable[str] = ()) -> list[str]:
    """Codes that cover the state once: those of 2019, unless `in_use` has a code made since."""
    members = all_counties_of(state)
    uses_new = not {county.code for county in members if county.vintage == "2023"}.isdisjoint(in_use)
    return [county.code for county in members if county.vintage != ("2019" if uses_new else "2023")]


def state_of(area: str) -> str:
    return area[:2]


def is_county(area: str) -> bool:
    return area in counties()


def unallocated(state: str) -> str:
    """The area that holds a state's counts which belong to none of its counties."""
    return f"{state}000"


def region_code(state: str, scheme: str, name: str) -> str:
    return f"{state}:{scheme}:{name}"


def is_unallocated(area: str) -> bool:
    return area == unallocated(state_of(area))


def find_state(text: str) -> State | None:
    """By postal code, name or FIPS code, in any letter case."""
    return _state_spellings().get(" ".join(text.replace(".", "").replace(",", " ").casefold().split()))


def require_state(text: str) -> State:
    state = find_state(text)
    if state is None:
        raise UserError(f"{text!r} is not a US state. Give a postal code such as GA, a name or a FIPS code.")
    return state


@cache
def _state_spellings() -> dict[str, State]:
    spellings = {
        spelling.casefold(): state
        for state in states().values()
        for spelling in (state.code, state.code.lstrip("0"), state.postal, state.name)
    }
    other_names = {
        "washington dc": "11",
        "us virgin islands": "78",
        "united states virgin islands": "78",
        "commonwealth of the northern mariana islands": "69",
    }
    return spellings | {name: states()[code] for name, code in other_names.items()}


def full_name(area: str) -> str:
    return counties()[area].full_name if is_county(area) else states()[area].name


@cache
def short_names(state: str) -> dict[str, str]:
    """Each county without the word "County", unless a city of the state has the same name."""
    members = all_counties_of(state)
    uses = Counter(county.name for county in members)
    return {county.code: county.name if uses[county.name] == 1 else county.full_name for county in members}
