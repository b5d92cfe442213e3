"""Against oidc-provider-mock. test_proxy.py goes the same way in a browser."""

import time
from unittest.mock import patch
from urllib.parse import parse_qsl, urlsplit

import httpx
import pytest
from authlib.integrations.flask_client import FlaskOAuth2App
from joserfc import jwt
from joserfc.jwk import RSAKey

from app.errors import UserError
from app.settings.access import SingleSignOn
from app.store.accounts import list_accounts
from tests.app.web.access.readers import PASSWORD
from tests.nginx import free_port

STATES = "/api/v1/states"


def browser_of(site, provider, **changes):
    groups = {"analyst_groups": ["epi"], "viewer_groups": ["staff"]}
    sso = SingleSignOn(**{"issuer": provider, "client_id": "pulse", "client_secret": "s"} | groups | changes)
    return site.browser(public_url="http://localhost", sso=sso)


def way_back(browser, provider, sub="1", wanted="/counties", action="", **claims):
    httpx.put(f"{provider}/users/{sub}", json=claims, trust_env=False).raise_for_status()
    there = browser.get("/sign-in/sso", query_string={"next": wanted}).location
    assert dict(parse_qsl(urlsplit(there).query))["code_challenge_method"] == "S256"
    return httpx.post(there, data={"sub": sub, "action": action}, trust_env=False).headers["Location"]


def sign_on(browser, provider, **how):
    return browser.get(way_back(browser, provider, **how))


def roles(site):
    return {each.name: each.role for each in list_accounts(site.product.store) if each.is_external}


def test_groups_decide_the_role_at_each_sign_in(open_site, provider):
    first, second = (browser_of(open_site, provider) for _ in range(2))
    assert first.get(STATES).status_code == 401
    assert sign_on(first, provider, email="Eve@x.example", groups=["staff", "epi"]).location == "/counties"
    assert "Choose files" in first.page("/data")

    assert (
        sign_on(second, provider, email="new@x.example", groups="staff", wanted="//x.example").location == "/"
    )
    assert roles(open_site) == {"eve@x.example": "viewer"}
    assert first.call("withdraw-outcome", default=1).status_code == 403

    refused = sign_on(second, provider, groups=["epidemiology"])
    assert (refused.status_code, "in no group" in refused.text) == (403, True)
    assert first.get(STATES).status_code == 401
    assert "named none of your groups" in sign_on(second, provider).text
    assert roles(open_site) == {}


@pytest.mark.parametrize(
    ("claim", "claims"),
    [
        ("realm.roles", {"realm": {"roles": ["epi"]}}),
        ("https://x.example/r", {"https://x.example/r": ["epi"]}),
    ],
)
def test_groups_may_be_in_another_claim(open_site, provider, claim, claims):
    sign_on(browser_of(open_site, provider, groups_claim=claim), provider, **claims)
    assert roles(open_site) == {"1": "analyst"}


def test_groups_are_asked_for_when_the_token_has_none(open_site, provider):
    browser, parse = browser_of(open_site, provider), FlaskOAuth2App.parse_id_token
    with patch.object(FlaskOAuth2App, "parse_id_token", lambda *a: {k: parse(*a)[k] for k in ("iss", "sub")}):
        sign_on(browser, provider, groups=["staff"])
    assert roles(open_site) == {"1": "viewer"}


def test_local_accounts_stay_and_a_name_takes_over_nothing(site, provider):
    browser = browser_of(site, provider)
    for sub, name in (("1", "ana"), ("2", "ana"), ("3", "José O'Neil"), ("4", "王")):
        sign_on(browser, provider, sub=sub, preferred_username=name, groups=["staff"])
    assert [name[:4] for name in roles(site)] == ["ana-", "ana-", "jose", "user"]
    assert "jose-o-neil (single sign-on)" in site.product.run("users", "list")
    for command in (("role", "jose-o-neil", "analyst"), ("token", "jose-o-neil")):
        with pytest.raises(UserError, match="uses single sign-on"):
            site.product.run("users", *command)
    assert browser.sign_in("jose-o-neil", PASSWORD).status_code == 400
    assert browser.sign_in("ana").status_code == 303
    assert "Choose files" in browser.page("/data")


def test_an_answer_serves_only_the_browser_that_asked_and_only_once(open_site, provider):
    asker, other = (browser_of(open_site, provider) for _ in range(2))
    answer = way_back(asker, provider, groups=["epi"])
    assert other.get(answer).status_code == 400
    other.get("/sign-in/sso")
    assert [each.get(answer).status_code for each in (other, asker, asker)] == [400, 303, 400]
    assert other.get(STATES).status_code == 401


@pytest.mark.parametrize(
    ("wrong", "status"),
    [
        ({}, 303),
        ({"aud": "another", "azp": "pulse"}, 502),
        ({"iss": "https://other.example"}, 502),
        ({"nonce": "another"}, 502),
        ({"exp": 1}, 502),
        ({"signer": "another"}, 502),
    ],
)
def test_a_wrong_id_token_signs_nobody_in(open_site, provider, wrong, status):
    browser, key = browser_of(open_site, provider), RSAKey.generate_key(2048)
    asked = dict(parse_qsl(urlsplit(browser.get("/sign-in/sso").location).query))
    claims = {"iss": provider, "sub": "1", "aud": "pulse", "nonce": asked["nonce"], "groups": ["epi"]}
    claims |= {"iat": int(time.time()), "exp": int(time.time()) + 60} | wrong
    signed = jwt.encode({"alg": "RS256"}, claims, RSAKey.generate_key(2048) if "signer" in wrong else key)
    with (
        patch.object(
            FlaskOAuth2App, "fetch_access_token", return_value={"id_token": signed, "access_token": "a"}
        ),
        patch.object(FlaskOAuth2App, "fetch_jwk_set", return_value={"keys": [key.as_dict(private=False)]}),
    ):
        assert browser.get(f"/sign-in/sso/return?code=c&state={asked['state']}").status_code == status
    assert browser.get(STATES).status_code == (200 if status == 303 else 401)


def test_the_providers_reason_is_shown_as_text_and_only_from_the_provider(open_site, provider):
    browser = browser_of(open_site, provider)
    state = dict(parse_qsl(urlsplit(browser.get("/sign-in/sso").location).query))["state"]
    answer = "/sign-in/sso/return?error=access_denied&error_description=<b>Unassigned"
    assert "Unassigned" not in browser.get(answer).text
    assert "&lt;b&gt;Unassigned" in browser.get(f"{answer}&state={state}").text


def test_a_failure_names_its_cause_and_leaves_passwords_working(site, provider):
    registration = {"redirect_uris": ["http://localhost/sign-in/sso/return"]}
    client = httpx.post(f"{provider}/oauth2/clients", json=registration, trust_env=False).json()
    wrong_secret = browser_of(site, provider, client_id=client["client_id"])
    assert "sso.client_secret" in sign_on(wrong_secret, provider, groups=["epi"]).text
    assert "sso.issuer" in browser_of(site, f"{provider}/elsewhere").get("/sign-in/sso").text
    down = browser_of(site, f"http://127.0.0.1:{free_port()}")
    assert "cannot be reached" in down.get("/sign-in/sso").text
    assert down.sign_in("vic").status_code == 303
    assert "did not sign you in" in sign_on(browser_of(site, provider), provider, action="deny").text


@pytest.mark.parametrize(
    ("before", "issuer", "groups", "cause"),
    [
        ("", "https://x.example", '["a"]', "set public_url too"),
        ('public_url = "https://y.example"', "http://x.example", '["a"]', "https://"),
        ('public_url = "https://y.example"', "https://x.example", "[]", "nobody could sign in"),
    ],
)
def test_settings_that_cannot_work_are_refused(product, before, issuer, groups, cause):
    lines = f'issuer = "{issuer}"\nclient_id = "a"\nclient_secret = "b"\nviewer_groups = {groups}'
    product.write("settings.toml", f"{before}\n[sso]\n{lines}")
    with pytest.raises(UserError, match=cause):
        product.run("users", "list")
