"""Hospital room: beds for all hospitals, and the three viruses in them."""

import numpy as np
import pandas as pd
import pytest

import statepulse
from app.blocks import Chart
from app.blocks.room import room
from app.blocks.room_figure import room_caution, room_sentence
from app.blocks.view import View
from app.briefing.area import area_article
from app.errors import UserError
from app.exports.export import export_table
from app.pipeline.suppression.results import suppressed
from app.subjects.hospitals.article import hospitals_article
from indicators.capacity.room import all_beds, patients_from
from tests.app.subjects.hospitals.test_weekly_feeds import nhsn

ADMITTED = {"totalconfc19newadm": 70, "totalconfflunewadm": 140, "totalconfrsvnewadm": 28}


def with_beds(shares, **columns):
    """A state with 2,000 beds, 1,700 in use, whose hospitals are all alike."""
    shares = np.array(shares)
    beds = {"numinptbeds": 20, "numinptbedsocc": 17, "numicubeds": 2, "numicubedsocc": 1.5}
    figures = {name: each * shares for name, each in beds.items()}
    figures |= {name: each * shares / 100 for name, each in (ADMITTED | columns).items() if each is not None}
    return nhsn(len(shares), pctinptbedsoccperchosprep=shares, **figures)


def published(product, table):
    product.publish(product.write("nhsn.csv", table))
    return product.view("DE")


def weekly(*values):
    return pd.Series(values, pd.date_range("2025-01-04", periods=len(values), freq="7D"), float)


def test_one_large_silent_hospital_takes_no_beds_away_and_a_real_closure_does():
    assert all_beds(weekly(1000, 1000, 800), weekly(1, 1, 0.9)).tolist() == [1000, 1000, 1000]
    assert all_beds(weekly(1000, 1000, 800), weekly(1, 1, 1)).tolist() == [1000, 1000, 800]


def test_patients_lag_admissions_and_settle_at_their_pace_times_the_stay():
    steady, first, later = patients_from(weekly(70, 140, 140), 7)
    assert (steady, first, later) == pytest.approx((70, 140 - 70 * (1 - np.exp(-1)), 140))


def test_every_figure_allows_for_silent_hospitals_and_is_shown_everywhere(product):
    view = published(product, with_beds([100, 100, 100, 50]))
    week = room(view)
    assert (week.beds, week.free, week.icu_beds, week.icu_free, week.reporting) == (2000, 300, 200, 50, 50)
    assert week.patients == pytest.approx({"covid19": 50, "influenza": 80, "rsv": 18})
    assert week.admissions == {"covid19": 35, "influenza": 70, "rsv": 14}

    sentence = (
        "Hospitals in Delaware were 85% full in the week to January 25, 2025: about 300 beds were free, "
        "and an estimated 150 held patients with COVID-19, influenza or RSV."
    )
    article = hospitals_article(view)
    assert article.headline == sentence
    assert isinstance(article.blocks[0], Chart) and "Only 50% of hospitals" in article.blocks[0].credit.note
    assert article.blocks[0].title in [getattr(each, "title", "") for each in area_article(view, "10").blocks]
    product.run("report", "--state", "DE", "--out", product.home / "report.html")
    assert sentence in (product.home / "report.html").read_text()
    row = statepulse.open(product.home).table("room", state="DE").iloc[-1]
    assert row[["free", "patients", "admissions", "flags"]].tolist() == [300, 148, 119, "few_hospitals"]


def test_counted_patients_come_first_and_a_missing_virus_is_not_zero(product):
    product.write("settings.toml", "stay_days = { covid19 = 7 }")
    view = published(product, with_beds([100, 80], totalconffluhosppats=200, totalconfrsvnewadm=None))
    assert room(view).patients == pytest.approx({"covid19": 70, "influenza": 200})
    assert room_caution(view) == (
        "There is no figure for RSV. 80% of hospitals reported; the figures allow for the rest. Patients are "
        "estimated from admissions and a stay of 7 days for COVID-19. Patients with influenza were counted by "
        "the hospitals."
    )
    assert product.export("room", "DE")[["patients", "patients_rsv"]].isna().all(axis=None)


def test_a_virus_that_few_hospitals_report_and_a_week_under_half_are_left_out(product):
    table = with_beds([100, 100, 40]).assign(totalconfrsvnewadmperchosprep=4)
    week = room(published(product, table))
    assert (week.date, list(week.patients)) == (pd.Timestamp("2025-01-11"), ["covid19", "influenza"])


def test_without_beds_admissions_are_added_up(product):
    view = published(product, nhsn(3, totalconfrsvnewadmperchosprep=70, **ADMITTED))
    assert hospitals_article(view).headline == (
        "Hospitals in Delaware reported 238 admissions with COVID-19, influenza and RSV together in the week "
        "to January 18, 2025."
    )
    assert "too low" in room_caution(view) and "statepulse fetch nhsn" in room_caution(view)
    assert room(product.view("DE", "2025-01-03")) is None
    assert not room(product.view("DE", "2025-03-01")).is_current


def test_a_small_count_is_in_no_public_figure(product):
    view = published(product, with_beds([100] * 3, totalconfrsvnewadm=np.array([20, 3, 20])))
    public = View(suppressed(view.results, view.settings, 5), "rsv", view.settings)
    assert room(public).admissions == {"covid19": 70, "influenza": 140}
    assert room_sentence(public).endswith("an estimated 130 held patients with COVID-19 or influenza.")
    assert "Figures for RSV are withheld" in room_caution(public)
    table = export_table(public, "room")
    assert table[["admissions", "patients", "admissions_rsv", "patients_rsv"]].count().tolist() == [1] * 4


@pytest.mark.parametrize("written", ["{ flu = 4 }", "{ rsv = 0 }", "{ rsv = 31 }", "{ rsv = nan }"])
def test_a_wrong_stay_is_refused(product, written):
    product.write("settings.toml", f"stay_days = {written}")
    with pytest.raises(UserError, match="stay_days"):
        product.run("refresh")


def test_massachusetts_beds_no_longer_swing(product, shared_data):
    product.publish(shared_data / "season/hospital/nhsn_rhwp-grxi_beds_MA.csv")
    weeks = product.export("room", "MA")
    assert weeks["reported_beds"].pct_change().abs().max() > 0.3
    assert weeks["beds"].count() == 94 and weeks["beds"].pct_change().abs().max() < 0.05
