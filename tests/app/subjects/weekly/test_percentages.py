import pandas as pd
import pytest

from app.blocks import Map, Table
from app.blocks.place import opened_on_a_place
from app.briefing.area import area_article
from app.briefing.overview import overview_article
from app.feeds.series import TEST_MEASURES
from app.feeds.visits import PERCENT, VISIT_MEASURES
from app.observations import ADMISSION_PERCENT, POSITIVITY_PERCENT, Provenance
from app.subjects.hospitals.article import hospitals_article
from app.subjects.visits.article import visits_article
from tests.app.placed import HIDDEN, publish, reading
from tests.app.subjects.weekly.test_weekly_counts import last_week, titles
from tests.made_up import DELAWARE, KENT, NEW_CASTLE, SUSSEX

RISING = [1.0, 1.2, 1.7, 2.4, 3.5, 4.9, 6.3, 8.1]


def hospitals(view):
    return opened_on_a_place(view, "Hospitals", hospitals_article(view))


@pytest.mark.parametrize(
    ("stored_as", "measure", "subject", "page"),
    [
        (PERCENT, "visits", "The share of emergency visits for COVID-19", visits_article),
        (POSITIVITY_PERCENT, "positivity", "COVID-19 test positivity", visits_article),
        (ADMISSION_PERCENT, "admissions", "The share of hospital admissions for COVID-19", hospitals),
    ],
)
def test_a_percentage_is_never_a_count_and_never_cdcs(product, stored_as, measure, subject, page):
    publish(product, reading(stored_as, dict.fromkeys(["10", *DELAWARE], RISING)))
    row, view = last_week(product, measure=measure).loc["10"], product.view("DE")
    assert row[["percent", "trend"]].tolist() == [8.1, "increasing"]
    assert row[["count", "total", "rate"]].isna().all()
    overview = overview_article(view)
    assert overview.headline == page(view).headline == f"{subject} in Delaware is rising."
    assert len(titles(overview, Map)) == 2
    for article in (overview, area_article(view, KENT)):
        assert "CDC" not in repr(article) and "service area" not in repr(article)


def test_percentages_make_no_total_and_regions_get_a_table(product):
    places = {"10:region:North": RISING, "10:region:South": RISING[::-1], **dict.fromkeys(DELAWARE, RISING)}
    publish(product, reading(PERCENT, places))
    assert set(last_week(product, measure="visits").index) == set(places)
    article = overview_article(product.view("DE"))
    assert "New Castle County" in article.headline
    assert "Share of emergency visits by region" in titles(article, Table)


def test_daily_percentages_are_averaged_over_seven_days(product):
    publish(
        product,
        reading(PERCENT, {"10": [day / 10 for day in range(1, 46)]}, cadence="day", start="2024-10-06"),
    )
    assert last_week(product, measure="visits").loc["10", ["date", "percent"]].tolist() == ["2024-11-16", 3.9]
    article = overview_article(product.view("DE"))
    assert article.headline.endswith("is rising.")
    assert article.lede.startswith(
        "It was 4.2% on average over the 7 days to November 19, 2024, after 3.5% the week before. There is"
    )


def test_one_mistyped_percentage_decides_no_direction(product):
    publish(product, reading(PERCENT, {"10": [2.0, 2.0, 2.2, 2.1, 2.0, 1.6, 1.3, 11.0]}))
    assert last_week(product, measure="visits").loc["10", ["trend", "flags"]].tolist() == [
        "insufficient_data",
        "suspect",
    ]


@pytest.mark.parametrize(("cadence", "days"), [("week", 1), ("day", 7)])
@pytest.mark.parametrize(("measure", "stored"), [("visits", VISIT_MEASURES), ("positivity", TEST_MEASURES)])
def test_counted_shares_are_exported_with_their_counts(product, cadence, days, measure, stored):
    start = "2024-10-06" if cadence == "day" else "2024-10-12"
    figures = zip(stored, (70, 700, 700), strict=False)
    publish(
        product,
        *(
            reading(name, {"10": [each / days] * 6 * days}, cadence=cadence, start=start)
            for name, each in figures
        ),
    )
    row = last_week(product, measure=measure).loc["10"]
    assert row[["date", "count", "total", "percent", "trend"]].tolist() == [
        "2024-11-16",
        70,
        700,
        10,
        "stable",
    ]
    assert row["rate"] == pytest.approx(70e5 / product.view("DE").areas.at["10", "population"])


def test_counted_admissions_come_before_a_share_in_the_weeks_that_have_both(product):
    publish(
        product,
        reading("admissions", {"10": [50] * 6}, start="2024-11-02"),
        reading(ADMISSION_PERCENT, {"10": RISING}),
    )
    table = product.export("weekly", "DE", "--measure", "admissions")
    assert table["percent"].dropna().tolist() == RISING[:4]
    assert table["count"].dropna().tolist() == [50] * 6
    assert pd.to_datetime(table["date"]).diff().dropna().dt.days.eq(7).all()


def test_admissions_keep_their_count_when_unfilled_or_partly_suppressed(product):
    by_area = {KENT: [6] * 5 + [HIDDEN, 6], NEW_CASTLE: [50] * 7, SUSSEX: [50] * 7}
    publish(product, reading("admissions", by_area, said=Provenance(unfilled_days=7, suppressed_below=5)))
    table = product.export("weekly", "DE", "--measure", "admissions").set_index("area")
    assert table.loc["10", ["count", "flags"]].tail(2).to_numpy().tolist() == [
        [100, "suppressed"],
        [106, "unfilled"],
    ]
    assert table.loc["10", "rate"].iloc[-2] == pytest.approx(
        100e5 / product.view("DE").areas.at["10", "population"]
    )
    assert pd.isna(table.loc[KENT, "count"].iloc[-2])
