"""Who is asking."""

from dataclasses import dataclass
from typing import Literal

from flask import g, has_request_context

from app.store.accounts import Role


@dataclass(frozen=True)
class Reader:
    role: Role | Literal["local", "public", "stranger"]
    """`local` is at the machine itself while there are no accounts. A `stranger` may read nothing."""
    name: str = ""
    """Of the account."""
    lacks_key: bool = False
    """A local reader who has not opened the address with the key, and so may only read."""


STRANGER = Reader("stranger")
WITH_KEY = "Open the address with a key, which the server printed when it started."


def current_reader() -> Reader:
    return g.get("reader", STRANGER) if has_request_context() else STRANGER


def may_change() -> bool:
    return current_reader().role in ("analyst", "local") and not current_reader().lacks_key


def is_staff() -> bool:
    return current_reader().role in ("analyst", "local", "viewer")
