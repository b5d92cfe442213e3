"""A quasi-Poisson log-linear trend in weekly counts. The method and its defaults are ours, not CDC's."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import scipy

from indicators.arrays import Floats, Integers
from indicators.series import run_length
from indicators.trends.labels import Trend, classify


@dataclass(frozen=True)
class WeeklyRules:
    window_weeks: int = 5
    minimum_weeks: int = 4  # usable weeks in the window, which must include its last
    significance: float = 0.05
    minimum_count: float = 10  # over the window

    def __post_init__(self) -> None:
        if not 3 <= self.minimum_weeks <= self.window_weeks:
            raise ValueError("minimum_weeks must be at least 3, to measure dispersion, and fit in the window")
        if not 0 < self.significance < 1:
            raise ValueError("significance must lie between 0 and 1")

    def window(self, week: date) -> tuple[date, date]:
        """The dates of the first and last week fitted for a week."""
        return week - timedelta(weeks=self.window_weeks - 1), week

    def fitted_rates(self, intercept: float, slope: float) -> Floats:
        """The fitted count (per unit of total, if totals were given) in each week of a window."""
        return np.exp(intercept + slope * np.arange(self.window_weeks))


DEFAULT_RULES = WeeklyRules()


@dataclass(frozen=True)
class WeeklyTrends:
    """Each field is areas × weeks. The floats are NaN where the data are insufficient."""

    trend: Integers  # `Trend` codes
    t: Floats  # on `weeks_used` − 2 degrees of freedom
    p_value: Floats
    weeks_decreasing: Integers  # consecutive weeks, this one included
    percent_change: Floats  # per week
    intercept: Floats  # log count, or log count per unit of total, in the window's first week
    slope: Floats  # of the same, per week
    weeks_used: Integers
    weeks_excluded: Integers  # weeks of the window with a negative figure, or a count out of a zero total


def weekly_trends(
    counts: Floats, totals: Floats | None = None, rules: WeeklyRules = DEFAULT_RULES
) -> WeeklyTrends:
    """The trend over the window that ends with each week. Arrays are areas × consecutive weeks.

    With `totals` (all visits, or hospitals reporting) the trend is in counts per unit of total, so that
    a fall in reporting is not a fall in illness. A count may exceed its total.
    """
    totals = np.ones(np.shape(counts)) if totals is None else totals
    from indicators.trends.regression import fit_windows  # loads numba, which only a fit needs

    fits = fit_windows(
        counts, totals, logistic=False, length=rules.window_weeks, guard=0, minimum_count=rules.minimum_count
    )
    # Without its own week, a trend would pass off older news as current.
    current = np.isfinite(counts) & np.isfinite(totals) & np.greater_equal(counts, 0) & np.greater(totals, 0)
    supported = current & (fits.used >= rules.minimum_weeks)
    slope = np.where(supported, fits.slope, np.nan)
    t = slope / (fits.standard_error * np.sqrt(fits.dispersion))
    p_value = 2 * scipy.special.stdtr(fits.used - 2, -np.abs(t))
    trend = classify(slope, p_value, rules.significance)
    return WeeklyTrends(
        trend=trend,
        t=t,
        p_value=p_value,
        weeks_decreasing=run_length(trend == Trend.DECREASING),
        percent_change=100 * np.expm1(slope),
        intercept=np.where(supported, fits.intercept, np.nan),
        slope=slope,
        weeks_used=fits.used,
        weeks_excluded=fits.excluded,
    )
