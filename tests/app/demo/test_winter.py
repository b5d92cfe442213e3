"""The simulated winter: what it shows on any day, and how it starts."""

import io
import re
import shlex
from datetime import date, timedelta
from unittest.mock import patch
from urllib.request import urlopen

import pandas as pd
import psutil
import pytest

from app.demo.homes import clear_unless_of, demo_settings, is_ready, mark_ready
from app.demo.winter.files import write_files
from app.errors import UserError
from app.settings import Settings
from app.store.database import Store
from scripts.socrata_stand_in import StandIn, as_served
from tests.demonstrating import DELAWARE, begin_winter, small_nation
from tests.product import Product

WEEK = date(2024, 12, 21)


def tables(folder, week=WEEK, state=DELAWARE):
    with small_nation(state):
        return {file.stem: pd.read_csv(file) for file in write_files(state, week, folder)}


def statewide(made):
    visits = made["emergency_visits"]
    return visits[visits["county"] == "All"].set_index("week_end")


def test_a_week_is_always_the_same_and_the_next_only_adds_to_it(tmp_path):
    first, again, later = (tables(tmp_path, week) for week in (WEEK, WEEK, WEEK + timedelta(weeks=1)))
    assert all(table.equals(again[name]) for name, table in first.items())
    assert statewide(later).iloc[:-1].equals(statewide(first))
    then, now = (each["hospitals"]["totalconfflunewadm"] for each in (first, later))
    assert now.iloc[:-4].equals(then.iloc[:-3])
    assert now.iloc[-2] > then.iloc[-1]


def test_first_reports_are_revised_upward(tmp_path):
    releases = tables(tmp_path)["weekly_releases"].query("target == 'wk inc flu hosp'")
    week = releases[releases["target_end_date"] == "2024-11-30"].groupby("as_of")["observation"].sum()
    assert week.index[0] == "2024-12-04"
    assert week.is_monotonic_increasing
    assert 0.8 < week.iloc[0] / week.iloc[-1] < 0.99


def test_in_july_the_curves_are_those_of_july_and_none_is_credited_to_cdc(product):
    with patch.object(Settings, "today", lambda _: date(2025, 7, 24)):
        winter = Product(begin_winter(product).home)
    newest = {
        virus: winter.export("levels", "DE", "--disease", virus).query(
            "area == '10' and date == '2025-07-19'"
        )
        for virus in ("covid19", "influenza", "rsv")
    }
    assert all(set(rows["signal"]) == {"visits", "admissions", "wastewater"} for rows in newest.values())
    visits = {virus: rows.set_index("signal").loc["visits"] for virus, rows in newest.items()}
    assert visits["influenza"]["level"] == visits["rsv"]["level"] == "very_low"
    assert visits["covid19"]["level"] in ("low", "moderate")

    winter.run("report", "--state", "DE", "--brief", "--out", brief := winter.home / "brief.html")
    credits = re.findall(r"Source: [^<]*CDC", brief.read_text(encoding="utf-8"))
    assert credits
    assert all("simulated data in place of CDC" in each for each in credits)


@pytest.mark.parametrize("state", ["02", "09", "11", "15"])
def test_states_of_unusual_shape_have_a_winter(tmp_path, state):
    made = tables(tmp_path, state=state)
    assert made["emergency_visits"].filter(like="percent").notna().all(axis=None)
    assert statewide(made)["percent_visits_influenza"].iloc[-1] > 2


def test_a_cold_start_serves_three_viruses_and_takes_its_helpers_with_it(product):
    before = set(psutil.Process().children(recursive=True))
    with product.serving("demo", "--state", "DE", "--no-worker") as address:
        for virus in ("covid19", "influenza", "rsv"):
            with urlopen(f"{address}/api/v1/tables/levels.csv?state=DE&disease={virus}") as answer:
                levels = pd.read_csv(io.BytesIO(answer.read()))
            assert date.today() - date.fromisoformat(levels["date"].max()) <= timedelta(days=11)
        started = set(psutil.Process().children(recursive=True)) - before
        assert any("app.demo.winter.stages" in each.cmdline() for each in started)
    assert psutil.wait_procs(started, timeout=15)[1] == []
    assert not (product.home / "demo/winter-DE/ready").exists()


def test_a_store_of_another_week_or_version_is_replaced_and_nothing_else(product):
    settings = demo_settings(product.settings, [], DELAWARE, live=False, winter=True)
    store, note = settings.home / "statepulse.sqlite", settings.home / "notes.txt"

    def complete():
        Store(settings.store_url).close()
        mark_ready(settings)

    assert not clear_unless_of(settings, WEEK)
    complete()
    note.write_text("mine")
    assert not clear_unless_of(settings, WEEK)
    assert is_ready(settings)
    assert clear_unless_of(settings, later := WEEK + timedelta(weeks=1))
    assert not store.exists()
    assert not is_ready(settings)
    complete()
    with patch("app.demo.homes._code_fingerprint", lambda: "upgraded"):
        assert clear_unless_of(settings, later)
    assert not store.exists()
    assert note.read_text() == "mine"


def test_the_commands_that_it_prints_first_show_a_real_state(product, tmp_path):
    with patch("app.demo.winter.opening.open_winter", side_effect=SystemExit):
        said = product.invoke("demo").output.splitlines()
    commands = [shlex.split(line.replace("NC", "DE"))[1:] for line in said[1:4]]
    tables(tmp_path)
    served = {file.stem: as_served(file).drop(columns="simulated") for file in tmp_path.glob("*.csv")}
    samples = dict(list(served["wastewater"].groupby("pcr_target")))
    with StandIn().running() as service:
        service.tables = {
            "nssp": served["emergency_visits"],
            "nhsn": served["hospitals"],
            "wastewater-covid19": samples["sars-cov-2"],
            "wastewater-influenza": samples["fluav"],
            "wastewater-rsv": samples["rsv"],
        }
        product.write("settings.toml", f"socrata_url = '{service.url}'")
        for command in commands[:-1]:
            product.run(*command)
    assert commands[-1] == ["serve"]
    levels = product.export("levels", "DE", "--disease", "rsv")
    assert set(levels["signal"]) == {"visits", "admissions", "wastewater"}
    assert "simulated" not in levels


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--state", "PR"], "Choose a state or DC"), (["--2020", "--live"], "cannot go with")],
)
def test_what_cannot_be_simulated_is_refused(product, arguments, cause):
    with pytest.raises(UserError, match=cause):
        product.run("demo", *arguments)
