"""Every test here that takes `product` or `store` runs on SQLite and on PostgreSQL."""

import pytest

from tests.postgres import find_programs, throwaway_cluster
from tests.product import Product


@pytest.fixture(scope="session")
def cluster():
    if find_programs() is None:
        pytest.skip("PostgreSQL is not installed: put its pg_ctl on the path")
    with throwaway_cluster() as running:
        yield running


@pytest.fixture(params=["sqlite", "postgresql"])
def backend(request):
    return request.param


@pytest.fixture
def new_product(request, tmp_path):
    def make(backend, name):
        product = Product(tmp_path / name)
        if backend == "postgresql":
            url = request.getfixturevalue("cluster").new_database()
            product.write("settings.toml", f'database_url = "{url}"')
        return product

    return make


@pytest.fixture
def product(new_product, backend):
    return new_product(backend, "home")


@pytest.fixture
def store(product):
    return product.store
