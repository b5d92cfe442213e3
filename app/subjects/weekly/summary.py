"""Weekly figures in the summary table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from app.blocks.activity import activity_lines
from app.blocks.summary import SummaryLine, counties_within
from app.blocks.view import View
from app.subjects.weekly.maps import TRENDS
from app.subjects.weekly.signals import VISIT_SHARE, Signal, rate_text
from indicators.trends.course import WINDOW_WEEKS


def _rows(signal: Signal, view: View) -> pd.DataFrame:
    rows = view.current(signal.series)
    return rows[~rows.index.isin(signal.repeated(view))]


def _column(signal: Signal, name: str, view: View) -> pd.Series:
    values = _rows(signal, view).get(name, pd.Series()).dropna()
    return values.astype(str) if name == "trend" else values


def _counties(signal: Signal, trend: str, view: View) -> pd.Series:
    rows = _rows(signal, view)
    if rows.empty:
        return pd.Series()
    judged = rows[(rows["trend"] != "insufficient_data") & (rows["date"] == rows["date"].max())]
    return counties_within(view, judged["trend"] == trend)


def summary_lines(signal: Signal) -> list[SummaryLine]:
    prefix = signal.series.table

    def line(
        label: str, suffix: str, column: str, text: Callable[[Any], str], dtype: str = "float64"
    ) -> SummaryLine:
        values = partial(_column, signal, column)
        return SummaryLine(signal.title, label, f"{prefix}{suffix}", values, text, dtype, signal.series)

    lines = [
        line("In the latest week", "", "value", signal.text, "Int64" if signal.is_count else "float64"),
        *([line("Per 100,000 in that week", "_rate", "rate", rate_text)] if signal.is_count else []),
        line(f"Trend over {WINDOW_WEEKS} weeks", "_trend", "trend", lambda code: TRENDS[code].label, "str"),
    ]
    if signal is VISIT_SHARE:
        level, direction = activity_lines(signal.title, "visit_share", signal.series)
        lines[-1:] = [replace(lines[-1], gives_way_to=direction.column), level, direction]
    counties = (
        SummaryLine(
            signal.title,
            f"Counties {TRENDS[trend].label.lower()}",
            f"{prefix}_counties_{trend}",
            partial(_counties, signal, trend),
            dtype="Int64",
            series=signal.series,
            is_watched=True,
            counts_counties=True,
        )
        for trend in ("increasing", "decreasing")
    )
    return [*lines, *counties]
