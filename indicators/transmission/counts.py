"""Both measures of Rt from daily counts alone, each area closed to the others."""

import numpy as np
from numpy.typing import ArrayLike

from indicators.arrays import Booleans, Floats, Integers, divide
from indicators.transmission import cori
from indicators.transmission.estimates import Caveat, Rt, RtSeries, highest_caveat, only_few_cases
from indicators.transmission.parameters import DEFAULTS, TransmissionParameters
from indicators.transmission.truncation import correct
from indicators.transmission.wallinga_teunis import wallinga_teunis
from indicators.transmission.windows import lagged_sum, near, window_sum


def rt_from_counts(counts: ArrayLike, *, by_onset: bool, parameters: TransmissionParameters = DEFAULTS) -> Rt:
    """Rt from new cases, areas × consecutive days.

    `by_onset` says that the days are those of onset or specimen, so that the last are still filling up.

    NaN is missing. An area's series runs from its first known day to its last, and a gap within it blanks
    every estimate that needs the day. A negative count is taken back from the days just before it, latest
    first, and if it is more than chance would move them, estimates that rest on those days carry a caveat. If
    they hold too few, its day is missing.
    """
    given = np.array(counts, dtype=np.float64, order="C")
    if given.ndim != 2 or given.shape[1] == 0:
        raise ValueError("Counts must be a table of areas × days, with at least one day.")
    if np.isinf(given).any():
        raise ValueError("Counts must be finite, or NaN where missing.")
    curves = _Curves(given, parameters.incomplete_onset_days if by_onset else 0, parameters)
    instant, category = _instant(curves, parameters)
    cases = np.where(curves.unknown_in_window, np.nan, curves.cases)
    case, only_few = _case(curves, parameters)
    return Rt(case, instant, cases, category, only_few)


class _Curves:
    """Counts made fit for sums, and what must be remembered about them. Arrays are areas × days."""

    def __init__(self, counts: Floats, incomplete_days: int, parameters: TransmissionParameters) -> None:
        self.altered = _take_back_negatives(counts, parameters.take_back_days)
        known = ~np.isnan(counts)
        days = np.arange(counts.shape[1])
        first, last = known.argmax(axis=1)[:, None], days[-1] - known[:, ::-1].argmax(axis=1)[:, None]
        window = parameters.window_days
        self.gaps = ~known & (days >= first) & (days <= last)
        self.unknown_in_window = near(~known, window - 1, 0) | (days < window - 1)
        self.early = days < first + parameters.look_back_days
        self.last_complete = last - incomplete_days
        self.incomplete = days > self.last_complete
        # Every estimate that one of these zeros would enter is blanked.
        self.counts = np.where(known, counts, 0.0)
        self.cases = window_sum(self.counts, window)


def _instant(curves: _Curves, parameters: TransmissionParameters) -> tuple[RtSeries, Integers]:
    weights, window = parameters.interval.weights(), parameters.window_days
    days_before = parameters.look_back_days
    missing = curves.unknown_in_window | near(curves.gaps, days_before, 0)
    pressure = window_sum(lagged_sum(curves.counts, weights, 1), window)
    shape, rate = cori.posterior(curves.cases, pressure, parameters)
    rate[missing | (curves.cases + pressure == 0)] = np.nan  # the prior alone is no estimate
    mean, lower, upper = plain = cori.summarise(shape, rate, parameters)
    corrected, corrected_lower, corrected_upper = (np.where(curves.incomplete, np.nan, end) for end in plain)
    caveat = highest_caveat(
        {
            Caveat.NEGATIVE_COUNT: near(curves.altered, days_before, 0),
            Caveat.SERIES_START: curves.early,
            Caveat.INCOMPLETE: curves.incomplete,
            Caveat.IMPLAUSIBLE: np.fmax(mean, corrected) > parameters.largest_plausible_rt,
            Caveat.FEW_CASES: curves.cases < parameters.fewest_cases,
            Caveat.MISSING_DAYS: missing,
        }
    )
    provisional = curves.incomplete & ~missing
    series = RtSeries(mean, lower, upper, corrected, corrected_lower, corrected_upper, provisional, caveat)
    return series, cori.categorise(shape, rate, caveat == Caveat.NONE, parameters)


def _case(curves: _Curves, parameters: TransmissionParameters) -> tuple[RtSeries, Booleans]:
    longest = parameters.interval.longest_days
    # A window's cases compete for the same secondary cases with those up to this long before it.
    days_before = parameters.look_back_days - 1
    missing = curves.unknown_in_window | near(curves.gaps, days_before, longest)
    provisional = (np.arange(missing.shape[1]) > curves.last_complete - longest) & ~missing
    mean, lower, upper = plain = wallinga_teunis(curves.counts, parameters)[:3]
    for values in plain:
        values[missing] = np.nan
    corrected, corrected_lower, corrected_upper = (
        np.where(provisional, recent, values)
        for values, recent in zip(plain, _correct_recent(curves, parameters), strict=True)
    )
    caveats = {
        Caveat.NEGATIVE_COUNT: near(curves.altered, days_before, longest),
        Caveat.SERIES_START: curves.early,
        Caveat.INCOMPLETE: provisional & np.isnan(corrected),
        Caveat.IMPLAUSIBLE: np.fmax(mean, corrected) > parameters.largest_plausible_rt,
        Caveat.FEW_CASES: curves.cases < parameters.fewest_cases,
        Caveat.MISSING_DAYS: missing,
    }
    series = RtSeries(
        mean, lower, upper, corrected, corrected_lower, corrected_upper, provisional, highest_caveat(caveats)
    )
    return series, only_few_cases(caveats, corrected)


def _correct_recent(curves: _Curves, parameters: TransmissionParameters) -> Floats:
    """Corrected mean and ends, 3 × areas × days, for each area's last complete days; NaN on all others."""
    weights, window = parameters.interval.weights(), parameters.window_days
    longest = len(weights)
    days = curves.last_complete + np.arange(1 - window - 2 * longest, 1)
    tail = np.where(days >= 0, np.take_along_axis(curves.counts, np.maximum(days, 0), axis=1), 0.0)
    mean, _, _, variance = wallinga_teunis(tail, parameters)
    seen_by_day = np.concatenate([np.ones(window + longest - 1), np.cumsum(weights)[::-1], [0.0]])
    cases = window_sum(tail, window)
    seen = divide(window_sum(tail * seen_by_day, window), cases)
    corrected = np.stack(correct(mean, variance, cases, seen, parameters))
    result = np.full((3, *curves.counts.shape), np.nan)
    areas, columns = np.nonzero((days >= 0) & (days > curves.last_complete - longest))
    result[:, areas, days[areas, columns]] = corrected[:, areas, columns]
    return result


def _take_back_negatives(counts: Floats, take_back_days: int) -> Booleans:
    """Remove negative counts in place, keeping each area's total, and mark the days that changed by much."""
    altered = np.zeros(counts.shape, dtype=np.bool_)
    for area, day in np.argwhere(counts < 0).tolist():
        first = max(day - take_back_days, 0)
        before, owed = counts[area, first:day].tolist(), -counts[area, day]
        held = sum(count for count in before if count > 0)
        if held < owed:
            counts[area, day] = np.nan
            continue
        is_telling = owed**2 > held  # more than the Poisson error of those days
        counts[area, day], altered[area, day] = 0, is_telling
        for earlier, count in reversed(list(enumerate(before, first))):
            if owed > 0 and count > 0:
                taken = min(owed, count)
                counts[area, earlier] = count - taken
                altered[area, earlier] |= is_telling
                owed -= taken
    return altered
