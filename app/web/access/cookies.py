"""The session cookie, and the token that shows a request came from one of our own pages."""

import hashlib
import hmac
import secrets

from flask import g, request
from werkzeug import Response
from werkzeug.exceptions import Forbidden

from app.web.site import current_site

SESSION_COOKIE = "statepulse_session"
CSRF_COOKIE, CSRF_HEADER = "statepulse_csrf", "X-CSRFToken"
"""Dash copies the cookie into the header of each callback. Forms carry it in a field named as the cookie."""


def session_key() -> str:
    return request.cookies.get(SESSION_COOKIE, "")


def csrf_token() -> str:
    """Tied to the session if there is one, so that a cookie planted by a neighbouring site is no use."""
    if "csrf_token" not in g:
        g.csrf_token = (
            hmac.new(session_key().encode(), b"csrf", hashlib.sha256).hexdigest()
            if session_key()
            else request.cookies.get(CSRF_COOKIE) or secrets.token_hex(32)
        )
    return g.csrf_token


def require_csrf_token() -> None:
    given = request.headers.get(CSRF_HEADER) or request.form.get(CSRF_COOKIE, "")
    if not hmac.compare_digest(given.encode(), csrf_token().encode()):
        raise Forbidden("This page has expired, or cookies are blocked. Reload it and try again.")


def set_cookie(response: Response, name: str, value: str) -> None:
    """An empty value removes it."""
    origin = current_site().settings.public_origin or request.origin or ""
    response.set_cookie(
        name,
        value,
        max_age=None if value else 0,
        path=request.script_root or "/",
        secure=request.is_secure or origin.startswith("https:"),
        httponly=name != CSRF_COOKIE,
        samesite="Lax",
    )
