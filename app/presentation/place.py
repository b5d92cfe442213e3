"""Which area a page opens on. A city's, county's or region's own figures are never passed off as the state's."""

from collections.abc import Iterator, Sequence

from app.presentation.blocks import Article, Block, Chart, Notice, Row, Tiles
from app.presentation.topic import Topic, topics
from app.presentation.view import View


def leading_area(view: View, among: Sequence[Topic] | None = None) -> str:
    """The state, unless these topics have a finding only for places in it: then the most populous of those."""
    return view.once(_leading_of_all) if among is None else _leading(among, view)


def _leading_of_all(view: View) -> str:
    return _leading(topics(), view)


def _leading(among: Sequence[Topic], view: View) -> str:
    def has_finding(area: str) -> bool:
        return any(topic.finding(view, area) for topic in among)

    if has_finding(view.state):
        return view.state
    current = {area for topic in among for series in topic.series() for area in view.current(series).index}
    population = view.areas.loc[view.areas.index.isin(current), "population"]
    return next(filter(has_finding, population.sort_values(ascending=False, kind="stable").index), view.state)


def not_statewide(view: View, area: str) -> list[Notice]:
    if area == view.state:
        return []
    text = f"These figures are for {view.full_name(area)}. None are current for {view.state_name} as a whole."
    return [Notice("No statewide figures", text, "neutral")]


def charts_of(view: View, topic: Topic, area: str) -> Sequence[Chart]:
    return topic.state_charts(view) if area == view.state else list(_charts(topic.area_blocks(view, area)))


def _charts(blocks: Sequence[Block]) -> Iterator[Chart]:
    for block in blocks:
        if isinstance(block, Row):
            yield from _charts(block.blocks)
        elif isinstance(block, Chart):
            yield block


def opened_on_a_place(view: View, title: str, article: Article) -> Article:
    """The article of the chapter with that title. With no statewide finding, the leading place comes first."""
    among = [topic for topic in topics() if topic.chapter and topic.chapter[0] == title]
    area = leading_area(view, among)
    findings = [sentence for topic in among for sentence in topic.finding(view, area)]
    if area == view.state or article.headline in findings:
        return article
    tiles = [tile for topic in among for tile in topic.tiles(view, area)]
    own = [block for topic in among for block in topic.area_blocks(view, area)]
    others = [block for block in article.blocks if not isinstance(block, Notice | Tiles)]
    blocks = [*not_statewide(view, area), *([Tiles(tiles)] if tiles else []), *own, *others]
    return Article(findings[0], " ".join(findings[1:]), blocks)
