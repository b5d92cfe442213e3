"""The built-in Census facts that a state's synthetic population is made from."""

from functools import cache

import pandas as pd

from app.errors import UserError
from app.geography.areas import counties_of, require_state
from app.geography.population import built_in_population
from app.resources import ASSETS
from sim import Census

POPULATION_DATA = ASSETS / "population"
POPULATION_YEAR = 2019
"""The last estimate for the counties that the built-in tracts belong to."""


def built_in_census(state: str) -> Census:
    """`state` is a postal code, a name or a FIPS code."""
    found = require_state(state)
    if found.is_territory:
        raise UserError(f"{found.name} cannot be simulated: the built-in data cover the 50 states and DC.")
    counties = counties_of(found.code)
    tracts, flows, ages = _national_tables()
    return Census(
        county_population=built_in_population(POPULATION_YEAR)[counties],
        tract_population=tracts[tracts.index.str.startswith(found.code)],
        ages=ages.loc[[found.code]],
        commuting=flows[flows["home"].isin(counties) | flows["work"].isin(counties)].reset_index(drop=True),
    )


@cache
def _national_tables() -> tuple[pd.Series, pd.DataFrame, pd.DataFrame]:
    return (
        pd.read_parquet(POPULATION_DATA / "tracts.parquet").set_index("tract")["population"],
        pd.read_parquet(POPULATION_DATA / "commuting.parquet"),
        pd.read_csv(POPULATION_DATA / "ages.csv", dtype={"area": str}).set_index("area"),
    )
