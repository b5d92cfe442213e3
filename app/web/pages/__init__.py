"""The pages that span subjects, and with the subjects' own, all that the navigation holds."""

from functools import cache, partial
from typing import Any

from dash import html

from app.blocks import Notice
from app.blocks.opening import folded
from app.blocks.place import leading_area
from app.blocks.view import View
from app.briefing.area import area_page
from app.briefing.nation import is_comparable, nation_article, statewide_tables, withheld_tables
from app.declaring import declared
from app.web.components import control, draw, draw_article
from app.web.page import Page, from_results_alone
from app.web.pages import briefing, counties, data
from app.web.pages.briefing import is_briefing as is_briefing
from app.web.url_state import AREA_PATH, UrlState


def _area(url: UrlState, view: View) -> list[Any]:
    asked = url.query.get("area") or leading_area(view)
    area = asked if asked in view.areas.index else leading_area(view)
    controls = [
        html.Div(control("Area", "area", view.for_any_day(briefing.area_choices), area), className="toolbar")
    ]
    if area != asked:
        controls.append(
            draw(
                Notice("The area in this link is not known", f"Showing {view.full_name(area)} instead."),
                url,
            )
        )
    return draw_article(area_page(view, area), url, controls)


_AREA = Page(
    30,
    AREA_PATH,
    "One area",
    "What is happening here?",
    from_results_alone(_area),
    is_usual=True,
    is_offered=lambda url: url.view is not None,
)


def _nation(url: UrlState, view: View) -> list[Any]:
    read = partial(url.site.across_states, view.disease)
    statewide = statewide_tables(read) | (withheld_tables(read) if url.site.suppresses else {})
    return draw_article(folded(nation_article(view, statewide)), url)


def _has_others(url: UrlState) -> bool:
    return len(url.published) > 1 and url.view is not None and url.view.for_any_day(is_comparable)


_NATION = Page(
    80,
    "/nation",
    "Nation",
    "How do we compare?",
    from_results_alone(_nation),
    is_usual=True,
    is_offered=_has_others,
)


@cache
def pages() -> dict[str, Page]:
    every = [
        briefing.page(lambda: pages().values()),
        counties.PAGE,
        _AREA,
        _NATION,
        data.PAGE,
        *declared("pages"),
    ]
    return {page.path: page for page in sorted(every, key=lambda page: page.order)}
