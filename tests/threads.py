"""Linear algebra gets one thread, as in a command. More only spin, on cores that the other tests need."""

import os

from threadpoolctl import threadpool_limits


def pytest_configure():
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for libraries that are loaded later
    threadpool_limits(1)
