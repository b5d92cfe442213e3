"""Every kind of job that a worker takes."""

from collections.abc import Iterator

from app.declaring import declared
from app.geography.areas import full_name
from app.pipeline.refresh import refresh
from app.pipeline.requests import REBUILD, REFRESH
from app.report.formats import RENDERERS
from app.store.archive import read_report
from app.worker import look, run
from app.worker.handler import REPORT_LANE, STORE_LANE, Handler, Work
from app.worker.reports import rebuild_report


def _refresh(work: Work) -> None:
    def progress(states: list[str]) -> Iterator[str]:
        for done, state in enumerate(states):
            work.report(done / len(states), f"Computing {full_name(state)}")
            yield state
        work.report(1, "Publishing")

    states = refresh(work.store, work.settings, work.job.request["state"], progress=progress)
    work.report(1, result={"states": states})


def _rebuild(work: Work) -> None:
    work.report(0, "Computing from the files as then known")
    document, is_same = rebuild_report(
        work.store, work.settings, read_report(work.store, work.job.request["report"])
    )
    work.report(0.5, "Drawing the report")
    work.report(1, result={"same": is_same}, content=RENDERERS["pdf"](document))


def every_handler() -> list[Handler]:
    own = [Handler(REFRESH, _refresh, STORE_LANE), Handler(REBUILD, _rebuild, REPORT_LANE)]
    return [*own, run.HANDLER, look.HANDLER, *declared("handlers")]
