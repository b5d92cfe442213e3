"""A page says no more than its data support, above all when feeds end on different days."""

import numpy as np
import pandas as pd
import pytest

from app.blocks import Chart, Heading, More, Notice, Tiles
from app.blocks.maps import state_map
from app.blocks.topic import map_indicators
from app.briefing.area import area_article
from app.briefing.counties import counties_article
from app.briefing.data import data_article
from app.briefing.freshness import freshness_table, stale_sources
from app.briefing.nation import nation_article, statewide_tables
from app.briefing.overview import overview_article
from app.briefing.summary import changes, criteria_blocks, summary_table
from app.report.document import compose
from app.report.layout import laid_out
from app.store.results import read_across_states
from app.subjects.hospitals.article import hospitals_article
from app.subjects.transmission.article import transmission_article
from app.subjects.visits.article import visits_article
from tests.app.subjects.hospitals.hospital_files import blocks_of, nhsn_estimates
from tests.made_up import DELAWARE, KENT, NEW_CASTLE, SUSSEX, days, plain_counts, three_epidemics, usafacts
from tests.product import Product

STEADY = np.full(60, 50)
LATE = "2020-09-26"


def counties(view, key):
    (indicator,) = (each for each in map_indicators(view, "county") if each.key == key)
    return counties_article(view, indicator, state_map(view, indicator, "county"))


def tiles(article):
    return {tile.label: tile for block in article.blocks if isinstance(block, Tiles) for tile in block.tiles}


def headings(article):
    return [block.text for block in article.blocks if isinstance(block, Heading)]


def chapters(view):
    return {chapter.title: chapter for chapter in compose(view, {}).chapters}


def summary(view):
    (table,) = summary_table(view, view.state)
    return {label: now for label, now, _ in table.rows}


def nssp(labels):
    places = {"All": "10000", "Kent": KENT, "New Castle": NEW_CASTLE, "Sussex": SUSSEX}
    return pd.DataFrame(
        {
            "week_end": week,
            "geography": "Delaware",
            "county": county,
            "fips": fips,
            "percent_visits_covid": 1.5,
            "ed_trends_covid": label,
            "hsa": county,
        }
        for week in pd.date_range(end=LATE, periods=4, freq="7D")
        for (county, fips), label in zip(places.items(), labels, strict=True)
    )


@pytest.fixture(scope="module")
def eras(tmp_path_factory):
    """Cases and tests end on April 29 and deaths on May 29. Weekly visits come in September."""
    product = Product(tmp_path_factory.mktemp("home"))
    tests = pd.concat(
        pd.DataFrame({"date": days(60), "area": area, "new_positives": count, "new_tests": total})
        for area, count, total in ((KENT, 20, 200), (NEW_CASTLE, 20, 200), (SUSSEX, 0, 1))
    )
    product.publish(
        product.write("cases.csv", usafacts(three_epidemics() | {"11001": STEADY})),
        product.write("deaths.csv", usafacts({area: [1] * 90 for area in DELAWARE})),
        product.write("tests.csv", tests),
        product.write("nssp.csv", nssp(["Increasing", "No Change", "No Change", "Limited Data"])),
    )
    return product


def test_trends_are_dated_by_their_data_and_not_by_the_last_report_date(eras):
    assert counties(eras.view("DE", "2020-05-02"), "positivity_trend").lede.startswith(
        "Data through April 29"
    )
    notices = blocks_of(visits_article(eras.view("DE", LATE)), Notice)
    for title in ("Figures for testing", "These figures for counties"):
        assert notices[f"{title} are out of date"].text.startswith("They end on April 29, 2020")


def test_old_county_maps_and_headlines_say_that_they_are_old(eras):
    view = eras.view("DE", LATE)
    assert "These figures for counties are out of date" in blocks_of(transmission_article(view), Notice)
    assert counties(view, "cases").headline.startswith("As of April 29, 2020: ")
    assert not counties(eras.view("DE", "2020-04-29"), "cases").headline.startswith("As of")
    statewide = statewide_tables(lambda name: read_across_states(eras.store, view.disease, name))
    assert nation_article(view.on("2020-07-15"), statewide).headline.startswith("As of April 29, 2020: ")
    assert "for deaths" in nation_article(view.on("2020-05-29"), statewide).headline
    assert "for emergency visits" in nation_article(view, statewide).headline


def test_current_figures_come_before_ended_ones(eras):
    view = eras.view("DE", LATE)
    overview = overview_article(view)
    assert next(iter(blocks_of(overview, Chart))) == "Emergency visits for COVID-19"
    assert [each.key for each in overview.blocks if isinstance(each, More)][-2:] == ["ended", "sources"]
    assert headings(area_article(view, KENT))[0] == "Emergency visits, as published by CDC"
    assert "Testing" not in headings(chapters(view)["Visits and testing"].article)


def test_a_figure_of_an_earlier_day_is_dated(eras):
    shown = tiles(overview_article(eras.view("DE", "2020-05-03")))
    for label in (
        "Cases, past two weeks",
        "Test positivity, past two weeks",
        "Counties growing or in rebound",
    ):
        assert "As of Apr 29" in shown[label].detail


def test_the_default_day_is_not_passed_off_as_today(eras):
    assert "The newest data are old" in blocks_of(overview_article(eras.view("DE")), Notice)
    assert "The newest data are old" not in blocks_of(overview_article(eras.view("DE", LATE)), Notice)


def test_a_source_is_current_only_in_the_measures_that_it_still_gives(eras):
    view = eras.view("DE", "2020-05-29")
    rows = {row[2]: (row[5], row[1].text) for row in freshness_table(view).rows if row[0] == "USAFacts"}
    assert rows == {"Deaths": ("May 29, 2020", "Current"), "Cases and Rt": ("Apr 29, 2020", "30 days old")}
    assert "USAFacts (cases and Rt)" in stale_sources(view)


def test_areas_that_cannot_be_judged_are_not_counted_as_fine(eras):
    assert "In 1 county the data are too thin to tell." in counties(eras.view("DE", LATE), "visit_trend").lede
    view = eras.view("DE", "2020-04-29")
    assert "2 of Delaware's 3 counties had an estimate, and" in counties(view, "rt_growth").headline
    assert tiles(area_article(view, SUSSEX))["Test positivity, past two weeks"].detail == "Of only 14 tests"
    assert criteria_blocks(eras.view("DE", LATE), "10")[0].detail.endswith(
        "1 is not met and 3 cannot be judged."
    )


def test_loaded_visits_are_not_asked_for_again(eras):
    notices = blocks_of(visits_article(eras.view("DE", "2020-04-29")), Notice)
    assert notices["No emergency visits yet on this date"].text == "They begin on September 5, 2020."


def test_the_district_of_columbia_is_not_counted_as_counties(eras):
    view = eras.view("DC", "2020-04-29")
    assert counties(view, "cases").headline == (
        "New cases in the past two weeks, District of Columbia: moderately high, >50–100."
    )
    assert not any("Counties" in label for label in tiles(overview_article(view)))
    assert {"Maps by county", "Appendix: trends by county"}.isdisjoint(chapters(view))


def test_a_current_state_file_does_not_hide_that_the_counties_have_ended(product):
    state = pd.DataFrame({"date": days(120), "state": "Delaware", "fips": 10, "cases": 90 * np.arange(120)})
    product.publish(
        product.write("cases.csv", usafacts(three_epidemics())),
        product.write("us-states.csv", state.assign(deaths=0)),
    )
    view = product.view("DE")
    assert "USAFacts" in data_article(view).lede
    assert "Appendix: trends by county" not in chapters(view)


def test_onset_curves_are_current_though_their_estimates_lag(product):
    onsets = plain_counts(dict.fromkeys(DELAWARE, STEADY)).rename(columns={"date": "onset_date"})
    product.publish(product.write("onsets.csv", onsets))
    view = product.view("DE")
    article = counties(view, "rt")
    assert article.headline.startswith("In the week to April 15, 2020")
    assert article.lede.startswith("Data through April 29, 2020")
    assert not article.blocks
    assert "still filling up" in transmission_article(view).lede
    earlier = transmission_article(product.view("DE", "2020-04-10"))
    assert "still filling up" not in earlier.lede
    by_county = next(block for block in earlier.blocks if isinstance(block, Heading))
    assert by_county.detail.endswith("include cases that were reported after April 10, 2020.")
    assert summary(view)["Counties growing or likely growing"].detail == "As of Apr 15"

    report = {chapter["title"]: chapter["blocks"] for chapter in laid_out(compose(view, {}))["chapters"]}
    maps = {each["title"]: each["credit"] for row in report["Maps by county"] for each in row["blocks"]}
    assert "The latest estimates are for April 15, 2020." in maps["Epidemic growth"]
    (panels,) = report["Appendix: trends by county"]
    assert [column["title"] for column in panels["columns"]] == ["New cases", "Reproduction number (Rt)"]
    assert "Data through April 29, 2020." in panels["credit"]


def test_weekly_reports_are_not_announced_as_growth(product):
    weekly = np.where(np.arange(58) % 7 == 0, 700, 0)
    product.publish(product.write("cases.csv", usafacts(dict.fromkeys(DELAWARE, weekly))))
    view = product.view("DE")
    assert summary(view)["Epidemic curve status"].text == "Elevated plateau"
    overview = overview_article(view)
    assert overview.headline.endswith("reports come about weekly, so the daily trend is unclear.")
    assert tiles(overview)["Cases, past two weeks"].badge == "Trend unclear"
    assert "Reports come about weekly in 3" in counties(view, "cases_status").lede


def test_a_source_is_not_current_inside_its_own_gap(product):
    estimates = pd.concat([nhsn_estimates([70.0] * 3), nhsn_estimates([70.0] * 3, start="2020-07-01")])
    daily = "date,pathogen,geography,percent_visits\n2020-05-15,COVID,Delaware,1.06\n"
    product.publish(product.write("estimates.csv", estimates), product.write("daily.csv", daily))
    table = freshness_table(product.view("DE", "2020-05-15"))
    assert {row[5]: row[1].text for row in table.rows} == {
        "Jul 3, 2020": "No figure",
        "May 15, 2020": "Current",
    }


def test_growth_from_a_spike_is_qualified(product):
    product.publish(product.write("cases.csv", usafacts(dict.fromkeys(DELAWARE, np.r_[STEADY, 900]))))
    assert overview_article(product.view("DE")).headline.endswith("which may be a backlog or mistyped.")


def test_occupancy_just_under_the_threshold_is_not_rounded_onto_it(product):
    product.publish(product.write("estimates.csv", nhsn_estimates([79.97] * 8, icu=79.96, margin=0.02)))
    view = product.view("DE")
    assert summary(view)["Inpatient beds in use"].text == "79.97%"
    assert tiles(hospitals_article(view))["ICU beds in use"].detail == "95% interval 79.9 to 79.98"


@pytest.mark.parametrize("days_late", range(10))
def test_a_weekly_change_is_news_on_whichever_day_the_other_data_end(weekly_turn, days_late):
    view = weekly_turn.view("DE", pd.Timestamp(LATE) + pd.Timedelta(days=days_late))
    dated = " (data to Sep 26)" if days_late else ""
    said = dict(changes(view, view.state)[0].points)
    assert said["Emergency visits."] == f"The criterion went from “met” to “not met”{dated}."
    assert f"from “decreasing” to “increasing”{dated}." in said["Emergency visits, as published by CDC."]
    (table,) = summary_table(view, view.state)
    (before,) = (before for label, _, before in table.rows if label == "CDC's trend")
    assert (before.text, before.detail) == ("Decreasing", "As of Sep 19")


@pytest.fixture(scope="module")
def weekly_turn(tmp_path_factory):
    product, visits = Product(tmp_path_factory.mktemp("home")), nssp(["Decreasing"] * 4)
    visits.loc[visits["week_end"] == LATE, "ed_trends_covid"] = "Increasing"
    product.publish(product.write("nssp.csv", visits))
    return product


def test_a_total_of_some_counties_is_not_called_the_states(product):
    product.publish(product.write("cases.csv", plain_counts({KENT: STEADY, SUSSEX: STEADY})))
    view = product.view("DE")
    article, people = overview_article(view), view.areas["population"]
    part = (
        f"the part of Delaware that reports ({people[[KENT, SUSSEX]].sum() / people['10']:.0%} of residents)"
    )
    assert article.headline.startswith(f"New cases in {part} are elevated")
