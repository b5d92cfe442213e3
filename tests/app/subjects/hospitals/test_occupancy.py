import numpy as np
import pandas as pd
import pytest

from app.blocks import Band, Chart, Line, Map, Notice, Table
from app.briefing.area import area_article
from app.subjects.hospitals.article import hospitals_article
from app.subjects.hospitals.criterion import judge
from app.subjects.hospitals.summary import OCCUPANCY_LINES
from tests.app.subjects.hospitals.hospital_files import (
    blocks_of,
    facility_days,
    hhs_facility,
    hhs_state,
    nhsn_estimates,
)
from tests.made_up import KENT, NEW_CASTLE, SUSSEX, plain_counts


def publish(product, *tables):
    product.publish(*(product.write(f"{number}.csv", table) for number, table in enumerate(tables)))


def capacity(product, measure="inpatient", state="DE"):
    return product.export("capacity", state, "--measure", measure).set_index(["area", "date"])


def test_complete_reports_give_all_five_measures_for_state_counties_and_regions(product):
    publish(product, facility_days(), f"fips,district\n{KENT},South\n{SUSSEX},South\n{NEW_CASTLE},North\n")
    last = capacity(product).xs("2020-03-14", level="date")
    assert last["estimate"].to_dict() == pytest.approx(
        {"10": 70, KENT: 60, NEW_CASTLE: 75, "10:district:North": 75, "10:district:South": 60}
    )
    assert last.loc["10", ["lower", "upper", "response_rate", "hospitals"]].tolist() == pytest.approx(
        [70, 70, 100, 12]
    )
    view = product.view("DE")
    assert [line.values(view)["10"] for line in OCCUPANCY_LINES] == pytest.approx([70, 50, 10, 40, 15, 100])

    article = hospitals_article(view)
    assert article.headline == (
        "Hospitals in Delaware were using 70.0% of inpatient beds and 50.0% of ICU beds "
        "in the 7 days to March 14, 2020."
    )
    north, south = blocks_of(article, Table)["Hospitals by district"].rows
    assert [cell.text for cell in north[:-1]] == ["North", "75.0%", "50.0%", "10.0%", "40.0%", "15.0%", "84"]
    assert south[-1] == "6 hospitals (100%)"
    county_map = blocks_of(article, Map)["Inpatient beds in use"]
    assert [shade.label for shade in county_map.shades] == ["Up to 60%", "Over 70 to 80%", "No data"]
    assert area_article(view, KENT).blocks[0].tiles[1].value == "60.0%"


def test_silent_hospitals_widen_the_interval_and_too_many_withhold_the_estimate(product):
    table = facility_days(21)
    table["inpatient_beds_used"] += 4 * table["facility"].str[1].astype(int) - 10
    second_week = table["facility"].isin(["K1", "K4", "N2"]) & (table["date"] > "2020-03-07")
    third_week = table["facility"].str.startswith("N") & (table["date"] > "2020-03-14")
    publish(product, table[~second_week & ~third_week])
    state = capacity(product).loc["10"]
    assert state.index[-1] == "2020-03-14"
    last = state.iloc[-1]
    assert last["lower"] < 70 < last["upper"]
    assert (last["response_rate"], last["flags"]) == (75, "few_hospitals")
    notices = blocks_of(hospitals_article(product.view("DE", "2020-03-21")), Notice)
    (withheld,) = (notice for title, notice in notices.items() if title.startswith("No estimate"))
    assert withheld.text.startswith("33% of hospitals reported.")


def test_occupancy_above_all_beds_is_kept_and_flagged(product):
    publish(product, hhs_state(3, "2021-01-01", inpatient_beds_utilization_numerator=2100))
    last = capacity(product).iloc[-1]
    assert (last["estimate"], last["flags"]) == (105, "over_capacity")
    assert np.isnan(last["lower"])
    article = hospitals_article(product.view("DE"))
    assert "Inpatient beds in use: occupancy above 100%" in blocks_of(article, Notice)
    chart = blocks_of(article, Chart)["Inpatient beds in use"]
    assert not any(isinstance(layer, Band) for layer in chart.layers)
    assert "gives no interval" in str(chart.credit)
    assert chart.y_range[1] > 105


def test_each_source_keeps_its_period_and_no_chart_splices_two(product):
    publish(product, nhsn_estimates([60.0] * 10), hhs_state(30, "2020-04-01"), hhs_facility())
    used = capacity(product).loc["10"].reset_index().groupby("source")["date"].agg(["min", "max"])
    assert used.T.to_dict("list") == {
        "nhsn_2020": ["2020-04-01", "2020-04-10"],
        "hhs_state_extract": ["2020-04-18", "2020-04-30"],
        "hhs_facility": ["2022-09-29", "2022-09-29"],
    }
    for day, value, source in (
        ("2020-04-12", 60, "NHSN"),
        ("2020-04-20", 75, "extract"),
        (None, 80, "by hospital"),
    ):
        chart = blocks_of(hospitals_article(product.view("DE", day)), Chart)["Inpatient beds in use"]
        assert _drawn(chart) == {value}
        assert source in chart.credit.source

    product.write("settings.toml", 'source_order = ["hhs_state_extract"]')
    product.run("refresh")
    assert capacity(product).loc[("10", "2020-04-05"), "estimate"] == 75


def _drawn(chart):
    return {round(y, 6) for layer in chart.layers if isinstance(layer, Line) for y in layer.y}


def test_daily_figures_go_out_of_date_after_a_week(product):
    publish(product, nhsn_estimates([60.0] * 10))
    assert judge(product.view("DE", "2020-04-17"))["10"].met
    late = product.view("DE", "2020-04-18")
    assert judge(late) == {}
    assert OCCUPANCY_LINES[0].values(late).empty
    article = hospitals_article(late)
    assert article.headline == "Delaware has no current hospital figures on April 18, 2020."
    assert any(title.endswith("are out of date") for title in blocks_of(article, Notice))
    assert "begin on April 1, 2020" in hospitals_article(product.view("DE", "2020-03-01")).blocks[0].text


def test_the_criterion_needs_every_day_under_the_threshold(product):
    publish(product, nhsn_estimates([70.0] * 7 + [80, 90] + [79.97] * 7))
    expected = {
        "2020-04-06": (None, "70.0%", "Some of the 7 days have no figure."),
        "2020-04-07": (True, "70.0%", ""),
        "2020-04-08": (False, "80.0%", "Uncertain: the 95% interval for inpatient beds spans 80%."),
        "2020-04-15": (False, "90.0%", ""),
        "2020-04-16": (True, "79.97%", "Uncertain: the 95% interval for inpatient beds spans 80%."),
    }
    for day, (met, highest, detail) in expected.items():
        verdict = judge(product.view("DE", day))["10"]
        assert (verdict.met, verdict.detail) == (met, detail)
        assert verdict.figure == f"Highest in 7 days: inpatient beds {highest}, ICU beds 50.0%"

    product.write("settings.toml", "capacity_threshold = 95\ncapacity_days = 16")
    assert judge(product.view("DE"))["10"].met
    assert judge(product.view("DE", "2020-04-15"))["10"].met is None


def test_without_icu_figures_the_criterion_can_fail_but_not_pass(product):
    publish(product, nhsn_estimates([70.0] * 7 + [90], icu=None))
    assert judge(product.view("DE", "2020-04-07"))["10"].met is None
    assert judge(product.view("DE"))["10"].met is False


def test_contradictory_reports_are_named_and_cannot_pass_the_criterion(product):
    icu = {"total_icu_beds_7_day_avg": 10, "icu_beds_used_7_day_avg": 5}
    publish(product, hhs_facility(inpatient_beds_used_7_day_avg=[0, 100], **icu))
    view = product.view("DE")
    assert {area: verdict.met for area, verdict in judge(view).items()} == {
        "10": None,
        KENT: None,
        NEW_CASTLE: True,
    }
    assert blocks_of(hospitals_article(view), Notice)["Inpatient occupancy is too low"].text.startswith(
        "1 hospital "
    )


def test_a_page_without_hospital_data_says_what_to_load(product):
    publish(product, plain_counts({KENT: np.arange(20)}))
    (notice,) = hospitals_article(product.view("DE")).blocks
    assert "NHSN" in notice.text
    assert notice.command.startswith("statepulse load")


def test_georgia_from_the_real_files(product, shared_data):
    folder = shared_data / "feeds/hospital"
    weeks = sorted(folder.glob("hhs_facility_GA_*.csv"))
    product.publish(folder / "covid19-NatEst.csv", *weeks, "--state", "GA")
    inpatient = capacity(product, state="GA")
    assert inpatient.loc[("13", "2020-06-15"), ["estimate", "lower", "upper"]].tolist() == [63.2, 56.9, 69.4]
    assert (
        "63.2% of inpatient beds and 71.5% of ICU beds"
        in hospitals_article(product.view("GA", "2020-06-15")).headline
    )

    last = pd.read_csv(weeks[-1], dtype={"fips_code": str}, na_values=["-999999"])
    for area, rows in (("13", last), ("13121", last[last["fips_code"] == "13121"])):
        plain_ratio = (
            100 * rows["inpatient_beds_used_7_day_avg"].sum() / rows["inpatient_beds_7_day_avg"].sum()
        )
        assert inpatient.loc[(area, "2022-10-13"), "estimate"] == pytest.approx(plain_ratio, abs=0.2)


def test_both_real_hhs_state_layouts_and_the_older_facility_layout(product, shared_data):
    folder = shared_data / "feeds/hospital"
    product.publish(*folder.glob("*_layout_sample.csv"), "--state", "TX")
    product.publish(folder / "hhs_state_timeseries_13col.csv.gz", "--state", "ID")
    published = pd.read_csv(folder / "hhs_state_timeseries_layout_sample.csv").set_index("state").loc["TX"]
    for measure, column in (("icu", "adult_icu_bed"), ("inpatient_disease", "inpatient_bed_covid")):
        estimate = capacity(product, measure, "TX").loc[("48", "2020-08-26"), "estimate"]
        assert estimate == pytest.approx(100 * published[f"{column}_utilization"])
    assert capacity(product, state="ID").loc[("16", "2021-12-10"), "estimate"] == pytest.approx(
        100 * 2485 / 3415
    )
