"""What a feed reader gives and the store keeps.

An area code begins with its state's two digits: `13` is Georgia, `13121` a county, `13000` the state's
unallocated counts, `13:district:North` a region and `13:city:Atlanta` a city.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple

import pandas as pd

Basis = Literal["report", "specimen", "episode", "onset"]
"""An episode date is the earliest known of onset, specimen and report."""
Cadence = Literal["day", "week"]

COVID = "covid19"
DISEASES = {COVID: "COVID-19", "influenza": "Influenza", "rsv": "RSV"}
NO_DISEASE = ""
"""For what does not depend on a disease, such as beds or total visits."""

SIMULATED = "simulated"
"""The column that marks a file or an export as simulated."""

COUNT_MEASURES = ("cases", "deaths")
CADENCE_DAYS = {"day": 1, "week": 7}
POSITIVITY_PERCENT, ADMISSION_PERCENT = "positivity_percent", "admission_percent"
"""Published without their counts, from 0 to 100: of tests that were positive, and of all admissions."""

POPULATION = "population"
"""The kind of reference table with `area` and `population`."""
REGIONS = "regions:"
"""Followed by a scheme such as `district`: the kind of reference table with `area` (a county) and `region`."""
LINE_LIST, PAIRS = "line_list:", "pairs:"
"""Followed by a disease: the kinds of reference table with one row a case, and one a link between two."""
EVENTS = "events"
"""The kind of reference table with `area`, `date` and `event`."""


def cumulative_of(measure: str) -> str:
    """Counts are stored as published: `cases` holds new cases, `cases_cumulative` running totals."""
    return f"{measure}_cumulative"


@dataclass(frozen=True, order=True)
class Dataset:
    source: str
    disease: str
    measure: str
    basis: Basis = "report"
    cadence: Cadence = "day"


class LeftOut(NamedTuple):
    """Counts that an area's recent figures lack, or may lack."""

    area: str
    reason: str
    """To follow the count and its noun: `with no date`."""
    number: int
    is_in_state: bool = False
    """They count for the state all the same, as a city's do that lies in several counties."""


@dataclass(frozen=True)
class Account:
    """Where a file's counts of one measure went: `total` is `placed`, `state_only` and `left_out` together."""

    disease: str
    measure: str
    total: int
    placed: int
    state_only: int
    left_out: dict[str, int]
    """By reason."""
    is_running: bool
    """The counts are each place's last running total."""


@dataclass(frozen=True)
class Provenance:
    """What the file or the user said of a dataset, beyond its values."""

    is_basis_stated: bool = True
    """False where the dates have a title such as `date`. They are kept as report dates, and may not be."""
    unfilled_days: int | None = None
    """How many of the last days the user says are not yet filled."""
    suppressed_below: int | None = None
    """Every suppressed count is under this, if the file says so."""
    left_out: Sequence[LeftOut] = ()

    def adds_to(self, earlier: "Provenance") -> bool:
        """Whether it says something of the same values that `earlier` did not."""
        names_basis = self.is_basis_stated and not earlier.is_basis_stated
        return names_basis or self.unfilled_days not in (None, earlier.unfilled_days)


@dataclass
class Reading:
    """The content of one table."""

    observations: dict[Dataset, pd.DataFrame] = field(default_factory=dict)
    """Columns `area`, `date`, `value` (NaN if missing or suppressed) and `suppressed`; one row an area-day.

    A frame may have `row` too: where in the file the value stands, or its first part. That is not stored.
    """
    references: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Tables that are not time series, by kind. The `area` column decides which state a row belongs to."""
    notes: list[str] = field(default_factory=list)
    """What the user should know of how the file was read."""
    unplaced: list[str] = field(default_factory=list)
    """Rows that were left out, and why."""
    span: tuple[date, date] | None = None
    """The first and last date of the reference tables, if they have dates."""
    provenance: dict[Dataset, Provenance] = field(default_factory=dict)
    accounts: list[Account] = field(default_factory=list)
    omits_zeros: bool = False
    """The user says that a day without a row had none."""
    vintages: dict[date, dict[Dataset, pd.DataFrame]] = field(default_factory=dict)
    """If the table has its figures as released on several days: each day's. `observations` are then the latest."""

    def note(self, *texts: str) -> None:
        """Each is said once, and an empty one not at all."""
        self.notes += [text for text in dict.fromkeys(texts) if text and text not in self.notes]


@dataclass(frozen=True)
class Observed:
    """One dataset in one state, as known at some time. Each frame is areas × consecutive days."""

    values: pd.DataFrame
    """NaN where not listed, listed as missing, or suppressed."""
    listed: pd.DataFrame
    suppressed: pd.DataFrame

    def through(self, day: Any) -> "Observed":
        return Observed(*(frame.loc[:, : pd.Timestamp(day)] for frame in vars(self).values()))


STATE_LEVEL, COUNTY_LEVEL = "state", "county"
"""Any other level is a scheme of regions, or that of cities."""
