from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from app.briefing.runs import run_notices
from app.feeds.socrata import DATA_SETS
from app.pipeline.schedule import (
    CRON_GRACE,
    keep_schedule,
    last_slot,
    latest_runs,
    next_slot,
    request_run_now,
)
from app.store import jobs
from app.store.schedule import start_keeping


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def in_new_york(product, more='report_time = "06:00"'):
    product.write("settings.toml", f'time_zone = "America/New_York"\n{more}')
    return product.settings


def days_run(store):
    return [(run.request["day"], run.status) for run in reversed(latest_runs(store))]


def test_the_default_is_tuesday_and_friday_after_the_hospital_release_in_winter_and_summer(product):
    settings = in_new_york(product, "")
    friday = next_slot(settings, utc("2026-03-03 20:00")).time
    assert (friday, next_slot(settings, friday).time) == (utc("2026-03-06 20:00"), utc("2026-03-10 19:00"))
    assert last_slot(settings, friday - timedelta(seconds=1)).time == utc("2026-03-03 20:00")


@pytest.mark.parametrize(
    ("day", "time", "falls_at"),
    [("2026-03-08", "02:30", "07:30"), ("2026-11-01", "1:30", "05:30")],
    ids=["skipped hour", "repeated hour"],
)
def test_it_runs_once_when_the_clocks_change(product, store, day, time, falls_at):
    settings = in_new_york(product, f'report_days = ["sunday"]\nreport_time = "{time}"')
    for minutes in range(0, 12 * 60, 15):
        now = utc(day) + timedelta(minutes=minutes)
        keep_schedule(store, settings, now)
        assert days_run(store) == ([(day, "queued")] if now >= utc(f"{day} {falls_at}") else [])


def test_many_workers_catch_up_once_after_downtime(product, store):
    settings = in_new_york(product)
    keep_schedule(store, settings, utc("2026-01-05"))
    keep_schedule(store, settings, utc("2026-01-06 11:00"))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: keep_schedule(store, settings, utc("2026-01-28")), range(8)))
    assert days_run(store) == [("2026-01-06", "cancelled"), ("2026-01-27", "queued")]


def test_a_failed_run_is_not_repeated(product, store):
    settings = in_new_york(product)
    for time in ("2026-01-05", "2026-01-07"):
        keep_schedule(store, settings, utc(time))
    run = jobs.claim(store, ["run"])
    with store.writing() as connection:
        jobs.record(connection, run, status="failed")
    keep_schedule(store, settings, utc("2026-01-08"))
    assert days_run(store) == [("2026-01-06", "failed")]


def test_a_run_missed_for_want_of_a_worker_is_shown(product, store):
    settings = in_new_york(product)
    keep_schedule(store, settings, utc("2026-01-05"))
    assert run_notices(store, settings, utc("2026-01-06 11:01")) == []
    (notice,) = run_notices(store, settings, utc("2026-01-06 12:00"))
    assert notice.text == "It was due on Tuesday, January 6, 2026 at 06:00 EST, and no worker is running."


@pytest.mark.parametrize(
    ("first_call", "is_made"),
    [("2026-01-06 11:00:02", True), ("2026-01-07 10:59", True), ("2026-01-07 11:01", False)],
)
def test_on_a_new_store_cron_makes_only_a_run_that_has_just_fallen_due(product, store, first_call, is_made):
    settings = in_new_york(product)
    assert keep_schedule(store, settings, utc(first_call)) is None
    assert bool(keep_schedule(store, settings, utc(first_call), CRON_GRACE)) == is_made
    assert keep_schedule(store, settings, utc("2026-01-12"), CRON_GRACE).request == {"day": "2026-01-09"}


@pytest.mark.parametrize(("status", "is_still_due"), [("done", False), ("running", False), ("failed", True)])
def test_a_run_by_command_counts_for_the_slot_before_it_only(product, store, status, is_still_due):
    settings, now = in_new_york(product), datetime.now(UTC)
    start_keeping(store, now - timedelta(days=30))
    request_run_now(store)
    run = jobs.claim(store, ["run"])
    if status != "running":
        with store.writing() as connection:
            jobs.record(connection, run, status=status)
    assert bool(keep_schedule(store, settings, now)) == is_still_due
    assert keep_schedule(store, settings, now + timedelta(days=7))


@pytest.mark.parametrize(
    ("day", "visits", "hospitals"),
    [(15, 5, 5), (16, 12, 5), (17, 12, 5), (18, 12, 12), (19, 12, 12), (22, 12, 12)],
)
def test_the_week_that_each_source_should_have(day, visits, hospitals):
    due = [DATA_SETS[source].week_due(utc(f"2026-12-{day}").date()).day for source in ("nssp", "nhsn")]
    assert due == [visits, hospitals]
