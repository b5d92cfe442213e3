"""The front page: the briefing where several diseases are current and none is chosen, or else an overview."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from dash import dcc, html

from app.blocks import Card, Notice
from app.blocks.opening import picture_first
from app.blocks.view import View
from app.briefing.overview import overview_article
from app.briefing.standing import spans_diseases
from app.briefing.viruses import briefing_area, briefing_article
from app.web.components import attributes, badge, card, card_foot, control, draw, draw_article, graph, legend
from app.web.figures import chart_figure
from app.web.page import Page, drawn_once, needs_results
from app.web.url_state import AREA_PATH, UrlState

BRIEF_PATH = "/brief.pdf"


def is_briefing(url: UrlState) -> bool:
    """For `/`."""
    return "disease" not in url.query and url.view is not None and spans_diseases(url.view)


def area_choices(view: View) -> dict[str, str]:
    choices = {view.state: f"All of {view.state_name}"}
    for level in reversed(view.levels()):
        choices |= dict(
            sorted(((code, view.full_name(code)) for code in view.areas_at(level)), key=lambda pair: pair[1])
        )
    return choices


def _drawn(url: UrlState, view: View) -> list[Any]:
    if not is_briefing(url):
        return draw_article(picture_first(overview_article(view)), url)
    asked = url.query.get("area")
    area = briefing_area(view, asked)
    head, *blocks = draw_article(
        briefing_article(view, area, None if url.site.suppresses else url.site.store), url
    )
    brief = html.A("Brief (PDF)", href=url.href(BRIEF_PATH), className="brief-link")
    tools = html.Div(
        [control("Area", "area", view.for_any_day(area_choices), area), brief], className="briefing-tools"
    )
    unknown = Notice("The area in this link is not known", f"Showing {view.full_name(area)} instead.")
    return [
        html.Div([head, tools], className="briefing-head"),
        *([draw(unknown, url)] if asked not in (None, area) else []),
        *blocks,
    ]


def _render(others: Callable[[], Iterable[Page]], url: UrlState, view: View) -> list[Any]:
    invitations = filter(None, (each.invitation(url) for each in others())) if is_briefing(url) else ()
    links = [html.P(dcc.Link(text, href=address), className="invitation") for text, address in invitations]
    return [*drawn_once(_drawn, url, view), *links]


def page(others: Callable[[], Iterable[Page]]) -> Page:
    return Page(
        10, "/", "Overview", "Where do we stand?", needs_results(partial(_render, others)), is_usual=True
    )


@draw.register
def _card(block: Card, url: UrlState) -> Any:
    path = AREA_PATH if url.query.get("area", url.state) != url.state else "/"
    title = html.H2(dcc.Link(block.title, href=url.href(path, disease=block.disease)))
    head = html.Header(
        [title, badge(block.badge, block.tone) if block.badge else None], className="card-head"
    )
    body = []
    if chart := block.chart:
        plot = graph(chart_figure(chart, small=True), f"Chart: {chart.title}. {chart.unit}.", "plot")
        body += [html.P(chart.unit, className="glance-unit"), plot, legend(block.legend)]
    if block.lines:
        rows = [html.Tr([html.Th(label, scope="row"), *map(html.Td, rest)]) for label, *rest in block.lines]
        body.append(html.Table(html.Tbody(rows), **attributes(aria_label=f"Signals of {block.title}")))
    body += [
        html.P(text, className=name)
        for name, text in (("outlook", block.outlook), ("glance-caution", block.caution))
        if text
    ]
    return card(
        head, *body, card_foot(chart.credit, chart.title, url) if chart else None, class_name="chart glance"
    )
