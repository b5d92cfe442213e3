"""Visits and testing: are early signals moving?"""

from collections.abc import Sequence

import pandas as pd

from app.blocks import Article, Block, Heading, Notice, Tiles, in_pairs
from app.blocks.maps import is_divided, stale_map_notice, state_map
from app.blocks.place import leading_area, not_statewide
from app.blocks.topic import Topic, topics
from app.blocks.view import View
from app.blocks.words import long_date, plural
from app.observations import COUNTY_LEVEL
from app.subjects.visits.compute import POSITIVITY, VISITS, VOLUME, trend_table
from app.subjects.visits.panels import trend_panels, trend_table_of
from app.subjects.visits.published.charts import service_area_blocks
from app.subjects.visits.published.compute import published_table
from app.subjects.visits.signals import signals

CHAPTER = "Visits and testing"
_COMMAND = "statepulse load FILE && statepulse refresh"
_NO_VISITS = Notice(
    "No emergency visits",
    "Load an ESSENCE export, CDC's NSSP file, or a file of your own with visits and total visits.",
    "neutral",
    _COMMAND,
)
_NO_TESTS = Notice(
    "No test results",
    "Load a file of your own with positive tests and all tests or, for COVID-19, HHS's laboratory results.",
    "neutral",
    _COMMAND,
)


def _topics() -> list[Topic]:
    """Emergency visits as counted, from CDC and as a department's share; outpatient visits; then tests.

    They import this module, so it finds them by their chapter.
    """
    return [topic for topic in topics() if topic.chapter == CHAPTER]


def _is_of(topic: Topic, measure: str) -> bool:
    return measure in next(iter(topic.measures))


def visit_levels(view: View) -> list[str]:
    """Counties and schemes of regions that have visits or tests on some day."""
    series = [indicator.series for topic in _topics() for indicator in topic.maps]
    return [level for level in view.levels() if any(view.has(each, view.areas_at(level)) for each in series)]


def visits_article(view: View, level: str | None = None, *, current_only: bool = False) -> Article:
    """`level` is one of `visit_levels`, by default the first."""
    level = level or next(iter(visit_levels(view)), COUNTY_LEVEL)
    area = leading_area(view, _topics())
    sections = [(topic, _section(view, topic, area, level, current_only)) for topic in _topics()]
    tests = [each for each in sections if _is_of(each[0], POSITIVITY)]
    visits = [each for each in sections if not _is_of(each[0], POSITIVITY)]
    said = [topic for topic in _topics() if not topic.is_repeat(view, area)]
    tiles = [tile for topic in said for tile in topic.tiles(view, area)]
    blocks: list[Block] = [*not_statewide(view, area), *([Tiles(tiles)] if tiles else [])]
    for _, section in sorted(sections, key=lambda each: not each[0].is_current(view)):
        blocks += section
    for notice, group in ((_NO_VISITS, visits), (_NO_TESTS, tests)):
        if not current_only and not any(section for _, section in group):
            blocks.append(_absent(view, notice, [topic for topic, _ in group]))

    findings = [sentence for topic in said for sentence in topic.found(view, area)]
    if findings:
        return Article(findings[0], " ".join(findings[1:]), blocks)
    what = f"statewide {view.disease_name} visits or tests"
    headline = f"{view.state_name} has no current {what} on {long_date(view.day)}."
    has_any = any(view.has(indicator.series) for topic in _topics() for indicator in topic.maps)
    return Article(headline, "The loaded files cover other dates or areas." if has_any else "", blocks)


def _absent(view: View, notice: Notice, group: Sequence[Topic]) -> Notice:
    """Advice on what to load, unless it is loaded and only starts later."""
    measures = [measure for topic in group for measure in topic.measures]
    first = view.sources.loc[view.sources["measure"].isin(measures), "first_date"].min()
    if pd.isna(first) or first <= view.day:
        return notice
    return Notice(f"{notice.title} yet on this date", f"They begin on {long_date(first)}.", "neutral")


def _section(view: View, topic: Topic, area: str, level: str, current_only: bool) -> list[Block]:
    if current_only and not topic.is_current(view):
        return []
    blocks = list(topic.area_blocks(view, area))
    if not (topic.maps and is_divided(view, level)):
        return blocks
    areas, has_shapes = view.areas_at(level), level in view.mappable_levels()
    mapped = [(each, state_map(view, each, level)) for each in topic.maps if each.has_data(view, areas)]
    maps = [(indicator, each.map) for indicator, each in mapped if set(each.rows.index) - {area}]
    stale = dict.fromkeys(notice for each in maps for notice in stale_map_notice(view, *each))
    if current_only and stale:
        return blocks
    # The report has the tables of areas without shapes already.
    title, compared = _compared(view, topic, level, in_tables=not (has_shapes or current_only))
    if below := [*in_pairs([block for _, block in maps if has_shapes]), *compared]:
        blocks += [Heading(f"{title} in the {plural(view.noun(level))}"), *stale, *below]
    return blocks


def _compared(view: View, topic: Topic, level: str, *, in_tables: bool) -> tuple[str, Sequence[Block]]:
    """What to call the topic, and its areas side by side."""
    if _is_of(topic, trend_table(VISITS, "")):
        return "Emergency visits", _by_area(view, [VISITS], level)
    if _is_of(topic, trend_table(POSITIVITY, "")):
        return "Testing", _by_area(view, [POSITIVITY, VOLUME], level)
    if _is_of(topic, published_table("")):
        return "Published shares", service_area_blocks(view) if level == COUNTY_LEVEL else []
    title = "Positivity" if _is_of(topic, POSITIVITY) else "Shares of visits"
    return title, topic.by_area(view, level) if in_tables else []


def _by_area(view: View, measures: Sequence[str], level: str) -> list[Block]:
    every = [signal for measure in measures for signal in signals(measure)]
    tables = (
        []
        if level == COUNTY_LEVEL
        else [each for signal in every for each in trend_table_of(view, signal, level)]
    )
    return [*tables, *(each for signal in signals(measures[0]) for each in trend_panels(view, signal, level))]
