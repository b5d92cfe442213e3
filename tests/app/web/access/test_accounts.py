import os
from datetime import timedelta
from unittest.mock import patch

import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.errors import UserError
from app.store import accounts
from app.store.database import now
from app.web.access.cookies import SESSION_COOKIE
from app.web.server import run_server
from tests.app.web.access.readers import PASSWORD

STATES = "/api/v1/states"


def users(product, *arguments, password=PASSWORD):
    with patch.dict(os.environ, product.environment(), clear=True):
        return CliRunner().invoke(cli, ["users", *arguments], f"{password}\n", catch_exceptions=False).stdout


def test_it_just_opens_only_at_this_machine_and_without_accounts(open_site):
    browser = open_site.browser(allowed_hosts=["pulse.example"])
    for host in ("localhost:8050", "127.0.0.1", "[::1]:8050"):
        assert browser.get(STATES, headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}
    assert browser.get("/", headers=link).status_code == 200
    assert "Choose files" in browser.page("/data")

    for relayed in ({"Host": "pulse.example"}, {"X-Forwarded-For": "192.0.2.1"}):
        assert browser.get(STATES, headers=relayed).status_code == 401
    assert browser.get(STATES, environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 401
    for setting in ("exposed", "behind_proxy"):
        assert open_site.browser(**{setting: True}).get(STATES).status_code == 401
    users(open_site.product, "add", "ana")
    assert browser.get(STATES).status_code == 401


def test_it_will_not_listen_beyond_loopback_without_accounts_or_the_setting(product):
    class Listening(Exception):
        pass

    def serve(**settings):
        with patch("socket.create_server", side_effect=Listening):
            run_server(product.settings.model_copy(update=settings), product.store, "0.0.0.0", 0)

    with pytest.raises(UserError, match="statepulse users add"):
        serve()
    with pytest.raises(Listening):
        serve(public=True)
    users(product, "add", "ana")
    with pytest.raises(Listening):
        serve()


def test_managing_accounts(product):
    users(product, "add", " Ana", "--role", "analyst")
    users(product, "add", "vic")
    users(product, "role", "ana", "viewer")
    users(product, "remove", "vic")
    assert users(product, "list").split() == ["viewer", "ana"]
    for arguments, password, cause in (
        (["add", "ana"], PASSWORD, "already an account"),
        (["add", "a b"], PASSWORD, "A name has"),
        (["add", "bo"], "short", "12 to 256"),
        (["password", "ana"], "a" * 20, "too easy"),
        (["token", "vic"], "", "no account 'vic'"),
    ):
        with pytest.raises(UserError, match=cause):
            users(product, *arguments, password=password)
    assert [line.split("\t")[3:] for line in product.run("audit").splitlines()] == [
        ["Added an account", "ana, analyst"],
        ["Added an account", "vic, viewer"],
        ["Changed a role", "ana, viewer"],
        ["Removed an account", "vic"],
    ]


def test_signing_in_leads_back_to_a_page_of_ours_with_safe_cookies(site):
    browser = site.browser(behind_proxy=True)
    browser.environ_base["HTTP_X_FORWARDED_PROTO"] = "https"
    asked = browser.get("/counties?state=DE", headers={"Accept": "text/html"})
    assert browser.post(asked.location, data={"name": "ana", "password": PASSWORD}).status_code == 403
    response = browser.submit(asked.location, name="ANA", password=PASSWORD)
    assert response.location == "/counties?state=DE"
    cookie = browser.get_cookie(SESSION_COOKIE)
    assert (cookie.secure, cookie.http_only, cookie.same_site) == (True, True, "Lax")
    headers = browser.get("/").headers
    assert headers["Cache-Control"] == "no-store"
    assert "max-age" in headers["Strict-Transport-Security"]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert "unsafe-eval" not in headers["Content-Security-Policy"]
    assert browser.get("/shapes.json?level=county&state=10").cache_control.private
    for elsewhere in ("//other.example", "/%5Cother.example", "https://other.example", "/%09/other.example"):
        assert browser.submit(f"/sign-in?next={elsewhere}", name="ana", password=PASSWORD).location == "/"
    stored = b"".join(file.read_bytes() for file in site.product.home.iterdir())
    assert b"scrypt:" in stored
    assert PASSWORD.encode() not in stored
    assert cookie.value.encode() not in stored


@pytest.mark.parametrize("ending", ["sign out", "password", "remove", "time"])
def test_a_session_ends_on_the_server(site, ending, monkeypatch):
    browser = site.browser("ana")
    key = browser.get_cookie(SESSION_COOKIE).value
    assert browser.get(STATES).status_code == 200
    if ending == "sign out":
        browser.submit("/sign-out")
    elif ending == "time":
        monkeypatch.setattr(accounts, "now", lambda: now() + timedelta(hours=13))
    else:
        users(site.product, ending, "ana")
    browser.set_cookie(SESSION_COOKIE, key)
    assert browser.get(STATES).status_code == 401


def test_changing_ones_own_password(site):
    browser, new = site.browser("vic"), "some other long words"
    assert "is wrong" in browser.submit("/account", password="guess", new=new, again=new).text
    assert "differ" in browser.submit("/account", password=PASSWORD, new=new, again="slip").text
    assert (
        "was changed"
        in browser.get(browser.submit("/account", password=PASSWORD, new=new, again=new).location).text
    )
    assert [browser.sign_in("vic", each).status_code for each in (PASSWORD, new)] == [400, 303]


def test_guessing_is_throttled_without_locking_out_others(site, monkeypatch):
    guesser, colleague = site.browser(), site.browser()
    colleague.environ_base["REMOTE_ADDR"] = "192.0.2.2"
    assert "The name or the password is wrong" in guesser.sign_in("nobody\0").text
    assert [guesser.sign_in("ana", "guess").status_code for _ in range(6)] == [400] * 5 + [429]
    assert guesser.sign_in("ana").status_code == 429
    assert colleague.sign_in("ana").status_code == 303
    monkeypatch.setattr(accounts, "now", lambda: now() + accounts.THROTTLE_WINDOW)
    assert guesser.sign_in("ana").status_code == 303


def test_a_token_only_reads_and_the_next_one_ends_it(site):
    old, new = ({"Authorization": f"Bearer {users(site.product, 'token', 'ana').strip()}"} for _ in range(2))
    script = site.browser()
    assert [script.get(STATES, headers=each).status_code for each in (old, new)] == [401, 200]
    script.environ_base["HTTP_AUTHORIZATION"] = new["Authorization"]
    assert script.call("withdraw-outcome", default=1).status_code == 403
