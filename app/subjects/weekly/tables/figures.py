"""The results tables of weekly figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.pipeline.activity import with_named_ratings
from app.pipeline.frames import TREND_CODES, long_table
from app.pipeline.inputs import Feed
from app.pipeline.picking import Candidate, pick_sources, source_rows
from app.settings import Settings
from app.store.results import SOURCES, weekly_table
from indicators.arrays import Booleans, Floats, Integers
from indicators.quality import Flag, flag_where
from indicators.series import spanned
from indicators.trends.course import Course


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

    def as_candidate(self) -> Candidate:
        known = pd.DataFrame(~np.isnan(self.value), self.areas, self.ends.max(axis=0))
        return Candidate(self.feed, known, self.partial)

    def table(self, areas: pd.Index) -> pd.DataFrame:
        known = ~np.isnan(self.value) | ((self.flags & Flag.SUPPRESSED) > 0)
        keep = spanned(known) & self.areas.isin(areas)[:, None]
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
        return with_named_ratings(table).assign(trend=pd.Categorical.from_codes(table["trend"], TREND_CODES))


def chosen_tables(
    measure: str, offered: Sequence[Figures], settings: Settings
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each area from its best feed, and the rows that say which."""
    if not offered or (picked := pick_sources([each.as_candidate() for each in offered], settings)).empty:
        return
    parts = [offered[position].table(rows.index) for position, rows in picked.groupby("offer")]
    table = pd.concat(parts, ignore_index=True).astype({"area": "category"})
    dates = table[table["value"].notna()].groupby(table["area"].astype(str))["date"]
    yield weekly_table(measure), table
    yield (
        SOURCES,
        source_rows(picked.assign(first_date=dates.min(), last_date=dates.max()), weekly_table(measure)),
    )
