"""Residents by county: USAFacts' population file, Georgia DPH's county totals, or any area and `population`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT, Layout, ReadOptions
from app.feeds.own.vocabulary import is_dated
from app.feeds.places import PlaceColumns, place_rows, usual_place_columns
from app.feeds.series import refuse_repeated_places
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Header, Table
from app.geography.areas import is_unallocated
from app.observations import POPULATION, Reading

_MOST_COLUMNS = 7


def _recognises(header: Header) -> bool:
    # A wider table is about something else, and its `population` may be too.
    is_about_population = len(header.titles) <= _MOST_COLUMNS or header.has("county_id", "14 day case rate")
    has_columns = header.has("population") and usual_place_columns(header) is not None
    return has_columns and is_about_population and not is_dated(header)


def _read(table: Table, options: ReadOptions) -> Reading:
    columns = usual_place_columns(table.header) or PlaceColumns()
    if table.header.has("county_id"):
        columns = PlaceColumns("county_id", columns.county)
    placed = place_rows(table, columns, options)
    refuse_repeated_places(placed)
    residents = placed.table.numbers("population").values
    placed.table.refuse(residents < 0, lambda _: "a population cannot be negative.")

    rows = pd.DataFrame({"area": np.asarray(placed.areas), "population": residents})
    rows = rows[~rows["area"].map(is_unallocated)]
    known = rows[rows["population"] > 0].groupby("area", as_index=False).sum()
    if known.empty:
        raise FileError(table.name, "it gives no county or state a population above zero.")
    reading = replace(placed.reading(), references={POPULATION: known}, notes=[])
    if lacking := sorted(set(rows["area"]) - set(known["area"])):
        reading.notes.append(f"No population is given for {', '.join(lacking)}; the built-in estimate stays.")
    return reading


LAYOUT = Layout("County population", DEPARTMENT, _recognises, _read, generic=True)
