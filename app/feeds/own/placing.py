"""The area of each place that a department names: counties, cities, its own regions, and its own total."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from app.feeds.place_labels import Contradiction, Label, Placer, Unplaced, is_no_county
from app.feeds.places import ABOVE_STATES
from app.feeds.tables.table import quoted
from app.geography import areas
from app.geography.cities import CITY, City, city_named
from app.geography.names import counties_named, name_key

_TOTAL = re.compile(
    r"(grand )?totals?:?|overall|all( (counties|regions|boroughs|areas|districts))?", re.IGNORECASE
)
_LOCAL_TOTAL = re.compile(r"(city|county|region|district)[- ]?wide", re.IGNORECASE)
_STATEWIDE = re.compile(r"state[- ]?wide( total)?|state( total)?|entire state", re.IGNORECASE)
_REST_OF_COUNTY = re.compile(
    r"(?:suburban|rest of|balance of|remainder of|out[- ]?) ?(.+)"
    r"|(.+?)[ ,(-]+(?:excl\w*|without|outside|except|balance|remainder|suburbs|other)\b.*",
    re.IGNORECASE,
)
_BOROUGH_CODES = {"bx": "36005", "bk": "36047", "mn": "36061", "qn": "36081", "si": "36085"}
_NEW_YORK = "36"
_LONGEST_NAME = 80

TOTAL = "Total"


@dataclass(frozen=True)
class Place:
    area: str | None
    """None if it is left out, for the reason in `problem`."""
    problem: str = ""
    is_bare_total: bool = False
    """It is called the total, and only the figures can tell whether that is the state's."""
    joined: str = ""
    """The name under which it is added to others of its area."""
    short_of: tuple[str, ...] = ()
    """Counties that lack its counts, because it lies in several."""


def is_total_label(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name) or _LOCAL_TOTAL.fullmatch(name))


def is_state_label(name: str, state: str | None) -> bool:
    """`Washington` is a county, unless it is the state that is being read."""
    named = areas.find_state(name)
    is_named = named is not None and (named.code == state or not counties_named(name, state))
    return is_named or bool(_TOTAL.fullmatch(name) or _STATEWIDE.fullmatch(name))


def is_county_name(name: str, state: str | None) -> bool:
    return bool(counties_named(name, state)) or (
        name.casefold() in _BOROUGH_CODES and state in (None, _NEW_YORK)
    )


def local_name(area: str) -> str:
    return area.split(":", 2)[2] if ":" in area else areas.full_name(area)


def named_place(text: str, state: str | None, kind: str = "area") -> str:
    """The area that a user means. `kind` is the field that names it; `city: Name` and `region: Name` say so too."""
    if prefixed := re.fullmatch(r"(city|region): ?(.+)", text, re.IGNORECASE):
        kind, text = prefixed[1].casefold(), prefixed[2]
    label = Label.from_cells(text, "", "") if kind != "region" else Label("", text, "")
    if stated := areas.find_state(label.state):
        state = stated.code
    whole = areas.find_state(text)
    if kind in ("area", "fips") and whole and state in (None, whole.code):
        return whole.code
    if state is None and not label.code:
        raise Contradiction(f"{quoted(text)} comes without a state. Give --state")
    if kind in (CITY, "region"):
        assert state is not None
        return _local_area(state, kind, label.name)
    try:
        return Placer([label], state, False, True).area_of(label)
    except Unplaced as error:
        if state and (city := city_named(label.name, state)):
            return city.code
        raise Contradiction(f"{error}. Name any other place as `city: Name` or `region: Name`") from None


def _local_area(state: str, scheme: str, name: str) -> str:
    if len(name) > _LONGEST_NAME:
        raise Contradiction(f"the {scheme}'s name is over {_LONGEST_NAME} characters")
    city = city_named(name, state) if scheme == CITY else None
    return city.code if city else areas.region_code(state, scheme, name.removesuffix(".0"))


class OwnPlacer:
    """`scheme` is that of a column of cities or regions, and `home` the place that the whole file is about."""

    def __init__(
        self,
        labels: list[Label],
        state: str | None,
        *,
        home: str | None,
        scheme: str | None,
        renamed: Mapping[str, str],
        has_county_column: bool,
        has_county_codes: bool,
    ) -> None:
        self._home, self._scheme, self._has_county_codes = home, scheme, has_county_codes
        self._renamed = {name_key(name): meant for name, meant in renamed.items()}
        self._spellings: dict[str, str] = {}
        self._has_boroughs = state in (None, _NEW_YORK) and (
            len({label.name.casefold() for label in labels} & _BOROUGH_CODES.keys()) > 2
        )
        plain = [self._spelt_out(label) for label in labels if self._meant(label) is None]
        self._placer = Placer(plain, state, False, has_county_column)
        self._state, self.notes = self._placer.state, self._placer.notes
        self._counties = (
            set() if scheme else set(filter(areas.is_county, map(self._county_or_nothing, plain)))
        )

    def place_of(self, label: Label) -> Place:
        """Raises `Contradiction`."""
        stated = areas.find_state(label.state)
        state = stated.code if stated else self._state
        if (meant := self._meant(label)) is not None:
            if not meant:
                return Place(None, f"{label} is left out by the mapping")
            state = state if label.name or label.code else None  # it stands in the column of states
            area = self._total(state).area if is_total_label(meant) else named_place(meant, state)
            return Place(area, joined=label.name or label.code or label.state)
        if ABOVE_STATES.fullmatch(label.name or label.state) and not self._scheme:
            return Place(None, f"{label} is above the level of a state")
        if is_total_label(label.name) or (self._home and not (label.name or label.code)):
            return self._total(state, label.name)
        try:
            return self._in_scheme(label, state) if self._scheme else self._in_county(label, state)
        except Unplaced as error:
            return Place(None, str(error))

    def _meant(self, label: Label) -> str | None:
        names = [label.name, label.code] if label.name or label.code else [label.state]
        return next(
            (self._renamed[key] for key in map(name_key, filter(None, names)) if key in self._renamed), None
        )

    def _spelt_out(self, label: Label) -> Label:
        if self._has_boroughs and label.name.casefold() in _BOROUGH_CODES:
            return Label(_BOROUGH_CODES[label.name.casefold()], "", "")
        if self._has_county_codes and 0 < len(label.code) < 3 and not label.name and int(label.code):
            return replace(label, code=label.code.zfill(3))
        return label

    def _county_or_nothing(self, label: Label) -> str:
        try:
            return self._placer.area_of(label)
        except (Unplaced, Contradiction):
            return ""

    def _total(self, state: str | None, name: str = TOTAL) -> Place:
        if self._home:
            return Place(self._home)
        if state is None:
            raise Contradiction(f"{quoted(name)} comes without a state. Add a `state` column or give --state")
        city = city_named("New York City", state)
        if city and len(self._counties) > 1 and self._counties <= set(city.counties):
            return Place(city.code)
        if _LOCAL_TOTAL.fullmatch(name):
            raise Contradiction(f"it does not say which place is {quoted(name)}. Give --place")
        return Place(state, is_bare_total=True)

    def _in_scheme(self, label: Label, state: str | None) -> Place:
        name = label.name or label.code.lstrip("0")
        if state is None:
            raise Contradiction(f"{quoted(name)} comes without a state. Add a `state` column or give --state")
        if not name:
            raise Unplaced(f"no {self._scheme} is given")
        if _STATEWIDE.fullmatch(name) or (
            not name.isdigit() and areas.find_state(name) == areas.states()[state]
        ):
            return Place(state)
        if is_no_county(name):
            return Place(areas.unallocated(state), joined=name)
        assert self._scheme is not None
        return Place(_local_area(state, self._scheme, self._spellings.setdefault(name.casefold(), name)))

    def _in_county(self, label: Label, state: str | None) -> Place:
        label = self._spelt_out(label)
        try:
            area = self._placer.area_of(label)
        except Unplaced:
            if state and label.name and (place := self._part_of_county(label.name, state)):
                return place
            if label.code and not label.name and len(label.code) < 4:
                raise Contradiction(
                    f"{int(label.code)} is not a county's FIPS code. If the numbers are your own, map the column "
                    "of names, or list them under [places]"
                ) from None
            raise
        is_pooled = areas.is_unallocated(area) or label.code in areas.RECODES
        return Place(area, joined=(label.name or label.code) if is_pooled else "")

    def _part_of_county(self, name: str, state: str) -> Place | None:
        rest = _REST_OF_COUNTY.fullmatch(name)
        if rest and len(found := counties_named(rest[1] or rest[2], state)) == 1:
            self._counties.add(found[0].code)
            return Place(found[0].code, joined=name)
        city = city_named(name, state)
        return self._city_listed_apart(city, name, state) if city else None

    def _city_listed_apart(self, city: City, name: str, state: str) -> Place:
        if city.is_whole_counties or self._counties.isdisjoint(city.counties):
            return Place(city.code)
        if len(city.counties) == 1:
            return Place(city.counties[0], joined=name)
        return Place(areas.unallocated(state), joined=name, short_of=city.counties)

    def places(self, labels: list[Label]) -> list[Place | Contradiction]:
        """Twice over, since whether a city joins its county depends on what else is listed."""

        def attempt(label: Label) -> Place | Contradiction:
            try:
                return self.place_of(label)
            except Contradiction as error:
                return error

        first = list(map(attempt, labels))
        self._counties |= {
            each.area for each in first if isinstance(each, Place) and each.area in areas.counties()
        }
        again = [
            isinstance(each, Place) and (":" in (each.area or "") or each.is_bare_total) for each in first
        ]
        return [
            attempt(label) if redo else each for label, each, redo in zip(labels, first, again, strict=True)
        ]
