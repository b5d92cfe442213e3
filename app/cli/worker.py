"""Commands that work unattended."""

import logging
import threading
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import open_store
from app.cli.output import warn, write_file
from app.errors import UserError

if TYPE_CHECKING:
    from app.store.archive import Archived
    from app.store.database import Store

commands = typer.Typer()
_HAD_PROBLEMS = 3


@commands.command()
def worker() -> None:
    """Run queued jobs and the schedule, until stopped."""
    from app.briefing.runs import next_run
    from app.web.logs import start_logging
    from app.worker.process import work_until_stopped

    settings, store = open_store()
    start_logging(settings)
    logging.getLogger("app").setLevel(logging.INFO)
    warn(f"The worker is running (Ctrl+C stops it). {next_run(settings, datetime.now(UTC))}")
    work_until_stopped(settings, store, threading.Event())


@commands.command()
def run(
    if_due: Annotated[
        bool, typer.Option("--if-due", help="Only if a scheduled run is due and has not been made.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(file_okay=False, help="A folder to copy the reports to, made if need be.")
    ] = None,
) -> None:
    """Fetch, load the inbox, refresh, archive the reports and email them: for cron or Task Scheduler.

    Exits with 0 if all went well or nothing was due, 1 if no report was made, 2 if the command line is
    wrong, and 3 if a report was made in spite of a problem.
    """
    from app.briefing.archive import archive_line
    from app.briefing.runs import moment
    from app.pipeline.schedule import CRON_GRACE, keep_schedule, next_slot, problems_of, request_run_now
    from app.store.archive import list_reports
    from app.store.schedule import kept_since
    from app.worker.loop import Worker

    settings, store = open_store()
    time, is_first_call = datetime.now(UTC), kept_since(store) is None
    job = keep_schedule(store, settings, time, CRON_GRACE) if if_due else request_run_now(store)
    if job is None:
        if is_first_call:  # only once, since cron mails whatever is printed
            warn(f"No run is due until {moment(settings, next_slot(settings, time).time)}.")
        return
    job = Worker(settings, store).run_alone(job)
    for problem in problems_of(job):
        warn(f"{problem.title}. {problem.text}")
    if job.status != "done":
        raise UserError(f"No report was made. {job.message or 'A later run took its place.'}")
    reports = list_reports(store, job_id=job.id)
    for report in reports:
        typer.echo(archive_line(report, settings))
    try:
        if out:
            _copy(store, reports, out)
    except UserError as error:
        warn(f"The reports are in the archive, but could not all be copied. {error}")
        raise typer.Exit(_HAD_PROBLEMS) from None
    if problems_of(job):
        raise typer.Exit(_HAD_PROBLEMS)


def _copy(store: "Store", reports: list["Archived"], folder: Path) -> None:
    from app.briefing.archive import file_name
    from app.report.formats import RENDERERS
    from app.store.archive import read_part

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"The folder {folder} cannot be made: {error.strerror}.") from error
    for report in reports:
        for suffix in RENDERERS:
            write_file(folder / file_name(report, suffix), read_part(store, report, suffix))
