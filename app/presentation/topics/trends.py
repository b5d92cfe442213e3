"""Emergency visits and testing, from counts."""

from collections.abc import Sequence
from functools import partial

from app.jobs.steps.trends import POSITIVITY, VISITS, VOLUME
from app.presentation.articles.visits import CHAPTER
from app.presentation.blocks import Block, Heading
from app.presentation.outpatient import renamed
from app.presentation.published_visits.classes import WEEKLY
from app.presentation.published_visits.summary import judge_published
from app.presentation.summary import Criterion, SummaryLine
from app.presentation.topic import Topic
from app.presentation.trends.charts import trend_chart
from app.presentation.trends.classes import level_map, trend_map
from app.presentation.trends.reasons import METHODS
from app.presentation.trends.sections import trend_blocks, trend_charts, trend_finding, trend_tiles
from app.presentation.trends.signals import signals
from app.presentation.trends.summary import (
    TESTING_LINES,
    VISIT_LINES,
    VISITS_GROUP,
    judge_testing,
    judge_visits,
)
from app.presentation.view import View
from indicators.trends.shares import DECLINE_DAYS

VISIT_CRITERION = Criterion(
    10,
    "criterion_visits",
    VISITS_GROUP,
    lambda _: f"{DECLINE_DAYS} days of decreasing share of visits",
    lambda view: judge_published(view) | judge_visits(view),  # counts, where an area has them
    (*(signal.series for signal in signals(VISITS)), WEEKLY),
)
TESTING_CRITERION = Criterion(
    30,
    "criterion_testing",
    "Test positivity",
    lambda _: f"{DECLINE_DAYS} days of decreasing positivity, with test volume flat or rising",
    judge_testing,
    tuple(signal.series for signal in signals(POSITIVITY)),
)


def _topic(
    order: int, title: str, measures: Sequence[str], lines: Sequence[SummaryLine], criterion: Criterion
) -> Topic:
    def area_blocks(view: View, area: str) -> list[Block]:
        heading = renamed(view, area, title)
        blocks = trend_blocks(heading, measures, view, area)
        return [Heading(heading), *blocks] if blocks else []

    return Topic(
        order,
        {
            signal.series.measure: ("visits" if measures == [VISITS] else title.lower())
            for signal in signals(measures[0])
        },
        [
            make(signal)
            for measure in measures
            for signal in signals(measure)
            for make in (trend_map, level_map)
        ],
        partial(trend_finding, measures),
        partial(trend_tiles, measures),
        lines,
        [criterion],
        lambda view: trend_charts(measures, view, view.state),
        area_blocks,
        panel=lambda view, area: trend_chart(view, measures[0], area),
        chapter=CHAPTER,
        methods=METHODS[measures[0]],
    )


VISIT_TOPIC = _topic(30, "Emergency visits", [VISITS], VISIT_LINES, VISIT_CRITERION)
TESTING_TOPIC = _topic(40, "Testing", [POSITIVITY, VOLUME], TESTING_LINES, TESTING_CRITERION)
