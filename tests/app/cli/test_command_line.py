import socket
import subprocess
import sys

import pytest

from app.cli.options import Disease
from app.errors import UserError
from app.observations import DISEASES
from tests.made_up import three_epidemics, usafacts


def test_a_mistake_gives_one_plain_message(product):
    ran = subprocess.run(
        product.command("load", "absent.csv"), env=product.environment(), capture_output=True, text=True
    )
    assert (ran.returncode, ran.stdout) == (1, "")
    assert ran.stderr == "Error: absent.csv: there is no such file or folder. Nothing was stored.\n"


def test_help_needs_no_heavy_library():
    script = "import sys, app.cli; print(*{'numpy', 'pandas', 'sqlalchemy', 'dash', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_the_disease_option_offers_every_disease():
    assert [disease.value for disease in Disease] == list(DISEASES)


@pytest.mark.parametrize(
    ("option", "value", "message"), [("--state", "XX", "not a US state"), ("--date", "6/1", "not a date")]
)
def test_a_wrong_option_is_named(product, option, value, message):
    result = product.invoke("refresh", option, value)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stale_dayz = 3", "stale_dayz"),
        ("state = 'Ontario'", "not a US state"),
        ("state =", "cannot be read"),
    ],
)
def test_a_wrong_setting_is_named(product, text, message):
    product.write("settings.toml", text)
    with pytest.raises(UserError, match=message):
        product.run("loads")


def test_the_demonstration_leaves_the_real_store_alone(product):
    said = product.run("demo", product.write("cases.csv", usafacts(three_epidemics())), "--no-serve")
    assert "Published results for Delaware" in said
    assert product.run("loads") == ""


def test_a_busy_port_is_explained(product):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(UserError, match="already in use"):
        product.run("serve", "--port", taken.getsockname()[1])
