"""One seeded table of counts, reshaped as departments publish them, gives the same counts back."""

import numpy as np
import pandas as pd
import pytest
from epiweeks import Week

from app.feeds.layout import ReadOptions
from app.feeds.mapping import parse_mapping
from app.feeds.recognise import read_file

COUNTIES = {"Wayne": "26163", "Oakland": "26125", "St. Clair": "26147", "Kent": "26081", "Macomb": "26099"}
DISEASES = {"influenza": "Flu", "rsv": "RSV", "covid19": "SARS-CoV-2"}
WEEKS = pd.date_range("2025-10-04", periods=20, freq="7D")  # 2025 has a week 53
KEYS = ["disease", "county", "date"]


def truth(random):
    index = pd.MultiIndex.from_product([DISEASES.values(), COUNTIES, WEEKS], names=KEYS)
    return pd.DataFrame({"cases": random.integers(0, 400, len(index))}, index).reset_index()


def split(table, random, column, labels):
    parts = np.array(
        [random.multinomial(count, np.ones(len(labels)) / len(labels)) for count in table["cases"]]
    )
    return pd.concat(table.assign(**{column: label, "cases": parts[:, n]}) for n, label in enumerate(labels))


def plain(table, random):
    return table, ""


def column_for_each_disease(table, random):
    wide = table.pivot(index=["county", "date"], columns="disease", values="cases")
    return wide.add_suffix(" cases").reset_index(), ""


def column_for_each_county(table, random):
    wide = table.pivot(index=["date", "disease"], columns="county", values="cases")
    return wide.rename(
        columns=lambda name: name.replace(". ", "_")
    ).reset_index(), 'constants.measure = "new_cases"'


def column_for_each_date(table, random):
    wide = table.pivot(index=["county", "disease"], columns="date", values="cases")
    return wide.rename(columns=lambda day: f"New cases {day:%m-%d-%Y}").reset_index(), ""


def column_for_each_county_and_disease(table, random):
    wide = table.pivot(index="date", columns=["disease", "county"], values="cases")
    wide.columns = [f"{county} {disease} cases" for disease, county in wide.columns]
    return wide.reset_index(), ""


def column_names_the_measure(table, random):
    others = table.assign(metric="Mean age", cases=41.5)
    return pd.concat([table.assign(metric="New cases"), others]).rename(columns={"cases": "value"}), ""


def other_pathogens(table, random):
    names = (
        "Parainfluenza",
        "Seasonal Coronaviruses",
        "Haemophilus influenzae",
        "COVID-19, flu and RSV combined",
    )
    flu = table[table["disease"] == "Flu"]
    return pd.concat([table, *(flu.assign(disease=name) for name in names)]), ""


def virus_types(table, random):
    is_flu = table["disease"] == "Flu"
    types = split(table[is_flu], random, "disease", ["Influenza A", "Influenza B"])
    return pd.concat([table[~is_flu], types, table[is_flu].iloc[::3]]), ""


def ages_with_their_total(table, random):
    return pd.concat(
        [split(table, random, "age", ["0-17", "18-64", "65+"]), table.assign(age="All ages")]
    ), ""


def ages_to_add_with_some_totals(table, random):
    parts = split(table, random, "age", ["<18", "18-64", "65+", "Unknown"])
    return pd.concat([parts, table.iloc[::2].assign(age="Total")]), 'columns.add_over = "age"'


def a_total_left_blank(table, random):
    return pd.concat(
        [split(table, random, "sex", ["F", "M"]), table.assign(sex="")]
    ), 'columns.add_over = "sex"'


def two_breakdowns(table, random):
    by_age = split(table, random, "group", ["0-17", "18+"]).assign(by="Age")
    by_sex = split(table, random, "group", ["Male", "Female"]).assign(by="Sex")
    return pd.concat([by_age, by_sex]), 'columns.add_over = ["by", "group"]'


def status_crossed_with_age(table, random):
    statuses = split(table, random, "status", ["Confirmed", "Probable"])
    ages = split(statuses, random, "age", ["0-17", "18+"])
    return pd.concat([ages, statuses.assign(age="All")]), 'columns.add_over = ["status", "age"]'


def status_in_columns(table, random):
    probable = random.binomial(table["cases"], 0.2)
    return table.assign(ConfirmedCases=table["cases"] - probable, ProbableCases=probable).drop(
        columns="cases"
    ), ""


def several_dates(table, random):
    stamps = {"data_as_of": "2026-03-01", "week_start": table["date"] - pd.Timedelta(days=6)}
    return table.assign(**stamps).rename(columns={"date": "week_end"}), ""


def first_days(table, random):
    return table.assign(date=table["date"] - pd.Timedelta(days=6)).rename(columns={"date": "Week of"}), ""


def mmwr_weeks(table, random):
    weeks = table["date"].map(lambda day: Week.fromdate(day.date()))
    return table.assign(MMWR_Year=[week.year for week in weeks], date=[week.week for week in weeks]).rename(
        columns={"date": "MMWR_Week"}
    ), ""


def weeks_of_a_season(table, random):
    weeks = table["date"].map(lambda day: Week.fromdate(day.date()).week)
    return table.assign(Season="2025-26", date=weeks).rename(columns={"date": "Week"}), ""


def own_numbers(table, random):
    numbers = table["county"].map({name: number for number, name in enumerate(COUNTIES, 1)})
    return table.assign(county_code=numbers), ""


def own_numbers_alone(table, random):
    places = "\n".join(f'{number} = "{name}"' for number, name in enumerate(COUNTIES, 1))
    return own_numbers(table, random)[0].drop(columns="county"), f"[places]\n{places}"


def city_apart(table, random):
    is_wayne = table["county"] == "Wayne"
    return pd.concat(
        [table[~is_wayne], split(table[is_wayne], random, "county", ["Out-Wayne", "City of Detroit"])]
    ), ""


def foreign_titles(table, random):
    renamed = table.rename(
        columns={"disease": "Erreger", "county": "Kreis", "date": "Stichtag", "cases": "Anzahl"}
    )
    fields = 'week_ending = "Stichtag"\ncounty = "Kreis"\ndisease = "Erreger"\nnew_cases = "Anzahl"'
    return renamed.assign(deaths=7), f"[columns]\n{fields}"


SHAPES = [
    plain,
    column_for_each_disease,
    column_for_each_county,
    column_for_each_date,
    column_for_each_county_and_disease,
    column_names_the_measure,
    other_pathogens,
    virus_types,
    ages_with_their_total,
    ages_to_add_with_some_totals,
    a_total_left_blank,
    two_breakdowns,
    status_crossed_with_age,
    status_in_columns,
    several_dates,
    first_days,
    mmwr_weeks,
    weeks_of_a_season,
    own_numbers,
    own_numbers_alone,
    city_apart,
    foreign_titles,
]


def assert_same_counts(table, shaped, mapping, random, undated=0):
    text = shaped.sample(frac=1, random_state=random).to_csv(index=False)
    options = ReadOptions(state="26", mapping=parse_mapping("mapping.toml", mapping.encode()))
    (file,) = read_file("export.csv", text.encode(), options)
    stored = {
        (DISEASES[dataset.disease], row.area, row.date): row.value
        for dataset, frame in file.reading.observations.items()
        for row in frame.itertuples()
    }
    assert {(each.measure, each.cadence) for each in file.reading.observations} == {("cases", "week")}
    assert stored == {(row.disease, COUNTIES[row.county], row.date): row.cases for row in table.itertuples()}
    accounts = {
        DISEASES[each.disease]: (each.placed, each.total - each.placed) for each in file.reading.accounts
    }
    assert accounts == {
        name: (total, undated) for name, total in table.groupby("disease")["cases"].sum().items()
    }


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape(shape, seed):
    random = np.random.default_rng(seed)
    table = truth(random)
    assert_same_counts(table, *shape(table, random), random)


@pytest.mark.parametrize("seed", range(12))
def test_shapes_together(seed):
    random = np.random.default_rng(seed)
    table = shaped = truth(random)
    mapping = ""
    for choices in (
        [plain, city_apart],
        [plain, virus_types, other_pathogens],
        [ages_with_their_total, status_crossed_with_age, two_breakdowns, status_in_columns],
        [plain, several_dates, first_days, mmwr_weeks, weeks_of_a_season],
    ):
        shaped, said = choices[random.integers(len(choices))](shaped.reset_index(drop=True), random)
        mapping += said
    assert_same_counts(table, shaped, mapping, random)


def test_undated_rows_are_accounted_for():
    random = np.random.default_rng(0)
    table = truth(random)
    undated = table.drop_duplicates(["disease", "county"]).assign(date=pd.NaT, cases=3)
    assert_same_counts(table, pd.concat([table, undated]), "", random, undated=3 * len(COUNTIES))
