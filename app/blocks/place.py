"""Which area a page opens on. A city's, county's or region's own figures are never passed off as the state's."""

from collections.abc import Sequence
from dataclasses import replace

from app.blocks import Article, Chart, Notice, Tiles, leaves
from app.blocks.opening import folded
from app.blocks.topic import Topic, topics
from app.blocks.view import View


def leading_area(view: View, among: Sequence[Topic] | None = None) -> str:
    """The state, unless these topics have a finding only for places in it: then the most populous of those."""
    return view.once(_leading_of_all) if among is None else _leading(among, view)


def _leading_of_all(view: View) -> str:
    return _leading(topics(), view)


def _leading(among: Sequence[Topic], view: View) -> str:
    def has_finding(area: str) -> bool:
        return any(topic.found(view, area) for topic in among)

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
    if area == view.state:
        return topic.state_charts(view)
    return [block for block in leaves(topic.area_blocks(view, area)) if isinstance(block, Chart)]


def opened_on_a_place(view: View, title: str, article: Article) -> Article:
    """The article of the chapter with that title, and its topics' findings on the leading area that it lacks."""
    among = [topic for topic in topics() if topic.chapter == title]
    area, said = leading_area(view, among), f"{article.headline} {article.lede}"
    findings = [(topic, topic.found(view, area)) for topic in among if not topic.is_repeat(view, area)]
    unsaid = [(topic, found) for topic, found in findings if found and found[0] not in said]
    local = [notice for notice in not_statewide(view, area) if notice not in article.blocks]
    sections = [block for topic, _ in unsaid for block in topic.area_blocks(view, area)]
    if not unsaid or any(article.headline in found for _, found in findings):
        return replace(article, blocks=[*local, *article.blocks, *sections])
    headline, *rest = [sentence for _, found in unsaid for sentence in found]
    tiles = [tile for topic, _ in unsaid for tile in topic.tiles(view, area)]
    others = [block for block in article.blocks if not (isinstance(block, Notice) and block.command)]
    return Article(headline, " ".join(rest), [*local, *([Tiles(tiles)] if tiles else []), *sections, *others])


def chapter_page(view: View, title: str, article: Article) -> Article:
    among = [topic for topic in topics() if topic.chapter == title]
    return as_page(view, leading_area(view, among), among, article)


def as_page(view: View, area: str, among: Sequence[Topic], article: Article) -> Article:
    """An article on those topics as its page opens. The caution of the headline's signal goes under its picture."""
    findings = [(topic, found) for topic in among if (found := topic.found(view, area))]
    others = [found for _, found in findings if article.lede.find(" ".join(found)) > 0]
    signal = next(
        (view.once(topic.signal, area) for topic, found in findings if found[0] == article.headline), None
    )
    caution = signal.caution if signal and signal.caution in article.lede else ""
    return folded(article, others, methods_of(view, among), caution)


def methods_of(view: View, among: Sequence[Topic]) -> list[tuple[str, str]]:
    """Of those that have a source."""
    points = (
        point for topic in among if any(map(view.has_source, topic.measures)) for point in topic.methods
    )
    return list(dict.fromkeys(points))
