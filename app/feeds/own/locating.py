"""Where each row or column of a mapped table is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.feeds.fields import PLACE_FIELDS
from app.feeds.layout import ReadOptions
from app.feeds.mapping import ColumnMapping
from app.feeds.own.placing import TOTAL, OwnPlacer, Place, local_name, named_place
from app.feeds.own.rows import group_numbers
from app.feeds.own.vocabulary import is_stratum, scheme_of, words
from app.feeds.place_labels import Contradiction, Label, state_shown_by
from app.feeds.places import nothing_placed, pooling_notes, row_ranges
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table, quoted
from app.geography import areas
from app.geography.cities import CITY
from indicators.arrays import Booleans, Integers

OTHER_STATES = "of other states"
NO_PLACE = "with no known place"
_MOST_PLACES = 50_000


@dataclass(frozen=True)
class Located:
    codes: Integers
    """For each row, or each column of figures, its position in `places`."""
    places: pd.DataFrame
    """`area`, why it is left out (`reason`), an `identity` that is equal for one place, and the rest of `Place`."""
    home: str | None
    notes: list[str]
    unplaced: list[str]


def locate(
    table: Table, mapping: ColumnMapping, options: ReadOptions, titles: Sequence[str | None], wanted: Booleans
) -> Located:
    """`titles` are the places that the columns of figures name, if any does. Only `wanted` rows must make sense."""
    by_column = any(titles)
    notes: list[str] = []
    try:
        state, home = _home(mapping, options, notes)
    except Contradiction as error:
        raise FileError(table.name, f"the place given for it is not known: {error}.") from None
    if by_column:
        codes, names = pd.factorize(np.array([title or TOTAL for title in titles], dtype=object))
        labels = [Label.from_cells("", name, "") for name in names]
        state = state or _only_state(table, mapping)
    else:
        codes, labels = _labels(table, mapping)
    if len(labels) > _MOST_PLACES:
        raise FileError(
            table.name, f"it names more than {_MOST_PLACES:,} places, the most that can be loaded."
        )
    if not by_column and mapping.columns.keys().isdisjoint(PLACE_FIELDS) and home is None:
        if (home := state) is None:
            raise FileError(table.name, "it names no place. Give --state, and --place for a county or city.")
        if "state" not in mapping.constants and "facility" not in mapping.columns:
            notes.append(
                f"It names no place, so it was read as all of {areas.full_name(home)}. If not, give --place."
            )
    in_use = np.isin(np.arange(len(labels)), codes if by_column else codes[wanted])
    placer = OwnPlacer(
        [label for label, used in zip(labels, in_use, strict=True) if used],
        state,
        home=home,
        scheme=None if by_column else _scheme(mapping),
        renamed=mapping.places,
        has_county_column=by_column or "county" in mapping.columns,
        has_county_codes="county" in words(mapping.title("fips") or mapping.title("county") or ""),
    )
    only = None if options.keep_other_states else options.state
    rows, unplaced = [], []
    for number, (label, place) in enumerate(zip(labels, placer.places(labels), strict=True)):
        if isinstance(place, Contradiction):
            if in_use[number]:
                row = table.header_row if by_column else int(table.row_numbers[(codes == number) & wanted][0])
                raise FileError(table.name, f"{place}.", row)
            place = Place(None)
        stated = areas.find_state(label.state)
        its_state = areas.state_of(place.area) if place.area else stated and stated.code
        reason = OTHER_STATES if only and its_state not in (None, only) else "" if place.area else NO_PLACE
        if reason == NO_PLACE and in_use[number] and not is_breakdown(label):
            where = (
                f"column {label}" if by_column else row_ranges(table.row_numbers[(codes == number) & wanted])
            )
            unplaced.append(f"{where}: {place.problem}")
        rows.append({**vars(place), "reason": reason, "label": label, "in_use": in_use[number]})
    places = pd.DataFrame(rows).astype({"area": object})
    places["identity"] = group_numbers(
        places.assign(other=places.index.where(places["area"].isna())), _IDENTITY
    )
    used = places[places["in_use"] & (places["reason"] == "")]
    if used.empty:
        raise nothing_placed(table, unplaced)
    if home and areas.is_county(home):
        for other in sorted(set(filter(areas.is_county, used["area"])) - {home})[:1]:
            cause = f"it is said to be {local_name(home)}'s, and has figures for {local_name(other)}."
            raise FileError(table.name, f"{cause} Leave that place unsaid, or keep its rows under [rows].")
    return Located(codes, places, home, notes + placer.notes + _joining_notes(used), unplaced)


_IDENTITY = ["area", "joined", "other"]


def is_breakdown(label: Label) -> bool:
    """An age or the like, in a column that holds places too."""
    return not label.code and is_stratum(label.name)


def _home(mapping: ColumnMapping, options: ReadOptions, notes: list[str]) -> tuple[str | None, str | None]:
    """The state in which names are looked up, and the place that the whole file is about."""
    state = options.state
    if given := mapping.constants.get("state"):
        if (found := areas.find_state(given)) is None:
            raise Contradiction(f"{quoted(given)} is not a US state")
        state = found.code
    for kind in PLACE_FIELDS[:-1]:
        if given := mapping.constants.get(kind):
            home = named_place(given, state, kind)
            notes.append(f"Read as the figures of {local_name(home)}.")
            return areas.state_of(home), home
    return state, None


def _scheme(mapping: ColumnMapping) -> str | None:
    """Where counties are named too, a column of cities or regions says nothing more."""
    if not mapping.columns.keys().isdisjoint(("area", "fips", "county")):
        return None
    if CITY in mapping.columns:
        return CITY
    return (scheme_of(title) or "region") if (title := mapping.title("region")) else None


def _labels(table: Table, mapping: ColumnMapping) -> tuple[Integers, list[Label]]:
    code = mapping.title("fips") or mapping.title("area")
    name = mapping.title("county") or (mapping.title("area") if "fips" in mapping.columns else None)
    name = name or (None if code else mapping.title(CITY) or mapping.title("region"))
    codes, written = table.combinations(code, name, mapping.title("state"))
    make = Label if _scheme(mapping) else Label.from_cells
    return codes, [make(*row) for row in written]


def _only_state(table: Table, mapping: ColumnMapping) -> str | None:
    written = table.texts_in([title]) if (title := mapping.title("state")) else []
    found = areas.find_state(written[0]) if len(written) == 1 else None
    return found.code if found else state_shown_by(written)


def _joining_notes(places: pd.DataFrame) -> list[str]:
    joined = places[places["joined"] != ""]
    pooled = joined["area"].map(areas.is_unallocated).to_numpy(bool)
    notes = pooling_notes(list(zip(joined["area"][pooled], joined["label"][pooled], strict=True)))
    shares_area = joined["area"].map(places["area"].value_counts()).to_numpy() > 1
    added = [
        f"{quoted(place.joined)} to {local_name(place.area)}"
        for place in joined[~pooled & shares_area].itertuples()
        if not place.label.code
    ]
    return notes + ([f"Listed apart, and added: {'; '.join(added)}."] if added else [])
