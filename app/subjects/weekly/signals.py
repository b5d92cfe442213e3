"""The five weekly figures, and what to call them."""

from dataclasses import dataclass

import pandas as pd

from app.blocks.classes import POSITIVITY_BOUNDS, VISIT_BOUNDS
from app.blocks.topic import series_of
from app.blocks.view import Series, View
from app.blocks.words import BLANK, number
from app.feeds.visits import PERCENT
from app.observations import ADMISSION_PERCENT, CADENCE_DAYS, COUNT_MEASURES, POSITIVITY_PERCENT
from app.store.results import weekly_table


@dataclass(frozen=True)
class Signal:
    measure: str
    title: str
    of: str
    """What is counted, or what the percentage is of."""
    bounds: tuple[float, ...]
    """Of the map's classes: per 100,000 in a week, or percentages."""
    richer: tuple[str, ...] = ()
    """The measures of other subjects that say the same from daily figures or from counts."""

    @property
    def series(self) -> Series:
        name = weekly_table(self.measure)
        return Series(name, name, "settled", "week", unfilled="unfilled")

    @property
    def is_count(self) -> bool:
        return self.measure in COUNT_MEASURES

    @property
    def unit(self) -> str:
        if self.is_count:
            return f"{self.of.capitalize()} a week"
        return (
            "Percent of tests positive" if self.measure == POSITIVITY_PERCENT else f"Percent of all {self.of}"
        )

    def text(self, value: float) -> str:
        if self.is_count:
            return number(value)
        # As many decimals as a publisher gives, so that a change never reads "from 1.0% to 1.0%".
        return BLANK if pd.isna(value) else f"{number(value, 2).removesuffix('0')}%"

    def current_row(self, view: View, area: str) -> pd.Series | None:
        rows = view.current(self.series)
        return rows.loc[area] if area in rows.index else None

    def repeated(self, view: View) -> set[str]:
        """The areas for which a richer measure is current."""
        return {area for series in series_of(self.richer) for area in view.current(series).index.tolist()}


def _counted(measure: str) -> tuple[str, ...]:
    return tuple(f"{measure}_trend_by_{cadence}" for cadence in CADENCE_DAYS)


CASES = Signal("cases", "Weekly cases", "cases", (5, 25, 100, 250), ("cases",))
DEATHS = Signal("deaths", "Weekly deaths", "deaths", (0.5, 1, 2.5, 5), ("deaths",))
VISIT_SHARE = Signal(PERCENT, "Share of emergency visits", "emergency visits", VISIT_BOUNDS, _counted("cli"))
POSITIVE_SHARE = Signal(
    POSITIVITY_PERCENT, "Test positivity", "tests", POSITIVITY_BOUNDS, _counted("positivity")
)
ADMISSION_SHARE = Signal(
    ADMISSION_PERCENT, "Share of hospital admissions", "hospital admissions", VISIT_BOUNDS
)


def rate_text(rate: float) -> str:
    return number(rate, 2 if abs(rate) < 1 else 1)
