"""Looking again for the releases that a run lacked, and asking for an updated report when one has come."""

import logging
from datetime import date

from app.errors import UserError
from app.feeds.download import Downloader
from app.feeds.layout import ReadOptions
from app.feeds.socrata import DATA_SETS, newest_records
from app.pipeline.fetch import fetch
from app.pipeline.schedule import LOOK, awaited_by, request_update
from app.store.database import StoreError
from app.store.jobs import read_job
from app.worker.handler import REPORT_LANE, Handler, Work

log = logging.getLogger(__name__)


def _look(work: Work) -> None:
    if run := read_job(work.store, work.job.request["run"]):
        arrived = [source for source, week in awaited_by(run).items() if _has_come(work, source, week)]
        if arrived and (update := request_update(work.store, run, arrived)):
            work.report(1, result={"followed_by": update.id})


def _has_come(work: Work, source: str, week: date) -> bool:
    """Only once it is stored, so that a download that keeps failing sends no reports."""

    def say(text: str) -> None:
        work.report(0, text)

    settings = work.settings
    options = ReadOptions(state=settings.state, keep_other_states=True)
    try:
        return (
            source in settings.fetch
            and newest_records(Downloader(settings, say), DATA_SETS[source], settings.state)[1] >= week
            and fetch(work.store, settings, source, options, say).reaches(week)
        )
    except StoreError:
        raise
    except UserError as error:
        log.info("%s: %s", DATA_SETS[source].title, error)
        return False


HANDLER = Handler(LOOK, _look, REPORT_LANE)
