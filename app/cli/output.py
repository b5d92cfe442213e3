"""What commands write: files, warnings and progress."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from app.errors import UserError

if TYPE_CHECKING:
    from rich.progress import Progress


@contextmanager
def tidy_if_stopped() -> Iterator[None]:
    """TERM and HUP unwind the stack, as Ctrl-C does, so that temporary files are removed."""
    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    stops = [getattr(signal, name) for name in names if hasattr(signal, name)]  # Windows has no HUP
    fatal = [each for each in stops if signal.getsignal(each) == signal.SIG_DFL]
    for each in fatal:
        signal.signal(each, lambda number, _frame: sys.exit(128 + number))
    try:
        yield
    finally:
        for each in fatal:
            signal.signal(each, signal.SIG_DFL)


def write_file(file: Path, content: bytes) -> None:
    """Whole or not at all, so that a full disk or a kill never leaves half a report in place of the last."""
    partial = file.with_name(f".{file.name}.{os.getpid()}.partial")
    try:
        with tidy_if_stopped():
            partial.write_bytes(content)
            partial.replace(file)
    except OSError as error:
        raise UserError(f"{file} cannot be written: {error.strerror}.") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def write_or_print(out: Path | None, content: bytes) -> None:
    if out is not None:
        write_file(out, content)
        return
    try:
        # Unbuffered, a write that only partly fits reports its length and no error.
        rest = memoryview(content)
        while rest:
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.flush()
    except BrokenPipeError:
        raise  # the reader has seen enough, and Typer ends quietly
    except OSError as error:
        raise unprintable(error) from error


def unprintable(error: OSError) -> UserError:
    """Also drops what is waiting to be printed, or Python would fail on it again as it exits."""
    with suppress(OSError):
        sys.stdout.close()
    return UserError(f"The output cannot be written: {error.strerror}.")


def report_format(out: Path) -> str:
    """The key in `RENDERERS` that the name asks for."""
    from app.report.formats import RENDERERS

    if (suffix := out.suffix.lower().removeprefix(".")) not in RENDERERS:
        raise UserError(f"{out.name} must end in .pdf or .html.")
    return suffix


def warn(message: str) -> None:
    typer.echo(message, err=True)


def progress_bar(*columns: Any) -> "Progress":
    """On standard error, if that is a terminal. It leaves nothing behind."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True, highlight=False, markup=False)
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)


def with_progress(items: list[str], description: str) -> Iterable[str]:
    with progress_bar() as bar:
        yield from bar.track(items, description=description)


@contextmanager
def announcing_steps() -> Iterator[Callable[[str], None]]:
    """Each step gets a line, and on a terminal a spinner and the time so far."""
    from rich.progress import SpinnerColumn, TimeElapsedColumn

    with progress_bar(SpinnerColumn(), TimeElapsedColumn()) as clock:
        clock.add_task("", total=None)
        yield lambda step: clock.console.print(f"{step}...")
