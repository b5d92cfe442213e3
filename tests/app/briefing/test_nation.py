"""The states side by side, on weekly feeds."""

import pandas as pd
import pytest

from app.blocks import Heading, Map, Table
from app.blocks.palette import NO_DATA, WITHHELD
from app.briefing.nation import nation_article, statewide_tables, withheld_tables
from app.report.document import compose
from app.store.archive import list_reports
from app.store.results import read_across_states
from app.web.access.public_site import PublicSite
from app.worker.reports import rebuild_report
from tests.app.subjects.hospitals.hospital_files import blocks_of
from tests.made_up import plain_counts, three_epidemics
from tests.product import Product

WEEKS = pd.date_range(end="2025-02-08", periods=8, freq="7D")


def visits(state, percent, trend, weeks=WEEKS):
    columns = {"geography": state, "county": "All", "percent_visits_covid": percent, "ed_trends_covid": trend}
    return pd.DataFrame({"week_end": weeks, "hsa": "All", **columns})


def admissions(state, count, reporting=100):
    columns = {"totalconfc19newadm": count, "totalconfc19newadmperchosprep": [*[100] * 7, reporting]}
    return pd.DataFrame({"weekendingdate": WEEKS, "jurisdiction": state, **columns})


@pytest.fixture(scope="module")
def weekly(tmp_path_factory):
    """Cases ended in 2020. Ohio's visits are a week behind, and few of its hospitals reported last week."""
    product = Product(tmp_path_factory.mktemp("home"))
    shares = [
        visits("Delaware", [*[4] * 7, 2], "Increasing"),
        visits("Maine", 3, "Decreasing"),
        visits("Vermont", 1, "No Change"),
        visits("Iowa", 0, "Limited Data"),
        visits("Ohio", 9, "Increasing", WEEKS[:-1]),
    ]
    admitted = [admissions("DE", 100), admissions("ME", 110), admissions("VT", 3), admissions("OH", 900, 30)]
    product.write("settings.toml", "state = 'DE'\nfetch = []")
    product.publish(
        product.write("cases.csv", plain_counts(three_epidemics())),
        product.write("nssp.csv", pd.concat(shares)),
        product.write("nhsn.csv", pd.concat(admitted)),
    )
    return product


def tables(product):
    return statewide_tables(lambda name: read_across_states(product.store, "covid19", name))


def ranked(article, subject):
    rows = blocks_of(article, Table)[f"States and territories, by {subject}"].rows
    return [(state.text, rank) for state, rank, *_ in rows]


def test_visits_are_ranked_within_one_week_and_without_limited_data(weekly):
    article = nation_article(weekly.view("DE"), tables(weekly))
    assert article.headline.endswith("2nd highest share of emergency visits for COVID-19 among 3 states.")
    assert "median was 2.00% in the week to February 8, 2025" in article.lede
    assert "increasing in 1 of the 3 with a trend. In 1 of those the share fell" in article.lede
    expected = [("Maine", "1"), ("Delaware", "2"), ("Vermont", "3"), ("Iowa", "–")]
    assert ranked(article, "emergency visits") == expected
    assert "New cases in the past two weeks" not in blocks_of(article, Map)
    assert "too incomplete to rank" in nation_article(weekly.view("IA"), tables(weekly)).headline


def test_admissions_are_ranked_by_rate_unless_hospitals_are_missing(weekly):
    article = nation_article(weekly.view("DE"), tables(weekly))
    (heading,) = (block for block in article.blocks if isinstance(block, Heading))
    assert heading.text == "Delaware has the highest rate of COVID-19 hospital admissions among 3 states."
    assert ranked(article, "admissions") == [
        ("Delaware", "1"),
        ("Maine", "2"),
        ("Vermont", "3"),
        ("Ohio", "–"),
    ]
    rates = blocks_of(article, Map)["Hospital admissions"]
    shades = {area: shade.label for area, shade in zip(rates.areas, rates.shades, strict=True)}
    assert [shades[area] for area in ("23", "39", "13")] == ["Over 3 to 10", "Incomplete count", "No data"]


def test_earlier_and_later_days_say_what_they_show(weekly):
    assert "for cases" in nation_article(weekly.view("DE", "2020-04-29"), tables(weekly)).headline
    late = weekly.view("DE", "2026-01-01")
    assert nation_article(late, tables(weekly)).headline.startswith("As of ")
    assert "The nation" not in [chapter.title for chapter in compose(late, tables(weekly)).chapters]


def test_a_small_count_of_another_state_is_withheld_from_the_public(weekly):
    site = PublicSite(weekly.settings, weekly.store, 5)
    public = statewide_tables(lambda name: site.across_states("covid19", name))
    public |= withheld_tables(lambda name: site.across_states("covid19", name))
    article = nation_article(weekly.view("DE"), public)
    rates = blocks_of(article, Map)["Hospital admissions"]
    assert [rates.shades[rates.areas.index(area)] for area in ("50", "13")] == [WITHHELD, NO_DATA]
    assert "admissions is withheld" in repr(nation_article(weekly.view("VT"), public))
    assert [state for state, _ in ranked(article, "admissions")] == ["Delaware", "Maine", "Ohio"]
    assert len(ranked(article, "emergency visits")) == 4


@pytest.mark.usefixtures("no_season_fit")
def test_the_reports_chapter_is_rebuilt_with_the_same_numbers(weekly):
    weekly.invoke("run")
    (report,) = list_reports(weekly.store)
    document, is_same = rebuild_report(weekly.store, weekly.settings, report)
    (chapter,) = (each for each in document.chapters if each.title == "The nation")
    assert is_same
    assert chapter.article == nation_article(weekly.view("DE"), tables(weekly))
