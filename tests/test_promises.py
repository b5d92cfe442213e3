"""What was written against a release, and what was stored with it, keeps working."""

import gzip
import inspect
import io
import json
import pkgutil
import tarfile
from importlib import import_module

import pandas as pd
import pytest

from app.pipeline.load import store_files
from app.store.archive import list_reports, read_part
from app.store.simulations import list_runs, read_run
from app.subjects.projection.request import Request

RELEASES = ["eb04167"]

DOCUMENTED_IMPORTS = """
from app.feeds.line_lists.tidy import read_cases, read_pairs
from app.jobs.projection.request import Request, named_scenarios
from app.jobs.projection.run import run_projection
from app.simulation.cache import cached_population
from app.simulation.census import built_in_census
from app.simulation.runner import run_replicates
from app.simulation.scenarios import load_scenario
from app.web.access import changes, may_change
from indicators import transmission
from indicators.capacity import Item, Measure, Reported, estimate_capacity
from indicators.trends import BinomialRules, Trend, binomial_trends
from sim import Results
"""


@pytest.fixture(params=RELEASES)
def release(request, shared_data):
    return shared_data / "released" / request.param


def test_documented_imports_give_the_very_objects_that_moved():
    names = {}
    exec(DOCUMENTED_IMPORTS + "from app.simulation import scenarios\nimport app.jobs.load", names)
    assert names["Request"] is Request
    assert names["scenarios"].load_scenario is names["load_scenario"]
    assert names["app"].jobs.load.store_files is store_files
    with pytest.raises(ModuleNotFoundError):
        import_module("app.jobs.nothing")


def test_every_offered_name_takes_its_arguments_in_their_order(release):
    for name, arguments in json.loads(gzip.decompress((release / "offered.json.gz").read_bytes())).items():
        offered = pkgutil.resolve_name(":".join(name.rsplit(".", 1)))
        if arguments:
            parameters = list(inspect.signature(offered).parameters.values())
            assert [each.name for each in parameters[: len(arguments)]] == arguments, name
            assert all(each.default is not each.empty for each in parameters[len(arguments) :]), name


def assert_whole(product, release):
    for command, answer in json.loads(gzip.decompress((release / "answers.json.gz").read_bytes())).items():
        now = product.run(*command.split())
        if command.startswith("export"):
            then, now = (pd.read_csv(io.StringIO(text), dtype=str) for text in (answer, now))
            pd.testing.assert_frame_equal(now.iloc[:, : len(then.columns)], then, obj=command)
        else:
            assert now == answer
    store = product.store
    assert [read_part(store, each, "pdf")[:4] for each in list_reports(store)] == [b"%PDF"] * 3
    assert [run for run in list_runs(store) if read_run(store, run.digest, ["summary"])[1]] != []


def test_a_releases_home_opens_whole_and_refreshes(product, release):
    with tarfile.open(release / "home.tar.gz") as home:
        home.extractall(product.home.parent, filter="data")
    assert_whole(product, release)
    for suffix, disease in (("html", "covid19"), ("pdf", "influenza")):
        product.run(
            "report", "--state", "DE", "--disease", disease, "--out", product.home / f"report.{suffix}"
        )
    counts = product.export("trajectory", "DE")[["area", "date", "two_week_count", "status"]]
    product.run("refresh")
    pd.testing.assert_frame_equal(product.export("trajectory", "DE")[counts.columns], counts)


def test_a_releases_backup_restores_whole(product, release):
    with tarfile.open(release / "home.tar.gz") as home:
        product.write("settings.toml", home.extractfile("home/settings.toml").read())
    product.run(
        "restore", product.write("old.backup", gzip.decompress((release / "store.backup.gz").read_bytes()))
    )
    assert_whole(product, release)
