"""The queue of work for `statepulse worker`.

A worker holds a running job on a lease, which it renews. Only the holder can write to the job, so one that
was cancelled, or given to another worker, takes nothing more from the first.
"""

import hashlib
import json
import uuid
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from typing import Any, Literal

import sqlalchemy as sa

from app.errors import UserError
from app.store.database import Store, now
from app.store.schema import metadata

Status = Literal["queued", "running", "done", "failed", "cancelled"]
OPEN: tuple[Status, ...] = ("queued", "running")
ENDED: tuple[Status, ...] = ("done", "failed", "cancelled")

QUEUE_LIMIT = 20
"""Waiting jobs of one kind."""
MOST_ATTEMPTS = 3
LEASE = timedelta(seconds=15)
KEPT_FOR = timedelta(days=30)
"""After its end. Longer than a week, or a scheduled run would be made a second time."""
ALWAYS_KEPT = 10
"""Of each kind, so that pages can still say how the last ones went."""

jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("digest", sa.Text, nullable=False, unique=True),
    sa.Column("request", sa.JSON, nullable=False),
    sa.Column("status", sa.Text, nullable=False, index=True),
    sa.Column("submitted_at", sa.DateTime, nullable=False),
    sa.Column("ended_at", sa.DateTime),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("lease", sa.Text),
    sa.Column("lease_ends", sa.DateTime),
    sa.Column("overdue", sa.Boolean, nullable=False),
    sa.Column("progress", sa.Float, nullable=False),
    sa.Column("message", sa.Text, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("result", sa.JSON),
    sa.Column("content", sa.LargeBinary),
)

workers = sa.Table(
    "workers",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("seen_at", sa.DateTime, nullable=False),
)


class QueueFull(UserError):
    pass


@dataclass(frozen=True)
class Job:
    id: int
    kind: str
    request: dict[str, Any]
    status: Status
    submitted_at: datetime
    ended_at: datetime | None
    attempts: int
    lease: str | None
    progress: float
    """From 0 to 1."""
    message: str
    """What it is doing, or why it failed."""
    revision: int
    """Rises whenever `result` or the content changes, so a reader can tell when to fetch them again."""
    result: Any
    """JSON. Until the job is done, this and the content are partial."""


_DESCRIBED = [jobs.c[each.name] for each in fields(Job)]
_UNLEASED = {"lease": None, "lease_ends": None, "overdue": False}


def submit(
    store: Store, kind: str, request: Mapping[str, Any], rerun: Collection[Status] = ("failed", "cancelled")
) -> Job:
    """The one job for this request: new, or as it stands, or queued afresh if its status is in `rerun`.

    So a request must hold everything that its result depends on.
    """
    digest = _digest(kind, request)
    if (known := _find(store, jobs.c.digest == digest)) and known.status not in rerun:
        return known
    with store.writing() as connection:
        row = connection.execute(sa.select(*_DESCRIBED).filter_by(digest=digest)).first()
        if row and row.status not in rerun:
            return Job(*row)
        waiting = sa.select(sa.func.count()).select_from(jobs).filter_by(kind=kind, status="queued")
        if connection.execute(waiting).scalar_one() >= QUEUE_LIMIT:
            raise QueueFull(
                f"The queue is full: {QUEUE_LIMIT} jobs like this one are waiting, which is the limit. "
                "Cancel one, or try again when some have finished."
            )
        write = (
            sa.update(jobs).filter_by(id=row.id).values(revision=row.revision + 1)
            if row
            else sa.insert(jobs).values(kind=kind, digest=digest, request=dict(request), revision=0)
        )
        fresh = write.values(status="queued", submitted_at=_clock(connection), ended_at=None, attempts=0)
        blank = fresh.values(progress=0, message="", result=None, content=None, **_UNLEASED)
        connection.execute(blank)
        return Job(*connection.execute(sa.select(*_DESCRIBED).filter_by(digest=digest)).one())


def read_job(store: Store, job_id: int) -> Job | None:
    return _find(store, jobs.c.id == job_id) if 0 < job_id < 2**31 else None


def find_job(store: Store, kind: str, request: Mapping[str, Any]) -> Job | None:
    return _find(store, jobs.c.digest == _digest(kind, request))


def latest_jobs(store: Store, kind: str, count: int) -> list[Job]:
    """Newest first."""
    query = sa.select(*_DESCRIBED).filter_by(kind=kind).order_by(jobs.c.submitted_at.desc(), jobs.c.id.desc())
    with store.reading() as connection:
        return [Job(*row) for row in connection.execute(query.limit(count))]


def read_content(store: Store, job_id: int) -> bytes | None:
    with store.reading() as connection:
        return connection.scalar(sa.select(jobs.c.content).filter_by(id=job_id))


def cancel(store: Store, job_id: int) -> None:
    """Takes effect at once; the handler stops at its next report. What it had reported stays readable."""
    stopped = sa.update(jobs).where(jobs.c.id == job_id, jobs.c.status.in_(OPEN))
    with store.writing() as connection:
        connection.execute(
            stopped.values(status="cancelled", message="", ended_at=_clock(connection), **_UNLEASED)
        )


def has_worker(store: Store) -> bool:
    with store.reading() as connection:
        seen = connection.scalar(sa.select(sa.func.max(workers.c.seen_at)))
        return seen is not None and seen > _clock(connection) - 2 * LEASE


def is_stalled(store: Store, job: Job) -> bool:
    """Whether it is open, with no process running it and no worker to take it."""
    if job.status not in OPEN or has_worker(store):
        return False
    with store.reading() as connection:
        lease_ends = connection.scalar(sa.select(jobs.c.lease_ends).filter_by(id=job.id))
        return (lease_ends or job.submitted_at) < _clock(connection) - LEASE


def awaits_worker(store: Store, job: Job) -> bool:
    """As `is_stalled`, but at once, for a job that no command is about to run by itself."""
    return not has_worker(store) if job.status == "queued" else is_stalled(store, job)


def claim(store: Store, kinds: Collection[str], job_id: int | None = None) -> Job | None:
    """Take the job of these kinds that has waited longest, or only the one named."""
    waiting = sa.select(jobs.c.id).where(jobs.c.status == "queued", jobs.c.kind.in_(kinds))
    first = (waiting.filter_by(id=job_id) if job_id else waiting).order_by("submitted_at", "id").limit(1)
    # An idle worker asks often, and must not take the write lock to do so.
    with store.reading() as connection:
        if connection.scalar(first) is None:
            return None
    with store.writing() as connection:
        number = connection.scalar(first)
        taken = sa.update(jobs).filter_by(id=number)
        leased = taken.values(lease=uuid.uuid4().hex, lease_ends=_clock(connection) + LEASE)
        connection.execute(leased.values(status="running", attempts=jobs.c.attempts + 1, message=""))
        row = connection.execute(sa.select(*_DESCRIBED).filter_by(id=number)).first()
    return Job(*row) if row else None


def record(connection: sa.Connection, job: Job, **values: Any) -> bool:
    """Set columns of a claimed job, within a write transaction. False if the caller no longer holds it."""
    if values.keys() & {"result", "content"}:
        values["revision"] = jobs.c.revision + 1
    if "status" in values:
        values |= _UNLEASED | {"ended_at": _clock(connection) if values["status"] in ENDED else None}
    held = sa.update(jobs).filter_by(id=job.id, status="running", lease=job.lease)
    return connection.execute(held.values(values)).rowcount == 1


def keep_alive(store: Store, held: Collection[Job], worker: str | None = None) -> None:
    """Renew these leases, say that `worker` takes jobs, and recover the jobs of workers that have died."""
    with store.writing() as connection:
        time = _clock(connection)
        for job in held:
            record(connection, job, lease_ends=time + LEASE, overdue=False)
        if worker:
            gone = workers.c.seen_at < time - 2 * LEASE
            connection.execute(sa.delete(workers).where(gone | (workers.c.name == worker)))
            connection.execute(sa.insert(workers).values(name=worker, seen_at=time))
        _recover(connection, time)


def sign_off(store: Store, held: Collection[Job], worker: str) -> None:
    """Hand back the jobs of a worker that was asked to stop. That does not count as an attempt."""
    with store.writing() as connection:
        for job in held:
            record(connection, job, status="queued", attempts=job.attempts - 1, message="")
        connection.execute(sa.delete(workers).filter_by(name=worker))


def prune(connection: sa.Connection) -> None:
    """Within a write transaction, delete jobs that ended long ago. A run that archived a report stays."""
    place = sa.func.row_number().over(partition_by=jobs.c.kind, order_by=jobs.c.id.desc())
    ranked = sa.select(jobs.c.id, place.label("place")).subquery()
    connection.execute(
        sa.delete(jobs).where(
            jobs.c.ended_at < _clock(connection) - KEPT_FOR,
            jobs.c.id.in_(sa.select(ranked.c.id).where(ranked.c.place > ALWAYS_KEPT)),
            jobs.c.id.not_in(sa.select(sa.table("reports", sa.column("job_id")))),
        )
    )


def _recover(connection: sa.Connection, time: datetime) -> None:
    lapsed = sa.update(jobs).where(jobs.c.status == "running", jobs.c.lease_ends < time)
    abandoned = lapsed.where(jobs.c.overdue).values(**_UNLEASED)
    cause = f"Its worker died {MOST_ATTEMPTS} times while running it. The machine may be short of memory."
    exhausted = abandoned.where(jobs.c.attempts >= MOST_ATTEMPTS)
    connection.execute(exhausted.values(status="failed", message=cause, ended_at=time))
    connection.execute(abandoned.values(status="queued", message="Its worker stopped. Waiting for another."))
    # A live worker's lease also lapses when a long load holds the write lock, or the database was down.
    # Writing works again now, so it gets one more lease in which to show that it is there.
    connection.execute(lapsed.values(overdue=True, lease_ends=time + LEASE))


def _find(store: Store, condition: sa.ColumnElement[bool]) -> Job | None:
    with store.reading() as connection:
        row = connection.execute(sa.select(*_DESCRIBED).where(condition)).first()
    return Job(*row) if row else None


def _digest(kind: str, request: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps([kind, dict(request)], sort_keys=True).encode()).hexdigest()


def _clock(connection: sa.Connection) -> datetime:
    """The database's time, since workers on several machines may disagree."""
    if connection.dialect.name == "sqlite":
        return now()
    return connection.execute(sa.select(sa.func.timezone("UTC", sa.func.clock_timestamp()))).scalar_one()
