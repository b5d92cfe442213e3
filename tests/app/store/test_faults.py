"""Whatever goes wrong, nothing stored is lost and no reader sees half a result."""

import signal
from functools import partial

import httpx
import numpy as np
import pytest
import sqlalchemy as sa

from app.report.formats import RENDERERS
from app.store.archive import list_reports
from app.store.results import published_states
from app.store.schema import metadata
from app.store.simulations import list_runs
from tests.app.store import faults
from tests.app.worker.leases import let_leases_lapse
from tests.made_up import DELAWARE, plain_counts, three_epidemics

KILLED = -signal.SIGKILL
on_sqlite = pytest.mark.parametrize("backend", ["sqlite"])
on_postgresql = pytest.mark.parametrize("backend", ["postgresql"])


@pytest.fixture
def later(product):
    """Thirty days are published. This file has ten more."""
    product.publish(product.write("first.csv", plain_counts(three_epidemics(30))))
    return product.write("later.csv", plain_counts(three_epidemics(40)))


def everything(product):
    with product.store.reading() as connection:
        return {
            name: connection.execute(table.select().order_by(*table.primary_key)).all()
            for name, table in metadata.tables.items()
        }


def last_day(product):
    return product.export("trajectory", "DE")["date"].max()


def kill(product, statement, *command):
    assert faults.start(product, *command, fault=partial(faults.killed_after, statement))() == KILLED


def test_a_kill_during_a_load_or_a_refresh_changes_nothing_and_blocks_nothing(product, later):
    for statement, *command in (
        ("INSERT INTO observation_blocks", "load", later),
        ("INSERT INTO results", "refresh"),
    ):
        before = everything(product)
        kill(product, statement, *command)
        assert everything(product) == before
        product.run(*command)
    assert last_day(product) == "2020-04-09"


def test_a_kill_while_archiving_leaves_no_half_report_and_the_next_run_makes_it(
    product, store, later, monkeypatch
):
    product.write("settings.toml", f'state = "DE"\ndatabase_url = "{product.settings.store_url}"')
    assert faults.start(product, "run", fault=faults.killed_while_archiving)() == KILLED
    assert list_reports(store) == []
    for _ in range(2):
        let_leases_lapse(store)
    for suffix in RENDERERS:
        monkeypatch.setitem(RENDERERS, suffix, faults.as_headline)
    product.invoke("run")
    assert {report.state for report in list_reports(store)} == {"10"}


@on_sqlite
def test_a_kill_or_a_full_disk_while_writing_a_report_leaves_the_last(product, later):
    file = product.write("report.html", "the last report")
    command = ("report", "--state", "DE", "--out", file)
    assert faults.start(product, *command, fault=faults.killed_half_way_through_a_file)() == KILLED
    assert (
        "cannot be written" in faults.start(product, *command, fault=partial(faults.disk_full_at, 40_000))()
    )
    assert file.read_text() == "the last report"


@on_sqlite
def test_a_kill_during_a_simulation_leaves_no_half_run(product, store):
    command = ("simulate", "ni", "--state", "DE", "--scale", 200, "--replicates", 2)
    kill(product, "INSERT INTO simulation_tables", *command)
    assert list_runs(store) == []
    assert faults.start(product, *command)() == 0
    assert [run.is_complete for run in list_runs(store)] == [True]


def test_two_refreshes_at_once_leave_one_whole_set(product, store, later):
    product.run("load", later)
    both = [faults.start(product, "refresh", *options) for options in ([], ["--date", "2020-04-01"])]
    assert [outcome() for outcome in both] == [0, 0]
    assert (
        {row.refresh_id for row in everything(product)["results"]}
        == {3}
        == set(published_states(store).values())
    )
    assert last_day(product) == str(product.view("DE").results.refresh.through or "2020-04-09")


@on_sqlite
def test_a_full_disk_is_explained_and_loses_nothing(product, later, tmp_path):
    noise = np.random.default_rng(1).integers(0, 10**6, (3, 2000))
    revised = product.write("revised.csv", plain_counts(dict(zip(DELAWARE, noise, strict=True))))
    before = everything(product)
    for command in (("load", revised), ("refresh",), ("backup", tmp_path / "backup")):
        assert "disk" in faults.start(product, *command, fault=partial(faults.disk_full_at, 33_000))()
        assert everything(product) == before
    assert [each.name for each in tmp_path.iterdir()] == ["home"]
    assert "load 2" in product.run("load", revised)


@on_sqlite
def test_a_read_only_folder_is_explained_and_loses_nothing(product, later):
    before, paths = everything(product), [product.home, *product.home.iterdir()]
    for path in paths:
        path.chmod(0o500)
    said = [
        faults.start(product, *command, fault=faults.bound_by_permissions)()
        for command in (["load", later], ["refresh"])
    ]
    for path in paths:
        if path.exists():
            path.chmod(0o700)
    assert all("cannot be used" in each for each in said)
    assert everything(product) == before


@on_postgresql
def test_a_read_only_database_refuses_writes_and_is_still_read(product, store, cluster, later):
    cluster.execute(f"ALTER DATABASE {store.engine.url.database} SET default_transaction_read_only = on")
    assert "read-only transaction. Nothing was stored." in faults.start(product, "load", later)()
    assert last_day(product) == "2020-03-30"


@on_postgresql
def test_the_server_outlives_a_crash_of_postgresql(product, store, cluster, later):
    with (
        product.serving("serve", "--no-worker") as address,
        httpx.Client(base_url=address, timeout=60) as web,
    ):
        table = partial(web.get, "/api/v1/tables/trajectory.csv?state=DE")
        before = table().raise_for_status().text
        unfinished = store.engine.connect()
        unfinished.execute(sa.text("DELETE FROM results"))
        cluster.crash()
        try:
            unfinished.invalidate()
            statuses = [web.get("/healthz").status_code, web.get("/readyz").status_code, table().status_code]
            assert statuses == [200, 503, 503]
            assert table().json() == {"error": "The data cannot be reached just now. Try again shortly."}
        finally:
            cluster.start()
        assert web.get("/readyz").status_code == 200
        assert {table().text for _ in range(6)} == {before}
        product.publish(later)
        assert "2020-04-09" in table().text
