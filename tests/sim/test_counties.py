"""What makes one county differ from another."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sim import Results, build_population, simulate
from sim.commuting import labour_markets
from tests.sim.worlds import COUNTIES, ages, assert_mean, flows, scenario, small_census, small_population


def test_a_labour_market_is_the_geometric_mean_of_where_residents_work_in_the_state():
    people = pd.Series([1_000_000.0, 10_000.0, 500.0], COUNTIES)
    commuting = flows(("99003", "99001", 50), ("99003", "99003", 50), ("99003", "00000", 900))
    assert labour_markets(commuting, people) == pytest.approx([1_000_000, 100_000, 500])
    assert labour_markets(commuting.iloc[:0], people) == pytest.approx(people.to_numpy())


def test_seeds_lean_to_large_labour_markets_and_keep_their_number():
    population = small_population()
    setup = scenario(2, disease={"r0": 0}, seeding={"seeds_per_million": 5000, "urban_bias": 1.0})
    seeds = Results([simulate(population, setup)]).daily("infections", "county").iloc[0].to_numpy()
    weights = population.county_people * population.labour_market
    assert seeds.sum() == 1000
    assert seeds == pytest.approx(1000 * weights / weights.sum(), abs=1)


def test_community_contact_leans_to_large_labour_markets_and_keeps_r0():
    population = small_population()
    contacts = {"outside_household": 1.0, "community": 1.0, "urban_bias": 0.5}
    setup = scenario(disease={"r0": 0.4}, contacts=contacts, seeding={"seeds_per_million": 20_000})
    record = simulate(population, setup, record=True).record
    caused = record["infector"].value_counts().reindex(record.index, fill_value=0)
    factors = population.urban_factor(0.5)
    assert factors[0] > 1 > 0.7 > factors[2]
    assert np.average(factors, weights=population.county_people) == pytest.approx(1)
    for county, factor in zip(COUNTIES, factors, strict=True):
        assert_mean(caused[record["county"] == county], 0.4 * factor)


def test_households_are_larger_among_children_and_smaller_among_seniors():
    young, old = [0.1, 0.1, 0.2, 0.55, 0.05], [0.03, 0.03, 0.09, 0.5, 0.35]
    census = replace(small_census(), ages=ages({"99001": young, "99": old}))
    agents = build_population(census, 1).describe().dropna(subset="county")
    size = agents.groupby("county").size() / agents.groupby("county")["household"].nunique()
    heads = [0.47 * shares[3] + 0.6 * shares[4] for shares in (young, old)]
    assert size["99001"] / size["99003"] == pytest.approx(heads[1] / heads[0], rel=0.02)
    usual = np.average(np.arange(1, 8), weights=census.household_sizes)
    assert len(agents) / agents["household"].nunique() == pytest.approx(usual, rel=0.01)
