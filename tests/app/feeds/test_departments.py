"""Departments' published files, unedited, against the totals in their SOURCES.md."""

import pandas as pd
import pytest

from app.errors import UserError
from app.feeds.recognise import read_file
from tests.departments import DEPARTMENTS, read_options

NYC, CHICAGO = "36:city:New York City", "17:city:Chicago"


class Figures:
    def __init__(self, shared_data, key):
        file = shared_data / "departments" / DEPARTMENTS[key].file
        self.files = read_file(file.name, file.read_bytes(), read_options(DEPARTMENTS[key]))
        self.accounts = {(a.disease, a.measure): a for each in self.files for a in each.reading.accounts}

    def grid(self, measure, disease="covid19"):
        (frame,) = (
            frame
            for each in self.files
            for dataset, frame in each.reading.observations.items()
            if (dataset.disease, dataset.measure) == (disease, measure)
        )
        return frame.astype({"area": str}).pivot(index="area", columns="date", values="value")

    def total(self, measure="cases", disease="covid19"):
        return self.accounts[disease, measure].total

    def two_weeks(self):
        totals = self.grid("cases_cumulative")
        return totals.iloc[:, -1] - totals[totals.columns[-1] - pd.Timedelta(days=14)]


@pytest.mark.parametrize(
    ("key", "total", "state", "two_weeks", "counties"),
    [
        ("california", 3_786_031, "06", 61_198, {}),
        ("virginia", 67_988, "51", 8_042, {"51059": 673, "51600": 3, "51760": 244, "51159": 9}),
        ("pennsylvania", 1_208_287, "42", 6_520, {"42101": 810, "42003": 431}),
        ("connecticut", 295_648, "09", 11_300, {}),
        ("texas", 1_898_549, "48", 252_167, {"48201": 38_265}),
        ("maryland", 1_528_985, "24", 1_409, {"24005": 193, "24510": 130, "24033": 196}),
    ],
)
def test_running_totals(shared_data, key, total, state, two_weeks, counties):
    figures = Figures(shared_data, key)
    recent = figures.two_weeks()
    assert figures.total() == total
    assert recent.get(state, recent.sum()) == two_weeks
    assert recent[list(counties)].to_dict() == counties


def test_california_by_episode_date(shared_data):
    figures = Figures(shared_data, "california by episode")
    account = figures.accounts["covid19", "cases"]
    assert (account.total, account.left_out) == (3_786_031, {"with no date": 458})
    assert figures.grid("cases").loc["06"].iloc[-14:].sum() == 47_143
    assert len(figures.grid("cases")) == 58 + 2
    july = [
        figures.grid(each).loc["06", "2021-07-08":"2021-07-21"].sum() for each in ("positive_tests", "tests")
    ]
    assert july == [64_313, 1_461_702]


def test_michigan_adds_detroit_to_wayne_and_accounts_for_probable_cases(shared_data):
    confirmed = Figures(shared_data, "michigan confirmed")
    account = confirmed.accounts["covid19", "cases"]
    assert (account.placed + account.state_only, sum(account.left_out.values())) == (144_897, 16_208)
    assert confirmed.grid("cases_cumulative").iloc[:, -1]["26163"] == 20_183 + 14_931
    assert confirmed.two_weeks().sum() == 12_394
    assert Figures(shared_data, "michigan").grid("cases_cumulative").iloc[:, -1].sum() == 144_897 + 16_208


def test_washingtons_weeks_are_dated_by_their_last_day(shared_data):
    cases = Figures(shared_data, "washington").grid("cases")
    assert (cases.sum().sum(), cases["2021-01-09"].sum()) == (302_141, 19_156)


def test_new_york_citys_figures_are_not_the_states(shared_data):
    daily = Figures(shared_data, "new york city daily").grid("cases")
    assert (daily.loc[NYC].sum(), *daily.loc[[NYC, "36047"]].iloc[:, -14:].sum(axis=1)) == (
        3_045_980,
        1_618,
        471,
    )
    weekly = Figures(shared_data, "new york city weekly")
    flu, rsv, covid = (weekly.grid("cases", disease) for disease in ("influenza", "rsv", "covid19"))
    assert [each.at[NYC, "2025-12-20"] for each in (flu, rsv, covid)] == [32_882, 2_577, 1_164]
    assert [*covid["2026-08-01"][[NYC, "36047"]], *flu["2026-08-01"][[NYC, "36047"]]] == [850, 208, 228, 76]
    assert rsv["2026-08-01"].to_dict() == {NYC: 106}  # its boroughs repeat influenza's
    shares = Figures(shared_data, "new york city visits").grid("visit_percent", "influenza")
    assert shares["2026-05-16"][[NYC, "36005", "36047"]].tolist() == [0.28, 0.40, 0.26]
    assert "36" not in {*daily.index, *flu.index, *shares.index}


def test_washingtons_percentages(shared_data):
    figures = Figures(shared_data, "washington visits")
    visits = figures.grid("visit_percent", "influenza")["2025-02-08"]
    assert visits[["53", "53:region:Healthier Here"]].tolist() == [8.1, 7.8]
    assert figures.grid("admission_percent", "influenza").at["53", "2025-02-08"] == 6.1
    assert figures.grid("visit_percent").at["53", "2025-09-13"] == 1.8


def test_chicagos_tests_and_san_franciscos_admissions(shared_data):
    chicago, diseases = Figures(shared_data, "chicago"), ("influenza", "rsv", "covid19")
    week = [
        chicago.grid(each, disease).at[CHICAGO, "2023-12-30"]
        for disease in diseases
        for each in ("positive_tests", "tests")
    ]
    assert week == [868, 5_971, 229, 3_268, 398, 3_646]
    admissions = [Figures(shared_data, "san francisco").grid("admissions", disease) for disease in diseases]
    assert [each["2025-02-15"].to_dict() for each in admissions] == [
        {"06075": 88},
        {"06075": 32},
        {"06075": 19},
    ]
    assert [each.sum().sum() for each in admissions] == [1_044, 410, 1_082]


@pytest.mark.parametrize("file", ["sf_hospital_admissions.csv.gz", "chicago_lab_surveillance.csv.gz"])
def test_a_file_with_no_place_is_never_taken_for_the_states(product, shared_data, file):
    with pytest.raises(UserError, match="names no place"):
        product.run("load", shared_data / "departments" / file, "--state", "CA")


def test_ilinet_has_a_week_53(product, shared_data):
    product.publish(shared_data / "season/labs/fluview_ILINet.csv.gz", "--state", "GA")
    weeks = product.export("weekly", "GA", "--measure", "visits").set_index("date")[["count", "total"]]
    assert weeks.loc[["2025-12-27", "2026-01-03"]].to_numpy().tolist() == [[10_165, 90_319], [8_083, 86_926]]
