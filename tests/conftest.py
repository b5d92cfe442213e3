import gc
import os
from pathlib import Path

import pytest

from tests.browsing import browser, page  # noqa: F401
from tests.product import Product
from tests.reference import reference_folder
from tests.threads import pytest_configure  # noqa: F401


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """The folder of real public files and reference results, which is not part of the repository."""
    folder = reference_folder()
    if not folder.is_dir():
        pytest.skip("the reference data are absent: set STATEPULSE_TEST_DATA to their folder")
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("STATEPULSE_FAIL_ON_SKIP"):
        report.outcome = "failed"
        report.longrepr = f"A skip counts as a failure here: {report.longrepr}"
    return report


@pytest.fixture
def product(tmp_path):
    return Product(tmp_path / "home")


def pytest_collection_modifyitems(items):
    for item in items:
        if {"shared_data", "browser", "backend"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.hookimpl(wrapper=True, trylast=True)
def pytest_runtest_teardown(item, nextitem):
    """Whatever a test left open is collected, and so reported, before the next one begins.

    What survives is frozen, which keeps each collection quick, until the module's own fixtures are gone.
    """
    result = yield
    item.funcargs.clear()
    if nextitem is None or nextitem.module is not item.module:
        gc.unfreeze()
    gc.collect()
    gc.freeze()
    return result


@pytest.fixture
def no_season_fit(monkeypatch):
    """For a scheduled run on a winter's admissions, where the fit is not what is tested."""
    monkeypatch.setattr("app.subjects.season.jobs.weeks_to_fit", lambda _view: None)
