import numpy as np
import pytest

from indicators.trends import Trend
from indicators.trends.course import course_of_counts, course_of_percents, rounding_of


def last(course):
    return Trend(course.trend[0, -1]), course.move[0, -1]


@pytest.mark.parametrize(
    ("percents", "trend", "move"),
    [
        ([1.0, 1.0, 1.0, 2.0, 4.0], Trend.INCREASING, 2),
        ([1.1, 1.8, 3.4, 5.2, 4.7], Trend.INCREASING, 0),
        ([5.0, 8.0, 7.0, 5.0, 3.0], Trend.DECREASING, -3),
        ([1.4, 1.5, 1.7, 1.7, 1.8], Trend.INCREASING, 0),
        ([1.0, 1.0, 1.0, 1.0, 3.0], Trend.STABLE, 1),
        ([0.1, 0.1, 0.1, 0.2, 0.2], Trend.STABLE, 0),
        ([20.0, 20.1, 20.2, 20.3, 20.4], Trend.STABLE, 0),
        ([1.0, 2.0, 3.0, np.nan, 5.0], Trend.INSUFFICIENT_DATA, 0),
        ([1.0, 2.0, 3.0], Trend.INSUFFICIENT_DATA, 2),
    ],
)
def test_percentages_are_read_as_their_curve_goes(percents, trend, move):
    values = np.array([percents]) + 0.0
    assert last(course_of_percents(values, np.array([0.1]))) == (trend, move)


def test_scatter_alone_is_seldom_given_a_direction():
    noise = np.random.default_rng(1).lognormal(0, 0.3, (4000, 5))
    trend = course_of_percents(noise, rounding_of(noise)).trend[:, -1]
    # Two of five are the highest once in 10 times, and four are in order once in 24.
    assert 0.10 < (trend == Trend.INCREASING).mean() < 0.10 + 1 / 24


def test_the_rounding_is_each_areas_own():
    assert rounding_of(np.array([[1, 2], [0.1, np.nan], [0.28, 0.4], [1 / 3, 1]])).tolist() == pytest.approx(
        [1, 0.1, 0.01, 0.001]
    )


def test_a_move_in_counts_must_be_beyond_chance():
    assert last(course_of_counts(np.array([[5.0, 5, 5, 4, 8]]))) == (Trend.STABLE, 0)
    assert last(course_of_counts(np.array([[500.0, 500, 500, 400, 800]]))) == (Trend.STABLE, 1)
