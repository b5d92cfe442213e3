from typing import Any

from app.blocks.view import View
from app.briefing.nation import nation_article, statewide_tables
from app.web.components import draw_article
from app.web.page import Page, from_results_alone
from app.web.url_state import UrlState


def _render(url: UrlState, view: View) -> list[Any]:
    statewide = statewide_tables(lambda name: url.site.across_states(view.disease, name))
    return draw_article(nation_article(view, statewide), url)


PAGE = Page(80, "/nation", "Nation", "How do we compare?", from_results_alone(_render), is_usual=True)
