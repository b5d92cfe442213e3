import numpy as np
import pandas as pd
import pytest

from app.blocks import Notice
from app.subjects.transmission.article import transmission_article
from indicators.transmission import check_line_list
from indicators.transmission.line_list_rt import recent_delays

LAST = pd.Timestamp("2020-08-01")


def steady_list(interviewed_within=0, slower=0, counties=("Kent", "Sussex")):
    """Thirty reports a day. Until a case is interviewed, its onset is the day before its report."""
    random = np.random.default_rng(1)
    age = np.repeat(np.arange(70), 30)
    county = random.choice(["Kent", "Sussex"], len(age))
    delay = 2 + random.negative_binomial(4, 0.4, len(age)) + slower * (age < 7)
    delay[(random.random(len(age)) * interviewed_within > age) & np.isin(county, counties)] = 1
    report = LAST - pd.to_timedelta(age, unit="D")
    onset = report - pd.to_timedelta(delay, unit="D")
    return pd.DataFrame(
        {"id": np.arange(len(age)).astype(str), "area": county, "onset": onset, "report": report}
    )


def published(product, cases):
    titles = {"id": "case_id", "area": "county", "onset": "onset_date", "report": "report_date"}
    product.publish(product.write("list.csv", cases.rename(columns=titles)), "--state", "DE")
    return product.export("rt", "DE", "--measure", "instant").set_index(["area", "date"])


def is_unlike(cases):
    return recent_delays(check_line_list(cases, as_of=LAST.date())).are_unlike()


def test_onsets_that_are_not_yet_known_give_no_corrected_rt(product):
    state = published(product, steady_list(interviewed_within=14)).loc["10"]
    assert state.loc[state["provisional"], ["corrected", "category"]].isna().all(axis=None)
    assert state["caveat"].iloc[-1] == "delays_changed"
    assert state["corrected"].dropna().between(0.85, 1.15).all()
    assert state["corrected"].notna().sum() > 14
    article = transmission_article(product.view("DE"))
    assert "no estimate of Rt for the week to August 1, 2020: reporting delays" in article.headline
    assert "Recent reporting delays have changed" in [
        each.title for each in article.blocks if isinstance(each, Notice)
    ]


def test_steady_delays_keep_it(product):
    state = published(product, steady_list()).loc["10"]
    assert "delays_changed" not in set(state["caveat"])
    assert state.loc[state["provisional"], "corrected"].dropna().iloc[-1] == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(
    "change", [{"interviewed_within": 3}, {"slower": 5}, {"interviewed_within": 14, "counties": ["Kent"]}]
)
def test_a_change_that_is_new_or_local_or_towards_longer_delays_is_seen(change):
    assert is_unlike(steady_list(**change))


@pytest.mark.parametrize("growth", [-0.1, 0.15])
def test_growth_and_decline_alone_are_no_change(growth):
    random = np.random.default_rng(1)
    ages = np.arange(80)
    age = np.repeat(ages, random.poisson(200 * np.exp(-growth * np.minimum(ages, 25))))
    onset = LAST - pd.to_timedelta(age, unit="D")
    report = onset + pd.to_timedelta(2 + random.negative_binomial(4, 0.4, len(age)), unit="D")
    assert not is_unlike(
        pd.DataFrame({"id": np.arange(len(age)).astype(str), "onset": onset, "report": report})
    )
