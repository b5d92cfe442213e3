"""Taking jobs from the queue and running each in a thread, while one thread renews their leases."""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import Any

from app.pipeline.schedule import LOOK, keep_schedule
from app.settings import Settings
from app.store import jobs
from app.store.database import Store, StoreError
from app.store.jobs import Job
from app.worker.handler import Handler, JobLost, Work, explain
from app.worker.jobs import every_handler

log = logging.getLogger(__name__)
_POLL_SECONDS = 0.2
_SCHEDULE_SECONDS = 5
_BEATS_A_LEASE = 4
_RETRY_SECONDS = 5


class Worker:
    def __init__(self, settings: Settings, store: Store, handlers: Iterable[Handler] | None = None) -> None:
        self.settings, self.store = settings, store
        self.handlers = {each.kind: each for each in handlers or every_handler()}
        self._name = uuid.uuid4().hex
        self._held: dict[str | None, Job] = {}

    def serve(self, stop: threading.Event) -> None:
        """Take jobs until `stop` is set, then hand back those that are unfinished."""
        for handler in self.handlers.values():
            if handler.warm_up:
                _in_background(partial(handler.warm_up, self.settings))
        with self._holding_leases(takes_jobs=True):
            if self.settings.schedule:
                _in_background(partial(repeat, self._keep_schedule, _SCHEDULE_SECONDS, stop))
            repeat(self._start_waiting_jobs, _POLL_SECONDS, stop)

    def run_alone(self, job: Job) -> Job:
        """See one job to its end, then any that it asked for, and give the last. It takes no others."""
        with self._holding_leases(takes_jobs=False):
            while job.status in jobs.OPEN:
                if claimed := jobs.claim(self.store, [job.kind], job.id):
                    self._held[claimed.lease] = claimed
                    self._execute(claimed)
                else:
                    time.sleep(_POLL_SECONDS)
                job = jobs.read_job(self.store, job.id) or job
                if job.kind == LOOK and job.result:
                    job = jobs.read_job(self.store, job.result["followed_by"]) or job
        return job

    @contextmanager
    def _holding_leases(self, *, takes_jobs: bool) -> Iterator[None]:
        def beat() -> None:
            jobs.keep_alive(self.store, list(self._held.values()), self._name if takes_jobs else None)

        stop = threading.Event()
        heart = _in_background(partial(repeat, beat, jobs.LEASE.total_seconds() / _BEATS_A_LEASE, stop))
        try:
            yield
        finally:
            stop.set()
            heart.join()
            jobs.sign_off(self.store, list(self._held.values()), self._name)

    def _keep_schedule(self) -> None:
        keep_schedule(self.store, self.settings, datetime.now(UTC))

    def _start_waiting_jobs(self) -> None:
        while job := jobs.claim(self.store, self._kinds_with_room()):
            self._held[job.lease] = job
            _in_background(partial(self._execute, job))

    def _kinds_with_room(self) -> list[str]:
        busy = [self.handlers[job.kind].lane for job in list(self._held.values())]
        return [kind for kind, handler in self.handlers.items() if busy.count(handler.lane) < handler.at_once]

    def _execute(self, job: Job) -> None:
        log.info("Job %d (%s) started.", job.id, job.kind)
        try:
            ending = self._attempt(job)
            with self.store.writing() as connection:
                if not jobs.record(connection, job, **ending):
                    raise JobLost
                jobs.prune(connection)
            log.info("Job %d (%s) %s. %s", job.id, job.kind, ending["status"], ending["message"])
        except JobLost:
            log.info("Job %d (%s) was cancelled or handed on.", job.id, job.kind)
        except StoreError as error:
            log.warning("The end of job %d could not be recorded, so it will run again. %s", job.id, error)
        del self._held[job.lease]  # not on Ctrl+C, when it must be handed back

    def _attempt(self, job: Job) -> dict[str, Any]:
        try:
            self.handlers[job.kind].run(Work(self.settings, self.store, job))
        except Exception as error:
            if isinstance(error, StoreError) and job.attempts < jobs.MOST_ATTEMPTS:
                raise  # the database may only be restarting: the lease lapses, and the job is tried again
            return {"status": "failed", "message": explain(error)}
        return {"status": "done", "progress": 1, "message": ""}


def repeat(action: Callable[[], object], seconds: float, stop: threading.Event) -> None:
    """Until `stop` is set, outlasting any failure, such as a database that is down."""
    while not stop.is_set():
        try:
            action()
        except Exception as error:
            log.warning("%s Trying again shortly.", explain(error))
            stop.wait(_RETRY_SECONDS)
        else:
            stop.wait(seconds)


def _in_background(action: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=action, daemon=True)
    thread.start()
    return thread
