"""Fits and scenarios, on request and before each scheduled report. The simulator is imported only when one runs."""

import logging
from contextlib import suppress
from datetime import date

from app.blocks import Block
from app.blocks.view import View
from app.errors import UserError
from app.settings import Settings
from app.store.database import Store
from app.store.simulations import list_runs
from app.store.snapshot import Snapshot
from app.subjects.scenarios.names import SEASON, SIMULATE
from app.subjects.season.weeks import view_to_fit, weeks_to_fit
from app.worker.handler import BeforeReport, Handler, Work

log = logging.getLogger(__name__)


def _run(work: Work) -> None:
    from app.subjects.season.compute import run_season
    from app.subjects.season.request import Request

    asked = work.job.request
    day = date.fromisoformat(asked["day"])
    view = view_to_fit(work.store, work.settings, asked["state"], asked["disease"], day, log.info)
    request = Request(work.store, view)
    scenarios = filter(None, map(request.find_scenario, asked["scenarios"]))
    run_season(request, scenarios, progress=work.report, early_answers=True)


def _warm_up(settings: Settings) -> None:
    """Builds the home state's population if its season has been fitted, so that the first edit is quick."""
    with suppress(UserError):  # a run would meet the same fault, and report it
        store = Store(settings.store_url)
        if any(run.scenario_digest.startswith(SEASON) for run in list_runs(store, state=settings.state)):
            from app.subjects.scenarios.facts import StateFacts
            from app.subjects.season.compute import population_of

            population_of(StateFacts(Snapshot(store), settings, settings.state))


def _for_report(work: Work, view: View) -> list[Block]:
    """Saved scenarios are run for the page, and the usual ones printed."""
    if weeks_to_fit(view) is None:
        return []
    from app.subjects.season.article import report_blocks
    from app.subjects.season.compute import run_season
    from app.subjects.season.request import MOST_SCENARIOS, Request, built_in_scenarios, own_scenarios

    request = Request(work.store, view)
    results = run_season(request, request.usual_scenarios.values())
    for scenario in list(own_scenarios(work.store).values())[: MOST_SCENARIOS - len(built_in_scenarios())]:
        with suppress(UserError):  # its dates are of another season, as its page says
            run_season(request, [scenario])
    return report_blocks(results)


HANDLER = Handler(SEASON, _run, lane=SIMULATE, at_once=2, warm_up=_warm_up)
BEFORE_REPORT = BeforeReport("The season's scenarios", _for_report)
