from typing import Any

from dash import html

from app.presentation.articles.area import area_article
from app.presentation.blocks import Notice
from app.presentation.place import leading_area
from app.presentation.view import View
from app.web.components import control, draw, draw_article
from app.web.page import Page, from_results_alone
from app.web.visit import AREA_PATH, Visit


def _render(visit: Visit, view: View) -> list[Any]:
    asked = visit.query.get("area", leading_area(view))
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
                visit,
            )
        )
    return draw_article(area_article(view, area), visit, controls)


PAGE = Page(30, AREA_PATH, "One area", "What is happening here?", from_results_alone(_render))
