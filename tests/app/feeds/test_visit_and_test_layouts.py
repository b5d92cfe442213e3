import pytest

from app.errors import UserError
from tests.app.subjects.visits.reading import read

ESSENCE = "timeResolution,geographyhospitalregion,ccddCategory,numerator,denominator\n"


def test_essence_counties_and_syndromes():
    values = read(
        ESSENCE + "2020-06-01,DE_Kent,CLI CC with CLI DD and Coronavirus DD v2,4,90\n"
        "2020-06-01,DE_New Castle,ILI Syndrome Neg Coronavirus DD v1,7,200\n"
        "2020-06-01,DE_Kent,Heat Related Illness v2,1,90\n"
    )
    assert values == {
        ("covid19", "visits"): {"10001": [4]},
        ("covid19", "total_visits"): {"10001": [90]},
        ("influenza", "visits"): {"10003": [7]},
        ("influenza", "total_visits"): {"10003": [200]},
    }


NC_DETECT = "Week Ending Date,Region,Definition Count,Total ED Visits,Percentage Of Total ED Visits,\n"


def test_nc_detect_makes_a_state_total_only_from_all_seven_regions():
    rows = [f"1/18/25,{number} AREA,{number},100,1%,\n" for number in range(1, 8)] + [
        "1/25/25,6 WNC,5,80,6%,\n"
    ]
    values = read(NC_DETECT + "".join(rows), "Regional_Influenza_only.csv")
    assert values["influenza", "visits"]["37"] == [28]
    assert values["influenza", "total_visits"]["37:NC DETECT region:West"] == [100, 80]


HHS = "state,state_name,overall_outcome,date,new_results_reported,total_results_reported\n"


def test_hhs_outcomes_are_zero_before_their_first_result_and_missing_after_it():
    values = read(
        HHS + "DE,Delaware,Negative,2020-03-01,10,10\nDE,Delaware,Negative,2020-03-02,20,30\n"
        "DE,Delaware,Positive,2020-03-02,3,3\nDE,Delaware,Inconclusive,2020-03-02,1,1\n"
        "DE,Delaware,Positive,2020-03-03,4,7\nDE,Delaware,Inconclusive,2020-03-03,0,1\n"
    )
    assert values["covid19", "positive_tests"]["10"] == [0, 3, 4]
    assert values["covid19", "positivity_denominator"]["10"] == [10, 23, None]
    assert values["covid19", "tests"]["10"] == [10, 24, None]


def test_covid_tracking_prefers_specimens_where_a_state_kept_giving_them():
    values = read(
        "date,state,positive,totalTestResults,totalTestResultsIncrease,positiveTestsViral,totalTestsViral\n"
        "20200602,DE,15,130,30,12,120\n20200602,RI,8,70,20,,\n20200601,DE,10,100,0,9,95\n20200601,RI,5,50,0,4,45\n"
    )
    assert values["covid19", "positive_tests_cumulative"] == {"10": [9, 12], "44": [5, 8]}
    assert values["covid19", "tests_cumulative"] == {"10": [95, 120], "44": [50, 70]}


def test_covid_tracking_takes_negatives_that_are_counted_as_its_total_is():
    values = read(
        "date,state,positive,negative,totalTestResults,totalTestResultsIncrease,"
        "positiveTestsViral,negativeTestsViral,totalTestsViral\n"
        "20200602,DE,15,60,130,0,12,104,120\n20200602,RI,8,20,70,0,,,\n20200602,VT,5,92,100,0,,,\n"
    )
    assert values["covid19", "positivity_denominator_cumulative"] == {"10": [116], "44": [70], "50": [97]}


def test_georgia_and_new_york_counties():
    georgia = (
        "county,collection_dt,ALL PCR tests performed,Running total of all PCR tests,All PCR positive tests,"
        "Running total of all PCR tests\nGeorgia,2020-06-01,50,90,5,9\nFulton,2020-06-01,.,40,2,4\n"
    )
    assert read(georgia)["covid19", "tests"] == {"13": [50], "13121": [None]}
    new_york = (
        'Test Date,County,New Positives,Total Number of Tests Performed\n03/19/2021,New York,7,"1,919"\n'
    )
    assert read(new_york)["covid19", "tests"] == {"36061": [1919]}


def test_a_plain_file_can_hold_visits_and_tests():
    values = read(
        "date,area,cli_visits,ili_visits,total_visits,positive,negative,inconclusive\n"
        "2020-06-01,10001,4,<5,90,3,20,2\n"
    )
    assert {key: by_area["10001"][0] for key, by_area in values.items()} == {
        ("covid19", "visits"): 4,
        ("covid19", "total_visits"): 90,
        ("influenza", "visits"): None,
        ("influenza", "total_visits"): 90,
        ("covid19", "positive_tests"): 3,
        ("covid19", "positivity_denominator"): 23,
        ("covid19", "tests"): 25,
    }


RUNNING = "date,area,positives,total_tests\n" + "".join(
    f"2020-06-0{day},10001,{day},{day}00\n" for day in range(1, 9)
)


def test_running_totals_are_taken_when_declared():
    assert ("covid19", "tests_cumulative") in read(RUNNING, counts="cumulative")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RUNNING, "row 1: its counts keep rising"),
        (
            ESSENCE + "2020-06-01,DE_Kent,CLI v1,4,90\n2020-06-01,DE_Kent,COVID DD,2,90\n",
            "row 3: .* both definitions",
        ),
        (ESSENCE + "2020-06-01,DE_Kent,Heat,4,90\n", "no syndrome is one of"),
        (NC_DETECT + "1/18/25,6 WNC,1,100,1%,\n", "does not say which disease"),
        (NC_DETECT + "1/18/25,1/2 East,1,100,1%,\n", "row 2: '1/2 East' is not one of"),
        (NC_DETECT + "1/18/25,State,1,100,1%,\n", "row 2: 'State' is not one of"),
        (HHS + "DE,Delaware,Positive,2020-03-02,3,3\n", "no negative results"),
        (HHS + "DE,Delaware,Pending,2020-03-02,3,3\n", "row 2: the outcome 'Pending'"),
        ("date,area,cli,covid_visits,total_visits\n2020-06-01,10001,1,2,9\n", "same disease"),
        (
            "week_ending,area,visits,total_visits\n2020-06-06,10001,1,9\n2020-06-13,10001,1,9\n2020-06-19,10001,1,9\n",
            "row 4: 2020-06-19 is not on the weekday",
        ),
    ],
)
def test_doubtful_files_are_refused(text, message):
    with pytest.raises(UserError, match=message):
        read(text)
