"""Sharing many states among the machine's cores, for a command that has the process to itself."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from itertools import chain
from typing import Any, TypeVar

from app.store.database import Store

T = TypeVar("T")
_STATES_A_PROCESS = 8
"""With fewer, starting a process costs more than it saves."""
_compute: Callable[[str], Any]


@contextmanager
def for_each_state(compute: Callable[[str], T], codes: Sequence[str], store: Store) -> Iterator[Iterator[T]]:
    """In order. Only on Linux, and with no other thread, is it safe to fork."""
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    processes = min(len(os.sched_getaffinity(0)), len(codes) // _STATES_A_PROCESS) if can_fork else 1
    if processes < 2:
        yield map(compute, codes)
        return
    # The first imports and compiles what all the others need.
    first = compute(codes[0])
    store.close()  # a connection must not be shared with a child
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _adopt, (compute,))
    try:
        yield chain([first], pool.map(_call, codes[1:]))
    finally:
        pool.shutdown(cancel_futures=True)


def _adopt(compute: Callable[[str], Any]) -> None:
    global _compute
    _compute = compute
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _call(code: str) -> Any:
    return _compute(code)
