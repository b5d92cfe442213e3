import numpy as np
import pandas as pd
import pytest

from app.store.snapshot import Snapshot
from app.subjects.projection.method import LEVELS
from app.subjects.projection.words import OWN, POOLED, SIMULATOR, backtest_scores, verdict
from scripts import projection_scores as scoring
from scripts import projection_trial as trial
from scripts.backtest_projection import known_on
from tests.made_up import DELAWARE, usafacts


@pytest.mark.parametrize("observed", [-20, 37, 50, 130])
def test_the_score_is_the_weighted_sum_of_interval_scores(observed):
    predicted, total = 100 * np.array(LEVELS), abs(observed - 50) / 2
    for level in LEVELS[:11]:
        alpha, lower, upper = 2 * level, 100 * level, 100 * (1 - level)
        total += alpha / 2 * (upper - lower + 2 / alpha * max(lower - observed, observed - upper, 0))
    assert scoring.weighted_interval_score(predicted, observed) == pytest.approx(total / 11.5)
    assert scoring.covers(predicted, observed, 50) == (25 <= observed <= 75)


def test_the_baselines_repeat_the_last_week_within_their_past_errors():
    own = scoring.carried_with_own_errors(np.array([0, 0, 10, 20, 30, 40, 50.0]), 2)
    assert own[[0, 11, -1]].tolist() == [[40, 30], [50, 50], [60, 70]]
    pooled = scoring.carried_with_pooled_errors(100, np.array([[2.0], [1.0]]))
    assert pooled[[0, 11, -1], 0] == pytest.approx([50, 100, 200])


def test_the_backtest_sees_nothing_after_its_origin(product):
    product.run("load", product.write("cases.csv", usafacts(dict.fromkeys(DELAWARE, [30] * 40 + [999] * 20))))
    start = known_on(Snapshot(product.store), product.settings, "10", pd.Timestamp("2020-04-09"))
    assert str(start.day) == "2020-04-09" and (start.cases == [90, 30, 30, 30]).all(axis=None)


def test_the_saved_scores_are_of_the_test_states_and_none_that_was_tuned_on():
    scores = backtest_scores()
    assert set(scores["state"]) == set(trial.TEST_STATES) and set(scores["origin"]) == set(trial.TEST_DAYS)
    assert not scores["state"].isin(trial.TUNING_STATES).any()
    assert not scores["origin"].isin(trial.TUNING_DAYS).any()


@pytest.mark.parametrize(
    ("score", "words"), [(5, "better than"), (10, "about as well as"), (15, "worse than")]
)
def test_the_verdict_follows_the_scores_against_the_stronger_baseline(score, words):
    scores = pd.DataFrame({"method": [SIMULATOR, POOLED, OWN], "score": [score, 10, 99]})
    text = verdict(scores.assign(week=1, log_score=1, ratio=0.8, in_50=0, in_95=1))
    assert f"did {words} assuming" in text and "off by 20%" in text and "count 100%" in text
