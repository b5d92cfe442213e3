"""The Census Bureau's population estimates, 2010 to 2020."""

from functools import cache

import pandas as pd

from app.geography.areas import GEOGRAPHY


@cache
def _estimates() -> pd.DataFrame:
    table = pd.read_csv(GEOGRAPHY / "population.csv", dtype={"area": str}).set_index("area")
    return table.rename(columns=int).astype(float)


def nearest_estimate_year(year: int) -> int:
    years = _estimates().columns
    return int(min(max(year, years.min()), years.max()))


@cache
def built_in_population(year: int) -> pd.Series:
    """Residents of every state and county, by code, from each one's estimate nearest to 1 July of `year`."""
    estimates = _estimates()
    nearest_first = sorted(estimates.columns, key=lambda column: abs(column - year))
    return estimates[nearest_first].bfill(axis=1).iloc[:, 0].rename("population")
