"""Telling a figure that is withheld from public readers from one that is missing."""

from collections.abc import Sequence

import pandas as pd

from app.blocks import Notice
from app.blocks.palette import WITHHELD, Shade
from app.blocks.view import Series, View
from app.pipeline.suppression.results import withheld_from


def withheld_areas(view: View, series: Series) -> set[str]:
    """Those with a row withheld so lately that it would have been their current one."""
    rows = view.table(withheld_from(series.table))
    if rows is None:
        return set()
    ends = view.sources.loc[view.sources["measure"] == series.measure, "last_date"]
    day = min(view.day, ends.max())
    return set(rows.loc[rows["date"].between(day - pd.Timedelta(days=view.patience(series)), day), "area"])


def is_mostly_withheld(view: View, series: Series, level: str) -> bool:
    if not (withheld := withheld_areas(view, series).intersection(view.areas_at(level))):
        return False
    shown = view.current(series).index.intersection(view.areas_at(level))
    return len(withheld.difference(shown)) > len(shown)


def withheld_notice(view: View, series: Series, area: str) -> Notice | None:
    """For an area that would otherwise seem to have only old figures, or none."""
    if area not in withheld_areas(view, series) or area in view.current(series).index:
        return None
    return Notice(WITHHELD.label, "The latest figures could reveal a small count.", "neutral")


def or_withheld(
    view: View, series: Series, area: str, days: pd.Index, shades: Sequence[Shade]
) -> list[Shade]:
    """For an area's band of daily classes."""
    rows = view.table(withheld_from(series.table))
    hidden = days.isin([] if rows is None else rows.loc[rows["area"] == area, "date"])
    return [WITHHELD if is_hidden else shade for shade, is_hidden in zip(shades, hidden, strict=True)]
