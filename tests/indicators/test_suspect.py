import numpy as np
import pytest

from indicators.suspect import suspect_counts, suspect_levels, suspect_totals

NAN = np.nan


def found(check, series, **options):
    return np.flatnonzero(check(np.array([series], dtype=float), **options).where[0]).tolist()


def with_slip(series, at, figure):
    typed = np.array(series, dtype=float)
    typed[at] = figure
    return typed


@pytest.mark.parametrize("at", [0, 7, 19])
@pytest.mark.parametrize("figure", [2000, 1200, 400, 20, 0])
def test_a_slip_in_steady_beds_is_found_wherever_it_is(at, figure):
    typed = with_slip([200] * 20, at, figure)[np.newaxis]
    suspects = suspect_levels(typed)
    assert np.flatnonzero(suspects.where).tolist() == [at]
    assert (suspects.replaced(typed) == 200).all()


def test_one_slip_does_not_hide_another():
    assert found(suspect_levels, with_slip([200] * 20, [5, 9], 2000)) == [5, 9]


def test_levels_are_compared_across_gaps():
    assert found(suspect_levels, [200, NAN, 205, NAN, NAN, 2000, NAN]) == [5]


@pytest.mark.parametrize(
    "series",
    [
        [200] * 10 + [600] * 2,
        [2, 1, 3, 15, 2, 0, 1],
        np.round(10 * 1.3 ** np.arange(20)),
        [200, 400],
        [NAN] * 5,
        [],
    ],
)
def test_lasting_changes_small_numbers_growth_and_short_series_are_not_suspect_levels(series):
    assert found(suspect_levels, series) == []


RHYTHM = [260, 120, 110, 100, 100, 40, 30] * 6


@pytest.mark.parametrize(("at", "figure"), [(17, 1000), (21, 2600), (38, 1100), (17, 10), (38, 10)])
def test_a_slip_in_daily_counts_is_found(at, figure):
    assert found(suspect_counts, with_slip(RHYTHM, at, figure)[:39]) == [at]


@pytest.mark.parametrize(
    "series",
    [
        RHYTHM,
        [700, 0, 0, 0, 0, 0, 0] * 5,
        [300, 100, 100, 100, 100, NAN, NAN] * 5,
        [100] * 21 + [0, 0, 0, 0, 0, 0, 700] * 3,
        [100] * 21 + [0] * 9 + [1000] + [100] * 7,
        np.round(2 * 2 ** (np.arange(30) / 2.5)),
        [0, 1, 0, 2, 0, 0, 1] * 2 + [25] + [0, 1] * 5,
    ],
)
def test_rhythms_batches_catching_up_growth_and_clusters_are_never_suspect(series):
    for end in range(len(series) + 1):
        assert found(suspect_counts, series[:end]) == []


def test_a_holiday_that_is_made_up_for_is_not_suspect():
    assert found(suspect_counts, [100] * 20 + [8, 190] + [100] * 10) == []


def test_chance_alone_is_not_suspect():
    counts = np.random.default_rng(1).poisson(np.geomspace(0.1, 1000, 200)[:, np.newaxis], (200, 300))
    for weekly in (False, True):
        assert not suspect_counts(counts.astype(float), weekly=weekly).where.any()
        assert not suspect_totals(counts.cumsum(axis=1).astype(float), weekly=weekly).where.any()


WAVE = [20, 25, 60, 200, 800, 1500, 1100, 500, 210, 90, 60, 55]


def test_a_steep_wave_is_never_suspect_by_week():
    for end in range(len(WAVE) + 1):
        assert found(suspect_counts, WAVE[:end], weekly=True) == []


@pytest.mark.parametrize(("at", "figure"), [(6, 11000), (6, 110), (11, 555), (8, 21)])
def test_a_slip_in_weekly_counts_is_found(at, figure):
    assert found(suspect_counts, with_slip(WAVE, at, figure)[: max(at + 1, 8)], weekly=True) == [at]


TOTALS = 5000 + np.cumsum(RHYTHM)


@pytest.mark.parametrize("at", [20, 40, 41])
@pytest.mark.parametrize(
    "slip", [lambda total: total * 10, lambda total: total // 10, lambda total: total + 3000]
)
def test_a_slip_in_a_running_total_is_found_and_its_neighbours_are_not(at, slip):
    typed = with_slip(TOTALS, at, slip(TOTALS[at]))[np.newaxis]
    suspects = suspect_totals(typed)
    assert np.flatnonzero(suspects.where).tolist() == [at]
    assert suspects.usual[0, at] == pytest.approx(TOTALS[at], rel=0.02)


@pytest.mark.parametrize("change", [3000, -3000])
def test_a_backlog_or_correction_that_lasts_is_no_slip(change):
    assert found(suspect_totals, TOTALS + change * (np.arange(len(TOTALS)) >= 20)) == []


def test_totals_that_move_once_a_week_are_not_suspect():
    totals = np.cumsum([700, 0, 0, 0, 0, 0, 0] * 5)
    for end in range(len(totals) + 1):
        assert found(suspect_totals, totals[:end]) == []


def test_of_two_lone_levels_a_digit_apart_the_later_is_suspect():
    assert found(suspect_levels, [200, 2000], weekly=True) == [1]


def test_a_week_beside_a_gap_is_compared_with_those_beyond_it():
    assert found(suspect_counts, [500, NAN, 2, 5, 9, 20], weekly=True) == [0]
    assert found(suspect_counts, [10, 20, 40, NAN, 300], weekly=True) == []
