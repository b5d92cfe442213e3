import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date, timedelta

import pytest
import sqlalchemy as sa

from app.errors import UserError
from app.store import jobs
from app.store.archive import add_report
from app.store.database import now
from app.store.results import publish
from app.store.snapshot import Snapshot
from app.worker.handler import Handler
from app.worker.loop import Worker
from tests.app.worker.leases import let_leases_lapse
from tests.waiting import until


@contextmanager
def working(product, *handlers):
    stop = threading.Event()
    thread = threading.Thread(target=Worker(product.settings, product.store, handlers).serve, args=[stop])
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def reaches(store, job, status):
    until(lambda: jobs.read_job(store, job.id).status == status)
    return jobs.read_job(store, job.id)


def test_identical_requests_share_a_job(store):
    with ThreadPoolExecutor(4) as pool:
        same = set(pool.map(lambda _: jobs.submit(store, "sum", {"a": 1, "b": 2}).id, range(8)))
    assert same == {jobs.submit(store, "sum", {"b": 2, "a": 1}).id}
    assert jobs.submit(store, "sum", {"a": 1, "b": 3}).id not in same
    assert jobs.submit(store, "product", {"a": 1, "b": 2}).id not in same


def test_a_full_queue_refuses_only_new_jobs_of_its_kind(store):
    waiting = [jobs.submit(store, "sum", {"a": each}) for each in range(jobs.QUEUE_LIMIT)]
    with pytest.raises(UserError, match="queue is full: 20 jobs"):
        jobs.submit(store, "sum", {"a": -1})
    assert jobs.submit(store, "sum", {"a": 0}) == waiting[0]
    assert jobs.submit(store, "product", {}).status == "queued"


def test_with_several_workers_each_job_runs_once_and_its_result_is_reused(product, store):
    ran = []

    def double(work):
        ran.append(work.job.request["a"])
        work.report(1, result=2 * work.job.request["a"], content=b"\0")

    submitted = [jobs.submit(store, "double", {"a": each}) for each in range(12)]
    handler = Handler("double", double, "lane", at_once=2)
    with working(product, handler), working(product, handler), working(product, handler):
        assert [reaches(store, job, "done").result for job in submitted] == list(range(0, 24, 2))
        assert jobs.has_worker(store)
    assert sorted(ran) == list(range(12))
    assert jobs.submit(store, "double", {"a": 3}).result == 6
    assert jobs.read_content(store, submitted[0].id) == b"\0"
    assert not jobs.has_worker(store)


def endless(work):
    while True:
        work.report(0.5, "Half way", result="so far")
        time.sleep(0.02)


def test_a_long_job_holds_up_only_its_lane_until_it_is_cancelled(product, store):
    first, second, other = (
        jobs.submit(store, kind, {"n": n}) for n, kind in enumerate(["long", "long", "quick"])
    )
    with working(product, Handler("long", endless, "slow"), Handler("quick", lambda work: None, "fast")):
        reaches(store, other, "done")
        until(lambda: jobs.read_job(store, first.id).message == "Half way")
        assert jobs.read_job(store, second.id).status == "queued"
        jobs.cancel(store, first.id)
        reaches(store, second, "running")
    assert reaches(store, first, "cancelled").result == "so far"
    assert reaches(store, second, "queued").attempts == 0  # handed back when the worker stopped
    assert jobs.submit(store, "long", {"n": 0}).status == "queued"


@pytest.mark.parametrize(
    ("error", "message"),
    [(UserError("Too many days."), "Too many days."), (KeyError("secret"), "(KeyError)")],
)
def test_a_failure_is_shown(product, store, error, message):
    def fail(work):
        raise error

    ended = Worker(product.settings, store, [Handler("a", fail, "a")]).run_alone(jobs.submit(store, "a", {}))
    assert ended.status == "failed"
    assert message in ended.message
    assert "secret" not in ended.message


def test_old_jobs_go_unless_open_archived_or_among_the_latest_of_their_kind(product, store):
    reported, waiting, recent, *old = (jobs.submit(store, "a", {"n": n}) for n in range(jobs.ALWAYS_KEPT + 5))
    for job in (reported, recent, *old):
        jobs.cancel(store, job.id)
    refresh_id = publish(Snapshot(store), None, [])
    with store.writing() as connection:
        described = dict.fromkeys(("state", "disease", "version", "headline"), "") | {"settings": {}}
        add_report(connection, {}, job_id=reported.id, refresh_id=refresh_id, day=date.today(), **described)
        ended = sa.update(jobs.jobs).where(jobs.jobs.c.id.not_in([waiting.id, recent.id]))
        connection.execute(ended.values(ended_at=now() - jobs.KEPT_FOR - timedelta(hours=1)))
    Worker(product.settings, store, [Handler("b", lambda _: None, "b")]).run_alone(
        jobs.submit(store, "b", {})
    )
    left = {job.id for job in jobs.latest_jobs(store, "a", 100)}
    assert left == {job.id for job in (reported, waiting, recent, *old[2:])}


def test_a_dead_workers_job_is_tried_three_times_and_then_fails(store):
    job = jobs.submit(store, "a", {})
    earlier = []
    for _ in range(3):
        claimed = jobs.claim(store, ["a"])
        with store.writing() as connection:
            assert not any(jobs.record(connection, lost, status="done") for lost in earlier)
        earlier.append(claimed)
        let_leases_lapse(store)
        let_leases_lapse(store)
    assert jobs.claim(store, ["a"]) is None
    assert "died 3 times" in reaches(store, job, "failed").message


def test_a_worker_that_was_only_kept_from_writing_keeps_its_job(store):
    jobs.submit(store, "a", {})
    claimed = jobs.claim(store, ["a"])
    for _ in range(3):
        let_leases_lapse(store)
        assert jobs.claim(store, ["a"]) is None
        jobs.keep_alive(store, [claimed])
