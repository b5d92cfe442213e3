"""The pages that span subjects, and with the subjects' own, all that the navigation holds."""

from functools import cache

from app.briefing.overview import overview_article
from app.declaring import declared
from app.web.page import Page, showing
from app.web.pages import area, counties, data, nation

_OVERVIEW = Page(10, "/", "Overview", "Where do we stand?", showing(overview_article), is_usual=True)


@cache
def pages() -> dict[str, Page]:
    every = [_OVERVIEW, counties.PAGE, area.PAGE, nation.PAGE, data.PAGE, *declared("pages")]
    return {page.path: page for page in sorted(every, key=lambda page: page.order)}
