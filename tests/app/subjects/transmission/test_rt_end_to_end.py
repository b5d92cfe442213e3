"""Rt through load, refresh, export and the page's article."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from app.blocks import Chart, Event, Map, Notice, Prose, SmallCharts, Table, leaves
from app.blocks.palette import STALLED
from app.briefing.area import area_article
from app.subjects.transmission.article import transmission_article
from tests.indicators.transmission.branching import day, grow, observe
from tests.made_up import DELAWARE, KENT, NEW_CASTLE, SUSSEX, plain_counts
from tests.product import Product

DAYS = 60


def titled(article, kind):
    blocks = leaves(article.blocks)
    return {block.title: block for block in blocks if isinstance(block, kind)}


def steady(**changed):
    return plain_counts({area: changed.get(f"_{area}", np.full(DAYS, 50)) for area in DELAWARE})


def last_rows(product, measure="instant"):
    return product.export("rt", "DE", "--measure", measure).groupby("area").tail(1).set_index("area")


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    """A line list alone, of an epidemic whose reproduction number is 1.2."""
    product, random = Product(tmp_path_factory.mktemp("home")), np.random.default_rng(3)
    cases = observe(grow(random, lambda _: 1.2, days=DAYS, areas=3, seeds=120), random)
    cases = cases[cases["report"] < pd.Timestamp(day(DAYS))]
    cases = cases.assign(
        id="QX" + cases["id"],
        contact_id="QX" + cases["contact_id"],
        area=np.array(DELAWARE)[cases["area"].astype(int)],
        age=random.integers(1, 90, len(cases)),
        fever=random.choice(["Yes", "No"], len(cases)),
    )
    regions = product.write("regions.csv", f"fips,district\n{KENT},South\n{SUSSEX},South\n")
    product.publish(product.write("list.csv", cases), regions)
    return product


def test_georgias_onset_curves_agree_with_epiestim(product, shared_data):
    product.run("load", shared_data / "feeds/georgia_dph/epicurve_symptom_date.csv.gz")
    product.run("refresh", "--date", "2020-07-13")
    expected = pd.read_csv(shared_data / "expected/rt_ga.csv", dtype={"area": str})
    expected = expected.set_index(["area", "window_end"])
    assert len(expected) == 572
    for measure, columns in {
        "case": {"mean": "case_r_mean"},
        "instant": {"mean": "instant_r_mean", "lower": "instant_r_q025", "upper": "instant_r_q975"},
    }.items():
        ours = (
            product.export("rt", "GA", "--measure", measure).set_index(["area", "date"]).loc[expected.index]
        )
        np.testing.assert_allclose(ours[list(columns)], expected[list(columns.values())], rtol=0, atol=1e-6)
    article = transmission_article(product.view("GA"))
    assert article.headline.endswith("in the week to June 29, 2020.")
    assert "counts by date of symptom onset" in article.lede
    assert len(titled(article, Table)["Policy dates"].rows) == 11


def test_a_line_list_alone_gives_every_area_its_rt(listed):
    last = last_rows(listed)
    assert set(last.index) == {"10", *DELAWARE, "10:district:South"}
    assert set(last["source"]) == {"line_list"}
    case = listed.export("rt", "DE").query("area == '10'")
    assert case.loc[~case["provisional"], "corrected"].mean() == pytest.approx(1.2, abs=0.08)
    assert last.at["10", "mean"] < 0.9 < last.at["10", "corrected"]


def test_the_page_of_a_line_list_has_every_part_and_no_person(listed):
    article = transmission_article(listed.view("DE"))
    assert "from the line list" in article.lede
    assert {"Serial interval", "From onset to specimen", "Sensitivity analyses"} <= set(
        titled(article, Chart)
    )
    assert {"Serial interval by subgroup", "Primary and secondary cases"} <= set(titled(article, Table))
    assert (
        "marks no case as imported"
        in titled(article, Notice)["The statewide interval may be too narrow"].text
    )
    observed, imputed = (
        each.y.sum() for each in titled(article, Chart)["Epidemic curve"].layers if hasattr(each, "y")
    )
    assert imputed / (observed + imputed) == pytest.approx(0.41, abs=0.03)
    assert "Sensitivity analyses" in titled(area_article(listed.view("DE"), KENT), Chart)
    results = listed.view("DE").results
    assert not any({"id", "age", "onset"} & set(results.table(*key)) for key in results.packed)


def test_each_months_pairs_are_drawn_beside_their_fit(listed):
    article = transmission_article(listed.view("DE"))
    pairs = {row[0]: row[1] for row in titled(article, Table)["Serial interval by subgroup"].rows}
    months = titled(article, SmallCharts)["Serial interval by month"].charts
    assert len(months) > 1
    for month in months:
        observed, fitted = (layer.y.sum() for layer in month.layers)
        assert f"{observed:,.0f}" == pairs[month.title]
        assert fitted == pytest.approx(observed, rel=0.1)


def test_an_earlier_date_says_that_it_uses_later_data(listed):
    title = "These estimates use later data"
    assert title in titled(transmission_article(listed.view("DE", day(40))), Notice)
    assert title not in titled(transmission_article(listed.view("DE")), Notice)


def test_onsets_are_preferred_to_reports_and_an_old_list_to_neither(product):
    onsets = plain_counts({KENT: np.full(DAYS, 30)}).rename(columns={"date": "onset_date"})
    old = product.write("list.csv", f"id,onset,fips\n1,2014-05-18,{KENT}\n")
    product.publish(product.write("reports.csv", steady()), product.write("onsets.csv", onsets), old)
    last = last_rows(product)
    assert last.loc[[KENT, SUSSEX, "10"], "basis"].tolist() == ["onset", "report", "report"]
    assert last.at[SUSSEX, "category"] == "not_changing"
    assert "The line list was not used" in titled(transmission_article(product.view("DE")), Notice)


@pytest.mark.parametrize("silent_days", [1, 3, 9, 20])
def test_a_stalled_county_is_not_a_decline(product, silent_days):
    stopped = np.where(np.arange(DAYS) < DAYS - silent_days, 50, 0)
    product.publish(product.write("counts.csv", steady(**{f"_{NEW_CASTLE}": stopped})))
    for measure in ("case", "instant"):
        rows = product.export("rt", "DE", "--measure", measure).query("area in [@NEW_CASTLE, '10']")
        assert rows["corrected"].min() > 0.97
        assert not rows["category"].isin(["declining", "likely_declining"]).any()
    growth = titled(transmission_article(product.view("DE")), Map)["Epidemic growth"]
    assert [shade.label for shade in growth.shades] == ["Not changing", STALLED.label, "Not changing"]


def test_a_list_that_fails_leaves_the_counts_standing(product, monkeypatch):
    def fail(*_, **__):
        raise ValueError("QX1")

    monkeypatch.setattr("indicators.transmission.rt_from_line_list", fail)
    cases = product.write("list.csv", f"id,onset,fips\nQX1,2020-04-29,{KENT}\n")
    product.publish(product.write("counts.csv", steady()), cases)
    assert set(last_rows(product)["source"]) == {"department"}
    assert (
        "No estimate"
        in titled(transmission_article(product.view("DE")), Notice)["The line list was not used"].text
    )


def test_a_list_of_one_case_refreshes_and_claims_nothing(product):
    product.publish(product.write("list.csv", "id,onset\n1,2020-03-01\n"), "--state", "DE")
    assert "no current estimate of Rt" in transmission_article(product.view("DE")).headline


@pytest.mark.parametrize(
    ("disease", "settings", "mean", "sd"),
    [
        ("influenza", "", 3.2, 2.1),
        ("rsv", "", 7.5, 2.1),
        ("rsv", "generation_intervals.rsv.mean = 5", 5, 2.1),
    ],
)
def test_other_diseases_get_rt_by_their_own_generation_interval(product, disease, settings, mean, sd):
    product.write("settings.toml", settings)
    growing = plain_counts({"10": np.round(500 * np.exp(0.05 * np.arange(DAYS)))})
    product.publish(product.write("counts.csv", growing), "--disease", disease)
    last = product.export("rt", "DE", "--measure", "instant", "--disease", disease).iloc[-1]
    assert last["corrected"] == pytest.approx((1 + 0.05 * sd**2 / mean) ** (mean**2 / sd**2), abs=0.005)
    used = product.export("pairs", "DE", "--measure", "used", "--disease", disease)
    assert used["days"] @ used["weight"] == pytest.approx(mean, abs=0.05)


def test_a_list_of_another_disease_is_not_said_to_use_covids_interval(product):
    rows = "".join(f"{number},{day(number % 30)}\n" for number in range(60))
    product.publish(product.write("list.csv", f"id,onset\n{rows}"), "--state", "DE", "--disease", "influenza")
    fit = titled(transmission_article(product.view("DE", disease="influenza")), Prose)["The fit"]
    assert dict(fit.points)["Serial interval."].endswith("Rt uses the one set for the disease.")


def test_growth_beside_a_plateau_says_why(product):
    slow = np.round(100 * np.exp(0.01 * np.maximum(np.arange(DAYS) - 35, 0)) * 8)
    product.publish(product.write("counts.csv", plain_counts({"48": slow})))
    headline = transmission_article(product.view("TX")).headline
    assert "were growing" in headline
    assert headline.endswith("too slowly or too lately to move the curve of cases off its plateau.")


def test_a_states_own_policy_dates_are_marked(product):
    events = product.write("events.csv", "date,event\n2020-04-10,Bars open\n2020-03-15,Schools shut\n")
    product.publish(product.write("counts.csv", steady()), events, "--state", "DE")
    article = transmission_article(product.view("DE"))
    assert titled(article, Table)["Policy dates"].rows[0] == ["1", "March 15, 2020", "Schools shut"]
    marks = [each for each in titled(article, Chart)["Epidemic curve"].layers if isinstance(each, Event)]
    assert marks == [Event("1", pd.Timestamp("2020-03-15")), Event("2", pd.Timestamp("2020-04-10"))]


def test_rt_from_counts_does_not_import_numba():
    code = "import sys, app.subjects.transmission.compute; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_county_that_drops_out_of_a_line_list_is_not_a_decline(product, listed):
    cases = pd.read_csv(listed.home / "list.csv", dtype=str)
    lost = (cases["area"] == KENT) & (cases["report"] >= str(day(DAYS - 6)))
    product.publish(product.write("list.csv", cases[~lost]))
    last = last_rows(product)
    assert last.at[KENT, "caveat"] == "not_reporting"
    assert last["category"].notna()[[KENT, SUSSEX]].tolist() == [False, True]
