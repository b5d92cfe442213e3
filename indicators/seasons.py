"""Where a week stands against past seasons. The comparison is ours, and is a description, not a test.

A season holds the weeks that end from 1 October to 30 September, and is known by the year in which it begins.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from indicators.arrays import Floats, Integers

FIRST_MONTH = 10
LEAST_WEEKS = 26
"""Known weeks that a past season needs before its highest can stand as its peak."""
_HALF_WEEK = np.timedelta64(3, "D")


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


def seasons_of(weeks: pd.DatetimeIndex) -> Integers:
    return np.asarray(weeks.year - (weeks.month < FIRST_MONTH), dtype=np.int64)


def years_before(weekly: pd.Series, weeks: pd.DatetimeIndex, years: int) -> Floats:
    """For each week, the value of the one nearest its date that many years before. NaN if none is within three days."""
    days, known = weeks.to_numpy("datetime64[D]"), weekly.index.to_numpy("datetime64[D]")
    months = days.astype("datetime64[M]")
    then = months - 12 * years
    dates = np.minimum(
        then + (days - months), (then + 1).astype("datetime64[D]") - 1
    )  # February 29 is the 28th
    apart = np.abs(dates[:, np.newaxis] - known[::-1])
    return np.where(
        apart.min(axis=1) <= _HALF_WEEK, weekly.to_numpy(float)[::-1][apart.argmin(axis=1)], np.nan
    )


def against_past_seasons(weekly: pd.Series, past_seasons: int = 3) -> SeasonComparison | None:
    """Compare the last known week of a series indexed by week-ending date. None if no week is known.

    Set weeks that cannot be compared, such as those when few hospitals reported, to NaN first.
    """
    known = weekly.dropna().astype(float).sort_index()
    if known.empty:
        return None
    known.index = pd.DatetimeIndex(known.index).as_unit("s")
    week, value = known.index[-1], float(known.iloc[-1])
    season = season_of(week)
    around = (week + pd.to_timedelta(7 * np.arange(-53, 54), unit="D")).as_unit("s")
    weeks, seasons = around[seasons_of(around) == season], seasons_of(known.index)
    years = range(season - past_seasons, season + 1)
    on_the_dates = {year: years_before(known, weeks, season - year) for year in years}
    curves = pd.DataFrame(
        {year: each for year, each in on_the_dates.items() if not np.isnan(each).all()}, weeks
    )
    listed, counts = np.unique(seasons, return_counts=True)
    comparable = np.isin(seasons, listed[counts >= LEAST_WEEKS]) & (seasons >= years[0]) & (seasons < season)
    past = known[comparable]
    return SeasonComparison(
        week=week,
        value=value,
        season=season,
        curves=curves,
        same_week=curves.drop(columns=season).loc[week].dropna(),
        peaks=past.groupby(seasons[comparable]).max(),
        share_lower=float((past < value).mean()),
    )
