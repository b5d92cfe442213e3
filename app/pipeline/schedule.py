"""When runs fall due, and how they stand.

A scheduled run is the job for its local date. So it happens once however many workers ask for it, and
whatever daylight saving does to its hour.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from app.settings import WEEKDAYS, Settings
from app.store import jobs
from app.store.database import Store
from app.store.jobs import Job
from app.store.schedule import kept_since, start_keeping

RUN, LOOK = "run", "look"
_LOOK_EVERY = timedelta(minutes=30)
_RUNS_CONSIDERED = 6
_LATENESS = timedelta(minutes=5)
CRON_GRACE = timedelta(hours=24)
"""Cron calls after a run fell due, so its first call cannot wait for the next, as a new worker does."""


@dataclass(frozen=True)
class Slot:
    day: date
    time: datetime
    """In UTC, since times in one zone compare by their clock faces."""


@dataclass(frozen=True)
class Problem:
    """Something that went wrong in a run without stopping it."""

    title: str
    text: str


def local(settings: Settings, time: datetime) -> datetime:
    """A time without a zone is from the store, in UTC."""
    return (time if time.tzinfo else time.replace(tzinfo=UTC)).astimezone(settings.time_zone)


def last_slot(settings: Settings, time: datetime) -> Slot:
    return [slot for slot in _slots_around(settings, time) if slot.time <= time][-1]


def next_slot(settings: Settings, time: datetime) -> Slot:
    return next(slot for slot in _slots_around(settings, time) if slot.time > time)


def keep_schedule(
    store: Store, settings: Settings, time: datetime, grace: timedelta = timedelta(0)
) -> Job | None:
    """Queue the run that is due, or else a look for a release that the last one lacked, and give it."""
    return _run_due(store, settings, time, grace) or _look_due(store, settings, time)


def _run_due(store: Store, settings: Settings, time: datetime, grace: timedelta) -> Job | None:
    """After downtime that is the latest that was missed, and no other.

    One that has ended, even badly, is not repeated. One from before the schedule was first kept is made
    only within `grace` of its time.
    """
    if (since := kept_since(store)) is None:
        start_keeping(store, since := time)
    slot = last_slot(settings, time)
    request = _request(slot)
    if job := jobs.find_job(store, RUN, request):
        return job if job.status in jobs.OPEN else None
    if slot.time < min(since, time - grace):
        return None
    runs = latest_runs(store)
    if any(_makes_up_for(store, settings, run, slot) for run in runs):
        return None
    for earlier in runs:
        if earlier.status in jobs.OPEN and earlier.request.get("day", request["day"]) < request["day"]:
            jobs.cancel(store, earlier.id)  # left by a worker that stopped, and overtaken since
    return jobs.submit(store, RUN, request, rerun=())


def _look_due(store: Store, settings: Settings, time: datetime) -> Job | None:
    if (run := last_run(store)) is None:
        return None
    if run.status in jobs.OPEN:
        return run if "update" in run.request else None
    turn = (time - local(settings, run.submitted_at)) // _LOOK_EVERY
    if run.status != "done" or not awaited_by(run) or turn < 1:
        return None
    look = jobs.submit(store, LOOK, {"run": run.id, "turn": turn}, rerun=())
    return look if look.status in jobs.OPEN else None


def request_update(store: Store, run: Job, arrived: list[str]) -> Job | None:
    """A run to replace this one's reports, unless another has been asked for since."""
    last = last_run(store)
    if last is None or last.id != run.id:
        return None
    weeks = run.result["awaited"]
    request = {
        "update": run.id,
        "arrived": {source: weeks[source] for source in arrived},
        "awaited": {source: week for source, week in weeks.items() if source not in arrived},
    }
    return jobs.submit(store, RUN, request, rerun=())


def awaited_by(run: Job) -> dict[str, date]:
    """For each source whose release the run lacked, the last day of that week."""
    return weeks_in((run.result or {}).get("awaited", {}))


def weeks_in(stored: dict[str, str]) -> dict[str, date]:
    return {source: date.fromisoformat(week) for source, week in stored.items()}


def last_run(store: Store) -> Job | None:
    return next(iter(jobs.latest_jobs(store, RUN, 1)), None)


def _makes_up_for(store: Store, settings: Settings, run: Job, slot: Slot) -> bool:
    """Whether it was asked for by command since the slot, and has made its reports or still may."""
    if "day" in run.request or local(settings, run.submitted_at) < slot.time:
        return False
    return run.status == "done" or (run.status in jobs.OPEN and not jobs.is_stalled(store, run))


def request_run_now(store: Store) -> Job:
    for earlier in latest_runs(store):
        if jobs.is_stalled(store, earlier):
            jobs.cancel(store, earlier.id)
    return jobs.submit(store, RUN, {"asked": datetime.now(UTC).isoformat()})


def latest_runs(store: Store) -> list[Job]:
    return jobs.latest_jobs(store, RUN, _RUNS_CONSIDERED)


def problems_of(run: Job) -> list[Problem]:
    return [Problem(**each) for each in (run.result or {}).get("problems", [])]


def missed_slot(store: Store, settings: Settings, time: datetime) -> Slot | None:
    """The run that is overdue because there is no worker, unless a later one has made up for it."""
    since, slot = kept_since(store), last_slot(settings, time - _LATENESS)
    if not settings.schedule or since is None or slot.time < since or jobs.has_worker(store):
        return None
    return None if any(local(settings, run.submitted_at) >= slot.time for run in latest_runs(store)) else slot


def _request(slot: Slot) -> dict[str, str]:
    return {"day": slot.day.isoformat()}


def _slots_around(settings: Settings, time: datetime) -> Iterator[Slot]:
    today = local(settings, time).date()
    for day in (today + timedelta(days) for days in range(-8, 9)):
        if WEEKDAYS[day.weekday()] in settings.report_days:
            # A time that the clocks skip falls an hour later, and one that they repeat at its first passing.
            wall = datetime.combine(day, settings.report_time, settings.time_zone)
            yield Slot(day, datetime.fromtimestamp(wall.timestamp(), UTC))
