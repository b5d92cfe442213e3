"""Activity levels: where a weekly figure stands between four cut-offs."""

import numpy as np
import pandas as pd

from indicators.arrays import Floats, Integers
from indicators.seasons import LEAST_WEEKS, seasons_of

LEVELS = ("very_low", "low", "moderate", "high", "very_high")
NO_LEVEL = -1
LEAST_SEASONS, MOST_SEASONS = 2, 3
LEAST_WINTER_WEEKS = 10
"""Of December to February. A season with fewer may have lost its peak."""
LEAST_PEAK = 20
"""People in the highest week. With fewer, chance alone would carry a week across the levels."""
_WINTER_MONTHS = (12, 1, 2)
_LEAST_SWING = 1.5


def level_codes(values: Floats, cutoffs: Floats) -> Integers:
    """Positions in `LEVELS`, or `NO_LEVEL`. A value must be above a cut-off to pass it.

    `cutoffs` has one more axis than `values`, of length four, or is the same four for all.
    """
    by_level = np.moveaxis(cutoffs, -1, 0)
    unknown = np.isnan(values) | np.isnan(sum(by_level))
    return np.where(unknown, NO_LEVEL, sum(values > each for each in by_level)).astype(np.int8)


def past_cutoffs(
    values: Floats, weeks: pd.DatetimeIndex, quiet_share: float, counts: Floats | None = None
) -> Floats:
    """Areas × weeks × 4, each week's from the seasons before its own. NaN with too little history.

    Very low ends at the mean of the quiet weeks, which are the lowest `quiet_share` of all. The distance from
    there to the highest week is quartered. Weeks that cannot be compared must be NaN.
    """
    seasons, known = seasons_of(weeks), ~np.isnan(values)
    is_winter = weeks.month.isin(_WINTER_MONTHS)
    cutoffs = np.full((*values.shape, len(LEVELS) - 1), np.nan)
    is_whole = {
        season: (known[:, seasons == season].sum(axis=1) >= LEAST_WEEKS)
        & (known[:, (seasons == season) & is_winter].sum(axis=1) >= LEAST_WINTER_WEEKS)
        for season in np.unique(seasons)
    }
    for season in is_whole:
        past = [each for each in is_whole if season - MOST_SEASONS <= each < season]
        rows = np.sum([is_whole[each] for each in past], axis=0) >= LEAST_SEASONS
        if not rows.any():
            continue
        columns = np.isin(seasons, past)
        if counts is not None:
            rows &= ~(np.fmax.reduce(counts[:, columns], axis=1) < LEAST_PEAK)
        cutoffs[np.ix_(rows, seasons == season)] = _quartered(values[np.ix_(rows, columns)], quiet_share)[
            :, np.newaxis
        ]
    return cutoffs


def _quartered(history: Floats, quiet_share: float) -> Floats:
    ordered, last = np.sort(history, axis=1), (~np.isnan(history)).sum(axis=1, keepdims=True) - 1
    highest_quiet = np.take_along_axis(ordered, (quiet_share * last).astype(int), axis=1)
    baseline = np.mean(ordered, axis=1, keepdims=True, where=ordered <= highest_quiet)
    peak = np.take_along_axis(ordered, last, axis=1)
    # A flat past gives no scale.
    return np.where(peak > _LEAST_SWING * baseline, baseline + (peak - baseline) * np.arange(4) / 4, np.nan)
