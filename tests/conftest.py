import os
from pathlib import Path

import pytest

from tests.browsing import browser, page  # noqa: F401
from tests.product import Product
from tests.reference import reference_folder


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
