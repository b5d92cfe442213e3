"""The fitted preset against the published table, on few replicates. scripts/validate_simulator.py runs 30."""

import numpy as np
import pandas as pd
import pytest

from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import STUDY_SCENARIOS, load_scenario, published_results
from app.subjects.scenarios.simulator.runner import run_replicates
from scripts.study_counties import census_with_county_ages, halves, published_counties, rank_correlations
from sim import Results, build_population


@pytest.fixture(scope="module")
def ours():
    population = build_population(built_in_census("GA"), scale=10)
    runs = {
        name: run_replicates(population, load_scenario(name, "georgia-2020"), 2) for name in STUDY_SCENARIOS
    }
    return pd.concat({name: Results(runs[name]).summary() for name in runs}).droplevel("area")


def test_attack_rates_and_peak_days_are_close(ours):
    error = (ours[published_results().columns] - published_results()).abs()
    assert error["attack_rate_percent"].max(skipna=False) <= 2
    assert error["peak_day"].mean(skipna=False) <= pd.Timedelta(days=5)
    assert (ours["deaths"] / published_results()["deaths"]).mean() == pytest.approx(1, abs=0.1)


def test_more_quarantine_and_longer_shelter_each_lower_the_attack_rate(ours):
    attack = ours["attack_rate_percent"].to_numpy()
    by_shelter_and_quarantine = attack[2:].reshape(3, 3)
    assert attack[0] > attack[1] > by_shelter_and_quarantine.max()
    assert (np.diff(by_shelter_and_quarantine, axis=0) < 0).all()
    assert (np.diff(by_shelter_and_quarantine, axis=1) < 0).all()


def test_the_quoted_table_is_the_published_one(shared_data):
    file = shared_data / "expected/georgia_study_state.csv"
    assert published_results().equals(pd.read_csv(file, index_col="scenario", parse_dates=["peak_day"]))


def test_held_out_counties_peak_in_the_studys_order(shared_data):
    population = build_population(census_with_county_ages(), scale=10)
    ours = Results(run_replicates(population, load_scenario("ni"), 10)).summary("county")
    day, size = rank_correlations(ours, published_counties().loc["ni"], halves(ours.index)["held out"])
    assert day >= 0.5 and size >= 0.3
