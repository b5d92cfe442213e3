import subprocess
import sys
from dataclasses import replace

import pytest

from app.errors import UserError
from app.store import jobs
from app.store.simulations import add_run
from app.store.snapshot import Snapshot
from app.subjects.scenarios.catalogue import add_scenario, find_scenario, listed_scenarios
from app.subjects.scenarios.compute import run_simulation
from app.subjects.scenarios.facts import StateFacts
from app.subjects.scenarios.jobs import HANDLER
from app.subjects.scenarios.queue import progress_of, request_run
from app.subjects.scenarios.request import Request
from app.subjects.scenarios.simulator.files import load_scenario
from app.worker.loop import Worker
from tests.made_up import KENT

SHORT = Request("10", load_scenario("ni").changed(name="Short", end="2020-03-10"), 30, 6)


class Desk:
    def __init__(self, product):
        self.store, self.settings = product.store, product.settings

    def facts(self):
        return StateFacts(Snapshot(self.store), self.settings, "10")

    def standing(self, request=SHORT, key="own"):
        return progress_of(self.facts(), key, request)

    def ask(self, request=SHORT):
        request_run(self.facts(), self.standing(request))
        return self.standing(request).job

    def work(self, job):
        return Worker(self.settings, self.store, [HANDLER]).run_alone(job)


@pytest.fixture
def desk(product):
    return Desk(product)


def test_a_request_is_one_job_until_its_inputs_change(desk, product):
    job = desk.ask()
    assert desk.ask().id == job.id
    assert desk.standing().run is None
    assert desk.work(job).status == "done"
    assert desk.standing().is_settled
    assert desk.ask().status == "done"

    product.run("load", product.write("beds.csv", f"area,icu_beds\n{KENT},5\n"))
    assert desk.standing().run is not None
    assert not desk.standing().is_current
    assert desk.ask().id != job.id


def test_cancelling_keeps_the_first_answer_and_the_run_can_be_asked_for_again(desk, monkeypatch):
    job = desk.ask()

    def store_and_cancel(*arguments):
        add_run(*arguments)
        jobs.cancel(desk.store, job.id)

    with monkeypatch.context() as patched:
        patched.setattr("app.subjects.scenarios.compute.add_run", store_and_cancel)
        assert desk.work(job).status == "cancelled"
    assert (desk.standing().run.replicates, desk.standing().is_settled) == (4, False)
    desk.work(desk.ask())
    assert desk.standing().run.replicates == 6


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (replace(SHORT, replicates=101), "limit is 100 replicates"),
        (replace(SHORT, scenario=SHORT.scenario.changed(end="2022-01-01")), "limit is 400"),
        (
            replace(SHORT, scenario=SHORT.scenario.changed(seeding={"cases_on": "2020-03-01"})),
            "none are loaded",
        ),
    ],
)
def test_what_cannot_be_run_is_refused_before_it_is_queued(desk, request_, message):
    with pytest.raises(UserError, match=message):
        desk.ask(request_)
    assert jobs.latest_jobs(desk.store, HANDLER.kind, 1) == []


def test_a_study_scenario_takes_its_best_run_and_a_written_one_only_its_own(desk):
    asked = Request("10", load_scenario("s9"))
    finer, _ = (
        run_simulation(desk.store, desk.settings, replace(asked, scale=scale, replicates=count))
        for scale, count in ((30, 1), (500, 2))
    )
    assert desk.standing(asked, "s9").run == finer
    assert desk.standing(asked).run is None


def test_saving_under_a_name_replaces_it_in_the_list_and_old_links_hold(desk):
    first, second = (add_scenario(desk.store, replace(SHORT, seed=seed), save=True) for seed in (1, 2))
    unsaved = add_scenario(desk.store, replace(SHORT, seed=3))
    assert list(listed_scenarios(desk.store, "10"))[11:] == [second]
    assert find_scenario(desk.store, "48", first).to_json() == replace(SHORT, state="48").to_json()
    assert find_scenario(desk.store, "10", unsaved).seed == 3


def test_the_server_and_the_worker_start_without_numba():
    modules = "app.subjects.scenarios.page, app.subjects.scenarios.export, app.subjects.scenarios.jobs"
    subprocess.run(
        [sys.executable, "-c", f"import sys, {modules}; sys.exit('numba' in sys.modules)"], check=True
    )
