"""The `statepulse` command. Commands import what they need when they run, so that `--help` is quick."""

import atexit
import errno
import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from app.cli import archive, backup, check, data, results, serving, users, worker
from app.cli.output import unprintable
from app.declaring import declared
from app.errors import UserError
from app.priority import yield_to_readers

cli = typer.Typer(
    help="An outbreak dashboard for state health departments.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for commands in (
    *(each.commands for each in (archive, backup, check, data, results, serving, users, worker)),
    *declared("commands"),
):
    cli.add_typer(commands)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        typer.echo(f"statepulse {version('statepulse')}")
        raise typer.Exit


@cli.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Our matrices are small: threads only wait on each other, and on a busy machine they stall.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A service account may be able to write nowhere else, and would compile again at every start.
    if (home := os.environ.get("STATEPULSE_HOME")) and not os.access(Path(__file__).parent, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(home, "compiled").expanduser()))
    # Imports make many objects and little garbage, so collecting it slows every start and exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    if sys.argv[1:2] not in (["serve"], ["demo"]):
        yield_to_readers()
    try:
        cli(prog_name="statepulse")
    except UserError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(1)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        sys.exit(f"Error: {unprintable(error)}")
