"""Deciding which area each row of a table is about."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from app.feeds.layout import ReadOptions
from app.feeds.place_labels import Contradiction, Label, Placer, Unplaced
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Header, Table
from app.geography import areas
from app.observations import Reading
from indicators.arrays import Booleans, Integers

ABOVE_STATES = re.compile(r"usa?|united states|national|region ?\d+", re.IGNORECASE)
_MOST_RUNS = 5


@dataclass(frozen=True)
class PlaceColumns:
    code: str | None = None
    """FIPS codes, or names in their place."""
    county: str | None = None
    state: str | None = None


def usual_place_columns(header: Header) -> PlaceColumns | None:
    """The columns that name a place in a department's own file, if there are any."""
    columns = PlaceColumns(
        header.first_of(
            "area", "fips", "county fips", "fips code", "county fips code", "geoid", "county code"
        ),
        header.first_of("county", "county name", "parish", "borough"),
        header.first_of("state", "state name", "state code", "state fips"),
    )
    return columns if columns != PlaceColumns() else None


@dataclass(frozen=True)
class Placed:
    """The rows that were placed and are wanted."""

    table: Table
    areas: pd.Categorical
    places: Integers
    """Equal for rows about the same place. Several places can share one area, and are then added up."""
    notes: list[str]
    unplaced: list[str]

    def where(self, keep: Booleans) -> "Placed":
        return replace(self, table=self.table.where(keep), areas=self.areas[keep], places=self.places[keep])

    def reading(self) -> Reading:
        """An empty reading that reports on the placing."""
        return Reading(notes=list(self.notes), unplaced=list(self.unplaced))


def place_rows(
    table: Table,
    columns: PlaceColumns,
    options: ReadOptions,
    *,
    in_state: str | None = None,
    pool_unknown: bool = False,
) -> Placed:
    """`in_state` is for a layout that belongs to one state.

    With `pool_unknown`, a place that is not a county counts towards its state instead of being left out.
    """
    label_of_row, written = table.combinations(columns.code, columns.county, columns.state)
    labels = [Label.from_cells(*row) for row in written]
    placer = Placer(
        labels, in_state or options.state, pool_unknown, has_county_column=columns.county is not None
    )

    only = None if options.keep_other_states else options.state
    found: list[str | None] = []
    unplaced = []
    for number, label in enumerate(labels):
        try:
            found.append(placer.area_of(label))
        except Contradiction as error:
            raise table.error(np.argmax(label_of_row == number), f"{error}.") from None
        except Unplaced as error:
            found.append(None)
            stated = areas.find_state(label.state)
            if not (stated and only) or stated.code == only:
                unplaced.append(f"{row_ranges(table.row_numbers[label_of_row == number])}: {error}")

    wanted = [area if area and only in (None, areas.state_of(area)) else None for area in found]
    pooled = [
        (area, label)
        for area, label in zip(wanted, labels, strict=True)
        if area and areas.is_unallocated(area)
    ]
    area_of_row = pd.Categorical(wanted)[label_of_row]
    kept = np.asarray(area_of_row.notna())
    if not kept.any():
        raise nothing_placed(table, unplaced)

    notes = placer.notes + pooling_notes(pooled)
    if elsewhere := np.array([bool(area) for area in found])[label_of_row][~kept].sum():
        notes.append(f"{elsewhere:,} rows of other states were left out, as asked.")
    identities = [
        (area, label.code, label.name.casefold())
        if area and areas.is_unallocated(area)
        else (area, label.code in areas.RECODES)
        for area, label in zip(wanted, labels, strict=True)
    ]
    places = pd.factorize(pd.Series(identities))[0][label_of_row]
    return Placed(table.where(kept), area_of_row[kept], places[kept], notes, unplaced)


def nothing_placed(table: Table, unplaced: list[str]) -> FileError:
    cause = f"no row could be placed; {unplaced[0]}" if unplaced else "it has no rows for that state"
    return FileError(table.name, f"{cause}.")


def place_plain_rows(table: Table, options: ReadOptions) -> Placed:
    return place_rows(table, usual_place_columns(table.header) or PlaceColumns(), options)


def place_below_nation(table: Table, columns: PlaceColumns, options: ReadOptions) -> Placed:
    """For a federal file, whose column of states also has the whole country or HHS regions."""
    assert columns.state is not None
    above = table.each(columns.state, ABOVE_STATES.fullmatch, bool)
    if above.all():
        raise FileError(table.name, "it has rows for the nation or HHS regions only, and none for a state.")
    placed = place_rows(table.where(~above), columns, options)
    left_out = [f"{above.sum():,} rows for the nation or HHS regions were left out."] if above.any() else []
    return replace(placed, notes=placed.notes + left_out)


def pooling_notes(pooled: list[tuple[str, Label]]) -> list[str]:
    states_by_name = defaultdict(set)
    for area, label in pooled:
        state = areas.states()[areas.state_of(area)]
        name = "territories' own divisions" if state.is_territory else label.name or label.code
        states_by_name[re.sub(r"^Out of [A-Z]{2}$", "Out of state", name)].add(state.postal)
    if not states_by_name:
        return []
    listed = "; ".join(
        f"{name} ({', '.join(sorted(states)) if len(states) < 5 else f'{len(states)} states'})"
        for name, states in states_by_name.items()
    )
    return [f"Counted in the state's total but in no county: {listed}."]


def row_ranges(numbers: Integers) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_MOST_RUNS])
    if len(runs) > _MOST_RUNS:
        listed += f" and {sum(map(len, runs[_MOST_RUNS:])):,} more"
    return f"rows {listed}" if len(numbers) > 1 else f"row {listed}"
