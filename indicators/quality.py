"""Signs that a reported number may mislead. They are shown beside it; nothing is mended. All are ours."""

from dataclasses import dataclass
from enum import IntFlag

import numpy as np
import scipy

from indicators.arrays import Booleans, Floats, Integers
from indicators.series import lagged, last_true, run_length, trailing_sum

WEEK = 7


class Flag(IntFlag):
    """Results store these values, so a new flag takes a new bit. Exports spell the names in lower case."""

    STALLED = 1
    MEMBERS_STALLED = 2
    NEGATIVE_TWO_WEEKS = 4
    CUMULATIVE_FELL = 8
    BACKLOG = 16
    WEEKLY_REPORTING = 32
    GAP = 64
    UNALLOCATED = 128
    PARTIAL_COVERAGE = 256
    POSITIVES_ABOVE_TESTS = 512
    OVER_CAPACITY = 1024
    FEW_HOSPITALS = 2048
    UNFILLED = 4096
    REPORTING_RHYTHM = 8192
    SUPPRESSED = 16384
    SUSPECT = 32768
    LEFT_OUT = 65536


NOT_REPORTING = Flag.STALLED | Flag.MEMBERS_STALLED
"""With either of these, a fall in counts is no evidence of a fall in disease."""


@dataclass(frozen=True)
class QualityParameters:
    window_days: int = 14
    """An odd day flags every two-week figure that includes it."""
    baseline_days: int = 28  # that give the usual pace of reports
    backlog_least: int = 20  # reports in a day, for it to be a backlog
    backlog_ratio: float = 3.0
    """Times the largest day of the two weeks before."""
    stall_days: int = 5
    """Longer than a holiday weekend."""
    stall_expected: float = 15.0
    """Reports that the silent days would have brought at the earlier pace."""
    stalled_share: float = 0.10
    """Of a state's or region's residents who live in stalled counties."""
    weekly_least: int = 20  # reports in four weeks, nine tenths of them on one weekday, to be weekly
    unallocated_share: float = 0.10  # of the state's two-week count
    unallocated_least: int = 10
    rhythm_low: float = 0.75
    rhythm_high: float = 1.4
    """Times its week's mean, for a weekday to be out of step."""


QUALITY = QualityParameters()


def flag_where(flag: Flag, condition: Booleans) -> Integers:
    return condition * np.int32(flag)


def reporting_flags(new: Floats, parameters: QualityParameters = QUALITY) -> Integers:
    """Flags for each area and day, from daily new counts. No later day influences them."""
    counts = np.nan_to_num(new)

    def recent(condition: Booleans) -> Booleans:
        return trailing_sum(condition, parameters.window_days) > 0

    weekly = _reports_weekly(counts, parameters)
    return (
        flag_where(Flag.STALLED, _stalled(new, weekly, parameters))
        | flag_where(Flag.NEGATIVE_TWO_WEEKS, trailing_sum(counts, parameters.window_days) < 0)
        | flag_where(Flag.CUMULATIVE_FELL, recent(counts < 0))
        | flag_where(Flag.BACKLOG, recent(_spikes(new, parameters)))
        | flag_where(Flag.WEEKLY_REPORTING, weekly)
    )


def has_rhythm(new: Floats, parameters: QualityParameters = QUALITY) -> Booleans:
    """Whether a weekday has been low, or high, in three weeks of four, beyond chance. No later day counts."""
    half = WEEK // 2
    counts = np.maximum(np.nan_to_num(new), 0)
    known = run_length(~np.isnan(new))
    # Each day is set against the week around it, and so is judged three days later.
    mean, day = np.where(known >= WEEK, trailing_sum(counts, WEEK) / WEEK, np.nan), lagged(counts, half)
    if new.shape[1] >= WEEK:
        mean[:, half : WEEK - 1] = mean[:, WEEK - 1 : WEEK]
    chance = 2 * np.sqrt(mean)
    low = (day < parameters.rhythm_low * mean) & (day < mean - chance)
    high = (day > parameters.rhythm_high * mean) & (day > mean + chance)

    def weeks_with(condition: Booleans) -> Integers:
        weeks = condition.astype(np.int8)
        for days in range(WEEK, parameters.baseline_days, WEEK):
            weeks[:, days:] += condition[:, :-days]
        return weeks

    needed = np.clip(weeks_with(~np.isnan(mean)), 2, 3)
    return (
        trailing_sum((weeks_with(low) >= needed) | (weeks_with(high) >= needed), parameters.window_days) > 0
    )


def largely_unallocated(
    unallocated: Floats, total: Floats, parameters: QualityParameters = QUALITY
) -> Booleans:
    """From two-week counts. A large negative share means that old cases were moved into counties."""
    size = np.abs(unallocated)
    return (size >= parameters.unallocated_least) & (size > parameters.unallocated_share * np.abs(total))


def members_stalled(flags: Integers, population: Floats, parameters: QualityParameters = QUALITY) -> Booleans:
    """For each day, whether enough of a group's counties (the rows) have stalled to drag its total down."""
    stalled = (flags & Flag.STALLED) > 0
    return population @ stalled > parameters.stalled_share * population.sum()


def _trailing_max(counts: Floats, days: int) -> Floats:
    return scipy.ndimage.maximum_filter1d(counts, days, axis=1, mode="constant", origin=(days - 1) // 2)


def _spikes(new: Floats, parameters: QualityParameters) -> Booleans:
    usual_most = lagged(_trailing_max(np.nan_to_num(new), parameters.window_days), 1)
    has_history = run_length(~np.isnan(new)) > WEEK
    return has_history & (new >= parameters.backlog_least) & (new > parameters.backlog_ratio * usual_most)


def _reports_weekly(counts: Floats, parameters: QualityParameters) -> Booleans:
    """Nine tenths of the last four weeks' counts came on one weekday, in at least three of those weeks."""
    positive = np.maximum(counts, 0)
    weeks = [np.nan_to_num(lagged(positive, days)) for days in range(0, parameters.baseline_days, WEEK)]
    on_this_weekday = np.where(np.count_nonzero(weeks, axis=0) >= len(weeks) - 1, np.sum(weeks, axis=0), 0)
    total = trailing_sum(positive, parameters.baseline_days)
    return (total >= parameters.weekly_least) & (_trailing_max(on_this_weekday, WEEK) >= 0.9 * total)


def _stalled(new: Floats, weekly: Booleans, parameters: QualityParameters) -> Booleans:
    positive = np.maximum(np.nan_to_num(new), 0)
    last_report = last_true(positive > 0)
    silent_days = np.arange(new.shape[1]) - last_report
    # Without its largest day, so that quiet after a single cluster is not taken for a stall.
    usual = trailing_sum(positive, parameters.baseline_days) - _trailing_max(
        positive, parameters.baseline_days
    )
    at_last_report = np.maximum(last_report, 0)
    pace = np.take_along_axis(usual, at_last_report, axis=1) / parameters.baseline_days
    overdue = silent_days >= parameters.stall_days + WEEK * np.take_along_axis(weekly, at_last_report, axis=1)
    # Capped, or every county whose outbreak truly ended would in time be called stalled.
    expected = pace * np.minimum(silent_days, parameters.window_days)
    return ~np.isnan(new) & overdue & (expected >= parameters.stall_expected)
