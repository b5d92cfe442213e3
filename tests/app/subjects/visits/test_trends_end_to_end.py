"""From files to the export and the page."""

import numpy as np
import pandas as pd
import pytest

from app.blocks import Line, Map, Period, Points, SmallCharts, Table, leaves
from app.blocks.maps import state_map
from app.blocks.palette import STALLED
from app.briefing.area import area_article
from app.subjects.visits.article import visits_article
from app.subjects.visits.charts import trend_chart
from app.subjects.visits.topics import TESTING_CRITERION, TOPICS, VISIT_CRITERION
from indicators.trends import binomial_trends
from tests.made_up import KENT, NEW_CASTLE, SUSSEX, days
from tests.product import Product

LENGTH = 50
DAY = np.arange(LENGTH)
FALLING = np.round(400 * np.exp(-0.04 * DAY))
RISING = FALLING[::-1]
STEADY = np.full(LENGTH, 2000.0)
LAST = "2020-04-19"


def rows_of(by_area, columns=("new_positives", "new_tests")):
    frames = [
        pd.DataFrame({"date": days(len(pair[0])), "area": area, **dict(zip(columns, pair, strict=True))})
        for area, pair in by_area.items()
    ]
    return pd.concat(frames).astype(dict.fromkeys(columns, "Int64"))


def on(table, day=LAST):
    return table[table["date"] == day].astype({"flags": object}).fillna({"flags": ""}).set_index("area")


@pytest.fixture(scope="module")
def delaware(tmp_path_factory):
    """Positivity falls everywhere, and so does Sussex's volume. Visits rise only in Sussex."""
    product = Product(tmp_path_factory.mktemp("home"))
    shrinking = np.round(4000 * np.exp(-0.01 * DAY))
    tests = {KENT: (FALLING, STEADY), NEW_CASTLE: (FALLING, STEADY), SUSSEX: (FALLING, shrinking)}
    visits = {KENT: (FALLING, STEADY), NEW_CASTLE: (DAY * 0, STEADY), SUSSEX: (RISING, STEADY)}
    product.publish(
        product.write("tests.csv", rows_of(tests)),
        product.write("visits.csv", rows_of(visits, ("cli_visits", "total_visits"))),
        product.write("regions.csv", f"fips,district\n{KENT},North\n{NEW_CASTLE},North\n{SUSSEX},South\n"),
    )
    return product


def test_totals_are_fitted_to_summed_counts(delaware):
    last = on(delaware.export("trends", "DE", "--measure", "cli"))
    expected = binomial_trends(np.array([FALLING + RISING, FALLING]), np.array([3 * STEADY, 2 * STEADY]))
    np.testing.assert_allclose(last.loc[["10", "10:district:North"], "z"], expected.z[:, -1], rtol=1e-6)
    assert last.loc[KENT, ["window_start", "window_end"]].tolist() == ["2020-04-05", "2020-04-16"]
    assert last.at[KENT, "pooled_value"] == pytest.approx(FALLING[-15:-1].sum() / 280)
    assert last.loc[NEW_CASTLE, ["trend", "flags"]].tolist() == ["insufficient_data", ""]


def test_the_criteria(delaware):
    view = delaware.view("DE")
    visits, testing = VISIT_CRITERION.judge(view), TESTING_CRITERION.judge(view)
    assert [visits[area].met for area in (KENT, NEW_CASTLE, SUSSEX)] == [True, None, False]
    assert [testing[area].met for area in (KENT, SUSSEX)] == [True, False]
    assert testing[SUSSEX].figure.endswith("volume decreasing")

    runs = delaware.export("trends", "DE", "--measure", "positivity").query("area == @KENT")
    for run, met in ((13, False), (14, True)):
        day = runs.loc[runs["days_decreasing"] == run, "date"].iloc[0]
        assert TESTING_CRITERION.judge(delaware.view("DE", day))[KENT].met is met


def test_summary_lines_count_counties(delaware):
    view = delaware.view("DE")
    values = {line.column: line.values(view).get("10") for line in (*TOPICS[0].summary, *TOPICS[1].summary)}
    assert [
        values[f"cli_counties_{name}"] for name in ("decreasing", "increasing_or_stable", "without_trend")
    ] == [1, 1, 1]
    assert values["test_volume_trend"] == "decreasing"
    assert values["test_volume_robust"]
    assert values["cli_weekly_trend"] is None


def test_the_chart_shows_window_guard_band_fit_and_volume(delaware):
    layers = trend_chart(delaware.view("DE"), "positivity", SUSSEX).layers
    spans = [(f"{each.start:%d}", f"{each.end:%d}") for each in layers if isinstance(each, Period)]
    assert spans == [("05", "16"), ("17", "19")]
    (fit,) = (each for each in layers if isinstance(each, Line) and each.name == "Fitted trend")
    (points,) = (each for each in layers if isinstance(each, Points))
    assert points.name == "Over 50 tests"
    np.testing.assert_allclose(fit.y, points.y[fit.x], rtol=0.02)


def test_the_page_by_county_and_by_region(delaware):
    view = delaware.view("DE")
    article = visits_article(view)
    assert (
        article.headline == "In Delaware, the share of emergency visits for COVID-like illness is increasing."
    )
    kinds = [type(block) for block in leaves(article.blocks)]
    assert (kinds.count(Map), kinds.count(SmallCharts)) == (6, 2)
    maps = [block for block in leaves(visits_article(view, "district").blocks) if isinstance(block, Map)]
    assert [shade.label for shade in maps[0].shades] == ["Decreasing", "Increasing"]
    assert visits_article(delaware.view("DE", "2020-01-01")).headline.startswith("Delaware has no current")


@pytest.mark.parametrize("silence", [0, np.nan])
def test_a_county_that_stops_reporting_is_no_success(product, silence):
    def stopped(counts):
        return np.where(DAY < 43, counts, silence)

    tests = {
        KENT: (STEADY / 50, STEADY),
        NEW_CASTLE: (stopped(FALLING * 3), stopped(STEADY)),
        SUSSEX: (STEADY / 50, STEADY),
    }
    product.publish(product.write("tests.csv", rows_of(tests)))
    last = on(product.export("trends", "DE", "--measure", "positivity"))
    assert last.loc[["10", NEW_CASTLE], "trend"].tolist() == ["decreasing", "decreasing"]
    assert last.at[NEW_CASTLE, "flags"] == "stalled"
    assert "members_stalled" in last.at["10", "flags"]

    view = product.view("DE")
    verdicts = TESTING_CRITERION.judge(view)
    assert [verdicts[area].met for area in ("10", NEW_CASTLE, KENT)] == [None, None, False]
    for indicator in TOPICS[1].maps:
        if view.has(indicator.series):
            assert state_map(view, indicator, "county").classed[NEW_CASTLE]["shade"] == STALLED
    assert "may have stalled" in area_article(view, NEW_CASTLE).headline


def test_odd_days_are_flagged_and_not_mended(product):
    tests = {
        KENT: (np.where(DAY == 40, 2500, 100), STEADY),
        NEW_CASTLE: (STEADY / 20, np.where(DAY == 40, 9000, STEADY)),
        SUSSEX: (STEADY / 20, np.where(DAY > 46, 300, STEADY)),
    }
    product.publish(product.write("tests.csv", rows_of(tests)))
    table = product.export("trends", "DE", "--measure", "positivity")
    assert on(table).loc[[KENT, NEW_CASTLE], "flags"].tolist() == ["positives_above_tests suspect", "backlog"]
    assert on(table, "2020-04-10").at[KENT, "count"] == 2500
    notices = [getattr(block, "title", "") for block in area_article(product.view("DE"), SUSSEX).blocks]
    assert "Testing: the latest reports look incomplete" in notices


def test_small_counties_do_not_decide_for_their_state(product):
    product.publish(product.write("tests.csv", rows_of(dict.fromkeys([KENT, SUSSEX], (FALLING, STEADY)))))
    view = product.view("DE")
    verdicts = TESTING_CRITERION.judge(view)
    assert (verdicts["10"].met, verdicts[KENT].met) == (None, True)
    assert "the part of Delaware that reports" in visits_article(view).headline
    volume = on(product.export("trends", "DE", "--measure", "test_volume"))
    people = view.areas.loc[[KENT, SUSSEX], "population"]
    covered = (volume.loc[people.index, "pooled_value"] * people).sum() / people.sum()
    assert volume.at["10", "pooled_value"] == pytest.approx(covered)


def test_running_totals_and_report_dates_after_the_data(product):
    running = rows_of(
        {"10": (FALLING.cumsum(), STEADY.cumsum())}, ("cumulative_positives", "cumulative_tests")
    )
    product.run("load", product.write("tests.csv", running))
    product.run("refresh", "--date", "2020-04-30")
    last = product.export("trends", "DE", "--measure", "positivity").iloc[-1]
    assert last[["date", "window_end"]].tolist() == ["2020-04-22", LAST]
    expected = binomial_trends(np.r_[FALLING, 0, 0, 0][None], np.r_[STEADY, 0, 0, 0][None])
    assert last["z"] == pytest.approx(expected.z[0, -1])


def test_weekly_tiles_rise_and_fall_and_never_against_the_latest_week(product):
    tests = np.array([1000, 1300, 1700, 2200, 2900, 3700, 4800, 4700])
    weeks = pd.date_range("2024-10-05", periods=len(tests), freq="7D")
    table = {"week_ending": weeks, "area": "10", "new_positives": 200, "new_tests": tests}
    product.publish(product.write("tests.csv", pd.DataFrame(table)), "--unfilled-days", 0)
    before, now = (TOPICS[1].tiles(product.view("DE", week), "10") for week in weeks[-2:])
    assert [tile.badge for tile in before] == ["Falling", "Rising"]
    assert TOPICS[1].finding(product.view("DE", weeks[-2]), "10")[-1] == "In Delaware, test volume is rising."
    assert (now[1].badge, "It fell in the latest week" in now[1].detail) == ("Rose over 5 weeks", True)


def test_georgia_agrees_with_rnssp_on_every_row(product, shared_data):
    feeds = shared_data / "feeds" / "georgia_dph"
    product.run("load", feeds / "pcr_positives.csv.gz", feeds / "pcr_positives_col.csv.gz")
    product.run("refresh", "--date", "2020-07-13")
    expected = pd.read_csv(shared_data / "expected" / "positivity_trend_ga.csv.gz", dtype={"area": str})
    exported = product.export("trends", "GA", "--measure", "positivity").set_index(["area", "date"])
    ours = exported.loc[pd.MultiIndex.from_frame(expected[["area", "date"]])]
    assert len(ours) == 6744
    for column in ("trend", "window_start", "window_end"):
        assert ours[column].tolist() == expected[column].tolist()
    np.testing.assert_allclose(ours["z"], expected["z"], rtol=0, atol=1e-3)
    assert exported.at[("13", "2020-06-16"), "pooled_value"] == pytest.approx(100 * 10_152 / 156_857)


def test_north_carolinas_weekly_regions(product, shared_data):
    product.publish(shared_data / "feeds" / "ed" / "nc_detect_regional_influenza_weekly.csv")
    week = on(product.export("trends", "NC", "--disease", "influenza"), "2025-03-08")
    assert week.at["37", "count"] == week.drop("37")["count"].sum()
    assert week.loc["37", ["trend", "window_start", "cadence"]].tolist() == [
        "decreasing",
        "2025-02-08",
        "week",
    ]
    assert week["days_decreasing"].isna().all()
    blocks = [*leaves(visits_article(product.view("NC", "2025-03-08", "influenza")).blocks)]
    assert [len(block.rows) for block in blocks if isinstance(block, Table)] == [7]
    assert not any(isinstance(block, Map) for block in blocks)
