import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from app.errors import UserError
from app.observations import NO_DISEASE
from tests.app.subjects.hospitals.hospital_files import (
    facility_days,
    hhs_facility,
    hhs_state,
    nhsn_estimates,
    read,
    stored,
)
from tests.made_up import KENT, NEW_CASTLE

HIDDEN = -999999


def test_nhsn_estimates_skip_the_descriptions_the_nation_and_an_empty_state():
    table = nhsn_estimates([61.5, 0, 63.0], margin=0)
    described = pd.DataFrame([["Two-letter state abbreviation", *["Words"] * 7]], columns=table.columns)
    reading = read(pd.concat([described, table.assign(state="US"), table]))
    assert_allclose(stored(reading, "inpatient_percent", NO_DISEASE)["value"], [61.5, np.nan, 63])
    assert_allclose(stored(reading, "icu_percent")["value"], [50, np.nan, 50])
    assert reading.unplaced == []


def test_hhs_state_occupancy_is_over_the_hospitals_that_gave_both_terms():
    reading = read(hhs_state(3, "2021-01-01", inpatient_beds_utilization_numerator=["1,500", HIDDEN, -4]))
    occupancy = stored(reading, "inpatient_percent")
    assert_allclose(occupancy["value"], [75, np.nan, np.nan])
    assert occupancy["suppressed"].tolist() == [False, True, False]
    assert any("Negative figures" in note and "row 4" in note for note in reading.notes)


def test_hhs_admissions_belong_to_the_day_before_and_are_missing_until_first_asked():
    table = hhs_state(
        3,
        "2020-07-14",
        previous_day_admission_adult_covid_confirmed=[0, 30, 20],
        previous_day_admission_pediatric_covid_confirmed=[0, 2, None],
    )
    admissions = stored(read(table), "admissions")
    assert_allclose(admissions["value"], [np.nan, 32, np.nan])
    assert admissions["date"][1] == pd.Timestamp("2020-07-14")


def test_a_suppressed_average_is_recovered_from_its_sum_or_else_bounded():
    reading = read(
        hhs_facility(
            inpatient_beds_used_covid_7_day_avg=HIDDEN,
            inpatient_beds_used_covid_7_day_sum=[10, HIDDEN],
            inpatient_beds_used_covid_7_day_coverage=5,
        )
    )
    patients = stored(reading, "inpatient_beds_disease", "covid19")
    assert_allclose(patients["value"], [2, np.nan])
    assert patients["suppressed"].tolist() == [False, True]
    assert patients["date"].tolist() == [pd.Timestamp("2022-09-29")] * 2
    assert stored(reading, "inpatient_beds_disease_upper")[["area", "value"]].values.tolist() == [
        ["10/80002", 0.8]
    ]


def test_the_older_facility_layout_adds_adults_and_children():
    reading = read(
        hhs_facility(
            total_adult_patients_hospitalized_confirmed_and_suspected_covid_7_day_avg=[HIDDEN, 30],
            total_pediatric_patients_hospitalized_confirmed_and_suspected_covid_7_day_avg=[0, 5],
        )
    )
    assert_allclose(stored(reading, "inpatient_beds_disease")["value"], [np.nan, 35])
    assert stored(reading, "inpatient_beds_disease_upper")["value"].tolist() == [4]


@pytest.mark.parametrize("code", ["", "13121", "10999"])
def test_a_hospital_with_a_wrong_county_still_counts_for_its_state(code):
    reading = read(hhs_facility(fips_code=[code, NEW_CASTLE]))
    assert stored(reading, "inpatient_beds")["area"].tolist() == ["10/80001", "10/80002"]
    assert reading.references["facilities"].values.tolist() == [["10/80002", NEW_CASTLE]]


def test_a_spreadsheet_that_drops_leading_zeros_makes_no_new_hospitals():
    saved = hhs_facility(hospital_pk=[80001.0, 80002.0])
    assert stored(read(saved), "inpatient_beds").equals(stored(read(hhs_facility()), "inpatient_beds"))


def test_plain_beds_are_counted_once_in_a_file_with_a_row_for_each_disease():
    day = facility_days(1).head(1)
    flu = day.assign(disease="flu", inpatient_beds_disease=4, inpatient_beds=None)
    reading = read(pd.concat([day.assign(disease="COVID-19"), flu]))
    assert stored(reading, "inpatient_beds", NO_DISEASE)["value"].tolist() == [100]
    assert stored(reading, "inpatient_beds_disease", "influenza")["value"].tolist() == [4]
    assert stored(reading, "inpatient_beds_disease", "covid19")["value"].tolist() == [10]
    assert reading.references["facilities"].values.tolist() == [["10/k0", KENT]]


def test_a_misspelt_plain_column_is_named():
    reading = read(facility_days(1).rename(columns={"ventilators_used": "vents_in_use"}))
    assert any("Not read: 'vents_in_use'" in note for note in reading.notes)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            lambda table: pd.concat([table, table.head(1)]),
            "row 14: it is for the same place and date as row 2",
        ),
        (lambda table: table.assign(icu_beds=-1), "row 2: 'icu_beds' is negative"),
        (lambda table: table.assign(facility=""), "row 2: the hospital is not named"),
        (lambda table: table.drop(columns="ventilators"), "`ventilators_used` needs a column `ventilators`"),
        (lambda table: table.drop(columns="fips"), "does not say where the hospitals are"),
        (
            lambda table: pd.concat([table.assign(disease="rsv"), table.assign(disease="flu", icu_beds=9)]),
            "row 14: 'icu_beds' is 9, and 10 for the same hospital",
        ),
    ],
)
def test_a_bad_plain_file_is_refused(spoil, message):
    with pytest.raises(UserError, match=message):
        read(spoil(facility_days(1)))
