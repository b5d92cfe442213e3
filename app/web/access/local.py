"""Telling someone at this machine from a visitor whom a proxy on this machine relays."""

import hmac
import ipaddress
from urllib.parse import urlsplit

from flask import redirect, request
from werkzeug import Response

from app.web.access.cookies import set_cookie

KEY_PARAMETER = "key"
_PROXY_HEADERS = ("forwarded", "x-forwarded-", "x-real-ip", "via")


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def host_name() -> str | None:
    try:
        return urlsplit(f"//{request.host}").hostname
    except ValueError:
        return None


def names_this_host(address: str) -> bool:
    return address.partition("://")[2].partition("/")[0].lower() == request.host.lower()


def seems_local() -> bool:
    """A proxy can hide every one of these signs, which is why a change needs the key as well."""
    shows_proxy = (
        request.environ.get("SERVER_PROTOCOL") == "HTTP/1.0"  # all that nginx's bare proxy_pass gives away
        or any(name.lower().startswith(_PROXY_HEADERS) for name, _ in request.headers)
        or not all(names_this_host(each) for each in (request.origin, request.referrer) if each)
    )
    return not shows_proxy and is_loopback(request.remote_addr) and is_loopback(host_name())


def holds_key(key: str) -> bool:
    return _is_key(request.cookies.get(_cookie_name(), ""), key)


def take_key(key: str) -> Response:
    """Moves the key from the address to a cookie, so that no link which is passed on carries it."""
    response = redirect("/", 303)
    if _is_key(request.args[KEY_PARAMETER], key):
        set_cookie(response, _cookie_name(), key)
    return response


def _is_key(given: str, key: str) -> bool:
    return hmac.compare_digest(given.encode(), key.encode())


def _cookie_name() -> str:
    """Servers on different ports of one machine share a browser's cookies."""
    return f"statepulse_key_{request.environ.get('SERVER_PORT')}"
