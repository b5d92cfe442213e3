"""Weekly cases and deaths, and a department's percentages. Each follows the topic that it stands in for."""

from functools import partial

from app.blocks import Block, Heading, in_pairs
from app.blocks.topic import Topic
from app.blocks.view import View
from app.subjects.weekly import words
from app.subjects.weekly.activity import visits_signal
from app.subjects.weekly.charts import areas_table, charts, curve_chart
from app.subjects.weekly.maps import maps
from app.subjects.weekly.signals import ADMISSION_SHARE, CASES, DEATHS, POSITIVE_SHARE, VISIT_SHARE, Signal
from app.subjects.weekly.summary import summary_lines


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
        is_repeat=lambda view, area: area in signal.repeated(view),
        signal=lambda view, area: visits_signal(view, area) if signal is VISIT_SHARE else None,
        by_area=partial(areas_table, signal),
    )


TOPICS = [
    _topic(11, CASES),
    _topic(21, DEATHS),
    _topic(32, VISIT_SHARE, "Visits and testing"),
    _topic(41, POSITIVE_SHARE, "Visits and testing"),
    _topic(48, ADMISSION_SHARE, "Hospitals"),
]
