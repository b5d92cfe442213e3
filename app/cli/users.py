"""Commands for accounts, and the record of changes."""

import sys
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.cli.options import open_store
from app.cli.output import warn

if TYPE_CHECKING:
    from app.store.database import Store

commands = typer.Typer()
Name = Annotated[str, typer.Argument(metavar="NAME", parser=lambda text: text.strip().lower())]
Role = Literal["viewer", "analyst"]


def _users() -> typer.Typer:
    users = typer.Typer(help="Accounts. Viewers read; analysts also change things.", no_args_is_help=True)
    for command in (add, role, password, token, remove):
        users.command()(command)
    users.command("list")(list_users)
    return users


def add(name: Name, role: Annotated[Role, typer.Option()] = "viewer") -> None:
    """Make an account. The password is asked for, or read from standard input."""
    from app.store.accounts import add_account, has_accounts

    store = _store("Added an account", f"{name}, {role}")
    is_first = not has_accounts(store)
    add_account(store, name, role, _new_password())
    typer.echo(f"Added the {role} {name}.")
    if is_first:
        warn("From now on the dashboard asks for a sign-in, on this machine too.")


def list_users() -> None:
    """List the accounts."""
    from app.store.accounts import list_accounts

    accounts = list_accounts(open_store()[1])
    for account in accounts:
        typer.echo(f"{account.role:<8} {account.name}{' (single sign-on)' if account.is_external else ''}")
    if not accounts:
        warn("There are no accounts. `statepulse users add NAME` makes one.")


def role(name: Name, role: Role) -> None:
    """Change an account's role, at once."""
    from app.store.accounts import set_role

    set_role(_store("Changed a role", f"{name}, {role}"), name, role)
    typer.echo(f"The role of {name} is now {role}.")


def password(name: Name) -> None:
    """Set a new password. It ends the account's sessions and API token, and unlocks it."""
    from app.store.accounts import set_password

    set_password(_store("Changed a password", name), name, _new_password())
    typer.echo(f"Changed the password of {name}.")


def token(
    name: Name, days: Annotated[int, typer.Option(min=1, max=3650, help="How long it lasts.")] = 365
) -> None:
    """Print a read-only token for the API, in place of the account's last one."""
    from app.store.accounts import start_session

    typer.echo(start_session(_store("Made an API token", name), name, "api", timedelta(days=days)))
    warn("Send it as `Authorization: Bearer TOKEN`. It cannot be shown again.")


def remove(name: Name) -> None:
    """Remove an account and end its sessions. The record of its changes stays."""
    from app.store.accounts import has_accounts, remove_account

    store = _store("Removed an account", name)
    remove_account(store, name)
    typer.echo(f"Removed {name}.")
    if not has_accounts(store):
        warn("No account is left, so a dashboard served on loopback opens to anyone at this machine.")


@commands.command()
def audit(
    last: Annotated[int | None, typer.Option(min=1, max=2**31 - 1, help="Default: all.")] = None,
) -> None:
    """List who changed what, oldest first: time, who, from where, action and subject, separated by tabs."""
    from app.store.audit import latest_changes

    with open_store()[1].reading() as connection:
        changes = latest_changes(connection, last)
    for each in reversed(changes):
        typer.echo(
            f"{each.made_at:%Y-%m-%dT%H:%M:%SZ}\t{each.who}\t{each.origin}\t{each.action}\t{each.subject}"
        )


def _store(action: str, subject: str) -> "Store":
    from app.store.audit import system_user

    author = system_user(action, subject)
    return open_store()[1].written_by(lambda: author)


def _new_password() -> str:
    """Never an argument, which other users of the machine could see."""
    if sys.stdin.isatty():
        return typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    return sys.stdin.readline().rstrip("\r\n")


commands.add_typer(_users(), name="users")
