"""What the pages say about cases."""

import numpy as np
import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

from app.blocks import leaves
from app.blocks.maps import state_map
from app.blocks.words import beside
from app.briefing.area import area_article
from app.briefing.counties import counties_article
from app.briefing.data import data_article
from app.briefing.overview import overview_article
from app.briefing.summary import changes, verdicts
from app.subjects.trajectory.changes import turned_for_the_worse
from app.subjects.trajectory.maps import BURDEN_MAPS, DOWNWARD_MAP, STATUS_MAPS
from app.subjects.trajectory.summary import CASE_CRITERION
from app.web.pages import pages
from app.web.site import Site
from app.web.url_state import url_state
from tests.made_up import KENT, NEW_CASTLE, SUSSEX, three_epidemics, usafacts
from tests.product import Product

RHODE_ISLAND_SILENT, RHODE_ISLAND_TURNING = "44001", "44003"


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    product, rise_and_fall = Product(tmp_path_factory.mktemp("home")), three_epidemics()[NEW_CASTLE]
    daily = three_epidemics() | {
        "10000": [1] * 60,
        RHODE_ISLAND_SILENT: [*range(30), *[0] * 30],
        RHODE_ISLAND_TURNING: [*rise_and_fall[:57], 60, 80, 100],
    }
    product.publish(product.write("cases.csv", usafacts(daily)))
    return product


def words(article):
    flat = leaves(article.blocks)
    return " ".join(
        text for block in flat for _, text in getattr(block, "points", [("", getattr(block, "detail", ""))])
    )


def test_an_areas_page_gives_the_numbers_behind_its_status(published):
    view = published.view("DE")
    row = published.export("trajectory", "DE").query("area == @NEW_CASTLE").iloc[-1]
    said = words(area_article(view, NEW_CASTLE))
    assert f"{row['two_week_count']} new cases in the two weeks to April 29, 2020" in said
    assert f"is {row['two_week_rate']:.1f} per 100,000. That is above the threshold of 10" in said
    since = view.day - pd.Timedelta(days=row["days_downward"] - 1)
    assert f"{row['days_downward']} days, since {since:%B} {since.day}, 2020." in said
    total = 14 + sum(sum(daily[-14:]) for daily in three_epidemics().values())
    assert f"{14 / total:.1%} of Delaware's cases in the past two weeks have no county" in said


def test_a_county_that_stopped_reporting_is_no_success(published):
    view = published.view("RI")
    exported = published.export("summary", "RI").set_index("area")
    assert exported.loc[RHODE_ISLAND_SILENT, "cases_days_downward"] > 14
    assert exported.loc[RHODE_ISLAND_SILENT, ["criterion_cases", "flags"]].tolist() == ["no_data", "stalled"]
    assert exported.loc["44", ["cases_counties_downward", "cases_counties_not_reporting"]].tolist() == [1, 1]
    assert "may have stalled" in area_article(view, RHODE_ISLAND_SILENT).headline
    assert "quality flag" in data_article(view).headline
    for indicator in (BURDEN_MAPS["cases"], STATUS_MAPS["cases"], DOWNWARD_MAP):
        shades = {area: row["shade"] for area, row in state_map(view, indicator, "county").classed.items()}
        assert (shades[RHODE_ISLAND_SILENT].label, shades["44005"].label) == (
            "May not be reporting",
            "No data",
        )


def test_counties_without_data_are_not_counted_in_a_headline(published):
    view, indicator = published.view("RI"), STATUS_MAPS["cases"]
    article = counties_article(view, indicator, state_map(view, indicator, "county"))
    assert article.headline == "1 of the 2 counties with data has growing cases."
    assert "There are no data for 3 counties." in article.lede


def test_what_changed_since_the_last_report_day(published):
    view = published.view("RI", "2020-04-28")
    assert view.previous_report.day == pd.Timestamp("2020-04-24")
    ((county, change, before, *_),) = turned_for_the_worse(view)[0].rows
    assert (county.area, change.text, before.text) == (RHODE_ISLAND_TURNING, "Growth", "Sustained decline")
    (changed,) = changes(view, RHODE_ISLAND_TURNING)
    assert (
        "Cases.",
        "Epidemic curve status went from “sustained decline” to “elevated, growing”.",
    ) in changed.points


def test_the_criterion_on_cases_is_met_from_day_14(published):
    history = (
        published.export("trajectory", "DE").query("area == @NEW_CASTLE").set_index("days_downward")["date"]
    )
    judged = [verdicts(published.view("DE", history[days]), NEW_CASTLE)[CASE_CRITERION] for days in (13, 14)]
    assert [(each.met, each.figure) for each in judged] == [
        (False, "13 days downward"),
        (True, "14 days downward"),
    ]
    summary = published.export("summary", "DE").set_index("area")["criterion_cases"]
    assert summary[[KENT, NEW_CASTLE, SUSSEX]].tolist() == ["not_met", "met", "not_met"]


def test_old_data_do_not_pass_for_current(published):
    article = overview_article(published.view("DE", "2020-06-01"))
    assert article.headline == "Delaware has no current COVID-19 figures on June 1, 2020."
    assert "USAFacts" in article.blocks[1].text
    assert published.export("summary", "DE", "--date", "2020-06-01")["cases_two_week_count"].isna().all()


@pytest.mark.parametrize(
    ("indicator", "column", "values", "labels"),
    [
        (
            BURDEN_MAPS["cases"],
            "two_week_rate",
            [0, 0.1, 10, 10.1, 100, 101],
            ["None", "Low", "Low", "Moderate,", "Moderately", "High"],
        ),
        (BURDEN_MAPS["deaths"], "two_week_rate", [5, 25, 50, 51], ["Low", "Moderate,", "Moderately", "High"]),
        (
            DOWNWARD_MAP,
            "days_downward",
            [0, 7, 8, 13, 14, 41, 42],
            ["0 d", "1–7", "8–13", "8–13", "14–27", "28–41", "42"],
        ),
        (DOWNWARD_MAP, "cumulative", [5, 6], ["0–5 cases ever", "0 days"]),
    ],
)
def test_map_classes_are_the_reports(indicator, column, values, labels):
    rows = pd.DataFrame(
        {"flags": 0, "two_week_count": 9, "cumulative": 9, "days_downward": 0} | {column: values}
    )
    assert [
        shade.label[: len(label)] for shade, label in zip(indicator.classify(rows), labels, strict=True)
    ] == labels


def test_a_figure_never_rounds_onto_its_threshold():
    assert [beside(value, 10, 1) for value in (10.04, 9.996, 10.0, np.float64(12.34))] == [
        "10.04",
        "9.996",
        "10.0",
        "12.3",
    ]


@pytest.mark.parametrize(
    "query", ["date=2019-01-01", "date=2020-03-05", "date=2024-01-01", "disease=rsv", "state=TX"]
)
def test_every_page_copes_without_current_data(published, query):
    url = url_state(Site(published.settings, published.store), f"?{query}")
    for page in pages().values():
        drawn = to_json_plotly(page.render(url))
        assert '"type":"H1"' in drawn
        assert "elevated and growing" not in drawn or page.path == "/nation"
