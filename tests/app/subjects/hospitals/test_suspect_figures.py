import numpy as np
import pandas as pd
import pytest

from app.blocks import Notice
from app.subjects.hospitals import admissions, occupancy
from app.subjects.hospitals.article import hospitals_article
from indicators.capacity import Measure
from tests.app.placed import publish, reading
from tests.app.subjects.hospitals.hospital_files import blocks_of, facility_days, nhsn_estimates
from tests.made_up import KENT, NEW_CASTLE


def typed(table, day, **figures):
    table = table.copy()
    table.loc[(table["facility"] == "N0") & (table["date"] == day), list(figures)] = list(figures.values())
    return table


def full_hospitals():
    return facility_days().assign(inpatient_beds=200, inpatient_beds_used=170)


def summary(product, area="10"):
    return product.export("summary", "DE").set_index("area").loc[area]


def test_a_digit_too_many_in_beds_does_not_meet_the_criterion(product):
    table = typed(full_hospitals(), "2020-03-08", inpatient_beds=2000)
    said = product.publish(product.write("beds.csv", table))
    assert "row 92, hospital 'n0', 2020-03-08: 2,000 for inpatient beds, where about 200" in said
    for area in ("10", NEW_CASTLE):
        row = summary(product, area)
        assert (row["hospital_inpatient"], row["criterion_hospitals"]) == (pytest.approx(85), "not_met")
        assert "suspect" in row["flags"]
    assert pd.isna(summary(product, KENT)["flags"])

    last = product.export("capacity", "DE", "--measure", "inpatient").query("area == '10'").iloc[-1]
    assert last["as_reported"] == pytest.approx(100 * 12 * 7 * 170 / (12 * 7 * 200 + 1800), abs=0.01)
    article = hospitals_article(product.view("DE"))
    assert (
        article.headline
        == "The share of inpatient beds in use in Delaware is in doubt: a figure may be mistyped."
    )
    assert "76.8% as reported, and 85.0% with that figure at its usual level" in article.lede
    assert "Inpatient beds in use: a figure may be mistyped" in blocks_of(article, Notice)


def test_a_spike_in_patients_neither_fails_the_criterion_nor_is_passed_over(product):
    product.publish(product.write("beds.csv", typed(facility_days(), "2020-03-10", inpatient_beds_used=1500)))
    assert summary(product)["criterion_hospitals"] == "no_data"
    assert occupancy.tiles(product.view("DE"), "10", Measure.INPATIENT)[0].badge == "In doubt"
    assert summary(product, KENT)["criterion_hospitals"] == "met"


def test_the_newest_figure_is_shown_as_reported(product):
    product.publish(product.write("beds.csv", typed(facility_days(), "2020-03-14", inpatient_beds_used=1500)))
    row = summary(product)
    assert row["hospital_inpatient"] == pytest.approx(100 * (7 * 1260 + 1350) / (7 * 1800))
    assert (row["criterion_hospitals"], row["flags"]) == ("no_data", "suspect")


def test_a_verdict_that_holds_either_way_stands(product):
    product.publish(product.write("beds.csv", typed(facility_days(), "2020-03-10", inpatient_beds=2000)))
    assert summary(product)[["criterion_hospitals", "flags"]].tolist() == ["met", "suspect"]


def test_a_published_percentage_stays_as_published_and_decides_nothing(product):
    product.publish(product.write("nhsn.csv", nhsn_estimates([60.0] * 10 + [600.0] + [60.0] * 3)))
    assert product.export("capacity", "DE", "--measure", "inpatient")["estimate"].max() == 600
    assert summary(product)["criterion_hospitals"] == "no_data"


@pytest.mark.parametrize("measure", ["admissions", "admissions_cumulative"])
@pytest.mark.parametrize("week", [-1, -3])
def test_a_slip_in_admissions_decides_no_trend(product, measure, week):
    figures = np.array([400, 380, 340, 300, 260, 225, 195, 170.0])
    figures = figures.cumsum() if measure != "admissions" else figures
    figures[week] *= 10
    publish(product, reading(measure, {"10": figures}))
    said = admissions.finding(product.view("DE"), "10")
    assert said[0].startswith("Delaware had")
    assert "No trend is given, since it would hang on a figure that may be mistyped." in said
    assert summary(product)[["admissions_trend", "flags"]].tolist() == ["insufficient_data", "suspect"]


def test_one_hospitals_slip_in_admissions_is_kept_and_flagged(product):
    table = typed(facility_days(42).assign(admissions=20), "2020-04-10", admissions=200)
    product.publish(product.write("days.csv", table))
    assert summary(product, NEW_CASTLE)[["admissions", "flags"]].tolist() == [6 * 7 * 20 + 180, "suspect"]
    assert "about 840" in " ".join(admissions.finding(product.view("DE"), NEW_CASTLE))
