"""What the report holds, and in which order. A part without data is left out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile

import pandas as pd

from app.blocks import (
    Article,
    Block,
    Chart,
    Heading,
    Map,
    Notice,
    Prose,
    Row,
    SmallCharts,
    in_pairs,
    leaves,
    unfolded,
)
from app.blocks.maps import is_divided, is_worth_mapping, state_map
from app.blocks.place import leading_area, not_statewide, opened_on_a_place
from app.blocks.topic import map_indicators, topics
from app.blocks.view import View
from app.blocks.words import capitalised, long_date, plural
from app.briefing import overview
from app.briefing.data import data_article, methods_blocks, quality_blocks
from app.briefing.nation import as_one_article, comparisons
from app.briefing.standing import of_each_disease, spans_diseases
from app.briefing.summary import changes, criteria_blocks, summary_table
from app.briefing.viruses import ROOM_HEADING, briefing_area, briefing_article, forecast_sentences, standings
from app.observations import COUNTY_LEVEL
from app.pipeline.totals import counties_inside
from app.store.database import Store

_FINDINGS = "Findings"


@dataclass(frozen=True)
class Chapter:
    title: str
    article: Article
    panels: Mapping[str, Sequence[Chart | None]] | None = None
    """For each area's name, a row of small charts."""


@dataclass(frozen=True)
class Document:
    view: View
    title: str
    chapters: Sequence[Chapter]
    has_contents: bool = True

    @property
    def headline(self) -> str:
        """Of its own disease."""
        return next(each for each in self.chapters if each.title == _FINDINGS).article.headline


def compose(
    view: View,
    statewide: Mapping[str, pd.DataFrame],
    notices: Sequence[Notice] = (),
    scenarios: Sequence[Block] = (),
) -> Document:
    """`statewide` is from `statewide_tables`; `notices` go on the first page; `scenarios` make a chapter."""
    area, opening = leading_area(view), []
    if spans_diseases(view):
        briefing = briefing_article(view, briefing_area(view))
        first_page = takewhile(_is_on_first_page, briefing.blocks)
        opening, notices = [Chapter("Briefing", replace(briefing, blocks=[*notices, *first_page]))], ()
    chapters = [
        *opening,
        Chapter(_FINDINGS, _findings(view, notices, with_pictures=not opening)),
        Chapter("Summary", Article("", blocks=[*summary_table(view, area), *overview.county_changes(view)])),
        *_nation(view, statewide),
        *(_maps(view, level) for level in view.mappable_levels() if is_divided(view, level)),
        *(
            Chapter(f"By {view.noun(level)}", Article("", blocks=overview.unmapped_areas(view, level)))
            for level in view.levels()
        ),
        *_topic_chapters(view),
        Chapter("Scenarios", Article("", blocks=scenarios)),
        Chapter(
            "Sources and quality", replace(data_article(view), blocks=_without_headings(quality_blocks(view)))
        ),
        Chapter("Methods", Article("", blocks=_without_headings(methods_blocks(view)))),
        *(_panels(view, level) for level in reversed(view.levels()) if is_divided(view, level)),
    ]
    printed = {_picture(block) for each in chapters for block in leaves(each.article.blocks)}
    trends = [chart for chart in overview.state_charts(view) if _picture(chart) not in printed]
    chapters.insert(
        len(opening) + 2, Chapter(overview.trends_title(view), Article("", blocks=in_pairs(trends)))
    )
    return Document(
        view,
        f"{view.full_name(area)} {view.disease_name} indicator report",
        [
            each
            for each in _each_picture_once(chapters)
            if each.article.headline or each.article.blocks or each.panels
        ],
    )


def compose_brief(view: View, area: str, store: Store | None = None) -> Document:
    """Every disease, on two pages. See `briefing_article` for the store."""
    views, briefing = view.once(of_each_disease), briefing_article(view, area, store)
    forecasts = [("", sentence) for sentence in forecast_sentences(standings(view, area))]
    blocks = [*briefing.blocks, *([Prose("The next two weeks", forecasts)] if forecasts else [])]
    chapters = [Chapter("Briefing", replace(briefing, blocks=blocks))]
    return Document(views[0], f"{view.full_name(area)} respiratory virus brief", chapters, has_contents=False)


def _is_on_first_page(block: Block) -> bool:
    """Hospital room and what changed have chapters of their own."""
    return not (
        isinstance(block, Prose) or (isinstance(block, Heading) and block.text.startswith(ROOM_HEADING))
    )


def _picture(block: Block) -> tuple[str, ...] | None:
    if isinstance(block, Map):
        return block.unit, str(block.state), block.level, *(shade.label for shade in block.shades)
    return (
        (block.title, block.unit, str(block.area), block.credit.source) if isinstance(block, Chart) else None
    )


def _each_picture_once(chapters: Sequence[Chapter]) -> Iterator[Chapter]:
    """Within a chapter, maps of other things or days may well be shaded alike, and their titles tell them apart."""
    seen: dict[tuple[str, ...], tuple[str, set[str]]] = {}

    def is_new(chapter: str, block: Block) -> bool:
        if (key := _picture(block)) is None or not isinstance(block, Chart | Map):
            return True
        first_in, titles = seen.setdefault(key, (chapter, set()))
        is_first = first_in == chapter and block.title not in titles
        titles.add(block.title)
        return is_first

    for chapter in chapters:
        blocks = _filtered(unfolded(chapter.article.blocks), partial(is_new, chapter.title))
        if all(isinstance(block, Chart | Map) for block in leaves(blocks)):
            blocks = list(in_pairs(list(leaves(blocks))))
        yield replace(chapter, article=replace(chapter.article, blocks=blocks))


def _findings(view: View, notices: Sequence[Notice], *, with_pictures: bool) -> Article:
    area, findings = leading_area(view), overview.state_findings(view)
    none = f"{view.state_name} has no current statewide {view.disease_name} figures on {long_date(view.day)}."
    points = [(first, " ".join(rest)) for first, *rest in findings[1:]]
    blocks: list[Block] = [*not_statewide(view, area), *notices, *overview.stale_notices(view)]
    blocks += in_pairs(
        [*overview.opening_curve(view), *overview.first_maps(view, 1)] if with_pictures else []
    )
    blocks += [Prose("", points)] if points else []
    blocks += [*criteria_blocks(view, area), *changes(view, area)]
    return (
        Article(findings[0][0], " ".join(findings[0][1:]), blocks)
        if findings
        else Article(none, blocks=blocks)
    )


def _nation(view: View, statewide: Mapping[str, pd.DataFrame]) -> list[Chapter]:
    useful = [each for each in comparisons(view, statewide) if each.is_useful]
    return [Chapter("The nation", as_one_article(useful))] if useful else []


def _maps(view: View, level: str) -> Chapter:
    area = leading_area(view)
    current = [each for each in map_indicators(view, level) if is_worth_mapping(view, each, level, area)]
    maps = [state_map(view, each, level, counties_inside(area)).map for each in current]
    return Chapter(f"Maps by {view.noun(level)}", Article("", blocks=in_pairs(maps)))


def _topic_chapters(view: View) -> Iterator[Chapter]:
    writers = {topic.chapter: topic.article for topic in topics() if topic.article}
    for title in dict.fromkeys(
        each.chapter for each in topics() if each.chapter in writers and each.is_current(view)
    ):
        article = opened_on_a_place(view, title, writers[title](view))
        yield Chapter(title, replace(article, blocks=_filtered(unfolded(article.blocks), _belongs_here)))


def _belongs_here(block: Block) -> bool:
    """Not maps and small multiples, which have chapters of their own, or advice on what to load."""
    return not (isinstance(block, Map | SmallCharts) or (isinstance(block, Notice) and block.command))


def _filtered(blocks: Sequence[Block], is_kept: Callable[[Block], bool]) -> list[Block]:
    """Without the rows and headings that would be left empty."""
    kept: list[Block] = []
    for block in blocks:
        if isinstance(block, Row):
            kept += [Row(inner)] if (inner := _filtered(block.blocks, is_kept)) else []
        elif is_kept(block):
            kept.append(block)
    following = [*kept[1:], None]
    return [
        block
        for block, after in zip(kept, following, strict=False)
        if not (isinstance(block, Heading) and isinstance(after, Heading | None))
    ]


def _without_headings(blocks: Sequence[Block]) -> list[Block]:
    return [block for block in blocks if not isinstance(block, Heading)]


def _panels(view: View, level: str) -> Chapter:
    """Like CDC's, it leaves out areas that have never had a case."""
    never = {area for topic in topics() for area in topic.untouched(view)}
    areas = sorted((area for area in view.areas_at(level) if area not in never), key=view.full_name)
    # The state's source may be current when its counties' ended long ago.
    drawers = [
        topic.panel
        for topic in topics()
        if topic.panel
        and not all(topic.is_repeat(view, area) for area in areas)
        and any(is_worth_mapping(view, each, level, leading_area(view)) for each in topic.maps)
    ]
    columns = [[draw(view, area) for area in areas] for draw in drawers]
    rows = zip(*(column for column in columns if any(column)), strict=True)
    panels = {view.full_name(area): row for area, row in zip(areas, rows, strict=False) if any(row)}
    noun = view.noun(level)
    lede = "Each chart has its own scale."
    if level == COUNTY_LEVEL and never:
        lede += f" {capitalised(plural(noun))} with no case so far are left out."
    return Chapter(f"Appendix: trends by {noun}", Article("", lede), panels)
