import pytest

from tests.app.subjects.visits.reading import read

OUT_OF = "positivity_denominator"


@pytest.mark.parametrize(
    "titles",
    [
        "positive,negative,total_tests",
        "Detected,Not Detected,Total Tests",
        "Tested Positive,Tested Negative,Total Tested",
        "Positive PCR Tests,Negative PCR Tests,Total PCR Tests",
        "Positive Test Results,Negative Test Results,Test Results",
        "Specimens Positive,Specimens Negative,Specimens Tested",
    ],
)
def test_negatives_come_before_a_total_and_a_percentage(titles):
    values = read(f"date,area,{titles},percent_positive\n2020-06-01,10001,3,20,30,10\n")
    assert values == {
        ("covid19", measure): {"10001": [count]}
        for measure, count in (("positive_tests", 3), (OUT_OF, 23), ("tests", 30))
    }


def test_outcomes_may_be_rows():
    rows = "2020-06-01,10001,Positive,3\n2020-06-01,10001,Negative,20\n2020-06-01,10001,Inconclusive,2\n"
    values = read(f"date,area,measure,count\n{rows}")
    assert (values["covid19", OUT_OF], values["covid19", "tests"]) == ({"10001": [23]}, {"10001": [25]})


def test_only_an_area_that_never_gives_negatives_is_out_of_all_tests():
    values = read(
        "date,area,positive,negative,total_tests\n2020-06-01,10001,3,20,30\n2020-06-02,10001,2,,28\n"
        "2020-06-01,10003,4,,50\n2020-06-02,10003,3,,45\n"
    )
    assert values["covid19", OUT_OF] == {"10001": [23, None], "10003": [50, 45]}


@pytest.mark.parametrize(
    ("titles", "figures", "covid", "influenza"),
    [
        ("covid_negative,flu_negative,total_tests", "80,60,100", 90, 90),
        ("covid_negative,total_tests", "80,100", 90, 100),
        ("negative,total_tests", "55,100", 100, 100),
        ("negative", "55", 95, 95),
    ],
)
def test_a_panel_does_not_lose_the_other_diseases_positives(titles, figures, covid, influenza):
    values = read(f"date,area,covid_positive,flu_positive,{titles}\n2020-06-01,10001,10,30,{figures}\n")
    assert [values[disease, OUT_OF]["10001"] for disease in ("covid19", "influenza")] == [
        [covid],
        [influenza],
    ]


@pytest.mark.parametrize(("named", "out_of"), [("", 30), ('negative_tests = "Negative"', 23)])
def test_a_mapping_that_passes_over_negatives_is_told_so(product, named, out_of):
    table = product.write("lab.csv", "Day,Place,P,Negative,All\n2020-06-01,10001,3,20,30\n")
    columns = f'[columns]\nreport_date = "Day"\narea = "Place"\nnew_positive_tests = "P"\nnew_tests = "All"\n{named}'
    said = product.publish(table, "--mapping", product.write("lab.toml", columns))
    assert ("'Negative' was not read" in said) == (not named)
    trends = product.export("trends", "DE", "--measure", "positivity")
    assert set(trends["total"].dropna()) == {out_of}
