"""One area: what is happening here?"""

from app.blocks import Article, Block, Notice, Tiles
from app.blocks.topic import topics
from app.blocks.view import View
from app.blocks.words import joined, long_date, number
from app.briefing.summary import criteria_blocks


def area_article(view: View, area: str) -> Article:
    name = view.full_name(area)
    findings = [topic.finding(view, area) for topic in topics()]
    # Current sections first, so that the page does not open on a feed that ended years ago.
    in_order = sorted(zip(topics(), findings, strict=True), key=lambda each: not each[1])
    blocks: list[Block] = [block for topic, _ in in_order for block in topic.area_blocks(view, area)]
    if not blocks:
        text = f"No loaded source covers {name} by that date. That does not mean that it has no disease."
        return Article(
            f"There are no {view.disease_name} data for {name} on {long_date(view.day)}.",
            blocks=[Notice("No data", text, "neutral", "statepulse load FILE && statepulse refresh")],
        )
    blocks += [*criteria_blocks(view, area)]
    headline, *rest = next(
        filter(None, findings), [f"{name} has no current figures on {long_date(view.day)}."]
    )
    tiles = [tile for topic in topics() for tile in topic.tiles(view, area)]
    return Article(
        headline, " ".join([*rest, _about(view, area)]), [Tiles(tiles), *blocks] if tiles else blocks
    )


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
