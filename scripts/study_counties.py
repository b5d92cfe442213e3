"""The Georgia study's counties, from the reference data, for fitting the simulator and for judging it."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from app.subjects.scenarios.simulator.census import built_in_census
from sim import AGE_BANDS, Census
from tests.reference import reference_folder


def published_counties() -> pd.DataFrame:
    """By scenario and county: `peak_day` and `peak_percent`."""
    file = reference_folder() / "expected/georgia_study_counties.csv"
    return pd.read_csv(file, dtype={"area": str}, parse_dates=["peak_day"]).set_index(["scenario", "area"])


def halves(counties: Iterable[str]) -> dict[str, list[str]]:
    """Alternate counties in order of code, which is that of their names."""
    ordered = sorted(counties)
    return {"fitted": ordered[::2], "held out": ordered[1::2]}


def census_with_county_ages() -> Census:
    """With the Census Bureau's estimates for 2019."""
    table = pd.read_csv(reference_folder() / "population/cc-est2019-agesex-13.csv", dtype={"COUNTY": str})
    table = table.set_index("COUNTY")
    young = [table["AGE04_TOT"], table["AGE59_TOT"], table["AGE1014_TOT"] + table["AGE1519_TOT"]]
    old = table["AGE65PLUS_TOT"]
    ages = pd.concat([*young, table["POPESTIMATE"] - sum(young) - old, old], axis=1, keys=AGE_BANDS)
    return replace(built_in_census("GA"), ages=ages)


def rank_correlations(ours: pd.DataFrame, published: pd.DataFrame, counties: list[str]) -> list[float]:
    """Spearman's, for peak day and then peak size."""
    return [
        ours.loc[counties, name].rank().corr(published.loc[counties, name].rank())
        for name in ("peak_day", "peak_percent")
    ]
