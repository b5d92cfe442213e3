import numpy as np
import pandas as pd
import pytest

from app.blocks import Chart, Map, Table, Tiles, leaves
from app.blocks.view import View
from app.briefing.area import area_article
from app.briefing.overview import overview_article
from app.exports.export import export_table
from app.observations import Provenance
from app.pipeline.suppression.results import suppressed
from tests.app.placed import ABSENT, HIDDEN, publish, reading
from tests.made_up import DELAWARE, KENT, NEW_CASTLE, SUSSEX

RISING = [100, 130, 170, 220, 290, 380, 490, 640]
FALLING, FLAT = RISING[::-1], [200, 205, 195, 200, 210, 190, 200, 205]
BARE_TITLE = Provenance(is_basis_stated=False)
NYC, BOROUGHS = "36:city:New York City", ["36005", "36047", "36061", "36081", "36085"]


def last_week(product, state="DE", measure="cases"):
    table = (
        product.export("weekly", state, "--measure", measure).astype({"flags": "str"}).fillna({"flags": ""})
    )
    return table.drop_duplicates("area", keep="last").set_index("area")


def titles(article, kind):
    blocks = leaves(article.blocks)
    return [block.title for block in blocks if isinstance(block, kind)]


@pytest.mark.parametrize("stored_as", ["cases", "cases_cumulative"])
def test_weekly_counts_get_a_rate_trend_map_and_summary(product, stored_as):
    by_area = {KENT: RISING, NEW_CASTLE: RISING, SUSSEX: FALLING, "10000": [1] * 8}
    publish(
        product,
        reading(
            stored_as, {area: np.cumsum(each) if "_" in stored_as else each for area, each in by_area.items()}
        ),
    )
    rows, view = last_week(product), product.view("DE")
    assert rows.columns[:6].tolist() == ["date", "count", "total", "percent", "rate", "trend"]
    assert rows.loc["10", ["date", "count"]].tolist() == ["2024-11-23", 1381]
    assert rows["rate"].tolist() == pytest.approx(
        (1e5 * rows["count"] / view.areas["population"])[rows.index].tolist()
    )
    assert rows.loc[[KENT, SUSSEX], "trend"].tolist() == ["increasing", "decreasing"]
    article = overview_article(view)
    assert article.headline == "Weekly COVID-19 cases in Delaware have risen over the past 5 weeks."
    assert titles(article, Map) == ["Weekly cases", "Trend in weekly cases"]
    summary = product.export("summary", "DE").set_index("area").loc["10"]
    assert summary[["weekly_cases", "weekly_cases_counties_increasing"]].tolist() == [1381, 2]
    assert "fallen" in area_article(view, SUSSEX).headline
    assert product.invoke("export", "weekly", "--state", "DE").stderr == ""
    product.run("report", "--state", "DE", "--out", product.home / "report.html")
    assert article.headline in (product.home / "report.html").read_text()


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        (
            [100, 200, 400, 700, 1000, 1400, 1350],
            "have risen over the past 5 weeks, but fell in the latest week",
        ),
        (
            [2000, 1500, 1000, 700, 400, 200, 210],
            "have fallen over the past 5 weeks, but rose in the latest week",
        ),
        (
            [100, 200, 400, 700, 900, 650, 400],
            "have fallen for 2 weeks in a row, though they show no clear trend",
        ),
    ],
)
def test_the_headline_says_when_the_latest_weeks_go_another_way(product, counts, words):
    publish(product, reading("cases", {"10": counts}))
    assert words in overview_article(product.view("DE")).headline


@pytest.mark.parametrize(
    ("cell", "flag"), [(ABSENT, "partial_coverage"), (np.nan, "partial_coverage"), (HIDDEN, "suppressed")]
)
def test_one_countys_blank_neither_blanks_its_state_nor_passes_unsaid(product, cell, flag):
    publish(product, reading("cases", {KENT: [2] * 7 + [cell], NEW_CASTLE: RISING, SUSSEX: RISING}))
    state, people = last_week(product).loc["10"], product.view("DE").areas["population"]
    assert state[["count", "trend", "flags"]].tolist() == [1280, "increasing", flag]
    assert state["rate"] == pytest.approx(1e5 * 1280 / (people["10"] - people[KENT] * (cell is not HIDDEN)))


@pytest.mark.parametrize("silence", [ABSENT, 0])
def test_a_large_county_that_goes_silent_makes_no_decline(product, silence):
    publish(product, reading("cases", {KENT: FLAT, NEW_CASTLE: FLAT[:5] + [silence] * 3, SUSSEX: FLAT}))
    state = last_week(product).loc["10"]
    assert (state["count"], state["trend"]) == (410, "insufficient_data")
    assert "members_stalled" in state["flags"]


@pytest.mark.parametrize(
    ("end", "options"),
    [
        (250, {"said": BARE_TITLE}),
        (490, {"said": BARE_TITLE}),
        (700, {"basis": "specimen"}),
        (700, {"said": Provenance(unfilled_days=3)}),
    ],
)
def test_a_week_that_is_not_yet_filled_keeps_its_count_and_decides_nothing(product, end, options):
    publish(product, reading("cases", dict.fromkeys(DELAWARE, (*RISING, end)), **options))
    assert last_week(product).loc["10", ["count", "trend", "flags"]].tolist() == [
        3 * end,
        "insufficient_data",
        "unfilled",
    ]
    article = overview_article(product.view("DE"))
    assert article.headline.endswith("have risen over the past 5 weeks.")
    assert "November 23, 2024 brought 1,920 cases" in article.lede
    assert "November 30, 2024 is not yet complete" in article.lede


@pytest.mark.parametrize("said", [None, BARE_TITLE])
def test_a_real_fall_is_called_in_its_own_week(product, said):
    publish(product, reading("cases", {"10": FALLING}, said=said))
    assert last_week(product).loc["10", ["trend", "flags"]].tolist() == ["decreasing", ""]


def test_deaths_wait_longer_and_stay_current(product):
    publish(product, reading("deaths", {"10": [*FLAT, 150, 90, 30]}, basis="episode"))
    article = overview_article(product.view("DE"))
    assert article.headline == "Weekly COVID-19 deaths in Delaware show no clear trend over the past 5 weeks."
    assert "The 3 weeks to December 14, 2024 are not yet complete" in article.lede


@pytest.mark.parametrize("week", [3, 7])
def test_one_mistyped_week_decides_no_verdict(product, week):
    slipped = [
        10 * count if position == week else count
        for position, count in enumerate(RISING if week == 3 else FALLING)
    ]
    publish(product, reading("cases", {KENT: slipped, NEW_CASTLE: [5] * 8, SUSSEX: [5] * 8}))
    for area, row in last_week(product).loc[["10", KENT]].iterrows():
        assert (row["trend"], row["flags"]) == ("insufficient_data", "suspect")
        assert "may be mistyped" in area_article(product.view("DE"), area).lede
    assert last_week(product).at[KENT, "count"] == slipped[-1]


def test_boroughs_that_exceed_their_city_get_no_trend(product):
    publish(product, reading("cases", {NYC: RISING, **dict.fromkeys(BOROUGHS, FALLING)}))
    rows = last_week(product, "NY")
    assert rows.at[NYC, "trend"] == "increasing"
    assert set(rows.loc[BOROUGHS, "trend"]) == {"insufficient_data"}
    assert "36" not in rows.index
    article = overview_article(product.view("NY"))
    assert "add up to clearly more" in article.lede
    assert "Weekly cases by county" in titles(article, Table)


@pytest.mark.parametrize(("again", "counts"), [([7], [107, 130, 170]), (RISING[:3], RISING[:3])])
def test_a_stray_date_joins_its_week_but_weeks_given_twice_count_once(product, again, counts):
    publish(
        product, reading("cases", {"10": RISING[:3]}), reading("cases", {"10": again}, start="2024-10-04")
    )
    assert product.export("weekly", "DE")["count"].tolist() == counts


def test_a_place_of_unknown_population_has_counts_and_no_rate(product):
    publish(product, reading("cases", {"10:region:North": RISING}))
    row = last_week(product).loc["10:region:North"]
    assert row["count"] == 640 and pd.isna(row["rate"])
    assert overview_article(product.view("DE")).lede.startswith(
        "The week to November 23, 2024 brought 640 cases, after 490"
    )


def test_places_keep_their_own_weekdays(product):
    publish(
        product,
        reading("cases", {"10": RISING}),
        reading("cases", {"10:city:Dover": RISING}, start="2024-10-09"),
    )
    assert last_week(product)[["date", "count"]].to_numpy().tolist() == [
        ["2024-11-23", 640],
        ["2024-11-27", 640],
    ]


def test_past_seasons_are_drawn_and_said(product):
    publish(product, reading("cases", {"10": [100] * 52 + RISING}))
    article = overview_article(product.view("DE"))
    assert titles(article, Chart) == ["Weekly cases", "Weekly cases against past seasons"]
    assert "above the same week of a past season: 100 in 2024–25" in article.lede


def test_with_daily_counts_too_the_overview_says_cases_once(product):
    daily = reading("cases", {"10": [30] * 60}, cadence="day", start="2024-09-25")
    publish(product, daily, reading("cases", {"10": FLAT}))
    view = product.view("DE")
    article = overview_article(view)
    assert "eekly cases" not in repr(article.blocks[:-1]) + article.headline
    assert not any(
        "Cases, week to" in tile.label
        for block in article.blocks
        if isinstance(block, Tiles)
        for tile in block.tiles
    )
    assert "Weekly cases" in titles(area_article(view, "10"), Chart)


@pytest.mark.parametrize(
    ("stored_as", "weeks"),
    [("cases", ["10-12", "10-26", "11-02"]), ("cases_cumulative", ["10-12", "10-19", "10-26", "11-02"])],
)
def test_days_are_summed_into_whole_mmwr_weeks(product, stored_as, weeks):
    values = [10 * (day + 1 if "_" in stored_as else 1) for day in range(35)]
    values[14] = ABSENT
    publish(product, reading(stored_as, {"10": values}, cadence="day", start="2024-10-02"))
    table = product.export("weekly", "DE")
    assert table["date"].str[5:].tolist() == weeks
    assert set(table["count"]) == {70}
    assert table["rate"].iloc[0] == pytest.approx(70e5 / product.view("DE").areas.at["10", "population"])


@pytest.mark.parametrize(
    ("state", "whole", "parts"), [("DE", {}, DELAWARE), ("NY", {NYC: [803] * 8}, BOROUGHS)]
)
def test_the_public_cannot_find_a_small_count_even_by_subtraction(product, state, whole, parts):
    publish(product, reading("cases", whole | {area: [200] * 8 for area in parts} | {parts[0]: [3] * 8}))
    view = product.view(state)
    public = View(suppressed(view.results, view.settings, 5), view.disease, view.settings)
    shown = export_table(public, "weekly")
    assert parts[0] not in set(shown["area"])
    assert shown["area"].isin(parts).sum() == 8 * (len(parts) - 2)
    assert "no clear trend" in overview_article(public).headline


@pytest.mark.parametrize("options", [[], ["--absent-is-zero"]])
def test_washingtons_unfilled_week_is_no_decline_however_it_is_loaded(product, shared_data, options):
    product.publish(
        shared_data / "departments/wa_cases_hospitalizations_deaths.xlsx", "--state", "WA", *options
    )
    state = product.export("weekly", "WA").query("area == '53'")
    assert (state["count"].sum(), *state["count"].tail(2)) == (302_141, 19_156, 12_850)
    assert state["flags"].iloc[-1] == "unfilled"
    assert "January 9, 2021 brought 19,156 cases" in overview_article(product.view("WA")).lede
