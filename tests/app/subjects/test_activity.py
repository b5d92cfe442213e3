"""Levels and directions of visits and admissions, from files to pages and exports."""

import numpy as np
import pandas as pd
import pytest

from app.blocks.maps import state_map
from app.blocks.topic import map_indicators, signals
from app.blocks.view import View
from app.briefing.overview import overview_article
from app.briefing.summary import summary_table
from app.errors import UserError
from app.exports.export import export_table
from app.feeds.layout import ReadOptions
from app.feeds.recognise import read_file
from app.pipeline.suppression.results import suppressed
from app.store.packing import pack
from app.subjects.hospitals import admissions
from app.subjects.visits.article import visits_article
from scripts.validate_levels import visit_levels
from tests.made_up import KENT, NEW_CASTLE, SUSSEX

WEEKS = pd.date_range("2023-10-07", "2026-01-17", freq="7D")
VISIT_CUTOFFS = (
    "disease\tstate_abb\tperc_level_low\tperc_level_moderate\tperc_level_high\tperc_level_very_high\n"
)
ADMISSION_CUTOFFS = "disease,jurisdiction,low_above,moderate_above,high_above,very_high_above\n"


def curve(days=WEEKS):
    """From 1 in summer to 9 at each new year, and 6.2 in the last week."""
    return (1 + 8 * np.exp(-((((days.day_of_year + 182) % 365 - 182) / 25) ** 2))).to_numpy().round(2)


def nssp(**more):
    parts = [
        pd.DataFrame(
            {
                "week_end": WEEKS,
                "geography": "Delaware",
                "county": county,
                "percent_visits_covid": scale * curve(),
            }
        )
        for county, scale in (("All", 1), ("New Castle", 0.5))
    ]
    return pd.concat(parts).assign(ed_trends_covid="Increasing", **more)


def counted(column, scale, days=WEEKS, **more):
    parts = [
        pd.DataFrame(
            {
                "week_ending" if days is WEEKS else "date": days,
                "area": area,
                column: (share * scale * curve(days)).round(),
            }
        )
        for area, share in (("10", 1), (KENT, 0.5), (SUSSEX, 0.005))
    ]
    return pd.concat(parts).assign(**more)


def levels(product, day="2026-01-17"):
    rows = (
        product.export("levels", "DE")
        .astype({"level": object})
        .fillna({"level": ""})
        .query(f"date == '{day}'")
    )
    return {row.area: (row.level, row.basis) for row in rows.itertuples()}


def test_a_feed_without_levels_is_rated_on_the_states_past_and_led_by_its_curve(product):
    product.publish(product.write("nssp.csv", nssp()))
    view = product.view("DE")
    article = overview_article(view)
    assert article.headline == "Emergency visits for COVID-19 in Delaware are high and have begun to fall."
    assert "CDC's trend is “increasing”" in visits_article(view).lede
    assert levels(product) == {"10": ("high", "past_seasons"), NEW_CASTLE: ("moderate", "state_past_seasons")}
    assert levels(product, "2025-01-04")["10"] == ("", "too_little_history")
    assert "too little history" in visits_article(product.view("DE", "2025-01-04")).lede
    shades = [
        state_map(view, each, "county").classed[NEW_CASTLE]["shade"].label
        for each in map_indicators(view, "county")
    ]
    assert shades[:3] == ["Moderate", "Falling", "Increasing"]
    summary = product.export("summary", "DE").iloc[0]
    assert summary[["activity_published_visits_level", "published_visits_trend"]].tolist() == [
        "high",
        "increasing",
    ]
    assert pd.isna(summary["published_visits_level"])
    county = signals(view, NEW_CASTLE)["visits"]
    assert (county.level, county.direction, county.has_turned, county.is_current) == (
        "moderate",
        "falling",
        True,
        True,
    )


def test_a_seasons_cutoffs_come_before_the_feeds_label_and_an_earlier_seasons_after_it(product):
    labels = np.tile(np.where(WEEKS[-1] == WEEKS, "Low", ""), 2)
    old = product.write(
        "prism_2024-10-06.tsv", VISIT_CUTOFFS + "COVID-19\tDE\t0.1\t0.2\t0.3\t0.4\nARI\tDE\t1\t2\t3\t4\n"
    )
    said = product.publish(product.write("nssp.csv", nssp(covid_threshold_classification=labels)), old)
    assert "from October 2024 on" in said
    assert [
        levels(product, day)[NEW_CASTLE] for day in ("2024-09-28", "2024-10-05", "2026-01-10", "2026-01-17")
    ] == [
        ("", "too_little_history"),
        ("very_high", "cdc_cutoffs"),
        ("very_high", "earlier_cdc_cutoffs"),
        ("low", "cdc_label"),
    ]
    product.publish(product.write("prism_2025-11-23.tsv", VISIT_CUTOFFS + "COVID-19\tDE\t10\t20\t30\t40\n"))
    assert levels(product)["10"] == ("very_low", "cdc_cutoffs")
    assert levels(product, "2024-10-05")["10"] == ("very_high", "cdc_cutoffs")


def test_admission_cutoffs_are_for_the_state_alone_and_small_counts_stay_secret(product):
    cutoffs = product.write("cutoffs.csv", ADMISSION_CUTOFFS + "COVID-19,DE,1,100,200,300\nRSV,DE,1,2,3,4\n")
    product.publish(
        product.write("admissions.csv", counted("admissions", 100)), cutoffs, "--unfilled-days", 0
    )
    assert levels(product) == {
        "10": ("low", "cdc_cutoffs"),
        KENT: ("high", "past_seasons"),
        SUSSEX: ("", "too_little_history"),
    }
    view = product.view("DE")
    assert (
        admissions.finding(view, "10")[0]
        == "COVID-19 hospital admissions in Delaware are low and have begun to fall."
    )
    public = View(suppressed(view.results, view.settings, 10), view.disease, view.settings)
    assert SUSSEX not in set(export_table(public, "levels").query("value > 0")["area"])
    assert signals(public, SUSSEX)["admissions"].weekly.max() == 0


@pytest.mark.parametrize(
    "table",
    [
        counted("visits", 100, total_visits=10_000),
        counted("visits", 100, pd.date_range("2023-10-01", WEEKS[-1]), total_visits=10_000),
        pd.DataFrame({"week_ending": WEEKS, "area": "10", "percent_of_ed_visits": curve()}),
    ],
    ids=["weekly counts", "daily counts", "percentages"],
)
def test_a_departments_visits_are_rated_on_their_own_past_whatever_cdcs_cutoffs(product, table):
    cutoffs = product.write("prism.tsv", VISIT_CUTOFFS + "COVID-19\tDE\t10\t20\t30\t40\n")
    product.publish(product.write("covid_visits.csv", table), cutoffs)
    view = product.view("DE")
    found = signals(view, "10")["visits"]
    assert levels(product)["10"] == (found.level, "past_seasons")
    assert (found.level in ("high", "very_high"), found.direction) == (True, "falling")
    assert "ours, against past seasons" in visits_article(view).lede


def test_results_from_before_levels_still_open(product):
    product.publish(
        product.write("nssp.csv", nssp(covid_threshold_classification="Low")),
        product.write("admissions.csv", counted("admissions", 100)),
    )
    results = product.view("DE").results
    packed = {}
    for key in results.packed:
        table = results.table(*key)
        added = ["rated_by", "way", "cdc_rating", *["rating"] * ("admissions" in key[1])]
        packed[key] = pack(table.drop(columns=added, errors="ignore"))
    view = View(type(results)(results.state, results.refresh, packed), "covid19", product.settings)
    assert overview_article(view).headline == "Emergency visits for COVID-19 in Delaware are low."
    assert "Trend in admissions" in [row[0] for row in summary_table(view, "10")[0].rows]
    assert set(export_table(view, "levels")["level"].dropna()) == {"low"}
    assert [each.direction for each in signals(view, "10").values()] == [None, None]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("RSV\tDE\t1\t3\t2\t4\n", "row 2: .* each above the one before"),
        ("RSV\tDE\t1\t\t3\t4\n", "row 2: it needs four"),
        ("RSV\tDE\t1\t2\t3\t400\n", "over 100%"),
        ("RSV\tDE\t1\t2\t3\t4\nRSV\tDE\t1\t2\t3\t5\n", "row 3: .* twice"),
        ("ARI\tDE\t1\t2\t3\t4\n", "no disease is one of"),
    ],
)
def test_doubtful_cutoffs_are_refused(rows, message):
    with pytest.raises(UserError, match=message):
        read_file("cutoffs.tsv", (VISIT_CUTOFFS + rows).encode(), ReadOptions())


@pytest.mark.usefixtures("shared_data")
def test_past_seasons_give_cdcs_level_in_nine_of_ten_weeks():
    same = [row["same"] for row in visit_levels() if "2025-26" in row["against"]]
    assert len(same) == 6
    assert min(same) >= 0.9


def test_north_carolinas_real_feed_without_its_levels(product, shared_data):
    file = shared_data / "feeds" / "current" / "nssp_rdmq-nq56_2026-08-15.parquet"
    feed = pd.read_parquet(file, filters=[("county", "==", "All"), ("geography", "==", "North Carolina")])
    product.publish(product.write("nssp.csv", feed.drop(columns=feed.filter(like="threshold").columns)))
    ours = product.export("levels", "NC", "--disease", "influenza")["level"].tail(46)
    theirs = feed.sort_values("week_end")["influenza_threshold_classification"].tail(46)
    assert (ours.str.replace("_", " ").str.title().to_numpy() == theirs.to_numpy()).mean() >= 0.9
    article = visits_article(product.view("NC", "2026-01-10", "influenza"))
    assert article.headline == "Emergency visits for influenza in North Carolina are moderate and falling."


def test_real_admissions_have_no_level_from_voluntary_weeks_or_later_ones(product, shared_data):
    feed = pd.read_csv(shared_data / "feeds" / "current" / "nhsn_hrd_admissions_2026-07-22.csv.gz", dtype=str)
    feed, seen = feed[feed["jurisdiction"] == "NC"], []
    for end in ("2026-01-03", "2026-07-18"):
        product.publish(product.write("nhsn.csv", feed[feed["weekendingdate"] <= end]))
        seen.append(product.export("levels", "NC", "--disease", "influenza").set_index("date"))
    pd.testing.assert_frame_equal(seen[0], seen[1].loc[:"2026-01-03"])
    assert set(seen[1].loc["2024-05-11":"2024-10-26", "basis"]) == {"incomplete_week"}
    view = product.view("NC", "2026-01-10", "influenza")
    assert admissions.finding(view, "37")[0].endswith("are high and have begun to fall.")
    assert admissions.tiles(view, "37")[0].badge == "Falling"
    assert (
        "too little history" in signals(product.view("NC", "2026-01-10", "rsv"), "37")["admissions"].caution
    )
