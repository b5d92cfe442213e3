"""Weekly cases and deaths, and a department's percentages. Each follows the topic that it stands in for."""

from collections.abc import Callable
from functools import partial

from app.presentation.articles.overview import in_pairs
from app.presentation.articles.visits import CHAPTER
from app.presentation.blocks import Article, Block, Heading
from app.presentation.topic import Topic
from app.presentation.topics import hospitals
from app.presentation.view import View
from app.presentation.weekly import words
from app.presentation.weekly.charts import areas_table, charts, curve_chart
from app.presentation.weekly.classes import maps
from app.presentation.weekly.subjects import (
    ADMISSION_SHARE,
    CASES,
    DEATHS,
    POSITIVE_SHARE,
    VISIT_SHARE,
    Subject,
)
from app.presentation.weekly.summary import summary_lines


def _area_blocks(subject: Subject, view: View, area: str) -> list[Block]:
    row = view.latest_row(subject.series, area)
    if row is None:
        return []
    about = (
        ""
        if subject.is_count
        else "The department gives percentages with no counts, so the trend is not tested."
    )
    stale = view.stale_notice(subject.series, row["date"], f"Figures for {subject.title.lower()}")
    notices = stale or words.cautions(subject, row)
    return [Heading(subject.title, about), *notices, *in_pairs(charts(subject, view, area))]


def _topic(
    order: int, subject: Subject, chapter: tuple[str, Callable[[View], Article]] | None = None
) -> Topic:
    return Topic(
        order,
        {subject.series.measure: subject.title.lower()},
        maps(subject),
        partial(words.finding, subject),
        partial(words.tiles, subject),
        summary_lines(subject),
        state_charts=lambda view: charts(subject, view, view.state),
        area_blocks=partial(_area_blocks, subject),
        panel=None if subject is DEATHS else partial(curve_chart, subject),
        chapter=chapter,
        methods=words.COUNT_METHODS if subject.is_count else words.PERCENT_METHODS,
        is_repeat=subject.is_repeat,
        by_area=partial(areas_table, subject),
    )


WEEKLY_CASE_TOPIC = _topic(11, CASES)
WEEKLY_DEATH_TOPIC = _topic(21, DEATHS)
VISIT_SHARE_TOPIC = _topic(32, VISIT_SHARE, CHAPTER)
POSITIVE_SHARE_TOPIC = _topic(41, POSITIVE_SHARE, CHAPTER)
ADMISSION_SHARE_TOPIC = _topic(48, ADMISSION_SHARE, hospitals.ADMISSIONS_TOPIC.chapter)
