"""What each results table may show the public. A table that is not listed here is withheld whole."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from app.declaring import declared
from app.observations import CADENCE_DAYS, SIMULATED
from app.settings import Settings
from app.store.results import AREAS
from indicators.arrays import Integers
from indicators.trends import WeeklyRules

WEEKLY_TREND_DAYS = WeeklyRules().window_weeks * CADENCE_DAYS["week"]


@dataclass(frozen=True)
class Ranges:
    """A table that only the public gets, made from what it may know of a rule's first count."""

    name: str
    """Also its measure in the `SOURCES` table."""
    table: Callable[[pd.DataFrame, pd.Series, int], pd.DataFrame]
    """From the rows with `least`, `most` and `withheld` added, each area's population, and the threshold."""


@dataclass(frozen=True)
class Rule:
    measures: Sequence[str]
    """Its rows in the `SOURCES` table."""
    tables: Sequence[str]
    """Counts are judged in the first that exists. The others repeat some of its rows."""
    counts: Callable[[pd.DataFrame], Sequence[pd.Series]] | None = None
    """Each count of people that a row gives away. None if the tables hold none."""
    days: int | Callable[[pd.DataFrame, int], Integers] = 1
    """For how many days a count enters the figures of later rows, its own included; or that for each row."""
    running_totals: Sequence[str] = ()
    """Columns that a count enters for ever."""
    coarsen: Callable[[pd.DataFrame], pd.DataFrame] = pd.DataFrame.copy
    """Gives a copy without the detail that would reveal counts even in the rows that are shown."""
    kept: Sequence[str] = ()
    """Columns that tell no count, and stay in withheld rows."""
    blank: Mapping[str, object] | None = None
    """What a withheld row holds where it cannot hold NaN. None: such rows are dropped."""
    ranges: Ranges | None = None


def rules(settings: Settings) -> list[Rule]:
    return [
        Rule([], [AREAS, SIMULATED]),
        *(rule for of_subject in declared("public") for rule in of_subject(settings)),
    ]
