"""Weekly figures on the shared pages and in the summary."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from app.blocks import Block, Heading, in_pairs
from app.blocks.summary import SummaryLine, counties_within
from app.blocks.topic import Topic
from app.blocks.view import View
from app.subjects.weekly import words
from app.subjects.weekly.charts import areas_table, charts, curve_chart
from app.subjects.weekly.maps import TRENDS, maps
from app.subjects.weekly.signals import (
    ADMISSION_SHARE,
    CASES,
    DEATHS,
    POSITIVE_SHARE,
    VISIT_SHARE,
    Signal,
    rate_text,
)
from indicators.trends.course import WINDOW_WEEKS


def _area_blocks(signal: Signal, view: View, area: str) -> list[Block]:
    row = view.latest_row(signal.series, area)
    if row is None:
        return []
    about = (
        ""
        if signal.is_count
        else "The department gives percentages with no counts, so the trend is not tested."
    )
    stale = view.stale_notice(signal.series, row["date"], f"Figures for {signal.title.lower()}")
    notices = stale or words.cautions(signal, row)
    return [Heading(signal.title, about), *notices, *in_pairs(charts(signal, view, area))]


def _topic(order: int, signal: Signal, chapter: str = "") -> Topic:
    return Topic(
        order,
        {signal.series.measure: signal.title.lower()},
        maps(signal),
        partial(words.finding, signal),
        partial(words.tiles, signal),
        summary_lines(signal),
        state_charts=lambda view: charts(signal, view, view.state),
        area_blocks=partial(_area_blocks, signal),
        panel=None if signal is DEATHS else partial(curve_chart, signal),
        chapter=chapter,
        methods=words.COUNT_METHODS if signal.is_count else words.PERCENT_METHODS,
        is_repeat=signal.is_repeat,
        by_area=partial(areas_table, signal),
    )


TOPICS = [
    _topic(11, CASES),
    _topic(21, DEATHS),
    _topic(32, VISIT_SHARE, "Visits and testing"),
    _topic(41, POSITIVE_SHARE, "Visits and testing"),
    _topic(48, ADMISSION_SHARE, "Hospitals"),
]


def _rows(signal: Signal, view: View) -> pd.DataFrame:
    rows = view.current(signal.series)
    return rows.loc[[area for area in rows.index if not signal.is_repeat(view, area)]]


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
    counties = (
        SummaryLine(
            signal.title,
            f"Counties {trend}",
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
