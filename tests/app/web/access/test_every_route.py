"""Walks whatever routes and callbacks the application has, so those added later are covered too."""

import inspect
import re

import pytest
import sqlalchemy as sa
from dash import Input, Output

from app.pipeline.requests import request_refresh
from app.web.access import changes, name_change
from app.web.access.cookies import CSRF_HEADER
from app.web.access.gate import CALLBACK_PATH
from app.web.site import current_site

WITHOUT_SIGNING_IN = re.compile(
    r"/(healthz|readyz|sign-in|sign-out|account|_favicon.ico|(assets|_dash-component-suites)/.*)"
)


def requests_to(app):
    for rule in app.url_map.iter_rules():
        path = re.sub(r"<[^>]*>", "1", re.sub(r"<any\((\w+)[^>]*>", r"\1", rule.rule))
        yield from ((method, path) for method in sorted(rule.methods))


@pytest.fixture
def writes():
    """Every statement that would change any store, from now on."""
    seen = []

    def note(_connection, _cursor, statement, *_):
        if not statement.startswith(("SELECT", "PRAGMA")):
            seen.append(statement)

    sa.event.listen(sa.Engine, "before_cursor_execute", note)
    yield seen
    sa.event.remove(sa.Engine, "before_cursor_execute", note)


def test_a_stranger_gets_nothing(site):
    app = site.app()
    stranger, analyst = app.test_client(), site.browser("ana")
    closed = [(method, path) for method, path in requests_to(app) if not WITHOUT_SIGNING_IN.fullmatch(path)]
    assert ("GET", "/api/v1/tables/1.1") in closed
    assert {stranger.open(path, method=method).status_code for method, path in closed} == {401}
    assert {stranger.call(each, default=1).status_code for each in analyst.callbacks()} == {401}


def test_other_sites_and_other_names_get_nothing(open_site):
    browser = open_site.browser()
    for method, path in requests_to(browser.application):
        if not WITHOUT_SIGNING_IN.fullmatch(path) or method == "POST":
            for header, value, status in (
                ("Host", "other.example", 400),
                ("Origin", "http://other.example", 403),
                ("Origin", "http://localhost:81", 403),
                ("Origin", "null", 403),
                ("Sec-Fetch-Site", "cross-site", 403),
            ):
                assert browser.open(path, method=method, headers={header: value}).status_code == status, path


@pytest.mark.parametrize("reader", [{"name": "vic"}, {"public": True}, {"public": True, "suppress_below": 5}])
def test_a_reader_changes_nothing(site, reader, writes):
    browser = site.browser(**reader)
    writes.clear()
    for method, path in requests_to(browser.application):
        if path != CALLBACK_PATH and not WITHOUT_SIGNING_IN.fullmatch(path):
            status = browser.open(path, method=method, headers={CSRF_HEADER: browser.token()}).status_code
            assert status < 500 if method in ("GET", "HEAD", "OPTIONS") else status in (401, 403), path
    values = {"url.pathname": "/data", "url.search": "?state=DE", "shown.data": None}
    refused = [
        each["output"] for each in browser.callbacks() if browser.call(each, values, 1).status_code == 403
    ]
    assert {"upload-preview.children", "upload-outcome.children", "withdraw-outcome.children"} <= set(refused)
    assert writes == []
    assert not re.search("Choose files|Withdraw a wrong|Who changed what", browser.page("/data"))


def careless(site, **settings):
    """An application to which someone has added routes and callbacks, and marked only one."""
    app = site.app(**settings)

    def write(*_):
        return str(request_refresh(current_site().store).id)

    @changes("Pressed the button")
    def marked(_clicks):
        name_change("the\nred one")
        return write()

    dash = inspect.unwrap(app.view_functions["/_dash-layout"]).__self__
    app.add_url_rule("/write", "write", write, methods=["GET", "POST"])
    app.add_url_rule("/read", "read", lambda: "figures")
    dash.callback(Output("unmarked", "children"), Input("button", "n_clicks"))(write)
    dash.callback(Output("labelled", "children"), Input("button", "n_clicks"))(marked)
    return app


def test_what_nobody_marked_is_refused_by_default_and_recorded(site):
    app = careless(site, public=True, suppress_below=5)
    public, viewer, analyst = (app.test_client() for _ in range(3))
    viewer.sign_in("vic")
    analyst.sign_in("ana")
    before = site.changes()
    assert [each.get("/read").status_code for each in (public, viewer)] == [401, 200]
    assert [each.submit("/write").status_code for each in (public, viewer)] == [401, 403]
    for callback in ("unmarked", "labelled"):
        assert [each.call(callback).status_code for each in (public, viewer)] == [403, 403]
        for headers in ({}, {CSRF_HEADER: viewer.token()}):
            assert analyst.call(callback, headers=headers).status_code == 403
    assert analyst.get("/write", headers={CSRF_HEADER: analyst.token()}).status_code == 403
    assert analyst.post("/write").status_code == 403
    assert site.changes() == before

    assert analyst.call("unmarked").status_code == 200
    assert site.changes()[-1] == ("ana", "Used a control", "['button.n_clicks']")
    site.product.run("withdraw", 1)
    assert analyst.call("labelled").status_code == 200
    assert [change[1:] for change in site.changes()[-2:]] == [
        ("Withdrew a load", "Load 1, cases.csv"),
        ("Pressed the button", "the red one"),
    ]
