from datetime import date
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from app.blocks import Notice, Row, Table
from app.settings import Settings
from app.store.forecasts import kept_forecasts
from app.subjects.forecast.article import areas_table, forecast_article
from app.subjects.forecast.results import chance_of_rise, score
from app.subjects.forecast.rows import QUANTILES
from app.subjects.forecast.words import figure, in_two_weeks
from tests.app.web.access.readers import Installation
from tests.product import Product
from tests.winters import hub_releases, winters

ADMISSIONS, VISITS = winters("2026-01-17", places=3)
RELEASES = hub_releases(ADMISSIONS, VISITS, 8, 0.9)
FLU = ("--disease", "influenza")


def load(product, releases):
    product.run("load", product.write("time-series.csv", releases))


def article(product, day=None):
    return forecast_article(product.view("GA", day, "influenza"))


def titles(made, kind):
    return [block.title for block in made.blocks if isinstance(block, kind)]


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("replayed"))
    load(product, RELEASES)
    product.run("forecast", *FLU, "--replay", 12)
    product.run("refresh")
    return product


@pytest.mark.slow
@pytest.mark.usefixtures("no_season_fit")
def test_a_scheduled_run_keeps_its_forecast_and_nothing_changes_it(product):
    load(product, RELEASES[RELEASES["as_of"] < "2026-01-01"])
    with patch.object(Settings, "today", return_value=date(2026, 1, 2)):
        product.run("run")
        product.run("run")
    (first,) = kept_forecasts(product.store, "13", "influenza")
    assert set(first["kind"]) == {"live"}

    product.run("archive", "rebuild", 1, "--out", product.home / "again.html")  # fails if a number differs

    product.run("withdraw", 1)
    load(product, RELEASES)
    product.run("forecast", *FLU, "--reference-date", "2026-01-03")
    product.run("refresh")
    pd.testing.assert_frame_equal(kept_forecasts(product.store, "13", "influenza")[0], first)
    table = product.export("forecast", "GA", *FLU).query("kind != 'current' and target == 'admissions'")
    assert table["kind"].tolist() == ["live"] * 4
    assert table["median"].tolist() == first.query("target == 'admissions'")["q0.5"].tolist()
    assert table["observed"].iloc[0] == ADMISSIONS.loc["13", "2026-01-03"]


def test_replays_are_marked_and_those_with_hindsight_apart(replayed):
    table = replayed.export("forecast", "GA", *FLU)
    assert table.groupby("kind")["reference_date"].nunique().to_dict() == {
        "current": 1,
        "replay": 8,
        "replay_on_revised_data": 5,
    }
    (scores,) = [block for block in article(replayed).blocks if isinstance(block, Table)]
    assert [row[1:3] for row in scores.rows] == [["Replays", "7"], ["Replays on revised data", "5"]] * 2


def test_the_page_gives_the_range_in_two_weeks_and_the_chance_of_a_rise(replayed):
    made = article(replayed, "2026-01-17")
    row = replayed.export("forecast", "GA", *FLU).query("kind == 'current' and horizon == 1").iloc[0]
    low, high = (figure("admissions", row[end]) for end in ("lower_95", "upper_95"))
    assert f"forecast at {low} to {high} in the week to Jan 31, and the chance of a rise is" in made.headline
    assert "which is expected to come to about" in made.lede
    assert titles(made, Notice) == []
    fans, record = (block.blocks for block in made.blocks if isinstance(block, Row))
    assert [layer.name for layer in fans[0].layers] == ["95% range", "50% range", "Forecast", "Reported"]
    assert "Replay" in [layer.name for layer in record[0].layers]


def test_a_forecast_from_old_data_says_so(replayed):
    assert titles(article(replayed), Notice) == ["A forecast from old data"]
    assert article(replayed, "2026-04-04").headline.startswith("As of January 17, 2026: ")


def test_an_earlier_day_shows_the_forecast_of_that_day_and_no_later_outcome(replayed):
    made = article(replayed, "2025-12-20")
    assert "in the week to Jan 3," in made.headline
    assert titles(made, Notice) == ["A replay"]
    (scores,) = [block for block in made.blocks if isinstance(block, Table)]
    assert scores.rows[0][1:4] == ["Replays", "3", "Too few to tell"]
    assert "There is no influenza forecast" in article(replayed, "2025-06-07").headline


def test_the_score_by_hand():
    ranges = {"lower_50": 90, "upper_50": 110, "lower_95": 50, "upper_95": 150, "median": 99, "reported": 49}
    rows = pd.DataFrame(
        {"observed": [99, 199, np.nan], "reference_date": [1, 1, 2], "target": "admissions"} | ranges
    )
    found = score(rows)
    assert (found.forecasts, found.weeks, found.within_50, found.within_95) == (1, 2, 0.5, 0.5)
    assert found.against_repeating == pytest.approx(np.log(2) / np.log(8))


@pytest.mark.parametrize(("free", "verdict"), [(3000, "would be enough"), (5, "could be too few")])
def test_beds_needed_are_set_against_beds_free(product, free, verdict):
    weeks = winters("2025-12-06", places=2)[0].loc["13"]
    columns = {"jurisdiction": "GA", "numinptbeds": 20_000, "numinptbedsocc": 20_000 - free}
    rows = pd.DataFrame({"weekendingdate": weeks.index, "totalconfflunewadm": weeks.to_numpy()} | columns)
    product.publish(product.write("nhsn.csv", rows))
    last = product.export("forecast", "GA", *FLU).iloc[-1]
    beds = figure("admissions", last["median"] * product.settings.stay_days["influenza"] / 7)
    assert f"would fill about {beds} beds in the week to Jan 3" in article(product).lede
    assert f"The {free:,} beds free in the week to Dec 6 {verdict}" in article(product).lede


def test_newer_visits_lead_and_the_beds_still_follow(product):
    product.publish(product.write("time-series.csv", hub_releases(ADMISSIONS.iloc[:1, :-2], VISITS.iloc[:1])))
    made = forecast_article(product.view("DE", disease="influenza"))
    assert made.headline.startswith("Influenza emergency visits in Delaware are forecast at")
    assert "in the week to Jan 31," in made.headline
    assert "The forecast admissions would fill" in made.lede


def county_weeks(scale):
    weeks = (winters("2026-01-17", 80, places=3)[0] * scale).round().set_axis(["10001", "10003", "10005"])
    rows = weeks.rename_axis(index="fips", columns="week_ending").stack().rename("admissions")
    return rows.astype(int).reset_index()


def test_a_departments_counties_are_forecast_unless_they_are_too_small(product):
    rows = county_weeks(np.array([[0.005], [1], [1]]))
    product.publish(product.write("own.csv", rows), *FLU, "--basis", "report")
    table = product.export("forecast", "DE", *FLU)
    assert set(table["area"]) == {"10", "10003", "10005"}
    medians = table[table["horizon"] == 1].set_index("area")["median"]
    assert medians[["10003", "10005"]].sum() == pytest.approx(medians["10"], rel=0.1)
    assert f"10,quantile,0.5,{medians['10']}" in product.run("forecast", *FLU)


def test_the_counties_of_a_service_area_share_its_forecast(product):
    visits = winters("2026-01-17", 80, places=3)[1]
    places = {
        "All": ("10000", "All", 0),
        "Kent": ("10001", "South", 1),
        "Sussex": ("10005", "South", 1),
        "New Castle": ("10003", "North", 2),
    }
    rows = [
        {
            "week_end": day,
            "geography": "Delaware",
            "county": county,
            "fips": fips,
            "hsa": hsa,
            "percent_visits_influenza": value,
        }
        for county, (fips, hsa, series) in places.items()
        for day, value in visits.iloc[series].items()
    ]
    newer = hub_releases(winters("2026-01-24", 80, places=1)[0])
    product.publish(product.write("nssp.csv", pd.DataFrame(rows)), product.write("time-series.csv", newer))
    medians = product.export("forecast", "DE", *FLU).query("horizon == 1").set_index("area")["median"]
    assert medians["10001"] == medians["10005"] != medians["10003"]
    (table,) = areas_table(product.view("DE", disease="influenza"))
    assert [row[2] for row in table.rows] == ["Jan 31"] * 3, (
        "two weeks after the visits, as on each area's page"
    )
    page = Installation(product).browser().page("/area", "?area=10001&disease=influenza")
    assert "emergency visits in the health service area of Kent County are forecast at" in page


def test_the_public_gets_no_forecast_that_a_small_or_private_count_is_behind(product):
    small = ADMISSIONS.copy()
    small.loc["13", small.columns[-6:]] = 3
    load(product, hub_releases(small, VISITS))
    product.publish(product.write("own.csv", county_weeks(1)), *FLU, "--basis", "report")
    public = Installation(product).browser(public=True, suppress_below=5)

    def seen(state):
        rows = public.get(f"/api/v1/tables/forecast.json?state={state}&disease=influenza").json
        return {(row["target"], row["source"]) for row in rows}

    assert seen("GA") == {("visits", "cdc")}
    assert seen("DE") == {("visits", "cdc"), ("admissions", "cdc")}
    assert "department" in set(product.export("forecast", "DE", *FLU)["source"])


def test_a_forecast_has_two_digits():
    assert [figure("admissions", each) for each in (0, 7, 86, 1249)] == ["0", "7", "86", "1,200"]
    assert [figure("visits", each) for each in (0.004, 0.456, 4.56, 12.4)] == ["0%", "0.46%", "4.6%", "12%"]


def test_a_share_that_stays_below_what_is_published_has_not_risen():
    row = pd.Series(
        dict(zip(QUANTILES, np.linspace(0.0001, 0.004, 23), strict=True)) | {"target": "visits", "latest": 0}
    )
    assert chance_of_rise(row) < 0.01


def test_two_weeks_count_from_the_data_when_another_signal_is_newer():
    dates = pd.date_range("2026-01-24", periods=4, freq="7D")
    assert (
        in_two_weeks(pd.DataFrame({"date": dates, "last_week": pd.Timestamp("2026-01-10")}))["date"]
        == dates[0]
    )
