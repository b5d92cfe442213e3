"""Drawing the usual pages when results are published, so that no reader has to wait for it."""

import logging
import threading
import time
from collections.abc import Iterator

from flask import Flask, g

from app.observations import DISEASES
from app.web.first_paint import page_markup
from app.web.pages import pages
from app.web.site import Site
from app.web.url_state import url_state

_log = logging.getLogger(__name__)
_POLL_SECONDS = 3
_PAUSE_SECONDS = 0.2
"""Between two pages, so that readers get their turn."""


def warm_up(server: Flask) -> None:
    """The front page. The others follow once the server is answering."""
    _draw(server, [(site, "/", "") for site in sites(server)])


def follow_results(server: Flask) -> None:
    """For as long as this process lives, draws the home state's usual pages for each disease."""

    def follow() -> None:
        drawn_for = None
        while True:
            time.sleep(_POLL_SECONDS)
            drawn_for = draw_if_published(server, drawn_for, _PAUSE_SECONDS)

    threading.Thread(target=follow, name="drawing ahead", daemon=True).start()


def draw_if_published(
    server: Flask, drawn_for: dict[str, int] | None, pause: float = 0
) -> dict[str, int] | None:
    """Gives the refreshes that the pages have now been drawn for."""
    try:
        published = server.extensions["statepulse"].published()
        if published != drawn_for:
            _draw(server, list(_usual_visits(server)), pause)
    except Exception:  # the store may be away for a moment
        _log.exception("The results could not be read ahead of their readers")
        return drawn_for
    return published


def sites(server: Flask) -> list[Site]:
    return [server.extensions[name] for name in ("statepulse", "public site") if name in server.extensions]


def _usual_visits(server: Flask) -> Iterator[tuple[Site, str, str]]:
    for site in sites(server):
        view = url_state(site, "").view
        diseases = DISEASES.keys() & {disease for disease, _ in view.results.packed} if view else set()
        searches = ["", *(f"disease={each}" for each in sorted(diseases) if len(diseases) > 1)]
        paths = [path for path, page in pages().items() if page.is_usual]
        yield from ((site, path, search) for search in searches for path in paths)


def _draw(server: Flask, visits: list[tuple[Site, str, str]], pause: float = 0) -> None:
    for site, path, search in visits:
        with server.app_context():
            g.site = site
            try:
                page_markup(path, url_state(site, search))
            except Exception:  # the server must go on all the same, and the page will tell its reader
                _log.exception("A page could not be drawn ahead of its readers")
        time.sleep(pause)
