"""The methods in brief, for the indicators that have data."""

from app.blocks import Block, Heading, Prose
from app.blocks.topic import topics
from app.blocks.view import View


def methods_blocks(view: View) -> list[Block]:
    loaded = set(view.sources["measure"])
    points = [point for topic in topics() if not loaded.isdisjoint(topic.measures) for point in topic.methods]
    return (
        [Heading("Methods"), Prose("How the figures are made", list(dict.fromkeys(points)))] if points else []
    )
