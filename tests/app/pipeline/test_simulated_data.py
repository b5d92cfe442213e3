"""Simulated data are labelled wherever they go, and never meet real data."""

import pytest
from pypdf import PdfReader

from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.paths import read_paths
from app.pipeline.load import store_files
from app.pipeline.preview import preview_files
from app.store.loads import list_loads
from app.web.notices import notices_above
from app.web.site import Site
from app.web.url_state import url_state
from tests.made_up import plain_counts, three_epidemics


@pytest.fixture
def real(product):
    return product.write("real.csv", plain_counts(three_epidemics()))


@pytest.fixture
def simulated(product):
    return product.write("simulated.csv", plain_counts(three_epidemics(50)).assign(Simulated="true"))


def test_a_real_store_refuses_them_even_when_empty(product, real, simulated):
    for _ in ("empty", "with data"):
        with pytest.raises(UserError, match="marks it as simulated, and this store is for real data"):
            product.run("load", real, simulated)
        product.run("load", real)
    assert [load.file_name for load in list_loads(product.store)] == ["real.csv"]
    product.run("refresh")
    assert "simulated" not in product.export("trajectory", "DE")


def test_the_preview_gives_the_refusal_that_storing_would(product, simulated):
    with pytest.raises(UserError, match="this store is for real data"):
        preview_files(product.store, read_paths([simulated], ReadOptions()).files, None)


def test_their_own_store_refuses_real_data_and_labels_everything(product, real, simulated):
    store_files(product.store, read_paths([simulated], ReadOptions()).files, demonstration=True)
    with pytest.raises(UserError, match="holds simulated data only"):
        product.run("load", real)
    product.run("refresh")

    assert product.export("trajectory", "DE")["simulated"].all()
    url = url_state(Site(product.settings, product.store), "")
    assert "Simulated data" in [notice.title for notice in notices_above(url)]
    product.run("report", "--state", "DE", "--out", product.home / "report.pdf")
    assert all(
        "Simulated data." in page.extract_text() for page in PdfReader(product.home / "report.pdf").pages
    )
