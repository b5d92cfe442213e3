"""From reported cases to the infections that a projection starts from."""

import numpy as np
import pandas as pd

from app.subjects.projection.method.growth import GROWTH, Growth
from indicators.arrays import Floats
from indicators.quality import WEEK

SHIFT = pd.Timedelta(days=WEEK)
"""From infection to report, as in the study."""
IMMUNE_WEEKS = 52
"""Ours: the simulator infects nobody twice, so older cases are left out."""
_MOST_OF_A_COUNTY = 0.9


def weekly_totals(daily: Floats) -> Floats:
    """Of the whole weeks that end with the last row. A missing day makes its week missing."""
    weeks = len(daily) // WEEK
    return daily[len(daily) - weeks * WEEK :].reshape(weeks, WEEK, *daily.shape[1:]).sum(axis=1)


class Past:
    """The state's cases, even within each week and fitted in the last ones, shared among its counties."""

    def __init__(self, cases: pd.DataFrame, state: str, people: pd.Series, growth: Growth) -> None:
        """`cases` is days × areas, in whole weeks. `people` is by county."""
        self._people, self._fitted_days = people, GROWTH.weeks * WEEK
        self._dates = cases.index - SHIFT
        daily = np.repeat(_without_corrections(cases[state]) / WEEK, WEEK)
        daily[-self._fitted_days :] = growth.daily(self._fitted_days)
        self._cases = daily[:, np.newaxis] * np.repeat(_county_shares(cases, people), WEEK, axis=0)

    def infections(self, multiplier: float, level: float = 1) -> pd.DataFrame:
        """Days × counties. `level` scales the fitted weeks."""
        infections = self._cases * multiplier
        infections[-self._fitted_days :] *= level
        # Where a prison was tested whole, the multiplier can exceed a county. Its oldest infections go.
        since = np.minimum(infections[::-1].cumsum(axis=0), _MOST_OF_A_COUNTY * self._people.to_numpy())
        return pd.DataFrame(np.diff(since, axis=0, prepend=0)[::-1], self._dates, self._people.index)

    def susceptible_share(self, infections: pd.DataFrame) -> float:
        """Where the recent cases are."""
        recent = infections.iloc[-self._fitted_days :].sum()
        return 1 - float(np.average(infections.sum() / self._people, weights=recent))


def _without_corrections(daily: pd.Series) -> Floats:
    """Weekly totals, with a negative one taken from the weeks before it."""
    running = np.nancumsum(daily.to_numpy())[WEEK - 1 :: WEEK]
    return np.diff(np.minimum.accumulate(running[::-1])[::-1].clip(0), prepend=0)


def _county_shares(cases: pd.DataFrame, people: pd.Series) -> Floats:
    """Weeks × counties. Cases without a county follow those with one.

    A county without data gets its share of the population, and so do all in a week when none has a case.
    """
    weekly = weekly_totals(cases.reindex(columns=people.index).to_numpy(dtype=float)).clip(0)
    weekly[-GROWTH.weeks :] = weekly[-GROWTH.weeks :].sum(axis=0)
    by_population = people.to_numpy() / people.sum()
    placed = np.nansum(weekly, axis=1, keepdims=True)
    known = ~np.isnan(weekly) & (placed > 0)
    covered = (known * by_population).sum(axis=1, keepdims=True)
    return np.where(known, weekly / np.where(placed > 0, placed, 1) * covered, by_population)
