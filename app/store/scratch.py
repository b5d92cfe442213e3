"""Private folders for a passing copy of the store, which must not outlive a process that is killed."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

_PREFIX, _COPY, _LOCK = ".statepulse-", "backup", "lock"


@contextmanager
def scratch_file(parent: Path) -> Iterator[Path]:
    """A name for the copy. Its folder is locked while this process lives."""
    with TemporaryDirectory(dir=parent, prefix=_PREFIX) as folder, Path(folder, _LOCK).open("w") as lock:
        with suppress(OSError):  # where there are no locks, nothing is taken for a leftover either
            _lock(lock, wait=True)
        yield Path(folder, _COPY)


def remove_leftovers(parent: Path) -> list[Path]:
    """The folders that hold a copy and nothing else, and that no process is using."""
    removed = []
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            names = {file.name.partition("-")[0] for file in folder.iterdir()}  # SQLite adds -wal and so on
            if not folder.is_symlink() and names - {_LOCK} == {_COPY}:
                with (folder / _LOCK).open("a") as lock:
                    _lock(lock, wait=False)
                shutil.rmtree(folder)
                removed.append(folder)
    return removed


def _lock(file: IO[str], *, wait: bool) -> None:
    if sys.platform == "win32":
        raise OSError("Windows has no flock")
    import fcntl

    fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
