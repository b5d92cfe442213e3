import io

import numpy as np
import pandas as pd
import pytest

from app.errors import UserError
from app.store.simulations import list_runs, read_run
from app.subjects.scenarios import names
from app.subjects.scenarios.catalogue import add_scenario
from app.subjects.scenarios.compute import run_simulation
from app.subjects.scenarios.request import Request
from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import STUDY_SCENARIOS, load_scenario
from app.subjects.scenarios.simulator.runner import run_replicates
from app.subjects.scenarios.words import late_steps
from sim import Results, build_population
from tests.made_up import DELAWARE, KENT, NEW_CASTLE, SUSSEX, plain_counts, three_epidemics
from tests.product import Product

SMALL = ("--state", "DE", "--scale", 30, "--replicates", 3)
SHORT = "start = 2020-03-01\nend = 2020-04-15\n"


def short(**changes):
    return load_scenario("ni").changed(end="2020-03-20", **changes)


def test_it_prints_the_studys_columns_from_an_empty_store(product):
    result = product.invoke("simulate", "ni", "s9", *SMALL)
    assert result.stdout.splitlines()[0] == (
        "scenario,peak_percent,peak_day,attack_rate_percent,clinical_attack_rate_percent,deaths,"
        "hospitalizations,peak_beds,peak_icu,peak_ventilators"
    )
    assert "Simulated" in result.stderr
    table = pd.read_csv(io.StringIO(result.stdout), index_col="scenario")
    direct = Results(run_replicates(build_population(built_in_census("DE"), 30), load_scenario("ni"), 3))
    expected = direct.summary().iloc[0]
    assert table.at["ni", "attack_rate_percent"] == pytest.approx(expected["attack_rate_percent"], abs=1e-3)
    assert table.at["ni", "peak_icu"] == round(expected["peak_icu"])
    assert table.at["s9", "deaths"] < table.at["ni", "deaths"]


def test_loaded_cases_and_denominators_do_not_change_a_built_in_scenario(product, tmp_path):
    product.run("load", product.write("cases.csv", plain_counts(three_epidemics())))
    product.run("load", product.write("people.csv", f"area,population\n{KENT},5000\n"))
    assert product.run("simulate", "sc", *SMALL) == Product(tmp_path / "empty").run("simulate", "sc", *SMALL)


def test_an_identical_request_reuses_its_run_and_any_other_does_not(product):
    store, settings, done = product.store, product.settings, []

    def run(request):
        return run_simulation(store, settings, request, progress=done.append)

    first = run(Request("10", short(), 30, 2))
    assert run(Request("10", short(name="Renamed"), 30.0, 2)) == first
    assert run(Request.from_json(first.request)) == first
    assert done == [1, 2]
    others = [
        run(Request("10", short(), 30, 2, seed=2)),
        run(Request("10", short(disease={"r0": 2.0}), 30, 2)),
    ]
    product.run("load", product.write("regions.csv", f"area,district\n{KENT},South\n{SUSSEX},South\n"))
    others.append(run(Request("10", short(), 30, 2)))
    assert len({each.digest for each in (first, *others)}) == len(list_runs(store)) == 4


def test_the_stored_tables_agree_with_each_other(product):
    run = run_simulation(product.store, product.settings, Request("10", load_scenario("ni"), 30, 5))
    wanted = [names.DAILY, names.COUNTY_DAILY, names.COUNTY_AGE_DAILY, names.SUMMARY, names.OUTCOMES]
    _, tables = read_run(product.store, run.digest, wanted)
    total = tables[names.SUMMARY].set_index("area").at["10", "infections"]
    daily, county, county_age = (tables[name].query("measure == 'infections'") for name in wanted[:3])
    for part in (
        daily.query("area == '10' and age == 'all'"),
        daily.query("area == '10' and age != 'all'"),
        daily.query("area != '10'"),
        county,
        county_age,
    ):
        assert part["mean"].sum() == pytest.approx(total, rel=1e-4)
        assert ((part["lower"] <= part["median"]) & (part["median"] <= part["upper"])).all()
        assert (part["lower"] < part["upper"]).any()
    assert set(county_age["area"]) == set(DELAWARE)
    assert tables[names.OUTCOMES].query("area == '10'")["infections"].mean() == pytest.approx(total)


def test_early_answers_are_stored_and_end_in_the_same_result(product, tmp_path):
    store, request, seen = product.store, Request("10", short(), 30, 6), []

    def note(_done):
        seen.extend(run.replicates for run in list_runs(store))

    staged = run_simulation(store, product.settings, request, progress=note, early_answers=True)
    other = Product(tmp_path / "other")
    whole = run_simulation(other.store, other.settings, request)
    assert seen == [4, 4]
    pd.testing.assert_frame_equal(
        read_run(store, staged.digest, [names.DAILY])[1][names.DAILY],
        read_run(other.store, whole.digest, [names.DAILY])[1][names.DAILY],
    )


def test_a_command_may_hold_more_scenarios_than_are_kept(product, monkeypatch):
    monkeypatch.setattr("app.store.simulations.RUNS_KEPT", 1)
    files = [product.write(f"r{r0}.toml", f"{SHORT}[disease]\nr0 = {r0}") for r0 in (1, 3)]
    table = pd.read_csv(io.StringIO(product.run("simulate", *files, *SMALL)), index_col="scenario")
    assert table.at["r1", "attack_rate_percent"] < table.at["r3", "attack_rate_percent"]


def test_old_runs_are_dropped_but_not_those_of_listed_scenarios(product, monkeypatch):
    monkeypatch.setattr("app.store.simulations.RUNS_KEPT", 1)
    store = product.store
    requests = [
        Request("10", load_scenario("s9"), 300, 1),
        *(Request("10", short(), 300, 1, n) for n in (1, 2)),
    ]
    listed, dropped, newest = (run_simulation(store, product.settings, each) for each in requests)
    assert list_runs(store) == [newest, listed]
    with pytest.raises(UserError, match="no longer stored"):
        read_run(store, dropped.digest, [names.SUMMARY])


def test_the_first_infections_follow_loaded_cases_and_are_in_the_record(product):
    cases = {KENT: np.ones(20, int), NEW_CASTLE: np.zeros(20, int), SUSSEX: np.zeros(20, int)}
    product.run("load", product.write("cases.csv", plain_counts(cases)))
    scenario, file = product.write("short.toml", SHORT), product.home / "record.csv"
    product.run("simulate", scenario, *SMALL, "--cases-on", "2020-03-15", "--record", file)
    record = pd.read_csv(file, dtype={"county": str})
    assert set(record.loc[record["setting"] == "introduced", "county"]) == {KENT}
    assert record["infector"].dropna().isin(record["agent"]).all()
    assert record["infector"].notna().any()
    assert record["simulated"].all()
    with pytest.raises(UserError, match="none are loaded for Delaware on that day"):
        product.run("simulate", scenario, *SMALL, "--cases-on", "2020-06-01")


def test_a_county_without_counts_is_not_taken_for_one_without_cases(product):
    product.run("load", product.write("cases.csv", plain_counts({KENT: np.ones(20, int)})))
    with pytest.raises(UserError, match="missing for New Castle County, Sussex County"):
        product.run("simulate", "ni", *SMALL, "--cases-on", "2020-03-15")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ni", "s10", "--state", "DE"], "no scenario 's10'"),
        (["ni", "--state", "PR"], "Puerto Rico cannot be simulated"),
        (["ni", "--state", "DE", "--scale", "0"], "at least 1"),
        (["ni", "--state", "DE", "--replicates", "0"], "at least 1"),
        (["ni", "--state", "DE", "--seed", "-1"], "seed must be"),
        (["ni", "--state", "DE", "--record", "who.txt"], "must end in"),
    ],
)
def test_mistakes_are_refused_before_anything_is_stored(product, arguments, message):
    with pytest.raises(UserError, match=message):
        product.run("simulate", *arguments)
    assert list_runs(product.store) == []


def test_steps_after_the_last_day_are_named_and_the_run_goes_on(product):
    steps = "[quarantine]\n2020-04-15 = 0.1\n2020-04-16 = 0.5\n[school_closure]\n2021-03-16 = true"
    ran = product.invoke("simulate", product.write("late.toml", SHORT + steps), *SMALL)
    assert ran.exit_code == 0
    assert (
        "“late” ends on 2020-04-15, so these steps have no effect: "
        "school_closure on 2021-03-16; quarantine on 2020-04-16."
    ) in ran.stderr
    assert not any(late_steps(load_scenario(name)) for name in STUDY_SCENARIOS)


def test_a_saved_scenario_runs_as_saved_unless_an_option_is_given(product):
    saved = Request("10", short(name="Saved name"), 30, 2, seed=7)
    add_scenario(product.store, saved, save=True)
    ran = product.invoke("simulate", "Saved name", "--state", "DE")
    assert ran.stdout.splitlines()[1].startswith("Saved name,")
    assert "2 replicates, one agent for every 30 people. Delaware, seed 7" in ran.stderr
    assert [run.request for run in list_runs(product.store)] == [saved.to_json()]

    ran = product.invoke("simulate", "Saved name", "ni", *SMALL, "--preset", "as-stated")
    assert "3 replicates, one agent for every 30 people. Delaware, seed 7 and 1" in ran.stderr
    assert ran.stderr.count("--preset does not apply") == 1
    assert list_runs(product.store)[0].request["scenario"]["disease"]["r0"] == 2.4
    with pytest.raises(UserError, match="s9, Saved name"):
        product.run("simulate", "Other", *SMALL)
