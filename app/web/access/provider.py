"""Asking an OpenID Connect provider who someone is: the code flow, with PKCE."""

import hmac
import logging
import ssl
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.flask_client import FlaskOAuth2App
from joserfc.errors import JoseError

from app.errors import UserError
from app.settings.access import SingleSignOn
from app.store.accounts import Role
from app.web.access.local import is_loopback

_TIMEOUT_SECONDS = 10
_DESCRIPTION_KEPT_SECONDS = 3600
_ALGORITHMS = "id_token_signing_alg_values_supported"
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")


class ProviderFailed(UserError):
    pass


@dataclass(frozen=True)
class Person:
    identity: str
    """The issuer and its `sub`. Unlike a name or an email address, it never passes to someone else."""
    name: str
    groups: frozenset[str] | None
    """None if the provider said nothing of them."""

    def role(self, sso: SingleSignOn) -> Role | None:
        groups = self.groups or frozenset()
        if groups.intersection(sso.analyst_groups):
            return "analyst"
        return "viewer" if groups.intersection(sso.viewer_groups) else None


@dataclass(frozen=True)
class Attempt:
    """One sign-in. Its values all come from a secret that the browser keeps, so the server stores nothing."""

    sso: SingleSignOn
    return_url: str
    secret: str

    def provider_url(self) -> str:
        values = {name: self._derived(name) for name in ("state", "nonce", "code_verifier")}
        with _explaining_failure():
            return self._client().create_authorization_url(self.return_url, **values)["url"]

    def has_state(self, state: str) -> bool:
        return bool(self.secret) and hmac.compare_digest(state.encode(), self._derived("state").encode())

    def person(self, code: str) -> Person:
        with _explaining_failure():
            claims = self._claims(code)
        names = (claims.get(each) for each in ("preferred_username", "email", "upn", "sub"))
        return Person(
            f"{claims['iss']} {claims['sub']}",
            str(next(filter(None, names), "")),
            _groups(claims, self.sso.groups_claim),
        )

    def _claims(self, code: str) -> dict[str, Any]:
        client, verifier = self._client(), self._derived("code_verifier")
        token = client.fetch_access_token(self.return_url, code=code, code_verifier=verifier)
        expected = {"iss": client.server_metadata["issuer"], "aud": self.sso.client_id}
        checks = {name: {"essential": True, "values": [value]} for name, value in expected.items()}
        claims = client.parse_id_token(token, self._derived("nonce"), checks)
        if claims is None:
            raise ValueError("it holds no ID token")
        # Some providers keep groups out of the token, and give them only on request.
        if _groups(claims, self.sso.groups_claim) is None and "userinfo_endpoint" in client.server_metadata:
            more = client.userinfo(token=token)
            if more.get("sub") != claims["sub"]:
                raise ValueError("its user information is about someone else")
            return {**more, **claims}
        return dict(claims)

    def _derived(self, purpose: str) -> str:
        return hmac.new(self.secret.encode(), purpose.encode(), "sha256").hexdigest()

    def _client(self) -> FlaskOAuth2App:
        return _client(self.sso, int(time.time() // _DESCRIPTION_KEPT_SECONDS))


@lru_cache(1)
def _client(sso: SingleSignOn, _period: int) -> FlaskOAuth2App:
    issuer = sso.issuer.rstrip("/")
    client = FlaskOAuth2App(
        None,
        client_id=sso.client_id,
        client_secret=sso.client_secret.get_secret_value(),
        server_metadata_url=f"{issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": " ".join(dict.fromkeys(("openid", *sso.scopes))),
            "code_challenge_method": "S256",
            "default_timeout": _TIMEOUT_SECONDS,
            "verify": ssl.get_default_verify_paths().cafile or True,  # a department's own authority is there
            "trust_env": not is_loopback(urlsplit(issuer).hostname),
        },
    )
    described = client.load_server_metadata()
    if str(described.get("issuer")).rstrip("/") != issuer:
        raise ValueError(f"it calls itself {described.get('issuer')!r}, which is not the setting sso.issuer")
    if missing := [each for each in _ENDPOINTS if not described.get(each)]:
        raise ValueError(f"its description has no {missing[0]}")
    signed = [each for each in described.get(_ALGORITHMS, []) if each != "none"]
    described[_ALGORITHMS] = signed or ["RS256"]
    methods = described.get("token_endpoint_auth_methods_supported")
    if methods and "client_secret_basic" not in methods:
        client.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"
    return client


def _groups(claims: Mapping[str, Any], name: str) -> frozenset[str] | None:
    found: Any = claims
    for part in [name] if name in claims else name.split("."):
        found = found.get(part) if isinstance(found, Mapping) else None
    if isinstance(found, str):
        return frozenset([found])
    return frozenset(map(str, found)) if isinstance(found, list) else None


@contextmanager
def _explaining_failure() -> Iterator[None]:
    try:
        yield
    except (requests.RequestException, AuthlibBaseError, JoseError, ValueError, KeyError, TypeError) as error:
        logging.getLogger(__name__).error("Single sign-on failed: %r", error)
        raise ProviderFailed(
            f"{_cause(error)} Whoever runs this server will find more in its log."
        ) from error


def _cause(error: Exception) -> str:
    match error:
        case requests.exceptions.SSLError():
            return "This server does not trust the certificate of the sign-in service."
        case requests.ConnectionError() | requests.Timeout():
            return "The sign-in service cannot be reached."
        case requests.RequestException():
            return "The sign-in service failed, or the setting sso.issuer is not its address."
        case AuthlibBaseError(error="invalid_client" | "unauthorized_client"):
            return "The sign-in service refused this server's sso.client_id or sso.client_secret."
        case AuthlibBaseError(error="invalid_grant"):
            return "This sign-in has expired or was used before. Try again."
        case JoseError(error="expired_token"):
            return "The answer of the sign-in service has expired. This server's clock may be wrong."
    return "The answer of the sign-in service could not be verified."
