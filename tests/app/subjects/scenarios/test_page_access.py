import re

import pytest

from app.store.accounts import add_account
from app.store.database import StoreError
from app.store.jobs import keep_alive, latest_jobs
from app.subjects.scenarios.names import SIMULATE
from tests.app.web.access.readers import PASSWORD, Installation

ONE = "?state=DE&second=none&third=none&fourth=none"


def press(browser, button):
    callback = next(each for each in browser.callbacks() if each["inputs"][0]["id"] == button)
    return browser.call(callback, {f"{button}.n_clicks": 1, "url.search": ONE})


def test_only_an_analyst_runs_and_cancels_and_the_server_only_queues(product):
    for name, role in (("ana", "analyst"), ("vic", "viewer")):
        add_account(product.store, name, role, PASSWORD)
    site = Installation(product)
    analyst, viewer = site.browser("ana"), site.browser("vic")

    def statuses():
        return [job.status for job in latest_jobs(product.store, SIMULATE, 5)]

    assert "Edit a scenario" not in viewer.page("/scenarios", f"{ONE}&edit=s1")
    assert press(viewer, "scenario-run").status_code == 403
    assert statuses() == []
    press(analyst, "scenario-run")
    assert press(viewer, "scenario-cancel").status_code == 403
    assert statuses() == ["queued"]
    alone = viewer.page("/scenarios", ONE)
    assert "No worker is running" in alone
    assert "Waiting for its turn" not in alone
    keep_alive(product.store, [], "a worker")
    assert "Waiting for its turn" in viewer.page("/scenarios", ONE)
    press(analyst, "scenario-cancel")
    assert statuses() == ["cancelled"]
    assert site.changes()[-2:] == [
        ("ana", action, "Delaware: No intervention") for action in ("Ran scenarios", "Cancelled scenarios")
    ]


@pytest.fixture
def reader(product):
    return Installation(product).browser()


def test_a_download_does_not_tell_the_public_where_a_failing_store_is(product, monkeypatch):
    def fail(*_):
        raise StoreError("The store at /srv/secret cannot be read.")

    add_account(product.store, "ana", "analyst", PASSWORD)
    monkeypatch.setattr("app.subjects.scenarios.export.Snapshot", fail)
    answer = Installation(product).browser(public=True).get("/download/scenarios/ni/daily.csv?state=DE")
    assert (answer.status_code, "secret" in answer.text) == (503, False)


def test_odd_links_are_explained(reader, product):
    product.run("simulate", "ni", "--state", "DC", "--scale", 30, "--replicates", 2)
    assert "Puerto Rico cannot be simulated" in reader.page("/scenarios", "?state=PR")
    page = reader.page(
        "/scenarios",
        "?state=DC&baseline=nonsense&edit=0123456789ab&area=13121&day=9999-01-01&map=x&open=people",
    )
    assert "A scenario in this link is not known here" in page
    assert "New infections on September 30, 2020" in page
    assert "All of District of Columbia counts as urban" in page
    editor = reader.page("/scenarios", "?state=DC&edit=s1")
    assert re.search(r'"value": "30"[^{]*{"scenario_field": "scale"}', editor), (
        "a copy takes the baseline's scale"
    )
    for path in ("ni/capacity.csv?state=DC", "s1/daily.csv?state=DC", "ni/daily.csv?state=ZZ"):
        assert reader.get(f"/download/scenarios/{path}").status_code == 404
    assert reader.get("/download/scenarios/ni/daily.csv?state=DC").text.splitlines()[0] == (
        "scenario,measure,age,area,date,mean,lower,median,upper,replicates,simulated"
    )
