"""Forecasts on the shared pages and in the report."""

from app.blocks import Block, Heading
from app.blocks.outlook import Outlook
from app.blocks.topic import Topic
from app.blocks.view import View
from app.subjects.forecast import words
from app.subjects.forecast.article import area_section, forecast_article
from app.subjects.forecast.charts import outlook
from app.subjects.forecast.results import current, has_current
from app.subjects.forecast.rows import FEDERAL


def _finding(view: View, area: str) -> list[str]:
    return next((words.sentences(view, area, rows) for rows in current(view, area).values()), [])


def _area_blocks(view: View, area: str) -> list[Block]:
    if not (found := current(view, area)):
        return []
    return [Heading("Forecast", _finding(view, area)[0]), *area_section(view, area, found)]


def _outlooks(view: View, area: str) -> list[Outlook]:
    return [outlook(view, area, rows) for rows in current(view, area).values()]


TOPICS = [
    Topic(
        70,
        {FEDERAL: "forecasts"},
        finding=_finding,
        area_blocks=_area_blocks,
        chapter="Forecast",
        article=forecast_article,
        outlooks=_outlooks,
        covers=has_current,
    )
]
