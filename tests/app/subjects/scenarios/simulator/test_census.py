from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from app.errors import UserError
from app.geography.areas import states
from app.geography.population import built_in_population
from app.subjects.scenarios.simulator.census import built_in_census
from sim import AGE_BANDS, build_population, risk_multiplier


@pytest.fixture(scope="module")
def georgia():
    return built_in_census("Georgia")


def test_every_state_builds_with_its_whole_population_and_commuters_in_every_county():
    covered = [state.code for state in states().values() if not state.is_territory]
    assert len(covered) == 51
    for state in covered:
        census = built_in_census(state)
        assert set(census.county_population.index) <= set(census.commuting["home"])
        assert census.tracts().sum() == pytest.approx(built_in_population(2010)[state], rel=0.02)
        population = build_population(census, scale=2000)
        assert population.county_people.sum() == built_in_population(2019)[state]


def test_a_territory_is_refused():
    with pytest.raises(UserError, match="Puerto Rico cannot be simulated"):
        built_in_census("PR")


def test_georgias_commuters_are_the_published_totals(georgia):
    flows = georgia.commuting
    lives_here, works_here = (flows[end].str.startswith("13") for end in ("home", "work"))
    totals = [flows["workers"][rows].sum() for rows in (lives_here, ~works_here, ~lives_here)]
    assert totals == [4_852_255, 129_274, 131_475]


def test_georgias_tracts_match_the_census(georgia, shared_data):
    table = pd.read_csv(shared_data / "population/cenpop2010_mean_tract_ga.csv", dtype=str)
    counted = (
        table["POPULATION"].astype(int).set_axis(table["STATEFP"] + table["COUNTYFP"] + table["TRACTCE"])
    )
    assert georgia.tracts().sub(counted, fill_value=0).abs().sum() < 0.002 * counted.sum()


def in_bands(five_year):
    return pd.DataFrame(
        np.add.reduceat(five_year.to_numpy(), [0, 1, 2, 4, 13], axis=1), five_year.index, AGE_BANDS
    )


def test_real_richer_files_set_the_margins(georgia, shared_data):
    folder = shared_data / "population"
    by_tract = pd.read_csv(
        folder / "acs_tract_age_households_ga.csv", dtype={"GEOID": str}, index_col="GEOID"
    )
    by_county = pd.read_csv(folder / "cc-est2019-agesex-13.csv", dtype={"COUNTY": str}, index_col="COUNTY")
    tract_ages = in_bands(by_tract.iloc[:, 1:19])
    county_ages = in_bands(by_county.loc[:, "AGE04_TOT":"AGE85PLUS_TOT"].filter(like="_TOT"))
    jobs = pd.read_csv(folder / "lodes2018_tract_flows_within_county_ga.csv.gz", dtype=str)
    jobs = jobs.set_axis(["home", "work", "workers"], axis=1).astype({"workers": int})
    census = replace(georgia, ages=pd.concat([tract_ages, county_ages]), tract_commuting=jobs)
    agents = build_population(census, scale=20).describe()

    counts = agents.groupby(["tract", "age"]).size().unstack(fill_value=0)
    given = tract_ages[tract_ages.sum(axis=1) > 0]
    shares = np.array([given.loc[t] if t in given.index else county_ages.loc[t[:5]] for t in counts.index])
    expected = shares / shares.sum(axis=1, keepdims=True) * counts.sum(axis=1).to_numpy()[:, None]
    np.testing.assert_allclose(counts, expected, atol=1)
    fulton = agents.loc[agents["peer_county"] == "13121", "peer_tract"].value_counts()
    real = jobs[jobs["work"].str.startswith("13121")].groupby("work")["workers"].sum()
    assert fulton.reindex(real.index).corr(real) > 0.98


def test_real_prevalence_gives_a_moderate_multiplier(georgia, shared_data):
    places = pd.read_csv(shared_data / "population/places_2020_county_us.csv.gz", dtype={"CountyFIPS": str})
    names = {
        "CASTHMA": "asthma",
        "DIABETES": "diabetes",
        "OBESITY": "obesity",
        "CSMOKING": "smoking",
        "CHD": "heart_disease",
    }
    prevalence = places.set_index("CountyFIPS").rename(
        columns={f"{k}_CrudePrev": v for k, v in names.items()}
    )
    risk = risk_multiplier(prevalence, georgia.county_population)
    assert 0.6 < risk.min() < 1 < risk.max() < 2
    assert risk.corr(prevalence["diabetes"]) > 0.85
