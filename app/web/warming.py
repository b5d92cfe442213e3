"""Drawing the usual pages before the workers fork, so that none of them starts cold in front of readers."""

import logging

from flask import Flask

from app.web.pages import pages
from app.web.site import current_site
from app.web.url_state import url_state

_log = logging.getLogger(__name__)


def warm_up(server: Flask) -> None:
    with server.app_context():
        try:
            url = url_state(current_site(), "")
            for page in pages().values():
                if page.is_usual:
                    page.render(url)
        except Exception:  # the server must start all the same, and the page will tell its reader
            _log.exception("A page could not be drawn ahead of its readers")
