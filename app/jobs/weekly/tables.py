"""The results tables of weekly figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.jobs.frames import long_table
from app.jobs.inputs import Feed
from app.jobs.picking import SOURCES, Offer, pick_sources, source_rows
from app.observations import Observed
from app.settings import Settings
from indicators.arrays import Booleans, Floats, Integers
from indicators.quality import WEEK, Flag, flag_where
from indicators.series import ever
from indicators.trends import Trend
from indicators.trends.course import Course

TREND_CODES = [trend.name.lower() for trend in Trend]


def weekly_table(measure: str) -> str:
    """Also the measure's name in the `SOURCES` table."""
    return f"weekly_{measure}"


@dataclass(frozen=True)
class Weeks:
    """A weekly dataset. The arrays are areas × consecutive weeks."""

    areas: pd.Index
    ends: np.ndarray
    """Each week's last day. Publishers end their weeks on different weekdays, and holidays shift them."""
    values: Floats
    listed: Booleans
    suppressed: Booleans


def in_weeks(observed: Observed, *, adds_up: bool = False) -> Weeks:
    """Of two dates in one week the later stands. New counts add up instead, unless week after week has two."""
    days = observed.values.columns.to_numpy()
    row, day = np.nonzero(observed.listed.to_numpy())
    weeks_back = (day.max() - day + WEEK // 2) // WEEK
    week = weeks_back.max() - weeks_back
    shape = (len(observed.values), week.max() + 1)
    usual = days[day.max()] - np.arange(shape[1])[::-1] * np.timedelta64(WEEK, "D")

    def gathered(cells: np.ndarray, otherwise: object) -> np.ndarray:
        grid = np.full(shape, otherwise, dtype=cells.dtype)
        grid[row, week] = cells
        return grid

    given = observed.values.to_numpy()[row, day]
    values = gathered(given, np.nan)
    if adds_up:
        sums, listings = np.zeros((2, *shape))
        np.add.at(sums, (row, week), np.nan_to_num(given))
        np.add.at(listings, (row, week), ~np.isnan(given))
        doubled = np.pad(listings > 1, ((0, 0), (1, 1)))
        values = np.where(doubled[:, 1:-1] & ~doubled[:, :-2] & ~doubled[:, 2:], sums, values)
    return Weeks(
        observed.values.index,
        gathered(days[day], usual),
        values,
        gathered(np.ones(len(row), dtype=bool), False),
        gathered(observed.suppressed.to_numpy()[row, day], False),
    )


@dataclass(frozen=True)
class Figures:
    """What one feed would publish. The arrays are areas × periods, each the seven days to its `ends`."""

    feed: Feed
    areas: pd.Index
    ends: np.ndarray
    value: Floats
    before: Floats
    """A week earlier."""
    course: Course
    unfilled: Booleans
    suspect: Booleans
    """The period's own value. `Flag.SUSPECT` is also on the later ones whose trend it enters."""
    flags: Integers
    more: dict[str, np.ndarray]
    partial: Sequence[str] = ()

    def offer(self) -> Offer:
        known = pd.DataFrame(~np.isnan(self.value), self.areas, self.ends.max(axis=0))
        return Offer(self.feed, known, self.partial)

    def table(self, areas: pd.Index) -> pd.DataFrame:
        known = ~np.isnan(self.value) | ((self.flags & Flag.SUPPRESSED) > 0)
        keep = ever(known) & ever(known[:, ::-1])[:, ::-1] & self.areas.isin(areas)[:, None]
        course = self.course.without(self.unfilled)
        columns = {
            "date": self.ends,
            "value": self.value,
            "settled": np.where(self.unfilled, np.nan, self.value),
            "week_before": self.before,
            "trend": course.trend,
            "move": course.move,
            "unfilled": self.unfilled,
            "suspect": self.suspect,
            "flags": self.flags | flag_where(Flag.UNFILLED, self.unfilled),
        }
        table = long_table(self.areas, pd.RangeIndex(keep.shape[1]), keep, columns | self.more)
        return table.assign(trend=pd.Categorical.from_codes(table["trend"], TREND_CODES))


def chosen_tables(
    measure: str, offered: Sequence[Figures], settings: Settings
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each area from its best feed, and the rows that say which."""
    if not offered or (picked := pick_sources([each.offer() for each in offered], settings)).empty:
        return
    parts = [offered[position].table(rows.index) for position, rows in picked.groupby("offer")]
    table = pd.concat(parts, ignore_index=True).astype({"area": "category"})
    dates = table[table["value"].notna()].groupby(table["area"].astype(str))["date"]
    yield weekly_table(measure), table
    yield (
        SOURCES,
        source_rows(picked.assign(first_date=dates.min(), last_date=dates.max()), weekly_table(measure)),
    )
