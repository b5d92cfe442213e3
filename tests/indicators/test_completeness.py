"""Unfilled ends, on invented curves and simulated delays."""

import numpy as np
import pytest

from indicators.completeness import (
    completeness_from_delays,
    completeness_from_versions,
    periods_short_of_complete,
    unfilled_periods,
)
from indicators.quality import has_rhythm

DAYS = np.arange(84)
FILLED = np.array([0.05, 0.3, 0.6, 0.85, 0.95])
WEEKDAYS = np.tile([3, 1, 1, 1, 1, 0, 0], 12)


def thinned(new, filled=FILLED):
    return np.round(new * np.r_[np.ones(len(new) - len(filled)), filled[::-1]])


@pytest.mark.parametrize("dating", ["report", "unknown", "specimen", "episode", "onset"])
@pytest.mark.parametrize("growth", [0.97, 1, 1.04])
def test_a_thinned_end_is_left_out_whatever_its_dates_are_called(dating, growth):
    assert len(FILLED) <= unfilled_periods(thinned(900 * growth**DAYS), dating) <= 2 * len(FILLED)


@pytest.mark.parametrize("dating", ["report", "unknown"])
@pytest.mark.parametrize("pace", [0.97, 0.9, 0.85])
@pytest.mark.parametrize("days_falling", [5, 8, 15])
def test_a_real_fall_is_not_taken_for_an_unfilled_end(dating, pace, days_falling):
    new = np.r_[np.full(60, 5000.0), 5000 * pace ** np.arange(1, days_falling + 1)].round()
    assert unfilled_periods(new, dating) == 0


def test_a_weekend_a_stall_and_a_backlog_are_not_unfilled():
    assert unfilled_periods(100.0 * WEEKDAYS, "unknown") == 0
    assert unfilled_periods(np.r_[np.full(60, 100.0), np.zeros(8)], "unknown") == 0
    assert unfilled_periods(np.where(DAYS == 80, 3000.0, 100), "unknown") == 0


def test_a_holiday_is_left_out_only_where_the_dates_are_unknown():
    new = np.r_[np.full(60, 100.0), 0]
    assert unfilled_periods(new, "report") == 0 < unfilled_periods(new, "unknown")


@pytest.mark.parametrize("new", [[], [3], [np.nan] * 30, [0] * 30, [5, -2] * 15])
@pytest.mark.parametrize("period_days", [1, 7])
def test_short_and_empty_series(new, period_days):
    new = np.array(new, dtype=float)
    assert unfilled_periods(new, "report", period_days) == 0
    assert unfilled_periods(new, "unknown", period_days) <= len(new)
    assert unfilled_periods(new, "onset", period_days) >= min(len(new), 1)


def test_weeks():
    rising, falling = 200 * 1.2 ** np.arange(12), 9000 * 0.7 ** np.arange(12)
    assert unfilled_periods(thinned(rising, np.array([0.4])), "unknown", 7) == 1
    assert unfilled_periods(rising, "unknown", 7) == unfilled_periods(falling, "unknown", 7) == 0
    assert unfilled_periods(rising, "onset", 7) == 1


@pytest.mark.parametrize("ages", [(1,), (3, 7), (14,)])
def test_a_triangle_gives_back_its_delay_though_the_latest_version_is_unfilled_too(ages):
    final = 1000 * 1.02**DAYS
    shares = completeness_from_versions([thinned(final[:-age]) for age in ages], thinned(final))
    np.testing.assert_allclose(shares[:6], [*FILLED, 1], atol=0.005)
    assert periods_short_of_complete(shares) == len(FILLED)


def test_a_revision_of_all_history_is_no_delay():
    shares = completeness_from_versions([np.full(83, 100.0)], np.full(84, 110.0))
    assert periods_short_of_complete(shares) == 0


def test_delays_are_not_shortened_by_the_cases_still_to_come():
    random = np.random.default_rng(0)
    ages = random.exponential(8, 40_000).astype(int)  # fast growth
    delays = random.integers(0, 10, len(ages))
    shares = completeness_from_delays(ages[delays <= ages], delays[delays <= ages])
    np.testing.assert_allclose(shares[:10], np.arange(1, 11) / 10, atol=0.03)


def test_a_rhythm_is_found_from_the_first_status_and_not_in_growth_or_chance():
    for shift in range(7):
        assert has_rhythm(np.roll(100.0 * WEEKDAYS, shift)[None])[0, 14:].all()
    assert not has_rhythm(np.array([10 * 1.1**DAYS, 9000 * 0.9**DAYS])).any()
    assert has_rhythm(np.random.default_rng(0).poisson(20.0, (200, 84)).astype(float)).mean() < 0.02
