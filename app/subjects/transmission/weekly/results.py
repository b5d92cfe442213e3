"""Reading weekly Rt, and choosing which estimate speaks for an area."""

from dataclasses import dataclass

import pandas as pd

from app.blocks.lookup import records
from app.blocks.palette import NO_DATA, Shade
from app.blocks.view import Series, View
from app.blocks.words import number
from app.subjects.transmission import results as daily
from app.subjects.transmission.tables.names import rt_table
from indicators.transmission import weekly

HOLIDAYS = Shade("Unclear over the holidays", "#b9a8cf")
TOO_FEW = Shade("Too few to estimate", daily.FEW_CASES.colour)
CATEGORIES = daily.CATEGORIES | {
    "not_changing": Shade("No clear change", daily.CATEGORIES["not_changing"].colour)
}
"""A week's figures seldom show that Rt is near 1, only that it could be on either side."""
DOUBTS = {"holidays": HOLIDAYS, "few_cases": TOO_FEW, "missing_days": NO_DATA}


@dataclass(frozen=True)
class Basis:
    key: str
    name: str
    unit: str
    decimals: int
    sign: str = ""

    @property
    def series(self) -> Series:
        return Series(rt_table(self.key), rt_table(self.key), "value", "week")

    def text(self, value: float) -> str:
        return number(value, self.decimals) + self.sign

    def current(self, view: View) -> pd.DataFrame:
        rows = view.current(self.series)
        return daily.NO_ROWS if rows.empty else rows


VISITS = Basis(weekly.VISITS, "emergency visits", "Percent of all emergency visits", 2, "%")
ADMISSIONS = Basis(weekly.ADMISSIONS, "hospital admissions", "Admissions a week", 0)
BASES = (VISITS, ADMISSIONS)


def shades(rows: pd.DataFrame) -> list[Shade]:
    return [
        CATEGORIES.get(category) or DOUBTS.get(caveat, daily.WITHHELD)
        for category, caveat in zip(rows["category"], rows["caveat"], strict=True)
    ]


def speaking_for(view: View, area: str) -> Basis | None:
    """None where daily cases give a current Rt, or nothing does."""
    return view.once(_speakers).get(area)


def _speakers(view: View) -> dict[str, Basis]:
    """Visits come sooner, so admissions speak only where visits are missing, too few, or over a week older."""
    offers = [
        (row["caveat"] == "few_cases", -(row["date"].toordinal() + 7 * (basis == VISITS)), rank, area)
        for rank, basis in enumerate(BASES)
        for area, row in records(basis.current(view), "date", "caveat")
    ]
    from_cases = set(daily.current(view).index)
    return {area: BASES[rank] for *_, rank, area in sorted(offers, reverse=True) if area not in from_cases}
