"""Line lists and pairs, from the file to the store."""

import re
from datetime import date

import pandas as pd
import pytest

from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.line_lists.tidy import read_cases, read_pairs
from app.feeds.mapping import read_mapping
from app.feeds.recognise import read_file
from app.store.loads import list_loads
from app.store.snapshot import Snapshot
from indicators.transmission import Problem, check_line_list, compare_delays, serial_intervals
from indicators.transmission.last_day import last_full_day

HEADER = "UID,Name,County,Symptom onset,Reported date,Age,Sex,Race,Fever,Close Contact,Outbreak,Outbreak ID\n"
ROWS = (
    "QX71,Zebulon,Kent,2020-03-01,2020-03-05,41,Male,Black,Yes,,Yes,QXPLANT\n"
    "QX72,Zebulon,Sussex,2020-03-04,2020-03-06,<1,F,Zebulonian,no,QX71,No,QXPLANT\n"
    "#QX73,Zebulon,Zebulon Street,,2020-03-07,Zebulon,,Unknown,,QX99,,\n"
    "QX72,Zebulon,Kent,2020-03-05,2020-03-07,90+,,,,,,\n"
    "QX75,Zebulon,Kent,2019-03-05,2020-03-07,7,,,,,,\n"
)
PRIVATE = re.compile("QX|Zebulon", re.IGNORECASE)
HONG_KONG = """
date_order = "dmy"
[columns]
id = "case.no"
onset = "onset.date"
report = "confirm.date"
outbreak_id = "cluster.id"
imported = "cluster.category"
primary_id = "infector.case"
secondary_id = "infectee.case"
primary_onset = "infector.onset"
secondary_onset = "infectee.onset"
[values.imported]
"Sporadic imported" = "yes"
"Cluster of imported cases" = "yes"
"""


def layout_of(text):
    return read_file("mine.csv", text.encode(), ReadOptions(state="10"))[0].layout.title


def test_hong_kongs_files_give_rs_serial_interval(shared_data, product):
    folder, mapping = shared_data / "feeds/linelist", read_mapping(product.write("hk.toml", HONG_KONG))
    cases = read_cases(folder / "hong_kong_case_data.csv", mapping)
    pairs = read_pairs(folder / "hong_kong_transmission_pairs.csv", mapping)
    assert (len(cases), cases["onset"].isna().sum(), len(pairs)) == (1038, 195, 169)
    assert cases["imported"].sum() > 0
    checked = check_line_list(cases, pairs, as_of=cases["report"].max())
    named = serial_intervals(checked).table.set_index("group").loc["named"]
    assert named["pairs"] == 132
    assert (named["shape"], 1 / named["scale"]) == pytest.approx((2.537, 0.440), abs=1e-3)
    assert checked.problems[Problem.UNKNOWN_CONTACT] == 11


def test_sierra_leones_list_gives_its_delays(shared_data, product):
    file = shared_data / "feeds/linelist/ebola_sierraleone_2014_confirmed.csv"
    mapping = product.write("sl.toml", '[columns]\nspecimen = "Date of sample tested"\ncounty = "District"')
    cases = read_cases(file, read_mapping(mapping))
    assert set(cases) == {"id", "onset", "specimen", "age", "sex", "area"}
    assert (len(cases), cases["area"].nunique()) == (8358, 14)
    assert (cases["age"].isna().sum(), cases["sex"].isna().sum()) == (519, 1002)
    checked = check_line_list(cases, as_of=cases["specimen"].max())
    assert compare_delays(checked)["cases"].sum() == 8358
    assert serial_intervals(checked).fit is None
    with pytest.raises(UserError, match="none of its places is a US county"):
        product.run("load", file, "--mapping", mapping, "--state", "GA")


def test_load_counts_problems_and_keeps_nothing_personal(product):
    file = product.write("list.csv", HEADER + ROWS + "Note: Zebulon has moved away\n")
    pairs = product.write("pairs.csv", "primary_id,secondary_id\nQX71,QX75\nQX71,QX98\nQX97,QX75\n")
    output = product.run("load", file, "--state", "DE") + product.run("load", pairs, "--state", "DE")
    for expected in (
        r"repeat an id.*\(1\)",
        r"too far from the specimen or report.*\(1\)",
        r"not in the list.*\(1\)",
        r"not in the list.*\(2\)",
        r"no area.*\(1\)",
        "age that were not understood count as unknown: 1, the first in row 4",
        "row 7: it is not a row of data",
        "received 2020-03-07",
    ):
        assert re.search(expected, output), expected
    snapshot = Snapshot(product.store)
    (cases,), (links,) = (snapshot.references("10", f"{kind}:covid19") for kind in ("line_list", "pairs"))
    assert not PRIVATE.search(output + cases.to_csv() + links.to_csv() + str(list_loads(product.store)))
    assert cases["area"].tolist() == ["10001", "10005", "10000", "10001", "10001"]
    assert cases["contact_id"][1] == cases["id"][0] == links["primary_id"][0]
    assert cases["outbreak_id"].notna().tolist() == [True, False, False, False, False]
    assert cases["age"].dropna().tolist() == [41, 0, 90, 7]
    assert cases["race"].dropna().tolist() == ["black", "other"]
    assert "nothing changed" in product.run("load", file, "--state", "DE")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            HEADER + ROWS.replace("2020-03-04", "Zebulon"),
            ["--state", "DE"],
            "row 3: .*'symptom onset' is not a date",
        ),
        (HEADER + ROWS.replace("Kent", "Zebulon"), [], "row 2: its county has no state"),
        ("case_id,onset,county\nQX1,2020-03-01,Zebulon\n", ["--state", "DE"], "none of its places"),
        ("case_id,onset,fips,state\nQX1,2020-03-01,10001,GA\n", [], "row 2: its county has no state"),
        ("case_id,onset\nQX1,01/02/2020\n", ["--state", "DE"], "month or the day first"),
        ("case_id,onset\nQX1,2020-03-01\n", [], "Give --state"),
        ("case_id,seen,county,deaths\nQX1,2020-03-01,Kent,Zebulon\n", [], "needs a date"),
        (
            "id,report date,county,age,deaths\nQX1,2020-03-01,Kent,3,Zebulon\n",
            [],
            "line list or a file of counts",
        ),
        (ROWS, [], "layout is not known"),
        ("Zebulon,Kent,Male\nZebulon,Kent,Female\n", [], "layout is not known"),
        ("Zebulon,Kent,Unknown\nZebulon,Kent,2020-03-01\n", [], "layout is not known"),
    ],
)
def test_a_refusal_names_the_cause_and_no_value(product, content, options, message):
    with pytest.raises(UserError, match=message) as refusal:
        product.run("load", product.write("list.csv", content), *options)
    said = str(refusal.value).partition("list.csv")[2]
    assert not PRIVATE.search(said)
    assert not re.search("10001|01/02|Kent", said)


@pytest.mark.parametrize(
    ("content", "layout"),
    [
        ("id,onset date\n1,2020-03-01\n", "Line list"),
        ("id,report date,county\n1,2020-03-01,Kent\n", "Line list"),
        ("id,report date,county\n1,2020-03-01,\n", "Line list"),
        ("case_id,report date,county,count\n1,2020-03-01,Kent,1\n", "Line list"),
        ("id,report date,county,new_cases\n1,2020-03-01,Kent,4\n", "Plain counts"),
        ("id,onset date,county,new_cases\n1,2020-03-01,Kent,4\n", "Plain counts"),
        ("date,event\n2020-03-01,Schools shut\n", "Policy dates"),
    ],
)
def test_people_and_counts_are_told_apart(content, layout):
    assert layout_of(content) == layout


def test_a_mapping_renames_columns_recodes_and_orders_dates(product):
    text = (
        'date_order = "dmy"\n[columns]\nid = "No"\nonset = "Ill"\ncounty = "Home"\n[values.sex]\n2 = "female"'
    )
    file = product.write("list.csv", "No,Ill,Home,Sex,id\n1,01/02/2020,10001,2,x\n")
    product.run("load", file, "--mapping", product.write("own.toml", text))
    (cases,) = Snapshot(product.store).references("10", "line_list:covid19")
    assert cases.loc[0, ["onset", "area", "sex"]].tolist() == [pd.Timestamp("2020-02-01"), "10001", "female"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("order = 'dmy'", "'order' is not a key"),
        ("[columns]\nname = 'Name'", "'name' is not a key of .columns."),
        ("[values.nmae]\na = 'b'", "'nmae' is not a key"),
        ("date_order = 'ydm'", "date_order must be"),
        ("[columns]\nid = 3", "must be text"),
        ("columns = [", "not valid TOML"),
        ("[columns]\nonset = 'Ill'", "the column 'Ill' for onset, and there is none"),
    ],
)
def test_a_wrong_mapping_is_refused(product, text, message):
    file, mapping = product.write("list.csv", HEADER + ROWS), product.write("own.toml", text)
    with pytest.raises(UserError, match=message):
        product.run("load", file, "--state", "DE", "--mapping", mapping)


@pytest.mark.parametrize(
    ("column", "extra", "expected"),
    [
        ("report", [], date(2020, 3, 20)),
        ("report", ["2020-03-21"] * 3, date(2020, 3, 20)),
        ("report", ["2021-03-10"], date(2020, 3, 20)),
        ("specimen", [], date(2020, 3, 16)),
    ],
)
def test_a_part_day_or_a_mistyped_year_is_not_the_last_day(column, extra, expected):
    days = pd.date_range("2020-03-01", periods=20).repeat(20).append(pd.DatetimeIndex(extra))
    assert last_full_day(pd.DataFrame({column: days})) == expected
