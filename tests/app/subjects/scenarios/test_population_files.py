import numpy as np
import pandas as pd
import pytest

from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.population_facts import AGE_COLUMNS, BAND_STARTS
from app.feeds.recognise import read_file
from app.store.simulations import read_run
from app.store.snapshot import Snapshot
from app.subjects.scenarios import names
from app.subjects.scenarios.compute import run_simulation
from app.subjects.scenarios.facts import StateFacts
from app.subjects.scenarios.request import Request
from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import load_scenario
from sim import AGE_BANDS
from tests.made_up import KENT, NEW_CASTLE, SUSSEX

BANDS = "age_0_4,age_5_9,age_10_19,age_20_64,age_65_plus"
CONDITIONS = "area,asthma,diabetes,obesity,smoking,heart_disease"
NORTH, SOUTH = f"{KENT}000100", f"{KENT}000200"


def read(text):
    (file,) = read_file("file.csv", text.encode(), ReadOptions())
    (table,) = file.reading.references.values()
    return table.set_index("area")


def facts_after(product, *texts):
    for number, text in enumerate(texts):
        product.run("load", product.write(f"{number}.csv", text))
    return StateFacts(Snapshot(product.store), product.settings, "10")


def test_the_stored_bands_are_the_simulators():
    assert tuple(int(band.strip("+").split("-")[0]) for band in AGE_BANDS) == BAND_STARTS


def test_narrow_age_ranges_are_added_up_and_a_lost_zero_is_restored():
    titles = "GEOID,Under 5 Years,5 to 9 Years,10 to 14 Years,15 to 19 Years,20 to 64 Years,65 Years and Over"
    table = read(f"{titles}\n1001020100,1,2,3,4,5,6\n1001020200,1,,3,4,5,6\n")
    assert table.T.to_dict("list") == {"01001020100": [1, 2, 7, 5, 6]}


def test_county_estimates_take_the_latest_year_and_three_digit_counties():
    titles = ",".join([*(f"AGE{age}{age + 4}_TOT" for age in range(0, 85, 5)), "AGE85PLUS_TOT"])
    rows = [f"10,001,Kent County,{year}," + ",".join([str(year)] * 18) for year in (12, 3)]
    table = read("\n".join([f"STATE,COUNTY,CTYNAME,YEAR,{titles}", *rows]))
    assert table.loc[KENT, AGE_COLUMNS].tolist() == [12, 12, 24, 108, 60]


def test_hifld_counts_open_acute_care_and_an_unknown_count_is_not_zero():
    rows = [
        f"{KENT},DE,GENERAL ACUTE CARE,OPEN,100",
        f"{KENT},DE,GENERAL ACUTE CARE,CLOSED,50",
        f"{KENT},DE,PSYCHIATRIC,OPEN,20",
        f"{SUSSEX},DE,CRITICAL ACCESS,OPEN,-999",
    ]
    beds = read("\n".join(["COUNTYFIPS,STATE,TYPE,STATUS,BEDS", *rows]))["licensed_beds"]
    np.testing.assert_array_equal(beds[["10", KENT, NEW_CASTLE, SUSSEX]], [100, 100, 0, np.nan])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "area,age_0_4,age_5_17,age_18_49,age_50_64,age_65_plus\n10001,1,1,1,1,1",
            "break at 5, 10, 20 and 65",
        ),
        (f"area,{BANDS},age_85_plus\n10001,1,1,1,1,1,1", "every age once"),
        (f"area,{BANDS}\n10001,1,1,1,1,1\n10003,1,-1,1,1,1", "row 3: a figure is negative"),
        (f"tract,population\n{NORTH},5\n{NORTH},6", "row 3: it is for the same place as row 2"),
        ("tract,population\n1.0001E+10,5", "row 2: '1.0001E.10' is not a tract"),
        (f"tract,population\n{NORTH},5\n{SOUTH},", "row 3: 'population' is missing"),
        (f"home_tract,work_tract,jobs\n{NORTH},{SOUTH},5\n{NORTH},{SOUTH},6", "row 3: it is for the same"),
        (f"{CONDITIONS}\n10001,9,12,300,15,6", "row 2: a prevalence is a percentage"),
        ("area,inpatient_beds\n10001,5\n10001,7", "row 3: it is for the same place"),
    ],
)
def test_mistakes_are_refused_by_row(text, message):
    with pytest.raises(UserError, match=message):
        read(text + "\n")


def test_the_population_has_the_margins_of_the_loaded_files(product):
    facts = facts_after(
        product,
        f"tract,population\n{NORTH},3000\n{SOUTH},1000\n",
        f"tract,{BANDS}\n{NORTH},10,10,10,60,10\n",
        f"area,{BANDS}\n{KENT},0,0,0,500,500\n",
        f"home_tract,work_tract,jobs\n{NORTH},{SOUTH},90\n{NORTH},{NORTH},10\n",
    )
    agents = facts.population(10).describe().dropna(subset="county")
    kent = agents[agents["county"] == KENT]
    assert (kent["tract"] == NORTH).mean() == pytest.approx(0.75, abs=1e-3)
    ages = pd.crosstab(kent["tract"], kent["age"], normalize="index")
    np.testing.assert_allclose(
        ages.loc[[NORTH, SOUTH]], [[0.1, 0.1, 0.1, 0.6, 0.1], [0, 0, 0, 0.5, 0.5]], atol=1e-3
    )
    workers = kent[(kent["tract"] == NORTH) & (kent["age"] == "20-64") & (kent["peer_county"] == KENT)]
    assert (workers["peer_tract"] == SOUTH).mean() == pytest.approx(0.9, abs=0.02)
    built_in = built_in_census("DE")
    sussex = agents.loc[agents["county"] == SUSSEX, "age"].value_counts(normalize=True, sort=False)
    np.testing.assert_allclose(sussex, built_in.ages.iloc[0] / built_in.ages.iloc[0].sum(), atol=2e-3)
    assert len(agents) == pytest.approx(built_in.county_population.sum() / 10, abs=2)


def test_tracts_of_another_census_are_refused_and_not_ignored(product):
    facts = facts_after(product, f"tract,{BANDS}\n{NORTH},10,10,10,60,10\n")
    with pytest.raises(UserError, match=f"unknown tracts .{NORTH}"):
        facts.population(10)


def test_prevalence_scales_demand_which_is_set_against_beds(product):
    facts_after(
        product,
        f"{CONDITIONS}\n{KENT},12,18,42,24,9\n{NEW_CASTLE},8,12,28,16,6\n{SUSSEX},10,15,35,20,7.5\n",
        f"area,inpatient_beds,icu_beds\n{KENT},1,1\n{NEW_CASTLE},90000,\n{SUSSEX},0,0\n",
        "COUNTYFIPS,STATE,TYPE,STATUS,BEDS\n10001,DE,GENERAL ACUTE CARE,OPEN,700\n",
    )
    run = run_simulation(product.store, product.settings, Request("10", load_scenario("ni"), 30, 2))
    _, tables = read_run(product.store, run.digest, [names.AREAS, names.CAPACITY, names.COUNTY_DAILY])
    counties = tables[names.AREAS].query("level == 'county'").set_index("area")
    risk = counties["risk_multiplier"]
    assert risk[KENT] > risk[SUSSEX] > risk[NEW_CASTLE]
    assert np.average(risk, weights=counties["population"]) == pytest.approx(1)
    kent = tables[names.COUNTY_DAILY].query("area == @KENT").groupby("measure")["mean"].sum()
    assert kent["beds"] / kent["admissions"] == pytest.approx(7 * risk[KENT], rel=0.01)
    capacity = tables[names.CAPACITY].set_index(["demand", "area"])
    assert capacity.loc[("beds", "10"), ["capacity", "chance_over"]].tolist() == [90_001, 0]
    assert capacity.at[("beds", KENT), "chance_over"] == 1
    assert pd.isna(capacity.at[("icu", "10"), "capacity"])


def test_prevalence_that_lacks_a_county_is_refused_and_not_filled_in(product):
    facts = facts_after(product, f"{CONDITIONS}\n{KENT},12,18,42,24,9\n")
    with pytest.raises(UserError, match=r"lacks county 10003, 10005.*withdraw"):
        _ = facts.risk


def test_georgias_real_files_give_their_published_margins(product, shared_data):
    folder = shared_data / "population"
    files = [
        *("acs_tract_age_households_ga.csv", "cc-est2019-agesex-13.csv", "svi2018_tract_ga.csv.gz"),
        *("cenpop2020_mean_tract_us.csv.gz", "lodes2018_tract_flows_within_county_ga.csv.gz"),
        *("places_2020_county_us.csv.gz", "covidcaremap_county_us.csv", "hifld_hospitals_us.csv.gz"),
    ]
    product.run("load", *(folder / name for name in files), "--state", "GA")
    facts = StateFacts(Snapshot(product.store), product.settings, "13")
    assert facts.census.tracts().sum() == 10_297_484  # not the 2020 tracts, which join no other file
    assert facts.census.tract_commuting["workers"].sum() == 1_517_866
    assert facts.census.ages[facts.census.ages.index.str.len() == 5].sum().sum() == 10_617_423
    assert facts.capacity.loc["13"].to_dict() == {"beds": 23_143, "icu": 2_833}
    assert facts.risk["13121"] < 1 < facts.risk["13061"]  # Fulton, and rural Clay

    agents = facts.population(30).describe().dropna(subset="county")
    seniors = (agents["age"] == "65+").groupby(agents["tract"].astype(str)).agg(["mean", "size"])
    published = pd.read_csv(folder / files[0], dtype={"GEOID": str}).set_index("GEOID")
    share = published.loc[:, "65 to 69 Years - Total":"85 Years and Over - Total"].sum(axis=1) / 100
    both = seniors.join(share.rename("published"), how="inner").query("size > 100")
    assert len(both) > 1000
    assert (both["mean"] - both["published"]).abs().max() < 0.015
