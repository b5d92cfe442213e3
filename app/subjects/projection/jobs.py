"""Projections, on request and before each scheduled report. The simulator is imported only when one runs."""

from datetime import UTC, datetime

from app.blocks import Block
from app.blocks.view import View
from app.observations import COVID
from app.pipeline.schedule import local
from app.subjects.projection.names import PROJECTION
from app.subjects.scenarios.names import SIMULATE
from app.worker.handler import BeforeReport, Handler, Work


def _project(work: Work) -> None:
    from app.subjects.projection.compute import run_projection
    from app.subjects.projection.request import Request

    work.report(0, "Fitting to the recent cases")
    request = Request.from_json(work.job.request)
    projection = run_projection(
        work.store, work.settings, request, lambda done: work.report(done, "Simulating")
    )
    work.report(1, result={"digest": projection.run.digest})


def _for_report(work: Work, view: View) -> list[Block]:
    settings = work.settings
    if not settings.projections or view.disease != COVID:
        return []
    from app.subjects.projection.article import report_blocks
    from app.subjects.projection.compute import run_projection
    from app.subjects.projection.request import Request, named_scenarios

    scenarios = named_scenarios(work.store, view.state, settings.projections, settings.home)
    # From today, so that a feed that has died is refused as stale even when no other is fresher.
    today = None if view.is_simulated else local(settings, datetime.now(UTC)).date()
    request = Request.as_configured(settings, view.state, scenarios=scenarios, through=today)
    return report_blocks(view, run_projection(work.store, settings, request))


HANDLER = Handler(PROJECTION, _project, lane=SIMULATE, at_once=2)
BEFORE_REPORT = BeforeReport("The projection", _for_report)
