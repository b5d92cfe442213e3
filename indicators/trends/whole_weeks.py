"""A daily share's trend where reports have a weekly rhythm: one whole week against the one before. Ours.

CDC's 12 days hold one weekend or two, which alone tilts its line. Here each day meets its own weekday.
"""

from dataclasses import replace

import numpy as np
import scipy

from indicators.arrays import Booleans, Floats
from indicators.quality import QUALITY, WEEK, has_rhythm
from indicators.series import lagged, run_length, trailing_sum
from indicators.trends.binomial import DEFAULT_RULES, BinomialRules, BinomialTrends
from indicators.trends.labels import Trend, classify
from indicators.trends.shares import ratio

WINDOW_DAYS = 2 * WEEK
_SHARE_RHYTHM = replace(QUALITY, rhythm_low=0.85, rhythm_high=1.18)


def share_has_rhythm(count: Floats, total: Floats) -> Booleans:
    """Judged as if every day had the total of the thinnest recent one, whose share is the least sure."""
    totals = np.where(total > 0, total, np.inf)
    thinnest = scipy.ndimage.minimum_filter1d(totals, 4 * WEEK, axis=1, mode="nearest", origin=2 * WEEK - 1)
    return has_rhythm(ratio(count, total) * np.where(np.isinf(thinnest), np.nan, thinnest), _SHARE_RHYTHM)


def whole_week_trends(count: Floats, total: Floats, rules: BinomialRules = DEFAULT_RULES) -> BinomialTrends:
    """The Mantel-Haenszel test over the seven weekdays, with `binomial_trends`' guard band and fields."""
    count = np.where(np.isnan(ratio(count, total)), np.nan, count)
    count_before, total_before = lagged(count, WEEK), lagged(total, WEEK)
    paired = ~np.isnan(count + count_before)

    def summed(values: Floats | Booleans) -> Floats:
        return np.nan_to_num(lagged(trailing_sum(np.where(paired, values, 0), WEEK), rules.guard_days))

    with np.errstate(divide="ignore", invalid="ignore"):
        pooled = (count + count_before) / (total + total_before)
        excess = count - total * pooled
        variance = total * total_before * pooled * (1 - pooled) / (total + total_before)
        weekdays, now, before = summed(variance > 0), summed(count), summed(count_before)
        enough = (now + before >= rules.minimum_count) & (weekdays > 0)
        z = np.where(enough, summed(excess) / np.sqrt(summed(variance)), np.nan)
        scatter = summed(np.where(variance > 0, excess**2 / variance, 0)) - z**2
        dispersion = np.maximum(scatter / (weekdays - 1), 1)
        log_odds, log_odds_before = (
            scipy.special.logit((each + 0.5) / (summed(totals) + 1))
            for each, totals in ((now, total), (before, total_before))
        )
    slope = np.where(enough, (log_odds - log_odds_before) / WEEK, np.nan)
    p_value = 2 * scipy.special.ndtr(-np.abs(z))
    trend = classify(z, p_value, rules.significance)
    critical_t = scipy.special.stdtrit(np.arange(WEEK + 1) - 1, 1 - rules.significance / 2)
    used = 2 * summed(paired).astype(int)
    return BinomialTrends(
        trend=trend,
        z=z,
        p_value=p_value,
        days_decreasing=run_length(trend == Trend.DECREASING),
        robust=np.abs(z) / np.sqrt(dispersion) > critical_t[weekdays.astype(int)],
        intercept=log_odds - slope * (rules.window_days - 1 - WEEK // 2),
        slope=slope,
        days_used=used,
        days_excluded=WINDOW_DAYS - used,
    )
