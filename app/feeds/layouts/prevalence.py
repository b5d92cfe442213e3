"""Adults with chronic conditions, by county: CDC's PLACES, or a file with a column for each condition."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT, Layout, ReadOptions
from app.feeds.places import PlaceColumns, Placed, place_plain_rows, place_rows, usual_place_columns
from app.feeds.population_facts import PREVALENCE, amounts
from app.feeds.series import refuse_repeated_places
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Header, Table
from app.geography.areas import full_name, is_county
from app.observations import Reading

_PLACES = {
    "asthma": "CASTHMA_CrudePrev",
    "diabetes": "DIABETES_CrudePrev",
    "obesity": "OBESITY_CrudePrev",
    "smoking": "CSMOKING_CrudePrev",
    "heart_disease": "CHD_CrudePrev",
}


def _reading(placed: Placed, columns: list[str]) -> Reading:
    refuse_repeated_places(placed)
    percent = amounts(placed.table, columns, whole=False)
    placed.table.refuse(
        np.count_nonzero(percent > 100, axis=1) > 0, lambda _: "a prevalence is a percentage, at most 100."
    )
    rows = pd.DataFrame(percent, columns=list(_PLACES)).assign(area=np.asarray(placed.areas))
    rows = rows[rows["area"].map(is_county)]
    whole = rows.dropna()
    if whole.empty:
        raise FileError(placed.table.name, "it gives no county all five conditions.")
    reading = replace(placed.reading(), references={PREVALENCE: whole})
    if lacking := sorted(set(rows["area"]) - set(whole["area"])):
        reading.notes.append(f"Left out, as a condition is blank: {', '.join(map(full_name, lacking))}.")
    return reading


def _is_places(header: Header) -> bool:
    return header.has("CountyFIPS", *_PLACES.values()) and not header.has("TractFIPS")


def _read_places(table: Table, options: ReadOptions) -> Reading:
    return _reading(place_rows(table, PlaceColumns("CountyFIPS"), options), list(_PLACES.values()))


def _is_plain(header: Header) -> bool:
    return header.has(*_PLACES) and usual_place_columns(header) is not None and not header.has("case_id")


def _read_plain(table: Table, options: ReadOptions) -> Reading:
    return _reading(place_plain_rows(table, options), list(_PLACES))


PLACES_LAYOUT = Layout("CDC PLACES by county", DEPARTMENT, _is_places, _read_places)
PLAIN_LAYOUT = Layout("Prevalence by county", DEPARTMENT, _is_plain, _read_plain, generic=True)
