from datetime import date

import numpy as np
import pandas as pd
import pytest

from app.errors import UserError
from app.subjects.projection.method.forward import check_size, policies_from, project
from app.subjects.projection.method.growth import GROWTH, draw, fit_growth
from app.subjects.projection.method.past import Past
from app.subjects.projection.names import FOLDER
from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import load_scenario
from sim import Scenario
from tests.made_up import KENT, NEW_CASTLE, SUSSEX, days

PEOPLE = pd.Series({KENT: 200_000.0, NEW_CASTLE: 600_000.0, SUSSEX: 200_000.0})


def growing(rate, last=400, length=35):
    return last * np.exp(rate * np.arange(1 - length, 1) / 7)


def past_of(**areas):
    cases = pd.DataFrame({name.removeprefix("_"): values for name, values in areas.items()}, days(28))
    return Past(cases, "10", PEOPLE, fit_growth(cases["10"].to_numpy()))


def test_growth_is_recovered_whatever_the_weekday_pattern():
    daily = growing(0.3)
    assert fit_growth(daily).daily(14) == pytest.approx(daily[-14:], rel=0.005)
    for pattern in ([2, 1, 1, 1, 1, 0.5, 0.5], [0, 0, 7, 0, 0, 0, 0]):
        assert fit_growth(daily * np.tile(pattern, 5)).rate == pytest.approx(0.3)


def test_a_backlog_and_small_counts_each_make_the_fit_less_sure():
    even, dumped = growing(0), growing(0)
    dumped[-3] += 2000
    sure, *unsure = (fit_growth(each).covariance[1, 1] for each in (even, dumped, even / 40))
    assert sure == pytest.approx(2 * (1 / 2800 + GROWTH.weekly_noise**2))
    assert min(unsure) > 5 * sure


def test_the_fits_uncertainty_reaches_the_draws():
    growth = fit_growth(growing(0.4, last=10))
    draws = draw(growth, 100, 4, seed=1)
    expected = np.sqrt(GROWTH.drift**2 + GROWTH.persistence**2 * growth.covariance[1, 1])
    assert (draws.rate.mean(), draws.rate.std()) == pytest.approx(
        (0.4 * GROWTH.persistence, expected), rel=0.01
    )
    at_the_end = np.array([1, 0.5])
    assert np.log(draws.level).var() == pytest.approx(at_the_end @ growth.covariance @ at_the_end, rel=0.15)


def test_cases_become_infections_a_week_earlier_with_the_unallocated_shared_out():
    infections = past_of(_10=100, _10001=60, _10003=20, _10005=0).infections(6)
    assert infections.index.equals(days(28) - pd.Timedelta(days=7))
    assert infections.to_numpy() == pytest.approx(np.tile([450, 150, 0], (28, 1)))


def test_a_county_without_data_is_not_taken_to_have_no_cases():
    assert past_of(_10=100, _10001=80, _10003=0).infections(1).iloc[0].tolist() == pytest.approx([80, 0, 20])
    assert past_of(_10=100).infections(1).iloc[0].tolist() == pytest.approx([20, 60, 20])


def test_a_correction_comes_off_the_weeks_before_it():
    infections = past_of(_10=np.repeat([100, -30, 50, 50], 7)).infections(1).sum(axis=1)
    assert infections.iloc[::7].tolist() == pytest.approx([70, 0, 50, 50])


def test_a_county_keeps_its_latest_infections_when_they_would_outnumber_it():
    kent = past_of(_10=1500, _10001=1500, _10003=0, _10005=0).infections(6)[KENT]
    assert (kent.sum(), kent.iloc[0], kent.iloc[-1]) == pytest.approx((180_000, 0, 9000))


def test_a_past_scenario_is_moved_and_a_future_one_keeps_its_dates():
    today = date(2021, 1, 10)
    assert policies_from(load_scenario("sc"), today)["school_closure"] == {today: True}
    moved = policies_from(load_scenario("s1"), today)
    assert moved["quarantine"][today] == 0.3
    assert moved["shelter_in_place"] == {date(2021, 2, 24): 0.8, date(2021, 3, 24): 0}
    steps = {date(2021, 1, 20): 0.5}
    plan = Scenario(name="plan", start=today, end=date(2021, 3, 1), quarantine=steps)
    assert policies_from(plan, today)["quarantine"] == steps


def test_the_scale_follows_the_cases_and_hopeless_sizes_are_refused():
    assert [check_size(pd.Series([daily] * 28), 1e6, 6) for daily in (10, 120, 400, 1200)] == [1, 3, 10, 30]
    with pytest.raises(UserError, match="had 49 and 49, and each needs at least 50"):
        check_size(pd.Series([7] * 28), 1e6, 6)
    with pytest.raises(UserError, match="at least 500"):
        check_size(pd.Series([50] * 28), 39e6, 6)
    with pytest.raises(UserError, match=r"90% of the residents.*lower multiplier"):
        check_size(pd.Series([4000] * 28), 1e6, 6)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    cache = tmp_path_factory.mktemp("cache")

    def projected(rate, *scenarios, **options):
        cases = pd.DataFrame({"10": growing(rate)}, days(35))
        return project(cases, built_in_census("DE"), cache, scenarios, **options)

    return projected


@pytest.mark.parametrize("rate", [0.4, -0.4])
def test_the_simulator_keeps_up_the_fitted_growth(run, rate):
    paths = run(rate, replicates=20)
    logs = np.log(paths.weekly.pivot(index="replicate", columns="week", values="cases"))
    wanted = np.log(400 * 7) + rate / 14 + GROWTH.persistence * rate * (np.arange(4) + 0.5)
    assert logs.mean().to_numpy() == pytest.approx(wanted, abs=0.12)
    assert logs.std().is_monotonic_increasing and logs[4].std() > 2.5 * GROWTH.drift
    assert paths.replicates["multiplier"].agg(["min", "mean", "max"]).tolist() == pytest.approx([4.1, 6, 7.9])


def test_scenarios_are_paired_and_only_their_policies_count(run):
    unchanged = load_scenario("ni").changed(disease={"r0": 5.0}, seeding={"daily_imports_per_million": 900})
    paths = run(0, unchanged, load_scenario(FOLDER / "shelter.toml"), replicates=10)
    cases = paths.weekly.pivot(index=["week", "replicate"], columns="scenario", values="cases")
    assert cases["ni"].equals(cases["as-now"])
    assert cases.loc[1, "shelter"].equals(cases.loc[1, "as-now"])  # already infected when the policy begins
    assert (cases.loc[4, "shelter"] < 0.7 * cases.loc[4, "as-now"]).all()
