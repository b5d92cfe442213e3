"""Weekly figures in the summary table."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from app.presentation.summary import SummaryLine, counties_within
from app.presentation.view import View
from app.presentation.weekly.classes import TRENDS
from app.presentation.weekly.subjects import Subject, rate_text
from indicators.trends.course import WINDOW_WEEKS


def _rows(subject: Subject, view: View) -> pd.DataFrame:
    rows = view.current(subject.series)
    return rows.loc[[area for area in rows.index if not subject.is_repeat(view, area)]]


def _column(subject: Subject, name: str, view: View) -> pd.Series:
    values = _rows(subject, view).get(name, pd.Series()).dropna()
    return values.astype(str) if name == "trend" else values


def _counties(subject: Subject, trend: str, view: View) -> pd.Series:
    rows = _rows(subject, view)
    if rows.empty:
        return pd.Series()
    judged = rows[(rows["trend"] != "insufficient_data") & (rows["date"] == rows["date"].max())]
    return counties_within(view, judged["trend"] == trend)


def summary_lines(subject: Subject) -> list[SummaryLine]:
    prefix = subject.series.table

    def line(
        label: str, suffix: str, column: str, text: Callable[[Any], str], dtype: str = "float64"
    ) -> SummaryLine:
        values = partial(_column, subject, column)
        return SummaryLine(subject.title, label, f"{prefix}{suffix}", values, text, dtype, subject.series)

    lines = [
        line("In the latest week", "", "value", subject.text, "Int64" if subject.is_count else "float64"),
        *([line("Per 100,000 in that week", "_rate", "rate", rate_text)] if subject.is_count else []),
        line(f"Trend over {WINDOW_WEEKS} weeks", "_trend", "trend", lambda code: TRENDS[code].label, "str"),
    ]
    counties = (
        SummaryLine(
            subject.title,
            f"Counties {trend}",
            f"{prefix}_counties_{trend}",
            partial(_counties, subject, trend),
            dtype="Int64",
            series=subject.series,
            is_watched=True,
            counts_counties=True,
        )
        for trend in ("increasing", "decreasing")
    )
    return [*lines, *counties]
