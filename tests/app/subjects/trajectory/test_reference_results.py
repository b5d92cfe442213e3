"""Real files through load, refresh and export, against CDC's own code and the publishers' totals."""

import numpy as np
import pandas as pd
import pytest

from app.feeds.layout import ReadOptions
from app.feeds.recognise import read_file
from tests.product import Product


@pytest.fixture(scope="module")
def georgia(shared_data, tmp_path_factory):
    product, folder = Product(tmp_path_factory.mktemp("home")), shared_data / "feeds/usafacts"
    for path in ("2020-06-14", "2020-07-13", "covid_county_population_usafacts.csv"):
        product.run("load", folder / path, "--state", "GA")
    return product


@pytest.mark.parametrize("measure", ["cases", "deaths"])
def test_every_row_agrees_with_cdc(georgia, shared_data, measure):
    georgia.run("refresh")
    expected = pd.read_csv(shared_data / f"expected/trajectory_ga_{measure}.csv.gz", dtype={"area": str})
    expected = expected.set_index(["area", "date"])
    ours = georgia.export("trajectory", "GA", "--measure", measure).set_index(["area", "date"]).drop("13")
    assert len(ours) == len(expected) == 25_440
    ours = ours.loc[expected.index]
    for column in ("status", "days_downward", "rebound"):
        assert (ours[column] == expected[column]).all()
    for column in ("two_week_rate", "spline", "slope"):
        np.testing.assert_allclose(ours[column], expected[column], rtol=0, atol=1e-6)


@pytest.mark.parametrize(("options", "total"), [(["--known-on", "2020-06-16"], 57_797), ([], 57_743)])
def test_both_versions_of_14_june_are_kept(georgia, options, total):
    georgia.run("refresh", "--date", "2020-06-14", *options)
    last = georgia.export("trajectory", "GA").query("area == '13'").iloc[-1]
    assert (last["date"], last["cumulative"]) == ("2020-06-14", total)


@pytest.mark.parametrize(
    ("file", "total"),
    [
        ("jhu/2020-07-27/time_series_covid19_confirmed_US.csv.gz", 57_681),
        ("georgia_dph/epicurve_rpt_date.csv.gz", 56_393),
        ("nyt/us-states.csv.gz", 54_874),
    ],
)
def test_each_publishers_total_for_georgia(product, shared_data, file, total):
    product.publish(shared_data / "feeds" / file, "--state", "GA")
    state = product.export("trajectory", "GA").set_index(["area", "date"])
    assert state.loc[("13", "2020-06-14"), "cumulative"] == total


@pytest.mark.parametrize("vintage", ["2021-01-08", "2021-02-04", "2021-03-18"])
def test_every_usafacts_header_style_loses_no_death(shared_data, vintage):
    file = shared_data / f"feeds/usafacts/{vintage}/covid_deaths_usafacts.csv.gz"
    (read,) = read_file(file.name, file.read_bytes(), ReadOptions())
    (rows,) = read.reading.observations.values()
    assert read.reading.unplaced == []
    assert rows.loc[rows["date"] == vintage, "value"].sum() == pd.read_csv(file).iloc[:, -1].sum()
