"""The beds that simulated demand is compared with: CovidCareMap's, HIFLD's or a department's own."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT, Layout, ReadOptions, titled
from app.feeds.own.vocabulary import is_dated
from app.feeds.places import PlaceColumns, Placed, place_plain_rows, place_rows, usual_place_columns
from app.feeds.population_facts import HOSPITAL_BEDS, LICENSED_BEDS, amounts
from app.feeds.series import refuse_repeated_places
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Header, Table
from app.geography.areas import counties_of, is_county, state_of
from app.observations import Reading

_CARE_MAP = {"beds": "Staffed All Beds", "icu": "Staffed ICU Beds"}
_PLAIN = {"beds": "inpatient_beds", "icu": "icu_beds", "ventilators": "ventilators"}
_ACUTE_CARE = ("general acute care", "critical access", "children")
_MOST_PLAIN_COLUMNS = 7


def _figures(placed: Placed, columns: dict[str, str]) -> pd.DataFrame:
    areas = pd.Index(np.asarray(placed.areas), name="area")
    return pd.DataFrame(amounts(placed.table, list(columns.values())), areas, list(columns))


def _from_directory(placed: Placed, figures: pd.DataFrame, source: str) -> Reading:
    """A directory lists every hospital, so a county that it leaves out has no beds."""
    reading = placed.reading()
    by_state = figures.groupby(figures.index.map(state_of)).sum(min_count=1)
    every = [county for state in by_state.index for county in counties_of(state, figures.index)]
    by_county = figures.groupby("area").sum(min_count=1).reindex(every, fill_value=0)
    rows = pd.concat([by_state, by_county]).rename_axis("area").reset_index().assign(source=source)
    reading.notes.append("A county that is not listed is taken to have no hospital.")
    if blanks := figures.isna().any(axis=1).sum():
        reading.notes.append(f"Rows that lack a count: {blanks:,}. Totals are of the beds that are counted.")
    return replace(reading, references={HOSPITAL_BEDS: rows})


def _read_care_map(table: Table, options: ReadOptions) -> Reading:
    placed = place_rows(table, PlaceColumns("fips_code"), options)
    refuse_repeated_places(placed)
    return _from_directory(placed, _figures(placed, _CARE_MAP), "CovidCareMap")


def _read_hifld(table: Table, options: ReadOptions) -> Reading:
    wanted = table.holds("STATUS", "open") & table.holds("TYPE", *_ACUTE_CARE)
    if not wanted.any():
        raise FileError(table.name, "it lists no open acute-care hospital.")
    placed = place_rows(table.where(wanted), PlaceColumns("COUNTYFIPS", state="STATE"), options)
    counted = ~pd.Series(placed.table.text("BEDS")).str.fullmatch(r"[-−]999([.,]0+)?").to_numpy(dtype=bool)
    figures = pd.DataFrame({LICENSED_BEDS: np.nan}, pd.Index(np.asarray(placed.areas), name="area"))
    figures.loc[counted, LICENSED_BEDS] = amounts(placed.table.where(counted), ["BEDS"])[:, 0]
    reading = _from_directory(placed, figures, "HIFLD (licensed beds, not all of them staffed)")
    reading.notes.append("Only open acute-care, critical-access and children's hospitals are counted.")
    return reading


def _is_plain(header: Header) -> bool:
    has_figures = bool(header.first_of(*_PLAIN.values()) and usual_place_columns(header))
    return has_figures and len(header.titles) <= _MOST_PLAIN_COLUMNS and not is_dated(header)


def _read_plain(table: Table, options: ReadOptions) -> Reading:
    placed = place_plain_rows(table, options)
    refuse_repeated_places(placed)
    figures = _figures(placed, {name: column for name, column in _PLAIN.items() if table.header.has(column)})
    if figures.isna().all(axis=None):
        raise FileError(table.name, "it gives no number of beds or ventilators.")
    rows = figures.groupby("area").sum(skipna=False).reset_index().assign(source=DEPARTMENT.title)
    reading = replace(placed.reading(), references={HOSPITAL_BEDS: rows})
    listed = set(rows["area"])
    states = {state_of(area) for area in listed if is_county(area)} - listed
    if any(not set(counties_of(state, listed)) <= listed for state in states):
        reading.notes.append(
            "Some counties are not listed, so the state's capacity is not known. "
            "Give 0 for a county with no hospital, or add a row for the state."
        )
    return reading


CARE_MAP_LAYOUT = Layout(
    "CovidCareMap beds by county", DEPARTMENT, titled("fips_code", *_CARE_MAP.values()), _read_care_map
)
HIFLD_LAYOUT = Layout(
    "HIFLD hospitals", DEPARTMENT, titled("COUNTYFIPS", "STATE", "TYPE", "STATUS", "BEDS"), _read_hifld
)
PLAIN_LAYOUT = Layout("Hospital beds", DEPARTMENT, _is_plain, _read_plain, generic=True)
