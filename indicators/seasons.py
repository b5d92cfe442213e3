"""Where a week stands against past seasons. The comparison is ours, and is a description, not a test.

A season holds the weeks that end from 1 October to 30 September, and is known by the year in which it begins.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from indicators.arrays import Floats, Integers

FIRST_MONTH = 10
LEAST_WEEKS = 26
"""Known weeks that a past season needs before its highest can stand as its peak."""
_HALF_WEEK = 3


@dataclass(frozen=True)
class SeasonComparison:
    week: pd.Timestamp
    """The last with a value."""
    value: float
    season: int
    curves: pd.DataFrame
    """The present season's weeks × seasons, oldest first. Past weeks lie on the nearest calendar date."""
    same_week: pd.Series
    """By past season, where that week is known."""
    peaks: pd.Series
    """By past season, where `LEAST_WEEKS` are known."""
    share_lower: float
    """Of all known weeks of the seasons in `peaks`, the share (0 to 1) below `value`. NaN if there are none."""


def season_of(week: pd.Timestamp) -> int:
    return week.year - (week.month < FIRST_MONTH)


def seasons_of(weeks: pd.DatetimeIndex | NDArray[np.datetime64]) -> Integers:
    return (np.asarray(weeks, "datetime64[M]").astype(np.int64) + 1 - FIRST_MONTH) // 12 + 1970


def years_before(weekly: pd.Series, weeks: pd.DatetimeIndex, years: int) -> Floats:
    """For each week, the value of the one nearest its date that many years before. NaN if none is within three days."""
    return _years_before(
        weekly.index.to_numpy("datetime64[D]"), weekly.to_numpy(float), weeks.to_numpy("datetime64[D]"), years
    )


def _years_before(
    known: NDArray[np.datetime64], values: Floats, days: NDArray[np.datetime64], years: int
) -> Floats:
    months = days.astype("datetime64[M]")
    then = months - 12 * years
    dates = np.minimum(
        then + (days - months), (then + 1).astype("datetime64[D]") - 1
    )  # February 29 is the 28th
    apart = np.abs(dates.view(np.int64)[:, np.newaxis] - known.view(np.int64)[::-1])
    return np.where(apart.min(axis=1) <= _HALF_WEEK, values[::-1][apart.argmin(axis=1)], np.nan)


def against_past_seasons(weekly: pd.Series, past_seasons: int = 3) -> SeasonComparison | None:
    """Compare the last known week of a series indexed by week-ending date. None if no week is known.

    Set weeks that cannot be compared, such as those when few hospitals reported, to NaN first.
    """
    values = weekly.to_numpy(float, na_value=np.nan)
    if np.isnan(values).all():
        return None
    days = np.asarray(weekly.index, "datetime64[D]")
    order = np.argsort(days)
    order = order[~np.isnan(values[order])]
    days, values, seasons = days[order], values[order], seasons_of(days[order])
    season = int(seasons[-1])
    around = days[-1] + 7 * np.arange(-53, 54)
    weeks = around[seasons_of(around) == season]
    earlier = range(season - past_seasons, season)
    on_the_dates = {year: _years_before(days, values, weeks, season - year) for year in (*earlier, season)}
    curves = {year: each for year, each in on_the_dates.items() if not np.isnan(each).all()}
    now = np.searchsorted(weeks, days[-1])
    same_week = {year: on_the_dates[year][now] for year in earlier if not np.isnan(on_the_dates[year][now])}
    comparable = [year for year in earlier if (seasons == year).sum() >= LEAST_WEEKS]
    past = values[np.isin(seasons, comparable)]
    return SeasonComparison(
        week=pd.Timestamp(days[-1]),
        value=float(values[-1]),
        season=season,
        curves=pd.DataFrame(np.column_stack([*curves.values()]), weeks.astype("datetime64[s]"), list(curves)),
        same_week=pd.Series(same_week, dtype=float),
        peaks=pd.Series({year: values[seasons == year].max() for year in comparable}, dtype=float),
        share_lower=float((past < values[-1]).mean()) if len(past) else np.nan,
    )
