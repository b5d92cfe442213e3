from pathlib import Path
from tempfile import gettempdir
from typing import Annotated

import typer

from app.cli.options import open_store
from app.cli.output import tidy_if_stopped, warn
from app.errors import UserError

commands = typer.Typer()
File = Annotated[Path, typer.Argument(metavar="FILE")]


@commands.command()
def backup(file: File) -> None:
    """Copy the whole store to one new file. The server can go on running."""
    from app.store.backup import back_up
    from app.store.loads import list_loads

    store = open_store()[1]
    if not (loads := list_loads(store)):
        # Far more likely a scheduled job without its settings than a store worth keeping.
        raise UserError(f"Nothing has been loaded into the store at {store.place}, so no backup was written.")
    _remove_leftovers(file.parent)
    with tidy_if_stopped():
        back_up(store, file)
    typer.echo(f"Wrote {file}. Loads: {len(loads)}.")


@commands.command()
def restore(file: File) -> None:
    """Fill an empty store, SQLite or PostgreSQL, from a backup of either."""
    from app.store import backup

    store = open_store()[1]
    _remove_leftovers(Path(gettempdir()))
    with tidy_if_stopped():
        backup.restore(store, file)
    typer.echo(f"Restored {file} into {store.place}.")


@commands.command()
def erase(
    replaced: Annotated[
        bool, typer.Option("--replaced", help="Also withdraw and erase those that a later one has replaced.")
    ] = False,
) -> None:
    """Erase the rows of withdrawn line lists and pairs from the store, for good."""
    from app.store.people import erase_lists

    store = open_store()[1]
    erased = erase_lists(store, replaced=replaced)
    for number, name in erased.items():
        typer.echo(f"Erased load {number}, {name}.")
    # Even with nothing new to erase, since the last attempt may have ended before this.
    if not store.compact():
        raise UserError("The store was being read, so its files may still hold erased rows. Run this again.")
    if erased:
        warn("Earlier backups and the files that were loaded still hold these rows.")
    else:
        typer.echo(f"No {'withdrawn or replaced' if replaced else 'withdrawn'} line list is left to erase.")


def _remove_leftovers(parent: Path) -> None:
    from app.store.scratch import remove_leftovers

    for folder in remove_leftovers(parent):
        warn(f"Removed {folder}, a partial copy of a store that an interrupted command had left.")
