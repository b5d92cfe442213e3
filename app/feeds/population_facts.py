"""What makes the simulator's population richer than the built-in one: kinds of table, and census tract codes."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from app.feeds.layout import ReadOptions
from app.feeds.places import Placed, nothing_placed
from app.feeds.tables.table import Column, Table, quoted
from app.geography.areas import RECODES, is_county, state_of, states
from indicators.arrays import Floats

TRACT_POPULATION = "tract_population"
"""`area` (a tract) and `population`."""
AGES = "ages"
"""`area` (a county or tract) and `AGE_COLUMNS`, as counts or shares."""
TRACT_FLOWS = "tract_commuting"
"""`area` (the tract of work), `home` (a tract) and `workers`."""
PREVALENCE = "prevalence"
"""`area` (a county) and the percentage of adults with each of five conditions."""
HOSPITAL_BEDS = "hospital_beds"
"""`area` (a county or state), `source`, and any of `DEMAND_COLUMNS`. `beds` include intensive care."""

BAND_STARTS = (0, 5, 10, 20, 65)
AGE_COLUMNS = [f"from_{age}" for age in BAND_STARTS]
DEMAND_COLUMNS = ("beds", "icu", "ventilators")
LICENSED_BEDS = "licensed_beds"
"""In place of `beds`, from a file that does not say how many are staffed."""


def amounts(table: Table, columns: Sequence[Column], *, required: bool = False, whole: bool = True) -> Floats:
    """Rows × columns, none negative. Unless `required`, a blank is NaN."""
    values = table.number_block(columns, whole=whole).values
    table.refuse(
        np.count_nonzero(values < 0, axis=1) > 0,
        lambda _: "a figure is negative. Leave an unknown one blank.",
    )
    if required:
        table.refuse(np.isnan(values.sum(axis=1)), lambda _: f"{columns[0]!r} is missing.")
    return values


TRACT_COLUMNS = ("tract", "census tract", "tract fips", "tract geoid")
_CODE = re.compile(r"(?:1400000US)?([0-9]{10,11})(?:[.,]0+)?")


def is_tract_code(text: str) -> bool:
    return _CODE.fullmatch(text) is not None


def tract_codes(table: Table, written: pd.Categorical) -> pd.Categorical:
    """With the leading zero that a spreadsheet drops, and the present code of a renamed county."""
    matches = [_CODE.fullmatch(text) for text in written.categories]
    table.refuse(
        np.array([match is None for match in matches])[written.codes],
        lambda row: f"{quoted(written[row])} is not a tract's 11-digit code. Save the column as text.",
    )
    padded = [match[1].zfill(11) for match in matches if match]
    return pd.Categorical([RECODES.get(code[:5], code[:5]) + code[5:] for code in padded])[written.codes]


def place_tracts(table: Table, written: pd.Categorical, options: ReadOptions) -> Placed:
    """Tracts in territories, which are not simulated, are passed over."""
    tracts = tract_codes(table, written)
    only = None if options.keep_other_states else options.state
    counties = pd.Index(tracts.categories.str[:5])
    simulated = {code for code, state in states().items() if not state.is_territory}
    in_state = counties.map(state_of).isin([only] if only else simulated)[tracts.codes]
    known = np.array([is_county(county) for county in counties])[tracts.codes]
    elsewhere = counties.map(state_of).isin(list(states()))[tracts.codes] & ~in_state
    unplaced = [
        f"row {table.row_numbers[row]}: tract {tracts[row]} is in no known county"
        for row in np.flatnonzero(~known & ~elsewhere)
    ]
    if not (kept := known & in_state).any():
        raise nothing_placed(table, unplaced)
    notes = (
        [f"{elsewhere.sum():,} rows of other states or territories were left out."] if elsewhere.any() else []
    )
    return Placed(table.where(kept), tracts[kept], tracts.codes[kept].astype(np.int64), notes, unplaced)
