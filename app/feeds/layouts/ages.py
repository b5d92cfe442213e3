"""Residents by age in counties or tracts: the Census Bureau's county estimates, or any table of age ranges."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT, Layout, ReadOptions, titled
from app.feeds.own.vocabulary import is_dated
from app.feeds.places import PlaceColumns, Placed, place_plain_rows, place_rows, usual_place_columns
from app.feeds.population_facts import (
    AGE_COLUMNS,
    AGES,
    BAND_STARTS,
    TRACT_COLUMNS,
    amounts,
    is_tract_code,
    place_tracts,
)
from app.feeds.series import refuse_repeated_places
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Column, Header, Table
from app.observations import Reading

_OPEN = 200
_RANGE = re.compile(
    r"(?P<age>ages? )?(?:under (?P<under>\d+)|(?P<first>\d+)(?: to)? (?P<last>\d+)|(?P<oldest>\d+))"
    r"(?P<years> years)?(?P<open> plus| and over)?(?: total)?"
)
_ESTIMATE_COLUMNS = {f"AGE{age}{age + 4}_TOT": age for age in range(0, 85, 5)} | {"AGE85PLUS_TOT": 85}


def _ranges(header: Header) -> list[tuple[int, int, int]]:
    """First age, last age and position of each column such as `age_5_9` or `85 Years and Over - Total`."""
    ranges = []
    for position, title in enumerate(header.titles):
        words = " ".join(re.findall(r"[a-z]+|\d+", title.casefold().replace("+", " plus")))
        if (match := _RANGE.fullmatch(words)) and (match["age"] or match["years"]):
            first = int(match["first"] or match["oldest"] or 0)
            last = int(match["under"]) - 1 if match["under"] else int(match["last"] or first)
            ranges.append((first, _OPEN if match["open"] else last, position))
    return sorted(ranges)


def _has_ranges(header: Header) -> bool:
    has_place = usual_place_columns(header) or header.first_of(*TRACT_COLUMNS)
    return bool(has_place) and len(_ranges(header)) >= len(BAND_STARTS) and not is_dated(header)


def _read_ranges(table: Table, options: ReadOptions) -> Reading:
    firsts, lasts, positions = map(list, zip(*_ranges(table.header), strict=True))
    if [*firsts, _OPEN + 1] != [0, *(last + 1 for last in lasts)] or not set(BAND_STARTS) <= set(firsts):
        cause = (
            "its age columns must cover every age once, and break at 5, 10, 20 and 65, "
            "such as age_0_4, age_5_9, age_10_19, age_20_64 and age_65_plus."
        )
        raise FileError(table.name, cause, table.header_row)
    code = (usual_place_columns(table.header) or PlaceColumns()).code
    tract = table.header.first_of(*TRACT_COLUMNS) or (
        code if code and is_tract_code(table.text(code)[0]) else None
    )
    placed = place_tracts(table, table.text(tract), options) if tract else place_plain_rows(table, options)
    return _in_bands(placed, dict(zip(positions, firsts, strict=True)))


def _read_estimates(table: Table, options: ReadOptions) -> Reading:
    """`YEAR` is a code that rises with the date of the estimate."""
    year = amounts(table, ["YEAR"], required=True)[:, 0]
    columns = PlaceColumns("COUNTY", "CTYNAME", "STATE")
    placed = place_rows(table.where(year == year.max()), columns, options)
    return _in_bands(placed, dict(_ESTIMATE_COLUMNS.items()))


def _in_bands(placed: Placed, first_ages: dict[Column, int]) -> Reading:
    refuse_repeated_places(placed)
    people = amounts(placed.table, list(first_ages), whole=False)
    band = np.searchsorted(BAND_STARTS, list(first_ages.values()), side="right") - 1
    rows = pd.DataFrame(
        {name: people[:, band == index].sum(axis=1) for index, name in enumerate(AGE_COLUMNS)}
    )
    usable = people.sum(axis=1) > 0
    if not usable.any():
        raise FileError(placed.table.name, "no row has a figure for every age.")
    rows.insert(0, "area", np.asarray(placed.areas))
    reading = replace(placed.reading(), references={AGES: rows[usable]})
    if not usable.all():
        reading.notes.append(
            f"Areas with a blank, or with nobody, take the ages of a larger area: {(~usable).sum():,}."
        )
    return reading


RANGES_LAYOUT = Layout("Residents by age", DEPARTMENT, _has_ranges, _read_ranges)
ESTIMATES_LAYOUT = Layout(
    "Census county estimates by age",
    DEPARTMENT,
    titled("STATE", "COUNTY", "CTYNAME", "YEAR", *_ESTIMATE_COLUMNS),
    _read_estimates,
)
