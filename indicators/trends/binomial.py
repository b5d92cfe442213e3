"""CDC's binomial trend in a daily share: emergency visits, test positivity and test volume."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import scipy

from indicators.arrays import Booleans, Floats, Integers
from indicators.series import run_length
from indicators.trends.labels import Trend, classify


@dataclass(frozen=True)
class BinomialRules:
    """The defaults are those of CDC's State Indicator Report."""

    window_days: int = 12
    guard_days: int = 3  # from the window's last day to the report date; later days are still filling in
    significance: float = 0.01
    minimum_count: float = 10  # the numerator's total over the window

    def __post_init__(self) -> None:
        if self.window_days < 2 or self.guard_days < 0:
            raise ValueError("A trend needs window_days of 2 or more and guard_days of 0 or more")
        if not 0 < self.significance < 1:
            raise ValueError("significance must lie between 0 and 1")

    def window(self, report_date: date) -> tuple[date, date]:
        """The first and last day fitted for a report date."""
        end = report_date - timedelta(days=self.guard_days)
        return end - timedelta(days=self.window_days - 1), end

    def fitted_shares(self, intercept: float, slope: float) -> Floats:
        """The fitted proportion (0 to 1) on each day of a window, from its stored coefficients."""
        return scipy.special.expit(intercept + slope * np.arange(self.window_days))


DEFAULT_RULES = BinomialRules()


@dataclass(frozen=True)
class BinomialTrends:
    """Each field is areas × report dates. The floats are NaN where the data are insufficient."""

    trend: Integers  # `Trend` codes
    z: Floats
    p_value: Floats
    days_decreasing: Integers  # consecutive report dates, this one included
    robust: Booleans  # an increase or decrease that also passes the quasi-binomial test
    intercept: Floats  # log odds on the window's first day
    slope: Floats  # log odds per day
    days_used: Integers  # days of the window that carry weight
    days_excluded: Integers  # days of the window with a negative count or a numerator above its denominator


def binomial_trends(
    numerator: Floats, denominator: Floats, rules: BinomialRules = DEFAULT_RULES
) -> BinomialTrends:
    """The trend in numerator / denominator, taking each day in turn as the report date.

    Both are daily counts, areas × consecutive days. A day carries no weight if either is missing, if the
    denominator is zero, or if the pair is impossible. For report dates after the data, append NaN columns.
    """
    from indicators.trends.regression import fit_windows  # loads numba, which only a fit needs

    fits = fit_windows(
        numerator,
        denominator,
        logistic=True,
        length=rules.window_days,
        guard=rules.guard_days,
        minimum_count=rules.minimum_count,
    )
    z = fits.slope / fits.standard_error
    p_value = 2 * scipy.special.ndtr(-np.abs(z))
    trend = classify(fits.slope, p_value, rules.significance)

    # One critical value for each possible number of days is far cheaper than a t probability for each fit.
    critical_t = scipy.special.stdtrit(np.arange(rules.window_days + 1) - 2, 1 - rules.significance / 2)
    return BinomialTrends(
        trend=trend,
        z=z,
        p_value=p_value,
        days_decreasing=run_length(trend == Trend.DECREASING),
        robust=np.abs(z) / np.sqrt(fits.dispersion) > critical_t[fits.used],
        intercept=fits.intercept,
        slope=fits.slope,
        days_used=fits.used,
        days_excluded=fits.excluded,
    )


def volume_trends(tests: Floats, population: Floats, rules: BinomialRules = DEFAULT_RULES) -> BinomialTrends:
    """The trend in daily tests (areas × days) out of residents (one figure an area).

    A day with zero tests counts here, unlike in positivity, so an unreported day must be NaN.
    """
    if np.ndim(tests) != 2 or np.shape(population) != np.shape(tests)[:1]:
        raise ValueError(f"Expected one population an area, got {np.shape(population)} for {np.shape(tests)}")
    residents = np.asarray(population, dtype=float)[:, np.newaxis]
    # Tests of unknown county have no residents: that is a missing denominator, not an impossible day.
    residents = np.where(residents == 0, np.nan, residents)
    return binomial_trends(tests, np.broadcast_to(residents, np.shape(tests)), rules)
