import numpy as np
import pandas as pd
import pytest

from app.blocks import Chart, Notice, Table
from app.blocks.flags import FLAG_TEXT
from app.briefing.area import area_article
from app.briefing.overview import overview_article
from app.observations import NO_DISEASE, Provenance
from app.subjects.hospitals import admissions
from app.subjects.hospitals.article import hospitals_article
from app.subjects.hospitals.results import own_history
from indicators.quality import Flag
from tests.app.placed import ABSENT, HIDDEN, publish, reading
from tests.app.subjects.hospitals.hospital_files import blocks_of, facility_days
from tests.made_up import KENT, NEW_CASTLE

SUSSEX = "10005"
STEADY = {KENT: [20] * 8, NEW_CASTLE: [60] * 8, SUSSEX: [30] * 8}


def summary(product, state="DE"):
    return product.export("summary", state).set_index("area")


def test_counties_and_the_unallocated_add_up_to_the_state_and_regions(product):
    product.run("load", product.write("regions.csv", f"fips,district\n{KENT},South\n{SUSSEX},South\n"))
    publish(product, reading("admissions", STEADY | {"10000": [ABSENT] * 7 + [4]}))
    rows = summary(product)
    assert rows["admissions"].to_dict() == {
        "10": 114,
        KENT: 20,
        NEW_CASTLE: 60,
        SUSSEX: 30,
        "10:district:South": 50,
    }
    assert rows.at[KENT, "admissions_rate"] == pytest.approx(20e5 / rows.at[KENT, "population"], abs=0.01)
    assert rows["flags"].isna().all()
    table = blocks_of(hospitals_article(product.view("DE")), Table)["Hospitals by county"]
    assert table.columns == ["County", "Admissions in the week", "Per 100,000", "Trend"]
    assert table.rows[0][-1].text == "Steady"


@pytest.mark.parametrize(
    ("state", "area", "name"),
    [
        ("CA", "06075", "San Francisco County"),
        ("IL", "17:city:Chicago", "Chicago"),
        ("WA", "53:region:Healthier Here", "Healthier Here region"),
    ],
)
def test_a_places_own_admissions_are_never_the_states(product, state, area, name):
    publish(product, reading("admissions", {area: [30, 40, 52, 68, 88]}))
    assert summary(product, state)["admissions"].dropna().to_dict() == {area: 88}
    view = product.view(state)
    headline = f"COVID-19 hospital admissions in {name} are rising."
    for article in (hospitals_article(view), overview_article(view), area_article(view, area)):
        assert article.headline == headline
    assert "No statewide figures" in blocks_of(hospitals_article(view), Notice)


def test_one_countys_hospitals_give_the_state_no_admissions_and_no_verdict(product):
    product.publish(product.write("kent.csv", facility_days().query("fips == @KENT").assign(admissions=3)))
    state = summary(product).loc["10"]
    assert (state["criterion_hospitals"], state["flags"]) == ("no_data", "partial_coverage")
    assert summary(product)["admissions"].dropna().index.tolist() == [KENT]
    assert "the part of Delaware that reports" in hospitals_article(product.view("DE")).headline


def test_the_hospitals_of_a_few_counties_say_so_and_meet_no_criterion_for_the_state(product):
    product.publish(product.write("south.csv", facility_days().replace({NEW_CASTLE: SUSSEX})))
    assert summary(product).at["10", "criterion_hospitals"] == "no_data"
    assert "the part of Delaware that reports" in hospitals_article(product.view("DE")).headline


def test_a_part_of_the_state_gives_way_to_a_source_for_the_whole(product):
    weeks = pd.date_range("2024-10-05", periods=8, freq="7D")
    hub = pd.DataFrame(
        {"date": weeks, "location": "10", "location_name": "Delaware", "value": 110, "weekly_rate": 11}
    )
    product.run("load", product.write("covid-hospital-admissions.csv", hub), "--disease", "covid19")
    publish(product, reading("admissions", {KENT: [20] * 8, SUSSEX: [30] * 8}))
    assert summary(product)["admissions"].dropna().to_dict() == {"10": 110, KENT: 20, SUSSEX: 30}


def test_a_county_that_goes_missing_is_no_fall(product):
    publish(product, reading("admissions", STEADY | {NEW_CASTLE: [60] * 5 + [ABSENT] * 3}))
    row = summary(product).loc["10"]
    assert (row["admissions_trend"], row["flags"]) == ("insufficient_data", "partial_coverage")


def test_suppressed_counties_make_a_range(product):
    hidden = STEADY | {KENT: [20] * 7 + [HIDDEN]}
    publish(product, reading("admissions", hidden, said=Provenance(suppressed_below=5)))
    assert admissions.tiles(product.view("DE"), "10")[0].value == "90 to 94"


def test_daily_running_totals_make_weeks_across_a_weekend_without_rows(product):
    totals = [ABSENT if day % 7 == 1 else 500 + 3 * day for day in range(29)]
    publish(product, reading("admissions_cumulative", {"10": totals}, cadence="day"))
    assert own_history(product.view("DE"), "admissions", "10")["admissions"].tolist() == [21] * 4


def test_days_weeks_and_hospitals_of_one_department_are_never_added_or_repeated(product):
    product.run("load", product.write("days.csv", facility_days(28, "2024-10-06")))
    publish(
        product,
        reading("admissions", {"10": [30] * 28}, cadence="day", start="2024-10-06"),
        reading("admissions", {"10": [210] * 5}, basis="onset"),
    )
    history = own_history(product.view("DE"), "admissions", "10")
    assert history.index.is_unique
    assert set(history["admissions"]) == {210}
    assert summary(product).at[KENT, "admissions"] == 6 * 7 * 2


THINNED = [800, 810, 790, 805, 795, 800, 690, 300]


@pytest.mark.parametrize(
    ("basis", "said"),
    [
        ("report", Provenance(is_basis_stated=False)),
        ("onset", None),
        ("report", Provenance(unfilled_days=21)),
    ],
)
def test_weeks_that_are_not_yet_filled_are_no_decline(product, basis, said):
    publish(product, reading("admissions", {"10": THINNED}, basis=basis, said=said))
    view = product.view("DE")
    article = hospitals_article(view)
    assert article.headline.endswith(("have no clear direction.", "are steady."))
    assert "300" not in article.lede
    assert "Later reports are not yet complete" in article.lede
    bars = {each.name: each for each in blocks_of(article, Chart)["COVID-19 hospital admissions"].layers}
    assert bars[FLAG_TEXT[Flag.UNFILLED][0]].y.iloc[-1] == 300


def test_a_real_fall_is_called(product):
    falling = np.round(800 * 0.85 ** np.arange(9))
    publish(product, reading("admissions", {"10": falling}, said=Provenance(is_basis_stated=False)))
    assert summary(product).loc["10", ["admissions", "admissions_trend"]].tolist() == [218, "decreasing"]


def test_a_departments_figures_are_not_taken_for_voluntary_federal_ones(product):
    publish(product, reading("admissions", {"10": [30, 40, 52, 68, 88]}, start="2024-06-01"))
    assert summary(product).at["10", "admissions_trend"] == "increasing"


def beds(measure, by_area):
    return reading(
        measure, {area: [each] * 10 for area, each in by_area.items()}, cadence="day", disease=NO_DISEASE
    )


def test_counties_beds_give_occupancy_and_the_criterion(product):
    publish(
        product,
        beds("inpatient_beds", {KENT: 400, NEW_CASTLE: 1200, SUSSEX: 400}),
        beds("inpatient_beds_used", {KENT: 360, NEW_CASTLE: 840, SUSSEX: 200}),
        beds("icu_beds", {"10": 200}),
        beds("icu_beds_used", {"10": 100}),
    )
    rows = summary(product)
    assert rows["hospital_inpatient"].to_dict() == {"10": 70, KENT: 90, NEW_CASTLE: 70, SUSSEX: 50}
    assert rows["criterion_hospitals"].tolist() == ["met", "not_met", "no_data", "no_data"]
    assert "70.0% of inpatient beds and 50.0% of ICU beds" in hospitals_article(product.view("DE")).headline


def test_a_leap_spread_over_small_counties_is_flagged_in_their_total(product):
    publish(product, reading("admissions", {county: [2, 3, 2, 2, 3, 35] for county in STEADY}))
    assert summary(product).loc["10", ["admissions", "flags"]].tolist() == [105, "suspect"]
