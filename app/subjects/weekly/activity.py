"""A department's share of emergency visits as a weekly signal."""

import pandas as pd

from app.blocks.activity import level_rows, with_activity
from app.blocks.signal import Signal
from app.blocks.view import View
from app.subjects.weekly.signals import VISIT_SHARE as SHARE
from app.subjects.weekly.tables.percents import is_week


def visits_signal(view: View, area: str) -> Signal | None:
    history = view.history(SHARE.series, area)
    if history.empty:
        return None
    weeks = history[is_week(history.assign(date=history.index))]
    if (end := weeks["settled"].last_valid_index()) is None:
        return None
    weekly, credit = weeks["settled"].mask(weeks["suspect"]).loc[:end], view.credit(SHARE.series, [area], end)
    is_current = not view.is_stale(SHARE.series, end)
    bare = Signal(
        "visits", "Emergency visits", SHARE.unit, weekly, SHARE.text, credit, is_current, decimals=2
    )
    return with_activity(bare, weeks)


def levels(view: View) -> pd.DataFrame | None:
    if (table := view.table(SHARE.series.table)) is None:
        return None
    weeks = table[is_week(table)]
    return level_rows("visits", weeks, weeks["value"])
