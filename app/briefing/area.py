"""One area: what is happening here?"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from app.blocks import Article, Block, Heading, Notice, Prose, Tiles, later
from app.blocks.place import as_page, methods_of
from app.blocks.topic import Topic, topics
from app.blocks.view import View
from app.blocks.words import joined, long_date, number
from app.briefing.summary import criteria_apply, criteria_blocks

_FIRST_CHAPTER = "Cases and deaths"
"""For the topics that have no page of their own."""


def area_article(view: View, area: str) -> Article:
    """With every section laid out."""
    current = [topic for topic in topics() if topic.found(view, area)]
    # Current sections first, so that it does not open on a feed that ended years ago; of those, one a chapter.
    chapters = [topic.chapter for topic in current]
    firsts = [
        each for place, each in enumerate(current) if not each.chapter or each.chapter not in chapters[:place]
    ]
    in_order = sorted(topics(), key=lambda topic: (topic not in firsts, topic not in current))
    blocks = [block for topic in in_order for block in topic.area_blocks(view, area)]
    if not blocks:
        name = view.full_name(area)
        text = f"No loaded source covers {name} by that date. That does not mean that it has no disease."
        return Article(
            f"There are no {view.disease_name} data for {name} on {long_date(view.day)}.",
            blocks=[Notice("No data", text, "neutral", "statepulse load FILE && statepulse refresh")],
        )
    return _article(view, area, [*blocks, *criteria_blocks(view, area)])


def area_page(view: View, area: str) -> Article:
    """The headline's section and every topic's figures. The other sections are made only when they are opened."""
    lead = next((topic for topic in topics() if topic.found(view, area)), None)
    if lead is None or not (shown := lead.area_blocks(view, area)):
        return as_page(view, area, topics(), area_article(view, area))
    chapters: dict[str, list[Topic]] = {}
    for topic in topics():
        if topic is not lead:
            chapters.setdefault(topic.chapter or _FIRST_CHAPTER, []).append(topic)
    closed = [
        later(title.split()[0].lower(), _title(title, lead), partial(_chapter, view, area, among))
        for title, among in chapters.items()
        if any(view.has_source(measure, [area]) for topic in among for measure in topic.measures)
        or any(topic.covers(view, area) for topic in among)
    ]
    if criteria_apply(view):
        closed.append(later("reopening-criteria", "Reopening criteria", partial(criteria_blocks, view, area)))
    page = as_page(view, area, [lead], _article(view, area, shown))
    method = [block for block in page.blocks if getattr(block, "key", "") == "method"]
    return replace(page, blocks=[*page.blocks[: len(page.blocks) - len(method)], *closed, *method])


def _title(chapter: str, lead: Topic) -> str:
    return f"More on {chapter.lower()}" if chapter == (lead.chapter or _FIRST_CHAPTER) else chapter


def _chapter(view: View, area: str, among: Sequence[Topic]) -> list[Block]:
    in_order = sorted(among, key=lambda topic: not topic.found(view, area))
    blocks = [block for topic in in_order for block in topic.area_blocks(view, area)]
    said = " ".join(block.detail for block in blocks if isinstance(block, Heading))
    found = [each for topic in among if (each := topic.found(view, area)) and each[0] not in said]
    words = [Prose("In brief", [(first, " ".join(rest)) for first, *rest in found])] * bool(found)
    methods = methods_of(view, among)
    return [*words, *blocks, *[Prose("Methods", methods)] * bool(blocks and methods)]


def _article(view: View, area: str, sections: Sequence[Block]) -> Article:
    headline, *rest = next(
        filter(None, (topic.found(view, area) for topic in topics())),
        [f"{view.full_name(area)} has no current figures on {long_date(view.day)}."],
    )
    tiles = [tile for topic in topics() for tile in topic.tiles(view, area)]
    blocks = [*[Tiles(tiles)] * bool(tiles), *sections]
    return Article(headline, " ".join([*rest, _about(view, area)]), blocks)


def _about(view: View, area: str) -> str:
    row = view.areas.loc[area]
    counties = [view.areas["name"].get(county, county) for county in row["counties"]]
    made_of = f" It is made of {joined(sorted(counties))}." if counties else ""
    if not row["population"] > 0:
        return made_of.strip()
    residents = number(row["population"])
    return (
        f"{view.full_name(area)} has {residents} residents, according to {row['population_source']}.{made_of}"
    )
