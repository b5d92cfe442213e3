import shutil

import pytest
from oidc_provider_mock import run_server_in_thread

from app.store.accounts import add_account
from tests.app.web.access.readers import PASSWORD, Installation
from tests.made_up import plain_counts, three_epidemics
from tests.product import Product


@pytest.fixture(scope="session")
def _published(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("published"))
    product.publish(product.write("cases.csv", plain_counts(three_epidemics())))
    product.run("backup", product.home / "open")
    for name, role in (("ana", "analyst"), ("vic", "viewer")):
        add_account(product.store, name, role, PASSWORD)
    product.run("backup", product.home / "with-accounts")
    return product.home


def _copy(product, backup):
    product.home.mkdir()
    shutil.copy(backup, product.home / "statepulse.sqlite")
    return Installation(product)


@pytest.fixture
def open_site(product, _published):
    """Delaware's cases, and no accounts."""
    return _copy(product, _published / "open")


@pytest.fixture
def site(product, _published):
    """The same, with the analyst ana and the viewer vic."""
    return _copy(product, _published / "with-accounts")


@pytest.fixture(scope="module")
def provider():
    """The address of an OpenID Connect provider on loopback."""
    with run_server_in_thread(require_nonce=True) as server:
        yield f"http://localhost:{server.server_port}"
