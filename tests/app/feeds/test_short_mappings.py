"""What a short mapping leaves out must not change whose figures they are."""

import tomllib

import pandas as pd
import pytest

from app.feeds.layout import ReadOptions
from app.feeds.mapping import mapping_from
from app.feeds.recognise import read_file
from app.feeds.tables.sheet import FileError
from tests.made_up import KENT, SUSSEX

WEEKS = pd.DataFrame({"Wk": pd.date_range("2025-01-04", periods=4, freq="7D"), "N": [5, 9, 4, 12]})
CASES = '[columns]\nweek_ending = "Wk"\nnew_cases = "N"\n'


def crossed(**labels):
    table = WEEKS
    for title, values in labels.items():
        table = table.merge(pd.DataFrame({title: values}), how="cross")
    return table


def read(table, mapping="", **options):
    told = ReadOptions(state="10", mapping=mapping_from(tomllib.loads(mapping)), **options)
    return read_file("export.csv", table.to_csv(index=False).encode(), told)[0].reading


def totals(reading):
    return {
        (dataset.disease, area): total
        for dataset, frame in reading.observations.items()
        for area, total in frame.groupby("area", observed=True)["value"].sum().items()
    }


@pytest.mark.parametrize(
    ("title", "names", "area"),
    [
        ("Location", ["North", "South", "Statewide"], "10:region:North"),
        ("Location", ["Statewide", "North", "South"], "10"),
        ("County", ["Kent", "Sussex"], KENT),
    ],
)
def test_rows_kept_for_one_place_are_that_places(title, names, area):
    reading = read(crossed(**{title: names}), f'{CASES}[rows]\n{title} = "{names[0]}"')
    assert totals(reading) == {("covid19", area): 30}


def test_a_region_is_not_taken_for_the_county_of_its_name():
    reading = read(crossed(Location=["Kent", "North", "Shore"]), CASES + 'area = "Location"')
    assert {area for _, area in totals(reading)} == {"10:region:Kent", "10:region:North", "10:region:Shore"}


@pytest.mark.parametrize(
    ("viruses", "more", "expected"),
    [
        (["INFLUENZA_A", "INFLUENZA_B"], "", {"influenza": 60}),
        (["A", "B"], '[constants]\ndisease = "flu"', {"influenza": 60}),
        (["A", "B"], 'disease = "Virus"\n[constants]\ndisease = "flu"', {"influenza": 60}),
        (["Flu", "RSV"], 'add_over = "Virus"', {"influenza": 30, "rsv": 30}),
        (["Flu", "Non-influenza"], 'disease = "Virus"', {"influenza": 30}),
    ],
)
def test_types_are_added_and_diseases_are_not(viruses, more, expected):
    reading = read(crossed(Virus=viruses), CASES + more)
    assert {disease: total for (disease, _), total in totals(reading).items()} == expected


def test_another_pathogens_rows_do_not_become_covid():
    with pytest.raises(FileError, match="every row is of 'Adenovirus'"):
        read(crossed(Virus=["RSV", "Adenovirus"]), CASES + '[rows]\nVirus = "Adenovirus"')


@pytest.mark.parametrize(
    ("dates", "line"),
    [
        ({"Week start": WEEKS["Wk"] - pd.Timedelta(days=6)}, 'report_date = "Week start"'),
        ({"Week start": WEEKS["Wk"] - pd.Timedelta(days=6)}, 'week_ending = "Week start"'),
        ({"MMWR week": [1, 2, 3, 4], "MMWR year": 2025}, 'week_ending = "MMWR week"'),
        ({"Year": 2025, "Month": 1, "Day": [4, 11, 18, 25]}, 'date = "Day"'),
    ],
)
def test_weeks_end_on_their_last_day(dates, line):
    reading = read(WEEKS[["N"]].assign(**dates), f'[columns]\nnew_cases = "N"\n{line}')
    (frame,) = reading.observations.values()
    assert frame["date"].tolist() == WEEKS["Wk"].tolist()


def test_running_totals_are_not_taken_for_new_counts():
    table = crossed(County=["Kent", "Sussex"]).assign(Cumulative=range(8))
    with pytest.raises(FileError, match="Map it as `cumulative_cases`"):
        read(table, CASES.replace('"N"', '"Cumulative"') + 'county = "County"')


def test_rows_may_say_that_an_untitled_share_is_a_proportion():
    table = crossed(Metric=["Average Ratio"]).assign(N=0.005).rename(columns={"N": ""})
    assert totals(read(table, '[columns]\ndate = "Wk"\nvisits_percent = ""')) == {("covid19", "10"): 2}


def test_a_total_that_is_not_kept_is_not_accounted_for_twice():
    table = pd.concat([crossed(County=["Kent", "Sussex"]), WEEKS.assign(County="Delaware", N=2 * WEEKS["N"])])
    reading = read(table, CASES + 'county = "County"\n[rows]\nCounty = ["Kent", "Sussex"]')
    assert totals(reading) == {("covid19", KENT): 30, ("covid19", SUSSEX): 30}
    assert [(each.total, each.placed, each.state_only) for each in reading.accounts] == [(60, 60, 0)]


@pytest.mark.parametrize("title", ["Nom", "Patient location"])
def test_peoples_cells_are_neither_quoted_nor_stored(title):
    table = crossed(**{title: range(3)}).rename(columns={"Wk": "Date", "N": "New cases"})
    table[title] = [f"Private {letter}" for letter in "klmnopqrstuv"]
    with pytest.raises(FileError) as refusal:
        read(table)
    assert "Private" not in f"{refusal.value} {refusal.value.guess}"


def test_the_times_counts_are_accounted_for():
    rows = [("Kent", "Delaware", KENT, 7), ("Unknown", "Delaware", "", 2), ("Cecil", "Maryland", "24015", 4)]
    table = pd.DataFrame(rows, columns=["county", "state", "fips", "cases"]).assign(
        date="2020-06-01", deaths=0
    )
    cases = read(table).accounts[0]
    assert (cases.total, cases.placed, cases.state_only, sum(cases.left_out.values())) == (13, 7, 2, 4)


@pytest.mark.parametrize(
    "total", ["Total (all ages)", "All ages combined", "All Races/Ethnicities", "Confirmed + Probable"]
)
def test_a_total_is_not_added_to_parts_that_fall_short_of_it(total):
    table = pd.concat([crossed(Group=["0-17", "18+"]), WEEKS.assign(Group=total, N=3 * WEEKS["N"])])
    assert totals(read(table, CASES + 'add_over = "Group"')) == {("covid19", "10"): 90}


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"Date": WEEKS["Wk"], "Kent": WEEKS["N"], "Sussex": 0, "Remarks": "checked"}),
        pd.DataFrame({f"{day:%F}": [count, 0] for day, count in WEEKS.to_numpy()}).assign(
            County=["Kent", "Sussex"]
        ),
    ],
)
def test_a_wide_table_may_end_in_a_column_of_text(table):
    reading = read(table, measure="cases", counts="daily")
    assert totals(reading) == {("covid19", KENT): 30, ("covid19", SUSSEX): 0}


@pytest.mark.parametrize(
    ("labels", "more", "cause"),
    [
        ({"City": ["Dover"]}, "", "of 'Dover' alone"),
        ({"FIPS": [KENT]}, "", "Map the column as `fips`"),
        ({"Health district": ["Shore"]}, "", "Map the column as `region`"),
        ({"County": ["Kent", "Sussex"]}, 'county = "County"\n[constants]\ncounty = "Kent"', "for Sussex"),
        ({"Virus": ["Flu A", "Flu B", "Flu A and B"]}, 'disease = "Virus"', "total or dual infections"),
    ],
)
def test_what_stays_in_doubt_is_refused(labels, more, cause):
    with pytest.raises(FileError, match=cause):
        read(crossed(**labels), CASES + more)


def test_the_states_row_is_not_added_to_its_counties():
    table = pd.concat([crossed(County=["Kent", "Sussex"]), WEEKS.assign(County="Delaware", N=2 * WEEKS["N"])])
    assert totals(read(table, CASES + 'add_over = "County"'))["covid19", "10"] == 60
