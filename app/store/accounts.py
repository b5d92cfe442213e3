"""Accounts, their sessions and failed sign-ins. Passwords and session keys are stored only as hashes."""

import hashlib
import re
import secrets
import unicodedata
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import sqlalchemy as sa
from werkzeug.security import check_password_hash, generate_password_hash

from app.errors import UserError
from app.store.database import Store, now
from app.store.schema import metadata

Role = Literal["viewer", "analyst"]
SessionKind = Literal["browser", "api"]

PASSWORD_LENGTHS = range(12, 257)
THROTTLE_WINDOW = timedelta(minutes=15)
MOST_FAILURES = {("name", "address"): 5, ("address",): 30, ("name",): 50}
"""Within the window, among attempts that share these. One stranger cannot lock a colleague out."""
_NAME = re.compile(r"[a-z0-9][a-z0-9._@-]{0,63}")
_EXTERNAL = "sso:"
"""An account of single sign-on has no password. In its place stand this and a hash of who the provider says it is."""

accounts = sa.Table(
    "accounts",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("role", sa.Text, nullable=False),
    sa.Column("password_hash", sa.Text, nullable=False),
)

sessions = sa.Table(
    "sessions",
    metadata,
    sa.Column("key_hash", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, sa.ForeignKey("accounts.name", ondelete="CASCADE"), nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("ends_at", sa.DateTime, nullable=False),
)

failed_sign_ins = sa.Table(
    "failed_sign_ins",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("address", sa.Text, nullable=False),
    sa.Column("tried_at", sa.DateTime, nullable=False),
)


class Throttled(UserError):
    pass


@dataclass(frozen=True)
class Account:
    name: str
    role: Role
    is_external: bool = False
    """It signs in through the provider, which decides its role."""


_ACCOUNTS = sa.select(accounts.c.name, accounts.c.role, accounts.c.password_hash.startswith(_EXTERNAL))


def list_accounts(store: Store) -> list[Account]:
    with store.reading() as connection:
        rows = connection.execute(_ACCOUNTS.order_by("name"))
        return [Account(*row) for row in rows]


def has_accounts(store: Store) -> bool:
    with store.reading() as connection:
        return connection.scalar(sa.select(accounts.c.name).limit(1)) is not None


def account_name(text: str) -> str:
    return text.strip().lower()


def add_account(store: Store, name: str, role: Role, password: str) -> None:
    if not _NAME.fullmatch(name):
        raise UserError("A name has up to 64 letters, digits and . _ @ -, and begins with a letter or digit.")
    hashed = _hashed_password(name, password)
    with store.writing() as connection:
        if connection.scalar(sa.select(accounts.c.name).filter_by(name=name)):
            raise UserError(f"There is already an account {name!r}.")
        connection.execute(sa.insert(accounts).values(name=name, role=role, password_hash=hashed))


def external_account(store: Store, identity: str) -> Account | None:
    with store.reading() as connection:
        row = connection.execute(_ACCOUNTS.where(accounts.c.password_hash == _mark(identity))).first()
    return Account(*row) if row else None


def free_name(store: Store, wanted: str, identity: str) -> str:
    """The nearest name that is allowed and that nobody has."""
    plain = unicodedata.normalize("NFKD", account_name(wanted)).encode("ascii", "ignore").decode().lower()
    name = re.sub(r"[^a-z0-9._@-]+", "-", plain).lstrip("._@-")[:64]
    if name and name not in {each.name for each in list_accounts(store)}:
        return name
    return f"{name[:55] or 'user'}-{_digest(identity)[:8]}"


def keep_external_account(store: Store, name: str, role: Role, identity: str) -> None:
    """Adds it, or changes its role. Someone else's account of that name is never taken over."""
    row = {"name": name, "password_hash": _mark(identity)}
    with store.writing() as connection:
        if not connection.execute(sa.update(accounts).filter_by(**row).values(role=role)).rowcount:
            connection.execute(sa.insert(accounts).values(**row, role=role))


def set_role(store: Store, name: str, role: Role) -> None:
    with store.writing() as connection:
        _require(connection, name, unless_external="Change its groups at the provider.")
        connection.execute(sa.update(accounts).filter_by(name=name).values(role=role))


def set_password(store: Store, name: str, password: str) -> None:
    """Ends the account's sessions and API token, and lifts its throttle."""
    hashed = _hashed_password(name, password)
    with store.writing() as connection:
        _require(connection, name, unless_external="The provider keeps its password.")
        connection.execute(sa.update(accounts).filter_by(name=name).values(password_hash=hashed))
        connection.execute(sa.delete(sessions).filter_by(name=name))
        connection.execute(sa.delete(failed_sign_ins).filter_by(name=_digest(name)))


def remove_account(store: Store, name: str) -> None:
    with store.writing() as connection:
        _require(connection, name)
        connection.execute(sa.delete(accounts).filter_by(name=name))


def is_right_password(store: Store, name: str, password: str, address: str) -> bool:
    """An attempt counts as failed until it proves right, so that many at once are throttled too."""
    attempt = {"name": _digest(name), "address": address}  # people type passwords as names
    with store.writing() as connection:
        connection.execute(
            sa.delete(failed_sign_ins).where(failed_sign_ins.c.tried_at < now() - THROTTLE_WINDOW)
        )
        for shared, most in MOST_FAILURES.items():
            alike = sa.select(sa.func.count()).where(
                *(failed_sign_ins.c[key] == attempt[key] for key in shared)
            )
            if connection.execute(alike).scalar_one() >= most:
                minutes = THROTTLE_WINDOW // timedelta(minutes=1)
                raise Throttled(f"Too many attempts have failed. Try again in {minutes} minutes.")
        connection.execute(sa.insert(failed_sign_ins).values(**attempt, tried_at=now()))
        known = sa.select(accounts.c.password_hash).filter_by(name=name)
        hashed = connection.scalar(known) if _NAME.fullmatch(name) else None
    if hashed is None or hashed.startswith(_EXTERNAL):
        generate_password_hash(password)  # takes as long, so that timing does not tell which names exist
        return False
    if not check_password_hash(hashed, password):
        return False
    with store.writing() as connection:
        connection.execute(sa.delete(failed_sign_ins).filter_by(**attempt))
    return True


def start_session(store: Store, name: str, kind: SessionKind, length: timedelta) -> str:
    """Gives its key. An account has one API token, so a new one ends the last."""
    key = secrets.token_urlsafe(32)
    with store.writing() as connection:
        _require(connection, name)
        connection.execute(sa.delete(sessions).where(sessions.c.ends_at < now()))
        if kind == "api":
            _require(
                connection,
                name,
                "A token would outlast its groups, so give the program an account of its own.",
            )
            connection.execute(sa.delete(sessions).filter_by(name=name, kind=kind))
        started = {"key_hash": _digest(key), "name": name, "kind": kind, "ends_at": now() + length}
        connection.execute(sa.insert(sessions), started)
    return key


def account_of(store: Store, key: str, kind: SessionKind) -> Account | None:
    query = _ACCOUNTS.join(sessions).filter_by(key_hash=_digest(key), kind=kind)
    with store.reading() as connection:
        row = connection.execute(query.where(sessions.c.ends_at > now())).first()
    return Account(*row) if row else None


def end_session(store: Store, key: str) -> None:
    with store.writing() as connection:
        connection.execute(sa.delete(sessions).filter_by(key_hash=_digest(key)))


def _require(connection: sa.Connection, name: str, unless_external: str = "") -> None:
    """`unless_external`: if given, an account of single sign-on is refused with this advice."""
    row = (
        connection.execute(_ACCOUNTS.where(accounts.c.name == name)).first()
        if _NAME.fullmatch(name)
        else None
    )
    if row is None:
        raise UserError(f"There is no account {name!r}. `statepulse users list` lists them.")
    if unless_external and Account(*row).is_external:
        raise UserError(f"The account {name!r} uses single sign-on. {unless_external}")


def _mark(identity: str) -> str:
    return _EXTERNAL + _digest(identity)


def _hashed_password(name: str, password: str) -> str:
    if len(password) not in PASSWORD_LENGTHS:
        raise UserError(f"A password needs {PASSWORD_LENGTHS[0]} to {PASSWORD_LENGTHS[-1]} characters.")
    if password.lower() == name or len(set(password)) < 5:
        raise UserError("That password is too easy to guess. Try several unrelated words.")
    return generate_password_hash(password)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
