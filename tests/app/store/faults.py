"""Running a command in a process of its own that meets a fault."""

import ctypes
import multiprocessing
import os
import resource
import signal
import sys
from pathlib import Path
from pkgutil import iter_modules

import sqlalchemy as sa

from app.declaring import subjects
from app.errors import UserError
from app.feeds import layouts
from app.report.formats import RENDERERS

_CONTEXT = multiprocessing.get_context("forkserver")
# Each process would take seconds to import these for itself.
_CONTEXT.set_forkserver_preload(
    [
        "tests.product",
        "psycopg",
        "scipy.interpolate",
        "scipy.ndimage",
        "sqlalchemy.dialects.postgresql",
        "sqlalchemy.dialects.sqlite",
        "app.worker.loop",
        *(f"{package}.compute" for package in subjects()),
        *(each.name for each in iter_modules(layouts.__path__, f"{layouts.__name__}.")),
    ]
)


def killed_after(statement):
    """Once a statement that begins so has run, and before it is committed."""

    @sa.event.listens_for(sa.Engine, "after_cursor_execute")
    def kill(_connection, _cursor, run, *_):
        if run.startswith(statement):
            os.kill(os.getpid(), signal.SIGKILL)


def as_headline(document):
    """In place of drawing a report, which is most of a run's time."""
    return document.headline.encode()


def killed_while_archiving():
    RENDERERS.update(dict.fromkeys(RENDERERS, as_headline))
    killed_after("INSERT INTO report_parts")


def killed_half_way_through_a_file():
    def write_half(file, content):
        with file.open("wb") as stream:
            stream.write(content[: len(content) // 2])
        os.kill(os.getpid(), signal.SIGKILL)

    Path.write_bytes = write_half


def disk_full_at(size):
    """The kernel refuses to let this process write further into any file."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def bound_by_permissions():
    """Root could write to a read-only folder, unless it gives up its capabilities."""
    if os.geteuid() == 0:
        version, none = (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
        assert ctypes.CDLL(None).capset(version, none) == 0


def _run(product, command, fault, said):
    if fault:
        fault()
    try:
        product.run(*command)
    except UserError as error:
        said.put(str(error))
        sys.exit(1)


def start(product, *command, fault=None):
    """Gives a function that waits, and then gives the exit status, or the message of a `UserError`."""
    said = _CONTEXT.SimpleQueue()
    process = _CONTEXT.Process(target=_run, args=(product, command, fault, said))
    process.start()

    def outcome():
        process.join()
        return process.exitcode if said.empty() else said.get()

    return outcome
