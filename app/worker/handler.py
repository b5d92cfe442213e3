"""A kind of job, and what it is given."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from app.blocks import Block
from app.blocks.view import View
from app.errors import UserError
from app.settings import Settings
from app.store.database import Store
from app.store.jobs import Job, record

log = logging.getLogger(__name__)

STORE_LANE = "store"
"""For jobs that change the loads or the results at a user's request."""
REPORT_LANE = "report"
"""For jobs that draw reports, which take long and must not hold up a refresh."""


class JobLost(BaseException):
    """The job was cancelled, or given to another worker. Not an `Exception`, so that no handler swallows it."""


@dataclass(frozen=True)
class Work:
    """One attempt at a job. After a worker's death, `job.result` and the content are as last reported."""

    settings: Settings
    store: Store
    job: Job

    def report(
        self, progress: float, message: str = "", *, result: Any = None, content: bytes | None = None
    ) -> None:
        """Show progress from 0 to 1, and store what is given. Raises `JobLost` when it is time to stop."""
        output = {"result": result, "content": content}
        given = {name: value for name, value in output.items() if value is not None}
        with self.store.writing() as connection:
            if not record(connection, self.job, progress=progress, message=message, **given):
                raise JobLost


@dataclass(frozen=True)
class Handler:
    kind: str
    run: Callable[[Work], None]
    """Gives its result through `Work.report`. A `UserError` fails the job with that message."""
    lane: str
    """A job waits only for jobs in the same lane."""
    at_once: int = 1
    """A worker starts a job of this kind while it is running fewer than this many in the lane."""
    warm_up: Callable[[Settings], object] | None = None
    """Called in the background when a worker starts, so that the first job is as quick as the rest."""


@dataclass(frozen=True)
class BeforeReport:
    """Called by a scheduled run after its refresh, once for each report. Its blocks are the report's scenarios."""

    title: str
    """Names it in the report if it fails, such as "The projections"."""
    run: Callable[[Work, View], Sequence[Block]]


def explain(error: Exception) -> str:
    """For pages and reports. The text of an unforeseen error could hold anything, so it goes only to the log."""
    if isinstance(error, UserError):
        return str(error)
    log.error("An unforeseen error.", exc_info=error)
    return f"An unforeseen error ({type(error).__name__}) stopped it. The worker's log has the details."
