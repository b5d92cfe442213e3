"""What the readers of hospital files share. A hospital's area code is its state's, a slash and its id."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
import pandas as pd

from app.feeds.layout import ReadOptions, Source
from app.feeds.places import PlaceColumns, Placed, place_below_nation
from app.feeds.series import long_observations
from app.feeds.tables.numbers import MISSING, Numbers, added
from app.feeds.tables.table import Table
from app.geography.areas import is_county, state_of
from app.observations import COVID, NO_DISEASE, Cadence, Dataset, Reading
from indicators.arrays import Booleans
from indicators.capacity import Item, Measure

ADMISSIONS = "admissions"
_OF_A_DISEASE = {
    ADMISSIONS,
    Item.INPATIENT_BEDS_DISEASE,
    Item.VENTILATORS_DISEASE,
    Measure.INPATIENT_DISEASE,
    Measure.VENTILATOR_DISEASE,
}
_ABSURD_PERCENT = 1000
_PAUSE = ("2024-05-01", "2024-10-31")
VOLUNTARY = {
    NO_DISEASE: [_PAUSE],
    COVID: [_PAUSE],
    "influenza": [("2020-01-01", "2022-02-01"), _PAUSE],
    "rsv": [("2020-01-01", _PAUSE[1])],
}
"""When hospitals did not have to report to HHS or NHSN."""


class Part(StrEnum):
    """What a file may say about a `Measure`, an `Item` or admissions."""

    PERCENT = "percent"
    LOWER = "lower"
    UPPER = "upper"
    """With `LOWER`: a published interval, or the range in which a suppressed figure lies."""
    HOSPITALS = "hospitals_reporting"
    RESPONSE = "percent_reporting"

    def of(self, subject: str) -> str:
        """The stored measure."""
        return f"{subject}_{self}"


def disease_of(subject: str, disease: str) -> str:
    """Beds in use are the same whichever disease is looked at."""
    return disease if subject in _OF_A_DISEASE else NO_DISEASE


@dataclass
class HospitalRows:
    """Placed and dated rows, and the reading that is made from them column by column."""

    placed: Placed
    dates: np.ndarray
    source: Source
    cadence: Cadence
    reading: Reading

    def where(self, keep: Booleans) -> "HospitalRows":
        return replace(self, placed=self.placed.where(keep), dates=self.dates[keep])

    def has(self, *columns: str) -> bool:
        return self.placed.table.header.has(*columns)

    def numbers(self, column: str, *, whole: bool = False) -> Numbers:
        """Publishers' files hold a few negative figures, which cannot be true."""
        table = self.placed.table
        numbers = table.numbers(column, whole=whole)
        if (negative := numbers.values < 0).any():
            first = table.row_numbers[negative][0]
            self.reading.note(
                f"Negative figures in {column!r} count as missing: {negative.sum():,}, from row {first}."
            )
        return Numbers(np.where(negative, np.nan, numbers.values), numbers.suppressed)

    def total(self, *columns: str) -> Numbers:
        """Missing or suppressed if any of its parts is."""
        return added([self.numbers(column, whole=True) for column in columns])

    def add(self, disease: str, subject: str, numbers: Numbers, part: Part | None = None) -> None:
        if part == Part.PERCENT and (absurd := numbers.values > _ABSURD_PERCENT).mean() > 0.5:
            cause = "over ten times as many beds are in use as exist, as in most rows. Check thousands separators."
            self.placed.table.refuse(absurd, lambda _: cause)
        measure = part.of(subject) if part else str(subject)
        dataset = Dataset(self.source.key, disease_of(subject, disease), measure, cadence=self.cadence)
        self.reading.observations[dataset] = long_observations(self.placed, self.dates, numbers)


def state_rows(
    table: Table, options: ReadOptions, source: Source, cadence: Cadence, *, state: str, date: str
) -> HospitalRows:
    """For a file with one row a state and date. `state` and `date` name its columns."""
    placed = place_below_nation(table, PlaceColumns(state=state), options)
    return HospitalRows(placed, placed.table.dates(date), source, cadence, placed.reading())


def percent_of(used: Numbers, available: Numbers) -> Numbers:
    return Numbers(
        100 * used.values / np.where(available.values > 0, available.values, np.nan),
        used.suppressed | available.suppressed,
    )


def missing_where(wrong: Booleans, numbers: Numbers) -> Numbers:
    return Numbers(np.where(wrong, np.nan, numbers.values), numbers.suppressed & ~wrong)


FACILITIES = "facilities"
"""The kind of reference table with `area` (a hospital) and `county`."""
_LONGEST_ID = 120


def is_facility(area: str) -> bool:
    return area[2:3] == "/"


def by_facility(placed: Placed, id_column: str) -> Placed:
    """The same rows, each placed at its hospital."""
    table = placed.table
    written = table.text(id_column)
    names = written.categories.str.casefold()
    table.refuse(names.isin(MISSING)[written.codes], lambda _: "the hospital is not named.")
    table.refuse(
        np.asarray(names.str.len() > _LONGEST_ID)[written.codes],
        lambda _: f"the hospital's name or number is over {_LONGEST_ID} characters.",
    )
    # A spreadsheet drops leading zeros and may add ".0"; the hospital must stay the same one.
    ids = names.str.replace(r"^0*(\d+)(\.0)?$", r"\1", regex=True)[written.codes]
    states = placed.areas.categories.map(state_of)[placed.areas.codes]
    facilities = pd.Categorical(states + "/" + ids)
    return replace(placed, areas=facilities, places=facilities.codes.astype(np.int64))


def add_counties(reading: Reading, facilities: Placed, places: np.ndarray, dates: np.ndarray) -> None:
    """`places` has an area code for each row. A hospital is in the county of its latest row that gives one."""
    links = pd.DataFrame({"area": np.asarray(facilities.areas), "county": places}, dtype=str)
    links = links.iloc[np.argsort(dates, kind="stable")].drop_duplicates(keep="last")
    in_own_state = links["county"].str[:2] == links["area"].str[:2]
    known = links[links["county"].map(is_county) & in_own_state].drop_duplicates("area", keep="last")
    if len(known):
        reading.references[FACILITIES] = known.sort_values("area", ignore_index=True)
    if without := links["area"].nunique() - len(known):
        reading.notes.append(f"Hospitals without a known county, counted for their state only: {without:,}.")
