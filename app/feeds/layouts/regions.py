"""A department's own grouping of counties: one row a county, and a column for each scheme of regions."""

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT, Layout, ReadOptions
from app.feeds.own.vocabulary import is_dated, scheme_of
from app.feeds.places import Placed, place_plain_rows, usual_place_columns
from app.feeds.tables.numbers import MISSING
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Header, Table, quoted
from app.geography.areas import counties_of, full_name, is_county, short_names, state_of
from app.observations import REGIONS, Reading

_LONGEST_NAME = 80


def _schemes(header: Header) -> dict[str, int]:
    return {scheme: position for position, title in enumerate(header.titles) if (scheme := scheme_of(title))}


def _recognises(header: Header) -> bool:
    columns = usual_place_columns(header)
    if not (columns and (columns.code or columns.county)) or not (schemes := _schemes(header)):
        return False
    return len(header.titles) - len(schemes) <= 5 and not (is_dated(header) or header.has("population"))


def _read(table: Table, options: ReadOptions) -> Reading:
    placed = place_plain_rows(table, options)
    reading = Reading(unplaced=list(placed.unplaced))
    counties = np.array([is_county(area) for area in placed.areas])
    reading.unplaced += [
        f"row {number}: it is not about one county" for number in placed.table.row_numbers[~counties]
    ]
    for scheme, column in _schemes(table.header).items():
        links = reading.references[REGIONS + scheme] = _links(placed.where(counties), scheme, column)
        for state, rows in links.groupby(links["area"].map(state_of)):
            reading.notes.append(_describe(state, scheme, rows))
    return reading


def _links(placed: Placed, scheme: str, column: int) -> pd.DataFrame:
    table = placed.table
    links = pd.DataFrame(
        {"area": np.asarray(placed.areas), "region": np.asarray(table.text(column))}, dtype=str
    )
    too_long = links["region"].str.len() > _LONGEST_NAME
    table.refuse(too_long.to_numpy(), lambda _: f"the {scheme}'s name is over {_LONGEST_NAME} characters.")
    spelling = links["region"].str.casefold().str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    spelling = spelling.str.replace(r"(?<=\w)\.$", "", regex=True)
    links["region"] = (
        links["region"].groupby(spelling).transform("first").str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    )
    links["region"] = links["region"].mask(spelling.isin(MISSING))

    first = links.groupby("area")["region"].transform("first")
    table.refuse(
        (links["region"].notna() & (links["region"] != first)).to_numpy(),
        lambda row: (
            f"{full_name(links['area'][row])} is put in {quoted(links['region'][row])}, and further "
            f"up in {quoted(first[row])}. A county can be in one {scheme} only."
        ),
    )
    if links["region"].isna().all():
        raise FileError(table.name, f"it puts no county in any {scheme}.")
    return links.dropna().drop_duplicates()


def _describe(state: str, scheme: str, links: pd.DataFrame) -> str:
    linked = set(links["area"])
    left_out = [short_names(state)[county] for county in counties_of(state, linked) if county not in linked]
    regions = links["region"].nunique()
    summary = f"{full_name(state)}: {len(linked)} counties in {regions} {scheme}{'s' * (regions > 1)}."
    return f"{summary} In no {scheme}: {', '.join(left_out)}." if left_out else summary


LAYOUT = Layout("Regions", DEPARTMENT, _recognises, _read, generic=True)
