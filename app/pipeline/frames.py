"""The shape of results: one row an area and date."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from indicators.arrays import Booleans
from indicators.trends import Trend


def long_table(
    areas: pd.Index, dates: pd.Index, keep: Booleans, columns: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """From arrays of areas × dates, the cells in `keep`, ordered by area and then date."""
    row, column = np.nonzero(keep)
    keys = {"area": pd.Categorical.from_codes(row, pd.Index(list(areas), dtype=str)), "date": dates[column]}
    return pd.DataFrame(keys | {name: values[keep] for name, values in columns.items()})


_SATURDAY = 5


def week_ends(days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The Saturday that ends each day's week, as in CDC's calendar."""
    return (days + pd.to_timedelta((_SATURDAY - days.day_of_week) % 7, unit="D")).as_unit("s")


TREND_CODES = [trend.name.lower() for trend in Trend]
