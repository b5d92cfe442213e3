"""Behind a real nginx."""

import re
from contextlib import contextmanager
from urllib.parse import urlsplit

import httpx
import pytest
from playwright.sync_api import expect
from werkzeug.serving import make_ssl_devcert

from app.errors import UserError
from app.store.accounts import add_account
from app.web.access.cookies import CSRF_COOKIE
from app.web.application import create_app
from app.web.pages import pages
from tests.app.web.access.readers import PASSWORD, Browser
from tests.browsing import listening
from tests.made_up import plain_counts, three_epidemics
from tests.nginx import find_nginx, free_port, from_manual, running_nginx

TABLE = "/api/v1/tables/trajectory.csv?state=DE"
DEBIANS = "include /etc/nginx/proxy_params;"


@contextmanager
def behind_nginx(app, port, directives="", path="/", upstream_path=""):
    """Gives a client of the proxy, and the address of the server behind it."""
    with listening(app) as direct:
        location = f"location {path} {{ proxy_pass {direct}{upstream_path}; {directives} }}"
        with (
            running_nginx(f"server {{ listen 127.0.0.1:{port}; {location} }}", port),
            httpx.Client(base_url=f"http://127.0.0.1:{port}{path}", trust_env=False) as client,
        ):
            yield client, direct


def sign_in(client):
    asked = client.get("/counties?state=DE", headers={"Accept": "text/html"}, follow_redirects=True)
    form = {"name": "ana", "password": PASSWORD, CSRF_COOKIE: client.cookies[CSRF_COOKIE]}
    return client.post(asked.url, data=form, headers={"Origin": f"http://127.0.0.1:{client.base_url.port}"})


@pytest.mark.parametrize("directives", ["", DEBIANS, f"proxy_http_version 1.1; {DEBIANS}"])
def test_a_proxy_does_not_open_a_server_without_accounts(open_site, directives):
    with behind_nginx(open_site.app(), free_port(), directives) as (visitor, direct):
        assert visitor.get(TABLE).status_code == 401
        assert httpx.get(direct + TABLE, trust_env=False).status_code == 200


def test_a_proxy_that_shows_nothing_is_given_away_by_the_browser(open_site):
    with behind_nginx(open_site.app(), free_port(), "proxy_http_version 1.1;") as (visitor, _):
        assert visitor.get("/_dash-layout", headers={"Referer": str(visitor.base_url)}).status_code == 401


def test_a_local_change_needs_the_key(open_site):
    app = create_app(open_site.product.settings, open_site.product.store, key="right")
    app.test_client_class = Browser
    browser = app.test_client()
    for opened in ("/", "/?key=wrong", "/?key=é"):
        browser.get(opened)
        assert browser.get(TABLE).status_code == 200
        assert "Reading only" in browser.get("/_dash-layout").text
        assert "Choose files" not in browser.page("/data")
        refused = browser.call("withdraw-outcome", default=1)
        assert (refused.status_code, "address with a key" in refused.text) == (403, True)
    assert browser.get("/?key=right").location == "/"
    assert browser.call("withdraw-outcome", {"url.search": ""}, 1).status_code == 200
    assert ("local user", "Withdrew a load") in [each[:2] for each in open_site.changes()]
    assert browser.get(TABLE, headers={"Via": "1.1 proxy"}).status_code == 401


@pytest.mark.parametrize("directives", ["", DEBIANS])
def test_sign_in_behind_stock_nginx_names_the_setting_that_mends_it(site, directives):
    port = free_port()
    with behind_nginx(site.app(behind_proxy=True), port, directives) as (client, _):
        refused = sign_in(client)
        assert (refused.status_code, "set public_url" in refused.text) == (403, True)
    with behind_nginx(site.app(public_url=f"http://127.0.0.1:{port}"), port, directives) as (client, _):
        assert sign_in(client).headers["Location"] == "/counties?state=DE"
        assert client.get(TABLE).status_code == 200
        assert client.get(TABLE, headers={"Origin": "http://other.example"}).status_code == 403


@pytest.mark.parametrize("upstream_path", ["", "/"])
def test_the_proxy_may_pass_the_path_on_or_cut_it_off(site, upstream_path):
    port = free_port()
    app = site.app(public_url=f"http://127.0.0.1:{port}/health/pulse")
    with behind_nginx(app, port, "", "/health/pulse/", upstream_path) as (client, direct):
        assert sign_in(client).headers["Location"] == "/health/pulse/counties?state=DE"
        assert {cookie.path for cookie in client.cookies.jar} == {"/health/pulse"}
        assert client.get(TABLE).text.startswith("area,")
        assert client.get("/api/v1/openapi.json").json()["servers"] == [{"url": "/health/pulse/api/v1"}]
        assert httpx.get(f"{direct}/readyz", trust_env=False).status_code == 200


def test_no_link_on_any_page_leaves_the_path(site):
    site.product.write("settings.toml", 'state = "DE"')
    site.product.run("run")
    browser = site.browser(public=True, public_url="http://localhost/pulse")
    sent = browser.get("/pulse/").text + browser.get("/pulse/sign-in").text
    sent += browser.get("/pulse/_dash-layout").text
    for path in pages():
        values = {"url.pathname": f"/pulse{path}", "url.search": "?state=DE"}
        sent += browser.call("page.children", values, headers={}).text.replace("\\u002f", "/")
    links = set(re.findall(r'(?:href|src|action|geojson|topojsonURL)"?[:=] ?"(/[^"?]*)', sent))
    assert {"/pulse/archive/1.pdf", "/pulse/shapes.json", "/pulse/area", "/pulse/sign-in"} <= links
    assert [each for each in links if not each.startswith("/pulse/")] == []
    assert "no such page" not in sent


@pytest.mark.parametrize(
    "written", ["health.example", "https://a.example/?b", "https://me@a.example", "https://a.example/<b>"]
)
def test_a_public_url_that_cannot_work_is_refused(product, written):
    product.write("settings.toml", f'public_url = "{written}"')
    with pytest.raises(UserError, match=r"public_url: .*give"):
        product.run("users", "list")


def test_a_public_url_is_read_as_browsers_write_it(product):
    product.write("settings.toml", 'public_url = "HTTPS://Health.Example:443/Pulse/"')
    settings = product.settings
    assert (settings.public_origin, settings.path_prefix) == ("https://health.example", "/Pulse")


def test_an_upload_that_nginx_refuses_blames_nginx(open_site, browser):
    port = free_port()
    add_account(open_site.product.store, "ana", "analyst", PASSWORD)
    app = open_site.app(public_url=f"http://127.0.0.1:{port}")
    with behind_nginx(app, port), browser.new_page() as page:
        page.goto(f"http://127.0.0.1:{port}/data")
        page.get_by_label("Name").fill("ana")
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        large = open_site.product.write("large.csv", "0" * 1_500_000)
        page.locator("#upload input[type=file]").set_input_files(large)
        expect(page.locator(".server-said")).to_contain_text("client_max_body_size")


def test_the_manuals_configuration_with_single_sign_on_in_a_browser(open_site, browser, provider, tmp_path):
    find_nginx()
    product, port = open_site.product, free_port()
    site = f"https://127.0.0.1:{port}/pulse"
    product.write(
        "settings.toml",
        from_manual("toml", "behind_proxy", {"health.example": f"127.0.0.1:{port}"})
        + from_manual("toml", "[sso]", {"https://login.example/health": provider}),
    )
    claims = {"preferred_username": "Eve@health.example", "groups": ["epidemiologists"]}
    httpx.put(f"{provider}/users/1234", json=claims, trust_env=False).raise_for_status()
    make_ssl_devcert(str(tmp_path / "statepulse"), host="127.0.0.1")
    faults = []

    with product.serving("serve", "--no-worker") as address:
        here = {"listen 443": f"listen 127.0.0.1:{port}", "http://127.0.0.1:8050": address}
        block = from_manual("nginx", "proxy_pass", here | {"/etc/ssl/private": str(tmp_path)})
        with running_nginx(block, port), browser.new_page(ignore_https_errors=True) as page:
            # The provider's own page links to a style sheet elsewhere, which must not be fetched.
            page.route(
                lambda url: urlsplit(url).hostname not in ("127.0.0.1", "localhost"),
                lambda route: route.fulfill(content_type="text/css", body=""),
            )
            page.goto(f"{site}/counties?state=DE")
            page.get_by_role("link", name="Sign in with your work account").click()
            page.get_by_placeholder("sub").fill("1234")
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on(
                "response", lambda got: site[:-6] in got.url and got.status >= 400 and faults.append(got.url)
            )
            page.get_by_role("button", name="Authorize").click()

            expect(page.locator(".choroplethlocation")).to_have_count(len(three_epidemics()))
            expect(page.locator("#nav [aria-current]")).to_have_text("Counties")
            page.locator("#county-table").get_by_role("link", name="Kent").click()
            expect(page.locator("h1")).to_contain_text("Kent")
            assert page.url.startswith(f"{site}/area?")
            assert all(each["secure"] and each["path"] == "/pulse" for each in page.context.cookies(site))

            page.get_by_role("link", name="Reports and data").click()
            padded = plain_counts(three_epidemics()).to_csv(index=False) + "\n" * 1_500_000
            page.locator("#upload input[type=file]").set_input_files(product.write("large.csv", padded))
            expect(page.locator("#upload-preview")).to_contain_text("3 counties in Delaware")

            page.get_by_role("link", name="Signed in as eve@health.example").click()
            expect(page.locator("main")).to_contain_text("its groups decide your role")
            page.get_by_role("button", name="Sign out").click()
            expect(page.locator("h1")).to_have_text("Sign in")
    assert faults == []
    actions = [action for who, action, _ in open_site.changes() if who == "eve@health.example"]
    assert actions == ["Added an account", "Signed in", "Signed out"]
