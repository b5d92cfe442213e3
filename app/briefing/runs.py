"""The schedule and its runs, in words."""

from collections.abc import Mapping
from datetime import date, datetime

from app.blocks import Cell, Notice, Table
from app.blocks.view import View, days_of_patience, released_weekly
from app.blocks.words import counted, joined, long_date
from app.feeds.socrata import DATA_SETS
from app.pipeline.schedule import Problem, awaited_by, latest_runs, local, missed_slot, next_slot, problems_of
from app.settings import Settings
from app.store.archive import list_reports
from app.store.database import Store
from app.store.jobs import OPEN, Job, awaits_worker, is_stalled

RUN_COMMAND, WORKER_COMMAND = "statepulse run", "statepulse worker"


def moment(settings: Settings, time: datetime) -> str:
    time = local(settings, time)
    return f"{time:%A}, {long_date(time)} at {time:%H:%M %Z}"


def next_run(settings: Settings, time: datetime) -> str:
    if not settings.schedule:
        return "The schedule is turned off."
    return f"The next run is due on {moment(settings, next_slot(settings, time).time)}."


def problem_notices(problems: list[Problem]) -> list[Notice]:
    """Without the causes, which can quote a file, since a report travels further than its sources may."""
    text = f"{'; '.join(problem.title for problem in problems)}. The page Reports and data has the details."
    return [Notice(f"{counted(len(problems), 'problem')} in making this report", text)] if problems else []


def release_notices(awaited: Mapping[str, date], arrived: Mapping[str, date]) -> list[Notice]:
    def weeks(of: Mapping[str, date]) -> str:
        return joined(
            [f"{DATA_SETS[source].title} for the week ending {long_date(of[source])}" for source in of]
        )

    notices = []
    if arrived:
        text = f"It replaces the last one, and adds {weeks(arrived)}."
        notices.append(Notice("Updated report", text, "neutral"))
    if awaited:
        notices.append(Notice("A release is awaited", f"This report was made without {weeks(awaited)}."))
    return notices


def age_notices(view: View, time: datetime) -> list[Notice]:
    """A report is dated by its data, so it would not otherwise show that every feed has stopped."""
    today = local(view.settings, time).date()
    age, cadence = (
        (today - view.day.date()).days,
        "week" if (view.sources["cadence"] == "week").any() or released_weekly(view) else "day",
    )
    if age <= days_of_patience(view.settings, cadence):
        return []
    text = f"This report was made on {long_date(today)}, {counted(age, 'day')} after its newest data."
    return [Notice("No recent data", text)]


def run_notices(store: Store, settings: Settings, time: datetime) -> list[Notice]:
    """Nothing if the last run went well and none is overdue."""
    if slot := missed_slot(store, settings, time):
        text = f"It was due on {moment(settings, slot.time)}, and no worker is running."
        return [Notice("The scheduled report was not made", text, "bad", WORKER_COMMAND)]
    over = (run for run in latest_runs(store) if run.status in ("done", "failed") or is_stalled(store, run))
    if (run := next(over, None)) is None:
        return []
    when = moment(settings, run.submitted_at)
    if run.status not in ("done", "failed"):
        text = f"It began on {when}, and no worker is running to finish it."
        return [Notice("The last report run was cut off", text, "bad", RUN_COMMAND)]
    if run.status == "failed":
        text = f"It began on {when}. The pages show the last good results; Reports and data gives the cause."
        return [Notice("The last report run failed", text, "bad", RUN_COMMAND)]
    if problems := problems_of(run):
        titles = "; ".join(problem.title for problem in problems[:3])
        more = f"; and {len(problems) - 3} more" if len(problems) > 3 else ""
        text = f"On {when}: {titles}{more}. Reports and data has the details."
        return [Notice(f"The last report run had {counted(len(problems), 'problem')}", text)]
    return []


def runs_table(store: Store, settings: Settings) -> Table:
    rows: list[list[str | Cell]] = []
    groups: list[str] = []
    for run in latest_runs(store):
        sent = (run.result or {}).get("emailed")
        said = [run.message, f"Emailed to {counted(sent, 'recipient')}." if sent else ""]
        made = counted(len(list_reports(store, job_id=run.id)), "report")
        said.insert(0, f"Archived {made}." if run.status == "done" else "")
        rows.append([_outcome(store, run), " ".join(filter(None, said))])
        rows += [
            [Cell("Problem", tone="warning"), Cell(each.title, detail=each.text)] for each in problems_of(run)
        ]
        rows += [
            [Cell("Awaited", tone="warning"), each.text] for each in release_notices(awaited_by(run), {})
        ]
        how = (
            "scheduled" if "day" in run.request else "an update" if "update" in run.request else "by command"
        )
        groups += [f"{moment(settings, run.submitted_at)}, {how} (job {run.id})"] * (len(rows) - len(groups))
    days = joined([f"{day.capitalize()}s" for day in settings.report_days])
    return Table(
        "Latest runs",
        ["Outcome", "Details"],
        rows,
        subtitle=f"{days} at {settings.report_time:%H:%M}" if settings.schedule else "",
        if_empty="None yet.",
        groups=groups,
        downloadable=False,
    )


def _outcome(store: Store, run: Job) -> Cell:
    match run.status:
        case "done":
            return Cell("Done", tone="good")
        case "failed":
            return Cell("Failed", tone="bad")
        case "cancelled":
            return Cell("Dropped", tone="neutral", detail="A later run took its place")
    if is_stalled(store, run):
        return Cell("Cut off", tone="bad", detail="No worker is running")
    return Cell("Running" if run.status == "running" else "Waiting", tone="neutral")


def no_worker(subject: str) -> Notice:
    return Notice("No worker is running", f"{subject} will start when one does.", command=WORKER_COMMAND)


def unfinished(store: Store, job: Job, noun: str, failure: Notice) -> Notice:
    """Where a refresh or a rebuild stands until it is done."""
    if job.status not in OPEN:
        return failure
    if awaits_worker(store, job):
        return no_worker(f"The {noun}")
    return Notice(
        f"{noun.capitalize()}ing", f"{job.message.removesuffix('.') or 'Waiting for its turn'}.", "neutral"
    )
