import threading
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import WSGIRequestHandler, make_server

from scripts.ensure_browser import QUIET_FLAGS, find_chromium

PATIENCE_MS = 30_000
_FLAGS = [
    *QUIET_FLAGS,
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    # A page lives for seconds: optimising its scripts, or parsing them again for a stack trace, never pays.
    "--js-flags=--no-opt --no-maglev --no-flush-bytecode --no-enable-lazy-source-positions",
    "--disable-smooth-scrolling",
]
_VIEWPORT = {"width": 1360, "height": 1000}
_DRAWN = """!document.getElementById('first-paint')
  && [...document.querySelectorAll('.plot, .map')].every(frame => frame.querySelector('.main-svg'))"""


def open_fully(page, url):
    """Waits until Dash has taken over from the first response, and Plotly has drawn every picture."""
    page.goto(url)
    page.wait_for_function(_DRAWN)
    page.wait_for_load_state("networkidle")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        chromium = find_chromium(playwright)
        if chromium is None:
            pytest.skip("there is no Chromium: install it, or set STATEPULSE_TEST_BROWSER to its path")
        expect.set_options(timeout=PATIENCE_MS)
        yield playwright.chromium.launch(executable_path=chromium, args=_FLAGS)


@cache
def _tab_of(browser):
    """One for all of a module's tests, since compiling Plotly and Dash is most of a new tab's first visit."""
    tab = browser.new_page()
    tab.set_default_timeout(PATIENCE_MS)
    return tab


@pytest.fixture
def page(browser):
    """A tab that fails its test on a console error, or on a request to anywhere but loopback."""
    page, faults = _tab_of(browser), []

    def note_request(request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.hostname != "127.0.0.1":
            faults.append(f"request to {request.url}")

    listeners = {
        "request": note_request,
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "pageerror": lambda error: faults.append(str(error)),
    }
    page.set_viewport_size(_VIEWPORT)
    for event, listener in listeners.items():
        page.on(event, listener)
    yield page
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    # Leaving from within keeps the tab's process, which `goto` would replace.
    with page.expect_navigation():
        page.evaluate("location.replace('about:blank')")
    page.context.clear_cookies()
    assert faults == []


class _Unlogged(WSGIRequestHandler):
    def log_request(self, *_):
        pass


@contextmanager
def listening(app):
    """Serves a Flask application from this process, on a free loopback port. Gives its address."""

    def uncompressed(environ, start_response):
        environ.pop("HTTP_ACCEPT_ENCODING", None)  # Flask-Compress leaves the files that it streams unclosed
        return app(environ, start_response)

    with make_server("127.0.0.1", 0, uncompressed, threaded=True, request_handler=_Unlogged) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.port}"
        finally:
            server.shutdown()


@contextmanager
def served(settings, *, with_worker=False):
    """As `Product.serving`, without the seconds that new processes take. A local user needs no key."""
    from app.store.database import Store
    from app.web.application import create_app
    from app.worker.jobs import every_handler
    from app.worker.loop import Worker

    store, stop = Store(settings.store_url), threading.Event()
    with ExitStack() as stack:
        if with_worker:
            worker = Worker(settings, store, [replace(each, warm_up=None) for each in every_handler()])
            (thread := threading.Thread(target=worker.serve, args=[stop])).start()
            stack.callback(thread.join)
            stack.callback(stop.set)
        yield stack.enter_context(listening(create_app(settings, store)))
