"""Asking the worker for something."""

from app.store.database import Store
from app.store.jobs import ENDED, Job, find_job, submit
from app.store.snapshot import Snapshot

REFRESH, REBUILD = "refresh", "rebuild"


def request_refresh(store: Store, state: str | None = None) -> Job:
    """Of one state or all. It joins a refresh under way only if the loads have not changed since that was asked."""
    return submit(store, REFRESH, {"state": state, "loads": Snapshot(store).load_ids}, rerun=ENDED)


def request_rebuild(store: Store, report_id: int) -> Job:
    """The job's content is the PDF, and its result says whether the numbers are the `same`."""
    return submit(store, REBUILD, {"report": report_id}, rerun=ENDED)


def find_rebuild(store: Store, report_id: int) -> Job | None:
    return find_job(store, REBUILD, {"report": report_id})
