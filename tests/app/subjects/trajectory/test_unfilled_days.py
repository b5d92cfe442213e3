"""Unfilled days, reporting rhythms, suppressed cells and mistyped figures, from invented files to verdicts."""

import numpy as np
import pandas as pd
import pytest

from app.blocks.classes import IN_DOUBT
from app.blocks.maps import state_map
from app.blocks.view import View
from app.blocks.words import long_date
from app.briefing.area import area_article
from app.briefing.overview import overview_article
from app.briefing.summary import changes
from app.observations import COVID, Provenance
from app.pipeline.suppression.results import suppressed
from app.store.loads import Load
from app.store.packing import pack
from app.store.results import StateResults
from app.subjects.trajectory.charts import curve_chart
from app.subjects.trajectory.maps import STATUS_MAPS
from app.subjects.trajectory.summary import CASE_CRITERION
from app.subjects.visits.topics import TESTING_CRITERION, TOPICS
from tests.made_up import DELAWARE, KENT, NEW_CASTLE, SUSSEX, days, plain_counts, usafacts

DAY = np.arange(70)
LEVEL = np.full(70, 500)
GROWING = np.round(100 * 1.03**DAY)
FALLING = GROWING[::-1]
SHORT_DELAY = [0.8, 0.5, 0.1, 0]
LONG_DELAY = np.array([97, 95, 93, 90, 87, 83, 79, 74, 69, 63, 56, 48, 39, 29, 19, 10, 4, 1]) / 100
WEEKDAYS = np.tile([3, 1, 1, 1, 1, 0, 0], 10)


def thinned(new, filled=SHORT_DELAY):
    return np.round(new * np.r_[np.ones(len(new) - len(filled)), filled]).astype(int)


def publish(product, daily, title="date", *options):
    product.publish(product.write("cases.csv", plain_counts(daily).rename(columns={"date": title})), *options)
    return product.view("DE")


def exported(product, area="10", table="trajectory", *options):
    rows = product.export(table, "DE", *options)
    return rows[rows["area"] == area].astype({"flags": object}).fillna({"flags": ""})


def stating(monkeypatch, **said):
    monkeypatch.setattr(Load, "provenance", lambda *_: Provenance(**said))


def test_a_level_onset_curve_is_a_plateau_and_meets_no_criterion(product):
    new = thinned(LEVEL, LONG_DELAY)
    view = publish(product, {"10": new}, "onset_date")
    rows = exported(product)
    tail = rows.tail(len(LONG_DELAY))
    assert set(tail["status"]) == {"no_data"}
    assert set(tail["flags"]) == {"unfilled"}
    assert tail["days_downward"].isna().all()
    assert tail["new_count"].tolist() == new[-len(LONG_DELAY) :].tolist()
    assert tail["two_week_count"].iloc[-1] == new[-14:].sum()
    (summary,) = exported(product, table="summary").to_dict("records")
    assert (summary["cases_status"], summary["criterion_cases"]) == ("elevated_plateau", "not_met")
    last_complete = pd.Timestamp(rows.loc[rows["status"] != "no_data", "date"].max())
    assert overview_article(view).headline.endswith(f"as of {long_date(last_complete)}.")
    assert "7,000 cases, against 7,000" in overview_article(view).lede


@pytest.mark.parametrize("is_basis_stated", [False, True])
def test_growth_with_a_thinned_end_is_growth_and_small_counties_borrow_that(
    product, monkeypatch, is_basis_stated
):
    stating(monkeypatch, is_basis_stated=is_basis_stated)
    view = publish(
        product, {KENT: thinned(GROWING), NEW_CASTLE: thinned(GROWING), SUSSEX: thinned(GROWING / 200)}
    )
    assert "elevated and growing, as of" in overview_article(view).headline
    assert set(exported(product, SUSSEX).tail(4)["status"]) == {"no_data"}
    assert "Sustained decline" not in {
        each.label for each in state_map(view, STATUS_MAPS["cases"], "county").map.shades
    }
    assert exported(product, "10", "rt", "--measure", "instant")["category"].dropna().iloc[-1] == "growing"


def test_a_real_fall_is_called_on_its_last_day(product):
    view = publish(product, {"10": FALLING})
    assert overview_article(view).headline == "New cases in Delaware are in sustained decline."


def test_a_publishers_report_dates_are_taken_as_they_are(product):
    product.publish(product.write("cases.csv", usafacts(dict.fromkeys(DELAWARE, thinned(LEVEL)))))
    assert exported(product)["status"].iloc[-1] == "sustained_decline"


@pytest.mark.parametrize("stated", [0, 2, 12, 500])
def test_the_users_number_of_days_wins(product, monkeypatch, stated):
    stating(monkeypatch, is_basis_stated=False, unfilled_days=stated)
    view = publish(product, {"10": thinned(GROWING)})
    rows = exported(product)
    assert rows["flags"].str.contains("unfilled").sum() == min(stated, len(rows))
    assert overview_article(view).headline
    assert area_article(view, "10").headline


def test_a_refresh_of_an_earlier_day_finds_it_filled(product):
    publish(product, {"10": thinned(GROWING)}, "onset_date")
    product.run("refresh", "--date", "2020-04-15")
    assert exported(product)[["date", "status"]].iloc[-1].tolist() == ["2020-04-15", "elevated_growth"]


def test_earlier_loads_show_a_slight_delay_and_give_a_nowcast(product):
    slight = [0.95, 0.9, 0.85]
    for length in (63, 66, 70):
        view = publish(product, {"10": thinned(GROWING[:length], slight)})
    assert (exported(product)["status"].tail(5) == "no_data").tolist() == [False, False, True, True, True]
    (nowcast,) = (
        each for each in curve_chart(view, "cases", "10").layers if each.name.startswith("Expected")
    )
    np.testing.assert_allclose(nowcast.y.dropna(), GROWING[-3:], rtol=0.01)


def test_a_county_whose_last_days_are_empty_makes_no_decline(product):
    view = publish(product, {KENT: GROWING, NEW_CASTLE: thinned(GROWING, [0, 0, 0]), SUSSEX: GROWING})
    assert overview_article(view).headline.endswith("growing, as of May 6, 2020.")
    assert exported(product, KENT)["status"].iloc[-1] == "elevated_growth"


def test_a_turn_on_the_last_complete_days_is_news(product, monkeypatch):
    stating(monkeypatch, unfilled_days=10)
    view = publish(product, {"10": np.r_[FALLING[:59], 400, np.full(10, 5)]})
    assert "to “elevated, growing” (data to Apr 29)" in dict(changes(view, "10")[0].points)["Cases."]


def test_a_weekday_rhythm_is_a_plateau_on_every_day_while_cdcs_status_swings(product):
    view = publish(product, {"10": 100 * WEEKDAYS})
    rows = exported(product)
    assert {"sustained_decline", "elevated_growth"} <= set(rows["status"])
    assert set(rows["flags"]) == {"reporting_rhythm"}
    for day in pd.to_datetime(rows["date"])[::3]:
        assert "neither growing nor in sustained decline" in overview_article(view.on(day)).headline
        assert CASE_CRITERION.judge(view.on(day))["10"].figure == "0 days downward"


@pytest.mark.parametrize(("curve", "words"), [(GROWING, "growing."), (FALLING, "are in sustained decline.")])
def test_a_trend_shows_through_a_rhythm(product, curve, words):
    view = publish(product, {"10": (curve * WEEKDAYS).astype(int)})
    assert all(overview_article(view.on(day)).headline.endswith(words) for day in days(70)[-7:])


@pytest.mark.parametrize("hidden_days", [[66], range(3, 70, 7)])
def test_a_suppressed_cell_widens_the_count_and_blanks_nothing(product, monkeypatch, hidden_days):
    stating(monkeypatch, suppressed_below=5)
    small = ["<5" if day in hidden_days else "6" for day in DAY]
    view = publish(product, {KENT: small, NEW_CASTLE: DAY * 0 + 140, SUSSEX: DAY * 0 + 30})
    cells = sum(day >= 56 for day in hidden_days)
    least, last = 14 * 176 - 6 * cells, exported(product).iloc[-1]
    assert (last["two_week_count"], last["flags"]) == (least + 2 * cells, "suppressed")
    assert f"{least:,} to {least + 4 * cells:,} cases" in overview_article(view).lede
    assert exported(product, KENT)["new_count"].tail(14).isna().sum() == cells


def test_a_county_that_is_nearly_all_suppressed_gets_no_status(product):
    publish(product, {KENT: ["<5"] * 70, NEW_CASTLE: GROWING, SUSSEX: GROWING})
    assert exported(product, KENT).empty
    assert exported(product)["status"].iloc[-1] == "elevated_growth"


@pytest.mark.parametrize("column", ["new_cases", "cumulative_cases"])
def test_a_verdict_that_hangs_on_one_countys_slip_is_withheld_for_its_state_too(product, column):
    figures = FALLING if column == "new_cases" else FALLING.cumsum()
    slipped = np.where(DAY == 69, 10 * figures, figures)
    product.publish(
        product.write(
            "cases.csv", plain_counts({KENT: slipped, NEW_CASTLE: figures, SUSSEX: figures}, column)
        )
    )
    view = product.view("DE")
    assert "is unclear: it hangs on one figure" in overview_article(view).headline
    shades = state_map(view, STATUS_MAPS["cases"], "county").map.shades
    assert [shade.label for shade in shades] == [IN_DOUBT.label, *["Sustained decline"] * 2]
    last = exported(product).iloc[-1]
    assert (last["status"], "suspect" in last["flags"]) == ("elevated_growth", True)
    assert (
        exported(product, KENT)[column.replace("new_cases", "new_count").removesuffix("_cases")].iloc[-1]
        == slipped[-1]
    )
    assert pd.isna(exported(product, "10", "rt", "--measure", "instant")["category"].iloc[-1])


def test_a_slip_that_decides_nothing_is_only_flagged(product):
    view = publish(product, {"10": np.where(DAY == 68, 10 * GROWING, GROWING)})
    assert "elevated and growing" in overview_article(view).headline
    assert "suspect" in exported(product)["flags"].iloc[-1]


def publish_tests(product, positives, tests):
    table = pd.DataFrame({"date": days(70), "area": "10", "new_positives": positives, "new_tests": tests})
    product.publish(product.write("tests.csv", table.astype({"new_positives": int, "new_tests": int})))
    return product.view("DE")


def test_unfilled_tests_are_no_fall_in_volume(product):
    volume = np.round(4000 * 1.01**DAY)
    view = publish_tests(product, thinned(FALLING, LONG_DELAY), thinned(volume, LONG_DELAY))
    verdict = TESTING_CRITERION.judge(view)["10"]
    assert (verdict.met, verdict.figure.endswith("volume increasing")) == (True, True)
    last = exported(product, "10", "trends", "--measure", "test_volume").iloc[-1]
    assert (last["trend"], last["flags"], last["count"]) == (
        "insufficient_data",
        "unfilled",
        round(volume[-1] / 100),
    )
    assert area_article(view, "10").headline.startswith(
        "In Delaware, COVID-19 test positivity is decreasing, as of"
    )


def test_a_weekend_dip_is_no_trend_in_volume(product):
    rhythm = np.tile([1, 1, 1, 1, 1, 0.4, 0.4], 10)
    view = publish_tests(product, FALLING * rhythm, 5000 * rhythm)
    assert "decreasing" in set(exported(product, "10", "trends", "--measure", "test_volume")["trend"].tail(7))
    for day in days(70)[-7:]:
        verdict = TESTING_CRITERION.judge(view.on(day))["10"]
        assert (verdict.met, verdict.figure.endswith("volume stable")) == (True, True)


def test_a_criterion_that_one_slip_in_positives_breaks_is_withheld(product):
    view = publish_tests(product, np.where(DAY == 66, 10 * FALLING, FALLING), LEVEL * 10)
    assert TESTING_CRITERION.judge(view)["10"].met is None
    assert "hangs on one figure" in TOPICS[1].finding(view, "10")[0]
    assert exported(product, "10", "trends", "--measure", "positivity")["trend"].iloc[-1] == "increasing"


def test_a_county_with_suppressed_positives_stays_in_its_states_share(product, monkeypatch):
    stating(monkeypatch, suppressed_below=5)
    table = plain_counts({KENT: ["<5"] * 70, NEW_CASTLE: [40] * 70, SUSSEX: [30] * 70}, "new_positives")
    product.publish(product.write("tests.csv", table.assign(new_tests=400)))
    state, kent = (
        exported(product, area, "trends", "--measure", "positivity").iloc[-1] for area in ("10", KENT)
    )
    assert (state["pooled_value"], state["flags"]) == (pytest.approx(6), "suppressed")
    assert pd.isna(kent["count"])


def test_an_unfilled_last_week_of_tests_is_left_out(product):
    weeks = pd.date_range("2024-10-05", periods=12, freq="7D")
    table = {
        "week_ending": weeks,
        "area": "10",
        "new_positives": [100] * 11 + [30],
        "new_tests": [2000] * 11 + [600],
    }
    product.publish(product.write("tests.csv", pd.DataFrame(table)))
    assert exported(product, "10", "trends", "--measure", "test_volume")["flags"].tail(2).tolist() == [
        "",
        "unfilled",
    ]
    assert "week ending December 14, 2024, 100 of 2,000" in " ".join(
        TOPICS[1].finding(product.view("DE"), "10")
    )


def test_a_line_list_gives_a_trajectory_that_ends_where_its_delays_allow(product):
    onsets = days(70).repeat((GROWING / 10).astype(int))
    reports = onsets + pd.to_timedelta(np.arange(len(onsets)) % 6, unit="D")
    cases = pd.DataFrame({"id": range(len(onsets)), "onset": onsets, "report": reports})
    cases["fips"] = np.random.default_rng(0).choice(DELAWARE, len(cases))
    product.publish(product.write("list.csv", cases[reports <= onsets[-1]]))
    rows = exported(product)
    assert rows["status"].tail(6).tolist() == ["elevated_growth", *["no_data"] * 5]
    assert rows["two_week_count"].iloc[-6] == (GROWING / 10).astype(int)[-19:-5].sum()
    assert set(rows["source"]) == {"line_list"}
    publish(product, {"10": FALLING})
    assert set(product.export("trajectory", "DE")["source"]) == {"department"}


def test_unfilled_days_do_not_repeat_a_withheld_figure(product, monkeypatch):
    stating(monkeypatch, unfilled_days=20)
    view = publish(product, {"10": np.where(DAY == 49, 2, DAY // 50 * 30)})
    public = suppressed(view.results, product.settings, 5).table(COVID, "trajectory_cases")
    assert public["two_week_count"].tail(21).isna().all()


def test_results_published_without_the_newer_columns_still_open(product):
    results = publish(product, {"10": FALLING}).results
    table = results.table(COVID, "trajectory_cases").drop(
        columns=["days_unfilled", "status_in_doubt", "run_in_doubt"]
    )
    older = StateResults(
        results.state, results.refresh, results.packed | {(COVID, "trajectory_cases"): pack(table)}
    )
    view = View(older, COVID, product.settings)
    assert overview_article(view).headline == area_article(view, "10").headline
    assert CASE_CRITERION.judge(view) == CASE_CRITERION.judge(product.view("DE"))


def test_californias_and_michigans_unfilled_ends_read_as_growth(product, shared_data):
    california = pd.read_csv(shared_data / "departments/ca_covid19cases_test.csv.gz").dropna(subset="date")
    michigan = pd.read_excel(shared_data / "departments/mi_cases_by_county_and_date.xlsx", engine="calamine")
    curves = {
        "CA": california[california["area"] == "California"].groupby("date")["cases"].sum(),
        "MI": michigan.groupby("Date")["Cases"].sum(),
    }
    for state, cases in curves.items():
        table = pd.DataFrame({"date": cases.index, "state": state, "new_cases": cases.to_numpy(int)})
        product.publish(product.write(f"{state}.csv", table))
        assert "elevated and growing, as of" in overview_article(product.view(state)).headline
