"""Letting only analysts change things, and saying what they did."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from flask import g, request
from werkzeug.exceptions import Forbidden

from app.store.audit import Author
from app.web.access.cookies import require_csrf_token
from app.web.access.reader import current_reader, may_change

P = ParamSpec("P")
T = TypeVar("T")

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")


def changes(action: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Refuses other readers before the callback runs. Its first write records `action`, in the past tense."""

    def mark(callback: Callable[P, T]) -> Callable[P, T]:
        @wraps(callback)
        def checked(*arguments: P.args, **named: P.kwargs) -> T:
            author = request_author()
            author.action, author.subject = action, ""
            return callback(*arguments, **named)

        return checked

    return mark


def name_change(subject: str) -> None:
    """What the change is made to, for the record."""
    request_author().subject = subject


def require_analyst() -> None:
    if current_reader().lacks_key:
        raise Forbidden(
            "To change things, open the address with a key that the server printed as it started."
        )
    if not may_change():
        raise Forbidden("Only an analyst can change things. Sign in as one.")
    if request.method in SAFE_METHODS:
        raise Forbidden("Following a link never changes anything.")
    if current_reader().name:
        require_csrf_token()


def request_author() -> Author:
    """Raises unless this request may change things."""
    require_analyst()
    if "author" not in g:
        body = request.get_json(silent=True)
        controls = body.get("changedPropIds") if isinstance(body, dict) else None
        g.author = browser_author(
            current_reader().name or "local user", "Used a control", str(controls or request.path)
        )
    return g.author


def browser_author(who: str, action: str, subject: str = "") -> Author:
    return Author(who, f"browser at {request.remote_addr}", action, subject)
