from typing import Any

from dash import html

from app.blocks import Notice
from app.blocks.place import leading_area
from app.blocks.view import View
from app.briefing.area import area_article
from app.web.components import control, draw, draw_article
from app.web.page import Page, from_results_alone
from app.web.url_state import AREA_PATH, UrlState


def _render(url: UrlState, view: View) -> list[Any]:
    asked = url.query.get("area", leading_area(view))
    area = asked if asked in view.areas.index else leading_area(view)
    choices = {view.state: f"All of {view.state_name}"}
    for level in reversed(view.levels()):
        choices |= dict(
            sorted(((code, view.full_name(code)) for code in view.areas_at(level)), key=lambda pair: pair[1])
        )
    controls = [html.Div(control("Area", "area", choices, area), className="toolbar")]
    if area != asked:
        controls.append(
            draw(
                Notice("The area in this link is not known", f"Showing {view.full_name(area)} instead."),
                url,
            )
        )
    return draw_article(area_article(view, area), url, controls)


PAGE = Page(30, AREA_PATH, "One area", "What is happening here?", from_results_alone(_render), is_usual=True)
