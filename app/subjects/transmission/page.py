from datetime import date
from typing import Any

from dash import html

from app.blocks import Heading, Notice
from app.blocks.place import opened_on_a_place
from app.blocks.view import View
from app.blocks.words import long_date
from app.settings.policy import MOST_PERIOD_STARTS
from app.subjects.transmission.article import transmission_article
from app.subjects.transmission.pairs import INTERVALS_HEADING
from app.subjects.transmission.periods import offered, usual_starts
from app.web.components import control, draw, draw_article
from app.web.page import Page, from_results_alone
from app.web.url_state import UrlState

_PERIODS, _MONTHS = "periods", "months"


def _asked(url: UrlState, view: View) -> list[date] | None:
    """None if the link cannot be followed. The last choice decides between months and dates."""
    if _PERIODS not in url.query:
        return usual_starts(view)
    chosen = url.query[_PERIODS].split(",", MOST_PERIOD_STARTS + 1)
    if chosen[-1] == _MONTHS:
        return []
    days, known = set(chosen) - {_MONTHS}, {day.isoformat(): day for day in offered(view)}
    return (
        sorted(known[day] for day in days)
        if days <= known.keys() and len(days) <= MOST_PERIOD_STARTS
        else None
    )


def _chooser(view: View, starts: list[date]) -> list[Any]:
    options = {
        day.isoformat(): ": ".join(filter(None, (long_date(day), event)))
        for day, event in offered(view).items()
    }
    if not options:
        return []
    value: Any = [day.isoformat() for day in starts] or [_MONTHS]
    choices = {_MONTHS: "The first of each month", **options}
    chooser = control(
        "Begin a period on", _PERIODS, choices, value, multi=True, style={"width": "min(36rem, 85vw)"}
    )
    return [html.Div(chooser, className="toolbar")]


def _render(url: UrlState, view: View) -> list[Any]:
    asked = _asked(url, view)
    starts = usual_starts(view) if asked is None else asked
    article = opened_on_a_place(view, "Transmission", transmission_article(view, starts))
    text = f"Choose up to {MOST_PERIOD_STARTS} of the dates on offer. Showing the usual periods instead."
    refused = [draw(Notice("These periods cannot be shown", text), url)] if asked is None else []
    head, *drawn = draw_article(article, url)
    parts = [head]
    for block, part in zip(article.blocks, drawn, strict=True):
        parts.append(part)
        if isinstance(block, Heading) and block.text == INTERVALS_HEADING:
            parts += [*refused, *_chooser(view, starts)]
    return parts


PAGE = Page(60, "/transmission", "Transmission", "Is it growing?", from_results_alone(_render), is_usual=True)
