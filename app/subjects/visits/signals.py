"""The three measures, each by day and by week, and what to call them."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from app.blocks.outpatient import is_outpatient, renamed
from app.blocks.view import Series, View
from app.blocks.words import BLANK, long_date, number
from app.observations import CADENCE_DAYS, COVID
from app.subjects.visits.compute import PER, POSITIVITY, VISITS, VOLUME, trend_table
from indicators.trends.shares import LEVEL_DAYS

NAMES = {VISITS: "emergency visits", POSITIVITY: "test positivity", VOLUME: "test volume"}
_WEEKLY_WORDS = {"increasing": "rising", "decreasing": "falling"}


@dataclass(frozen=True)
class Signal:
    measure: str
    cadence: str

    @property
    def series(self) -> Series:
        table = trend_table(self.measure, self.cadence)
        return Series(table, table, "run", self.cadence)

    @property
    def is_daily(self) -> bool:
        return self.cadence == "day"

    @property
    def name(self) -> str:
        return NAMES[self.measure]

    @property
    def decimals(self) -> int:
        return 2 if self.measure == VISITS else 1

    @property
    def unit(self) -> str:
        return {
            VISITS: "Percent of all emergency visits",
            POSITIVITY: "Percent of tests positive",
            VOLUME: f"Tests a {self.cadence} per {PER[VOLUME]:,} residents",
        }[self.measure]

    def text(self, level: float) -> str:
        if pd.isna(level):
            return BLANK
        return number(level, self.decimals) + ("" if self.measure == VOLUME else "%")

    def word(self, trend: str) -> str:
        """Days keep the words of CDC's test. Weeks rise and fall, as every other weekly figure does."""
        return trend if self.is_daily else _WEEKLY_WORDS.get(trend, trend)

    def period(self, day: pd.Timestamp) -> str:
        """That of the level."""
        return (
            f"the {LEVEL_DAYS} days before {long_date(day)}"
            if self.is_daily
            else f"the week ending {long_date(day)}"
        )

    def subject(self, view: View, area: str | None = None) -> str:
        """What has the trend, as a singular noun."""
        if self.measure == VISITS:
            return renamed(view, area, f"the share of emergency visits for {illness(view, area)}")
        return f"{view.disease_name} {self.name}" if self.measure == POSITIVITY else self.name


def illness(view: View, area: str | None = None) -> str:
    """Syndromic definitions go by complaints as well as diagnoses."""
    if is_outpatient(view, area):
        return "influenza-like illness"
    return "COVID-like illness" if view.disease == COVID else view.disease_name


def signals(measure: str) -> list[Signal]:
    return [Signal(measure, cadence) for cadence in CADENCE_DAYS]


def data_end(view: View, signal: Signal, areas: Iterable[str], report_date: pd.Timestamp) -> pd.Timestamp:
    """Report dates run on through the guard band after a feed's last day."""
    last_dates = view.for_any_day(_last_dates)
    return min(report_date, max(last_dates[signal.series.measure, area] for area in areas))


def _last_dates(view: View) -> dict[tuple[str, str], pd.Timestamp]:
    return view.sources.set_index(["measure", "area"])["last_date"].to_dict()


def signal_of(view: View, measure: str, area: str) -> Signal | None:
    """An area's source is either daily or weekly."""
    return next((signal for signal in signals(measure) if view.has(signal.series, [area])), None)


def current_row(view: View, measure: str, area: str) -> tuple[Signal, pd.Series] | None:
    for signal in signals(measure):
        rows = view.current(signal.series)
        if area in rows.index:
            return signal, rows.loc[area]
    return None
