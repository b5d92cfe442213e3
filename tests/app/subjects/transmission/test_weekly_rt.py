"""Rt from visits and admissions, through load, refresh, export and the pages' articles."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from app.blocks import Chart, Line, Map
from app.briefing.area import area_article
from app.errors import UserError
from app.exports.export import export_table
from app.pipeline.suppression.results import suppressed
from app.subjects.transmission.article import transmission_article
from tests.app.subjects.transmission.test_rt_end_to_end import titled
from tests.indicators.transmission.seasons import simulated_season
from tests.made_up import KENT, NEW_CASTLE, SUSSEX
from tests.product import Product

WEEKS = pd.date_range(end="2025-06-28", periods=12, freq="7D")
WAVE = np.array([1, 1, 1.4, 2, 2.8, 4, 5.6, 7.8, 6, 4, 2.7, 1.8])


def visits(shares, weeks=WEEKS):
    """By FIPS code, its service area and percentages."""
    frames = [
        pd.DataFrame({"week_end": weeks, "fips": fips, "hsa": hsa, "percent_visits_influenza": percent})
        for fips, (hsa, percent) in shares.items()
    ]
    return pd.concat(frames).assign(geography="Delaware", ed_trends_influenza="No Change")


def admissions(counts, weeks=WEEKS):
    return pd.DataFrame({"weekendingdate": weeks, "jurisdiction": "DE", "totalconfflunewadm": counts})


def exported(product):
    return product.export("rt", "DE", "--measure", "instant", "--disease", "influenza")


def article(product, day=None):
    return transmission_article(product.view("DE", day, "influenza"))


@pytest.fixture(scope="module")
def wave(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("home"))
    shares = {"10000": ("All", WAVE), NEW_CASTLE: ("North", np.full(12, 0.05))}
    shares |= dict.fromkeys((KENT, SUSSEX), ("South", np.full(12, 0.25)))
    product.publish(
        product.write("nssp.csv", visits(shares)), product.write("nhsn.csv", admissions(50 * WAVE))
    )
    return product


def test_the_export_has_saturdays_of_both_bases_in_hindsight_and_as_shown(wave):
    rows = exported(wave).query("area == '10'").set_index(["basis", "date"])
    assert set(rows.index) == {
        (basis, str(day.date())) for basis in ("visits", "admissions") for day in WEEKS
    }
    peak, last = rows.loc["visits"].iloc[7], rows.loc["visits"].iloc[-1]
    assert (peak["category"], peak["shown_category"]) == ("declining", "growing")
    assert (last["mean"], last["provisional"]) == (last["shown"], True)


def test_a_county_has_the_visits_of_its_whole_service_area(wave):
    last = exported(wave).groupby("area").tail(1).set_index("area")
    # Kent alone would have 7 visits in two weeks, and New Castle has 4.
    assert last.at[KENT, "upper"] == last.at[SUSSEX, "upper"] > 1
    assert last.at[NEW_CASTLE, "caveat"] == "few_cases"
    growth = titled(article(wave), Map)["Epidemic growth, from emergency visits"]
    assert [shade.label for shade in growth.shades] == [
        "No clear change",
        "Too few to estimate",
        "No clear change",
    ]
    headings = area_article(wave.view("DE", disease="influenza"), KENT).blocks
    assert any(
        "in the health service area of Kent County" in getattr(each, "detail", "") for each in headings
    )


def test_the_page_opens_with_a_sentence_and_rt(wave):
    page = article(wave)
    assert page.headline == "Influenza infections in Delaware were declining on June 28, 2025."
    assert "fell from 2.70% to 1.80%" in page.lede
    assert page.blocks[0].blocks[0].title == "Rt from emergency visits"


def test_an_earlier_date_shows_nothing_that_came_later(wave, product):
    product.publish(product.write("nssp.csv", visits({"10000": ("All", WAVE[:8])}, WEEKS[:8])))
    then, looking_back = article(product), article(wave, WEEKS[7])
    assert (looking_back.headline, looking_back.lede) == (then.headline, then.lede)
    drawn = titled(looking_back, Chart)["Rt from emergency visits"].layers
    line = next(each for each in drawn if isinstance(each, Line))
    np.testing.assert_allclose(line.y, exported(product)["shown"], atol=1e-6)


def test_a_call_against_the_last_week_says_so(product):
    shares = [*(0.05 * 1.6 ** np.arange(11)).round(2), 5.4]
    frame = visits({"10000": ("All", shares)}).rename(columns=lambda name: name.replace("influenza", "rsv"))
    product.publish(product.write("nssp.csv", frame))
    page = transmission_article(product.view("DE", disease="rsv"))
    assert page.headline.endswith("growing on June 28, 2025, though emergency visits fell that week.")


def test_the_public_gets_rt_from_shares_and_none_from_counts(wave):
    view = wave.view("DE", disease="influenza")
    public = replace(view, results=suppressed(view.results, view.settings, 5))
    assert set(export_table(public, "rt", "instant")["basis"]) == {"visits"}
    assert "Rt from hospital admissions" in titled(transmission_article(view), Chart)
    assert set(titled(transmission_article(public), Chart)) == {
        "Rt from emergency visits",
        "Emergency visits",
    }


def test_voluntary_weeks_get_no_estimate_and_are_no_fall(product):
    weeks = pd.date_range(end="2024-06-01", periods=12, freq="7D")
    product.publish(product.write("nhsn.csv", admissions([300] * 7 + [120] * 5, weeks)))
    rows = exported(product)
    assert rows["mean"].tail(5).isna().all()
    assert set(rows["category"].dropna()) == {"not_changing"}


def test_only_the_newest_week_of_a_release_is_taken_to_be_short(product):
    product.publish(product.write("nhsn.csv", admissions([1000] * 12)))
    assert exported(product)["mean"].iloc[-1] > 1.005
    assert "Weekly admissions stood at 1,000" in article(product).lede
    product.run("refresh", "--date", WEEKS[-3].date())
    assert exported(product)["mean"].iloc[-1] == 1


def test_the_daily_feed_is_used_where_it_is_loaded(product):
    shares, truth, _ = simulated_season(residents=1e6)
    days = {"date": shares.columns, "pathogen": "Influenza", "geography": "Delaware"}
    flat = visits({"10000": ("All", np.ones(12))}, shares.columns[6::7][-12:])
    product.publish(
        product.write("days.csv", pd.DataFrame(days | {"percent_visits": shares.iloc[0]})),
        product.write("weeks.csv", flat),
    )
    rows = exported(product).dropna(subset="category")
    assert len(rows) > 30
    assert np.abs(rows["mean"].to_numpy() - truth[pd.DatetimeIndex(rows["date"])]).mean() < 0.035


def test_an_impossible_generation_interval_is_refused(product):
    product.write("settings.toml", "generation_intervals.rsv.mean = 75")
    with pytest.raises(UserError, match=r"generation_intervals\.rsv\.mean"):
        product.run("refresh")
