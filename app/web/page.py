"""What a page module defines."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from dash import Dash

from app.blocks import Article, Notice
from app.blocks.view import View
from app.geography.areas import full_name
from app.web.components import draw_article
from app.web.sharing import drawn_once
from app.web.url_state import UrlState

Render = Callable[[UrlState], list[Any]]


@dataclass(frozen=True)
class Page:
    order: int
    path: str
    title: str
    question: str
    render: Render
    live: tuple[str, ...] = ()
    """URL parameters that the page follows with callbacks of its own, without being drawn again."""
    add_callbacks: Callable[[Dash], None] | None = None
    is_usual: bool = False
    """It is drawn once before the first reader comes."""


def needs_results(render: Callable[[UrlState, View], list[Any]]) -> Render:
    """For a state without results, says how to get them."""

    def checked(url: UrlState) -> list[Any]:
        if url.view is not None:
            return render(url, url.view)
        text = (
            "Load a file of counts (USAFacts, Johns Hopkins, the New York Times or your own), then refresh."
        )
        notice = Notice("Nothing to show yet", text, "neutral", "statepulse load FILE && statepulse refresh")
        return draw_article(
            Article(f"There are no results for {full_name(url.state)}.", blocks=[notice]), url
        )

    return checked


def from_results_alone(render: Callable[[UrlState, View], list[Any]]) -> Render:
    """For a page that is the same for every reader until the next refresh."""
    return needs_results(partial(drawn_once, render))


def showing(article: Callable[[View], Article]) -> Render:
    """For a page that is an article and nothing else."""
    return from_results_alone(lambda url, view: draw_article(article(view), url))
