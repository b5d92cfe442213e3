"""Immunity, vaccination and policies in the kernel, against theory."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import hyp1f1

from app.subjects.scenarios.simulator.files import load_season_preset
from sim import build_population
from sim.season import Preset, SeasonScenario
from sim.season.runs import SEEDING_DAYS, Conditions, ParameterSet, infect
from sim.season.scenario import Vaccination
from sim.season.vaccination import protection
from tests.sim.worlds import assert_mean, flows, small_census

WEEKS, R0, SEEDED = 42, 2.0, 0.002
FROM_THE_START = date(2023, 8, 1)


@pytest.fixture(scope="module")
def one_tract():
    census = replace(
        small_census(),
        county_population=pd.Series({"99001": 60_000}),
        tract_population=pd.Series({"99001000001": 1}),
        commuting=flows(),
    )
    return build_population(census, 1)


def conditions(coverage=0.0, effectiveness=1.0, immune=0.0, variation=0.0, **policies):
    settings = load_season_preset("influenza").model_dump()
    settings["disease"]["r0"] = R0
    settings |= {
        "contacts": {"outside_household": 1, "community": 1},
        "immune": [immune] * 5,
        "exposure_variation": variation,
        "vaccine": settings["vaccine"]
        | {"against_infection": [effectiveness] * 6, "against_admission": [0.99] * 6, "half_life_days": None},
    }
    scenario = SeasonScenario.from_settings({"name": "test", **policies})
    shares = np.full((WEEKS, 6), coverage)
    return Conditions.of(Preset.from_settings(settings), 2023, date(2023, 12, 2), shares, 1, scenario)


def attack_rates(population, effectiveness=0.8, **settings):
    shared = conditions(effectiveness=effectiveness, **settings)
    fixed = {
        "immunity": 1,
        "effectiveness": 1,
        "admitted": 0.01,
        "imports": 0,
        "transmission": [1000] * 7 * WEEKS,
    }
    sets = [ParameterSet(number=number, seeds=SEEDED / SEEDING_DAYS, **fixed) for number in range(12)]
    return pd.Series([infect(population, shared, chosen)[0].sum() / population.residents for chosen in sets])


def final_size(susceptible=1.0, r0=R0):
    return brentq(lambda size: size - susceptible * -np.expm1(-r0 * size - SEEDED), 1e-9, 1)


@pytest.mark.parametrize(("coverage", "immune"), [(0, 0), (0.3, 0), (0, 0.3), (0.25, 0.15)])
def test_final_size_under_vaccination_and_earlier_immunity(one_tract, coverage, immune):
    sizes = attack_rates(one_tract, coverage=coverage, immune=immune)
    assert_mean(sizes, final_size((1 - 0.8 * coverage) * (1 - immune)))


@pytest.mark.parametrize("coverage", [0, 0.3])
def test_final_size_when_people_differ_in_exposure(one_tract, coverage):
    """With a variation of 1, exposure is four times a beta(1/2, 3/2), whose Laplace transform is Kummer's function."""

    def infected(size):
        return (1 - 0.8 * coverage) * (1 - np.exp(-SEEDED) * hyp1f1(0.5, 2, -4 * R0 * size))

    sizes = attack_rates(one_tract, coverage=coverage, variation=1.0)
    assert_mean(sizes, brentq(lambda size: size - infected(size), 1e-9, 1))


def test_outbreaks_stop_at_the_herd_immunity_threshold(one_tract):
    threshold = (1 - 1 / R0) / 0.8
    below, above = (attack_rates(one_tract, coverage=threshold + step) for step in (-0.125, 0.125))
    assert below.min() > 0.15
    # Each seed then starts a chain that dies out, of 1 / (1 - R) infections.
    susceptible = 1 - 0.8 * (threshold + 0.125)
    assert above.mean() == pytest.approx(SEEDED * susceptible / (1 - R0 * susceptible), rel=0.2)


def test_fewer_contacts_lower_r0_in_proportion(one_tract):
    sizes = attack_rates(one_tract, contact_reduction=[{"start": FROM_THE_START, "share": 0.25}])
    assert_mean(sizes, final_size(r0=0.75 * R0))


def test_staying_home_removes_only_transmission_with_symptoms(one_tract):
    with_symptoms = 1 - load_season_preset("influenza").disease.theta
    sizes = attack_rates(one_tract, stay_home=[{"start": FROM_THE_START, "share": 0.4}])
    assert_mean(sizes, final_size(r0=R0 * (1 - 0.4 * with_symptoms)))


def test_fewer_infections_and_milder_ones_add_up_to_the_effectiveness_against_admission():
    shared = conditions(coverage=0.5, effectiveness=0.3)
    risk = (1 - shared.immune(1, 1)[100, 4]) * shared.severity(1)[100, 5]
    assert risk == pytest.approx(1 - 0.5 * 0.99)


def protected(**change):
    """Half are vaccinated, evenly, in the week that ends on day 76."""
    coverage = np.zeros((WEEKS, 6))
    coverage[10:] = 0.5
    return protection(load_season_preset("influenza").vaccine, coverage, 2023, Vaccination(**change))


def test_protection_starts_two_weeks_after_a_dose_and_that_against_infection_wanes():
    infection, admission = (by_day[:, 5] for by_day in protected())
    assert (admission[69 + 14], admission[76 + 14], admission[-1]) == (0, 0.25, 0.25)
    assert infection[90] == pytest.approx(0.5 * 0.26, rel=0.02)
    assert infection[90 + 120] == pytest.approx(infection[90] / 2)


def test_doses_are_scaled_and_moved_in_the_chosen_ages_only():
    usual = protected().admission
    changed = protected(scale=3.0, shift_days=-28, ages=("65+",)).admission
    np.testing.assert_array_equal(changed[:, :5], usual[:, :5])
    np.testing.assert_allclose(changed[:-28, 5], (3 * usual[28:, 5]).clip(0, 0.5))


def test_doses_given_before_a_change_starts_are_kept():
    stopped = protected(scale=0.0, start=date(2023, 10, 18)).admission  # day 73, after three days' doses
    assert stopped[-1, 5] == pytest.approx(0.25 * 3 / 7)
