"""Getting to a mapping, keeping it, and what it refuses."""

import pandas as pd
import pytest

from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.pipeline import inbox
from app.store.loads import list_loads
from app.store.snapshot import Snapshot
from tests.made_up import KENT, SUSSEX

OURS = (
    '[columns]\nweek_ending = "Wk"\nadmissions = "Admitted"\n[constants]\ncounty = "Kent"\ndisease = "flu"\n'
)


def weeks(counts, start="2025-01-04"):
    return pd.DataFrame({"Wk": pd.date_range(start, periods=len(counts), freq="7D"), "Admitted": counts})


def load(product, table, mapping=None, *options, name="export.csv"):
    mapped = ["--mapping", product.write("ours.toml", mapping)] if mapping else []
    return product.run("load", product.write(name, table), *mapped, *options)


def stored(product):
    snapshot = Snapshot(product.store)
    return {
        (dataset.disease, dataset.measure, area): row.dropna().tolist()
        for state in snapshot.states()
        for dataset in snapshot.datasets(state)
        for area, row in snapshot.observed(state, dataset).values.iterrows()
    }


def test_the_mapping_that_a_refusal_prints_loads_the_file(product):
    text = "Day,Parish,Status,New cases\n2020-06-01,Orleans,Confirmed,5\n2020-06-01,Orleans,Probable,2\n"
    with pytest.raises(UserError, match="differ in 'Status'") as refusal:
        load(product, text, None, "--state", "LA")
    assert list_loads(product.store) == []
    load(product, text, str(refusal.value).partition("\n\n")[2], "--state", "LA")
    assert stored(product) == {("covid19", "cases", "22071"): [7]}


def test_a_mapping_reads_the_next_file_of_the_same_series(product):
    load(product, weeks([4, 9, 6, 2]), OURS, "--state", "DE")
    assert "Read with the mapping of load 1" in load(product, weeks([4, 9, 6, 3, 8]))
    assert stored(product) == {("influenza", "admissions", KENT): [4, 9, 6, 3, 8]}


@pytest.mark.parametrize("other", [weeks([40, 12, 7, 1]), weeks([5], "2025-02-01")])
def test_its_place_is_not_lent_to_another_file(product, other):
    load(product, weeks([4, 9, 6, 2]), OURS, "--state", "DE")
    with pytest.raises(UserError, match=r"which place the figures are of.*Give --place"):
        load(product, other, None, "--state", "DE")
    load(product, other, None, "--state", "DE", "--place", "Sussex", "--disease", "rsv")
    assert stored(product) == {
        ("influenza", "admissions", KENT): [4, 9, 6, 2],
        ("rsv", "admissions", SUSSEX): other["Admitted"].tolist(),
    }


def test_each_places_next_file_finds_its_own_mapping(product):
    load(product, weeks([4, 9, 6]), OURS, "--state", "DE", name="kent_jan.csv")
    load(
        product,
        weeks([7, 1, 5]),
        OURS.replace("Kent", "Sussex"),
        "--state",
        "DE",
        name="sussex 2025-01-18.csv",
    )
    load(product, weeks([4, 9, 6, 2]))
    load(product, weeks([8], "2025-01-25"), name="sussex 2025-01-25.csv")
    assert list(stored(product).values()) == [[4, 9, 6, 2], [7, 1, 5, 8]]


def test_a_withdrawn_loads_mapping_is_forgotten(product):
    load(product, weeks([4, 9, 6]), OURS, "--state", "DE")
    product.run("withdraw", 1)
    with pytest.raises(UserError, match="layout is not known"):
        load(product, weeks([4, 9, 6]))


def test_the_inbox_uses_a_kept_mapping(product, monkeypatch):
    monkeypatch.setattr(inbox, "SETTLING_SECONDS", 0)
    load(product, weeks([4, 9, 6]), OURS, "--state", "DE")
    file = product.write("later.csv", weeks([4, 9, 6, 5]))
    inbox.load_from_inbox(
        product.store, product.settings, file, [], ReadOptions(state="13", keep_other_states=True)
    )
    assert stored(product) == {("influenza", "admissions", KENT): [4, 9, 6, 5]}


def test_a_mapped_table_with_no_place_is_the_states_and_says_so(product):
    said = load(product, weeks([4, 9]), OURS.replace('county = "Kent"\n', ""), "--state", "DE")
    assert "read as all of Delaware" in said
    assert list(stored(product)) == [("influenza", "admissions", "10")]


def test_types_of_a_virus_add_their_positives_and_share_their_tests(product):
    load(
        product,
        "date,state,virus,positive,tests\n2025-01-04,DE,Influenza A,30,200\n2025-01-04,DE,Influenza B,5,200\n",
    )
    assert [stored(product)["influenza", each, "10"] for each in ("positive_tests", "tests")] == [[35], [200]]


def test_a_proportion_becomes_a_percentage_once_it_is_said_to_be_one(product):
    text, mapping = (
        "Wk,Share\n2025-01-04,0.145\n2025-01-11,0.2\n",
        '[columns]\nweek_ending = "Wk"\npositivity_percent = "Share"\n',
    )
    with pytest.raises(UserError, match="percentages or proportions"):
        load(product, text, mapping, "--state", "DE")
    load(product, text, mapping + '[constants]\nunit = "proportion"', "--state", "DE")
    assert stored(product) == {("covid19", "positivity_percent", "10"): [14.5, 20]}


def test_a_sum_with_a_suppressed_part_is_unknown_and_not_small(product):
    text = "date,state,age,new_cases\n2025-01-04,DE,0-17,<5\n2025-01-04,DE,18+,90\n"
    text += "2025-01-05,DE,0-17,6\n2025-01-05,DE,18+,80\n"
    said = load(product, text, 'columns.add_over = "age"')
    assert "176 COVID-19 cases = 86 placed + 0 for the state only + 90 left out" in said
    assert "(1 missing among" in said


PLAIN = '[columns]\ndate = "date"\nnew_cases = "n"\n'
TWO_GROUPS = "date,group,n\n2025-01-04,{},1\n2025-01-04,{},2\n"


@pytest.mark.parametrize(
    ("text", "mapping", "message"),
    [
        (TWO_GROUPS.format("0-17", "18+"), PLAIN, "same place and date as row 2"),
        (TWO_GROUPS.format("0-17", "5-11"), PLAIN + 'add_over = "group"', "count some of the same people"),
        (TWO_GROUPS.format("0-17", "Male"), PLAIN + 'add_over = "group"', "count some of the same people"),
        (TWO_GROUPS.format("Flu A", "Flu A (H3N2)"), PLAIN + 'disease = "group"', "may include its subtype"),
        (
            TWO_GROUPS.format("Mumps", "Measles"),
            PLAIN + 'disease = "group"',
            "every row is of 'Mumps', 'Measles'",
        ),
        (TWO_GROUPS.format("a", "b"), PLAIN + '[rows]\ngroup = "c"', "no row has 'c' in column 'group'"),
        (
            TWO_GROUPS.format("0-17", "18+"),
            PLAIN.replace("new_cases", "visits_percent") + 'add_over = "group"',
            "cannot be added",
        ),
        ("date,county,n\n2025-01-04,Kent,1\n", PLAIN, "of 'Kent' alone"),
        (
            "date,county_code,n\n2025-01-04,1,1\n2025-01-04,2,1\n",
            PLAIN + 'fips = "county_code"',
            "not a county's FIPS",
        ),
        ("date,m\n2025-01-04,1\n", PLAIN, "the mapping names 'n', and it has no such column"),
        (
            "date,n\n2025-01-04,1\n",
            PLAIN + '[constants]\ncounty = "Atlantis"',
            "'Atlantis' is not a county of Delaware",
        ),
        ("date,n\n2025-01-04,1\n", PLAIN.replace("new_cases", "newcases"), "Did you mean new_cases"),
        ("date,n\n2025-01-04,1\n", PLAIN + "#" * 200_000, "200 kB at most"),
        ("date,n\n2025-01-01,1\n2025-02-01,1\n2025-03-01,1\n", PLAIN, "a month apart"),
        ("date,n\n2024-53,1\n", PLAIN, "not one of the MMWR weeks of 2024"),
        (
            "date,county,new_cases\n2025-01-04,Kent,5\n2025-01-04,New Castle,9\n"
            "2025-01-04,Dover,3\n2025-01-04,Total,14\n",
            "",
            "'Dover' is in its county's figure already",
        ),
        (
            "date,county,flu visits\n2025-01-04,Kent,0.28\n2025-01-11,Kent,1.5\n",
            "",
            "holds fractions, so it is no count",
        ),
    ],
    ids=lambda value: value[-40:],
)
def test_doubt_is_refused_and_nothing_stored(product, text, mapping, message):
    with pytest.raises(UserError, match=message):
        load(product, text, mapping, "--state", "DE")
    assert list_loads(product.store) == []
