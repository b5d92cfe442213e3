"""CDC's wastewater viral activity level, by site and for groups of sites.

A series is one site's samples by one laboratory method. A result under the detection limit is minus that limit,
or zero if the limit is not known. Days are counted from 1970.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from indicators.arrays import Booleans, Floats, Integers, divide
from indicators.series import lagged

Cutoffs = tuple[float, float, float, float]

LEAST_DAYS = 56
LEAST_COVERAGE = 0.05
"""Of residents. Below it CDC marks a state's level as of limited coverage."""
DIRECTION_WEEKS = 4
DIRECTIONS = ("falling", "level", "rising")
NO_DIRECTION = -1

_BASELINE_DAYS, _BASELINE_QUANTILE = 730, 0.1
_MOST_DEVIATIONS, _CAP_QUANTILE = 4, 0.99
_NO_SPREAD = 1e-9
_CLEAR_CHANGE, _SLIGHT_CHANGE = np.log(1.3), np.log(1.1)
_FILLING_WEEKS, _FILLED_SHARE = 2, 2 / 3
_EPOCH, _FIRST_SATURDAY = date(1970, 1, 1), 2


@dataclass(frozen=True)
class Virus:
    settling_days: int
    """For so long a new series' baseline follows each sample."""
    reset_months: tuple[int, ...]
    """After that it is computed again on the first of these."""


VIRUSES = {"covid19": Virus(182, (4, 10)), "influenza": Virus(365, (8,)), "rsv": Virus(365, (8,))}


@dataclass(frozen=True)
class Recipe:
    cutoffs: Mapping[str, Cutoffs]
    caps_outliers: bool
    """Or else drops them."""
    borrows_baseline: bool
    """A series that has not settled takes its laboratory's."""


RECIPES = {
    2025: Recipe(
        {"covid19": (2, 3.4, 5.3, 7.8), "influenza": (2.7, 6.2, 11.2, 17.6), "rsv": (2.5, 5.2, 8, 11)},
        caps_outliers=False,
        borrows_baseline=False,
    ),
    2026: Recipe(
        {"covid19": (2.6, 4.9, 7.9, 11.6), "influenza": (2.4, 5.5, 10.2, 15.6), "rsv": (1.7, 3.4, 5.4, 8.1)},
        caps_outliers=True,
        borrows_baseline=True,
    ),
}
"""By the year in whose August each came out."""


@dataclass(frozen=True)
class SiteWeeks:
    """Sites × weeks. Of a site's methods in a week, the one that began last and has a value stands."""

    weeks: np.ndarray
    """Saturdays."""
    value: Floats
    """NaN without a sample, and for a series of under eight weeks."""
    change: Floats
    """In the log of the value, from two weeks to the next two, by the same method."""
    concentration: Floats
    """The geometric mean."""
    samples: Integers
    non_detects: Integers
    is_new: Booleans
    """The series has not settled."""
    series: Integers
    """Which one stands."""


def with_limits(concentrations: Floats, limits: Floats, undetected: Booleans) -> Floats:
    """Results as this module takes them. A zero, or anything under its limit, is not detected either."""
    is_under = undetected | (concentrations == 0) | (concentrations < limits)
    return np.where(is_under, 0 - np.nan_to_num(limits), concentrations)


def one_a_day(results: Floats, cells: Integers) -> Floats:
    """For cells numbered from zero, the geometric mean of their results. It is detected if any is."""

    def mean(values: Floats) -> Floats:
        known = values > 0
        counts, total = np.bincount(cells, known), np.bincount(cells, np.log(np.where(known, values, 1)))
        alone = np.bincount(cells, np.where(known, values, 0))  # exactly as given
        return np.where(counts > 1, np.exp(total / np.maximum(counts, 1)), alone)

    is_detected, is_known = np.bincount(cells, results > 0) > 0, np.bincount(cells, ~np.isnan(results)) > 0
    means = np.where(is_detected, mean(np.where(results < 0, -results / 2, results)), 0 - mean(-results))
    return np.where(is_known, means, np.nan)


def site_weeks(
    results: Floats, first_day: int, sites: Integers, laboratories: Integers, virus: Virus, recipe: Recipe
) -> SiteWeeks:
    """`results` are series × days, each with a sample. Sites are numbered from zero.

    As at CDC, a series' last baseline is applied to all its samples, so a past week's value is hindsight.
    """
    row, day = np.nonzero(~np.isnan(results))
    given, day = results[row, day], day + first_day
    bounds = np.searchsorted(row, np.arange(len(results) + 1))
    parts = list(map(slice, bounds[:-1], bounds[1:]))
    first, last = day[bounds[:-1]], day[bounds[1:] - 1]
    logs = np.concatenate([_logs(given[part]) for part in parts])
    kept = np.concatenate([_without_outliers(logs[part], recipe) for part in parts])

    is_new, scores = last - first < virus.settling_days, np.full(len(row), np.nan)
    for series in np.flatnonzero(last - first >= LEAST_DAYS):
        own = parts[series]
        pool: slice | Booleans = own
        if is_new[series] and recipe.borrows_baseline:
            pool = (laboratories[row] == laboratories[series]) & (given != 0)
            pool[own] = True
        end = _baseline_day(int(first[series]), int(last[series]), virus)
        scores[own] = _scores(kept[own], kept[pool], end - day[pool])

    week = (day - _FIRST_SATURDAY + 6) // 7
    weeks = np.arange(week.min(), week.max() + 1)
    cells, shape = row * len(weeks) + week - weeks[0], (len(results), len(weeks))

    def total(values: np.ndarray) -> Floats:
        return np.asarray(np.bincount(cells, values, shape[0] * shape[1]), dtype=float).reshape(shape)

    def mean(values: Floats) -> Floats:
        return divide(total(np.nan_to_num(values)), total(~np.isnan(values)))

    value, samples = mean(scores), total(np.ones(len(row))).astype(np.int32)
    standing, columns = _standing(sites, first, samples > 0, ~np.isnan(value)), np.arange(len(weeks))
    return SiteWeeks(
        (7 * weeks + _FIRST_SATURDAY).astype("datetime64[D]"),
        value[standing, columns],
        _fortnights_change(np.log(value))[standing, columns],
        np.exp(mean(np.where(given == 0, np.nan, logs)))[standing, columns],
        samples[standing, columns],
        total(given <= 0).astype(np.int32)[standing, columns],
        is_new[standing],
        standing,
    )


def _logs(results: Floats) -> Floats:
    """Half the limit stands for a non-detect. The smallest result stands for a limit that is not known."""
    known = np.abs(results[results != 0])
    limits = np.where(results < 0, -results, known.min() if len(known) else 1)
    return np.log(np.where(results > 0, results, limits / 2))


def _without_outliers(logs: Floats, recipe: Recipe) -> Floats:
    if recipe.caps_outliers:
        return np.minimum(logs, np.sort(logs)[int(np.ceil(_CAP_QUANTILE * (len(logs) - 1)))])
    spread = _spread(logs)
    return np.where(np.abs(logs - logs.mean()) > _MOST_DEVIATIONS * spread, np.nan, logs) if spread else logs


def _spread(logs: Floats) -> float:
    if len(logs) < 2 or not logs.max() - logs.min() > _NO_SPREAD:
        return 0.0
    deviations = logs - logs.sum() / len(logs)
    return float(deviations @ deviations / (len(logs) - 1)) ** 0.5


def _baseline_day(first: int, last: int, virus: Virus) -> int:
    """The last on which the baseline was computed."""
    year = (_EPOCH + timedelta(last)).year
    resets = (
        (date(each, month, 1) - _EPOCH).days for each in (year - 1, year) for month in virus.reset_months
    )
    return max(min(last, first + virus.settling_days), *(day for day in resets if day <= last))


def _scores(logs: Floats, pool: Floats, days_before: Integers) -> Floats:
    known = ~np.isnan(pool)
    window = pool[known & (days_before >= 0) & (days_before <= _BASELINE_DAYS)]
    if not (
        spread := _spread(window)
    ):  # nothing had been detected by then, which must not hide what came after
        window = pool[known]
        spread = _spread(window)
    baseline = np.sort(window)[int(_BASELINE_QUANTILE * (len(window) - 1))]
    # A baseline of nearly equal samples could otherwise overflow.
    return np.exp(((logs - baseline) / (spread or 1)).clip(-50, 50))


def _standing(sites: Integers, first: Integers, has_sample: Booleans, has_value: Booleans) -> Integers:
    merit = has_sample.astype(int) + has_value
    best = np.full((sites.max() + 1, merit.shape[1]), -1)
    standing = np.zeros_like(best)
    for series in np.argsort(first, kind="stable"):
        wins = merit[series] >= best[sites[series]]
        standing[sites[series], wins], best[sites[series], wins] = series, merit[series, wins]
    return standing


def _fortnights_change(logs: Floats) -> Floats:
    before = lagged(logs, 1)
    fortnight = np.where(np.isnan(logs), before, np.where(np.isnan(before), logs, (logs + before) / 2))
    return fortnight - lagged(fortnight, 2)


def medians(values: Floats, groups: Integers) -> Floats:
    """Of the rows of each group, leaving out NaN. Groups are numbered from zero, and none is empty."""
    return pd.DataFrame(values).groupby(groups).median().to_numpy()


def filled_weeks(sites: Integers) -> int:
    """How many weeks stand, given each one's number of sites: the last may still be waiting for results."""
    count = len(sites)
    for _ in range(_FILLING_WEEKS):
        usual = sites[max(count - 1 - DIRECTION_WEEKS, 0) : count - 1]
        if not len(usual) or sites[count - 1] >= _FILLED_SHARE * np.median(usual):
            break
        count -= 1
    return count


def directions(values: Floats, very_low: float, sites_change: Floats | None = None) -> Integers:
    """Positions in `DIRECTIONS`, or `NO_DIRECTION`, for areas × weeks, each from its last four weeks.

    A rise or fall needs a clear change between the fortnights, which both of the last weeks bear out and the
    last does not reverse. `sites_change` must agree, so that sites or methods that come and go make none.
    """
    logs = np.log(np.where(values > 0, values, np.nan))
    weeks = np.array([lagged(logs, back) for back in range(DIRECTION_WEEKS)])
    is_very_low = weeks.max(axis=0) <= np.log(very_low)

    def goes(sign: int) -> Booleans:
        now, before, *earlier = sign * weeks
        start = np.mean(earlier, axis=0)
        is_clear = ((now + before) / 2 - start >= _CLEAR_CHANGE) & (before - start >= _SLIGHT_CHANGE)
        goes_on = (now > np.max(earlier, axis=0)) & (now >= before - _SLIGHT_CHANGE)
        return is_clear & goes_on & (sites_change is None or sign * sites_change >= _SLIGHT_CHANGE)

    is_flat = np.ptp(weeks, axis=0) < _CLEAR_CHANGE
    is_at_rest = is_very_low & (np.abs(_fortnights_change(logs)) < _CLEAR_CHANGE)
    is_at_rest &= weeks[0] - weeks[1:].max(axis=0) < _CLEAR_CHANGE
    return np.select([goes(-1), is_flat | is_at_rest, goes(1)], [0, 1, 2], NO_DIRECTION).astype(np.int8)


def residents_served(people: Floats, serves: Booleans, residents: Floats) -> Floats:
    """Counties × sites. A site's people are shared among its counties by their size, and so counted once."""
    weights = serves * residents[:, np.newaxis]
    return np.nan_to_num(divide(weights, weights.sum(axis=0)) * people)
