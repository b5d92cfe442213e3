"""Drawing the usual pages when results are published, so that no reader has to wait for it."""

import logging
import threading
import time
from collections.abc import Callable, Iterator

from flask import Flask, g, request_started

from app.observations import DISEASES
from app.web.first_paint import page_markup
from app.web.pages import pages
from app.web.site import Site
from app.web.url_state import url_state

_log = logging.getLogger(__name__)
_POLL_SECONDS = 3
_QUIET_SECONDS = 0.2
"""A page is drawn ahead only when no reader has asked for anything for so long."""


def warm_up(server: Flask) -> None:
    """The front page. The others follow once the server is answering."""
    for site in sites(server):
        _draw(server, site, "/", "")


def follow_results(server: Flask) -> None:
    """For as long as this process lives, draws the home state's usual pages for each disease."""
    asked = threading.Event()
    request_started.connect(lambda _server: asked.set(), server, weak=False)

    def wait_for_quiet() -> None:
        while True:
            asked.clear()
            time.sleep(_QUIET_SECONDS)
            if not asked.is_set():
                return

    def follow() -> None:
        drawn_for = None
        while True:
            time.sleep(_POLL_SECONDS)
            drawn_for = draw_if_published(server, drawn_for, wait_for_quiet)

    threading.Thread(target=follow, name="drawing ahead", daemon=True).start()


def draw_if_published(
    server: Flask, drawn_for: dict[str, int] | None, wait: Callable[[], None] = lambda: None
) -> dict[str, int] | None:
    """Gives the refreshes that the pages have now been drawn for."""
    try:
        published = server.extensions["statepulse"].published()
        if published != drawn_for:
            for visit in list(_usual_visits(server)):
                wait()
                _draw(server, *visit)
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


def _draw(server: Flask, site: Site, path: str, search: str) -> None:
    with server.app_context():
        g.site = site
        try:
            page_markup(path, url_state(site, search))
        except Exception:  # the server must go on all the same, and the page will tell its reader
            _log.exception("A page could not be drawn ahead of its readers")
