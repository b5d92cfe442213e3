"""Small invented files, each untidy in one way, and the right answer to each."""

from pathlib import Path

import pandas as pd
import pytest

from app.briefing.overview import overview_article
from app.errors import UserError
from app.store.snapshot import Snapshot
from tests.made_up import KENT, NEW_CASTLE, SUSSEX, days, plain_counts

UNTIDY = Path(__file__).parents[2] / "untidy"


def latest(product, state):
    table = product.export("trajectory", state).astype({"flags": "str"}).fillna({"flags": ""})
    return table[table["date"] == table["date"].max()].set_index("area")


@pytest.mark.parametrize(
    ("folder", "options", "state", "counts"),
    [
        ("city-listed-apart", [], "MI", {"26": 2_240, "26163": 1_400}),
        (
            "dates-across-columns",
            ["--measure", "cases", "--counts", "cumulative"],
            "TX",
            {"48": 1_680, "48201": 1_260},
        ),
        ("last-total-row-dropped", [], "DE", {"10": 1_500}),
        ("own-county-code", [], "CT", {"09": 5_040, "09015": 1_120}),
        ("season-total-resets", [], "AZ", {"04": 560}),
        ("undated-rows", [], "CA", {"06": 700}),
        ("one-suppressed-cell", [], "RI", {"44": 2_460}),
    ],
)
def test_two_week_counts(product, folder, options, state, counts):
    product.publish(UNTIDY / folder / "counts.csv", "--state", state, *options)
    assert latest(product, state)["two_week_count"][list(counts)].to_dict() == counts


def test_a_suppressed_cell_gives_a_range(product):
    product.publish(UNTIDY / "one-suppressed-cell", "--state", "RI")
    assert "2,458 to 2,462" in overview_article(product.view("RI")).lede


def test_unfilled_days_and_weekends_are_no_trend(product):
    product.publish(UNTIDY / "recent-days-unfilled", UNTIDY / "weekday-only-reports")
    summary = {state: product.export("summary", state).iloc[0] for state in ("OH", "OR", "DE")}
    assert [each["cases_status"].partition("_")[2] for each in summary.values()] == [
        "plateau",
        "growth",
        "plateau",
    ]
    assert summary["OH"]["criterion_cases"] == "not_met"


def test_a_mistyped_bed_count_decides_nothing(product):
    assert "row 44" in product.publish(UNTIDY / "bed-count-typo").casefold()
    summary = product.export("summary", "MS").set_index("area")
    assert summary.loc[["28", "28049"], "hospital_inpatient"].round().tolist() == [85, 85]
    assert summary.at["28049", "criterion_hospitals"] == "not_met"
    assert "suspect" in summary.at["28", "flags"]


def test_age_columns_do_not_make_a_population_file(product):
    product.publish(UNTIDY / "case-table-with-age-columns", "--state", "WA")
    assert product.export("weekly", "WA", "--measure", "cases").query("area == '53033'")["count"].sum() == 350


@pytest.mark.parametrize("together", [False, True])
def test_a_county_gone_from_an_export_that_omits_zeros_has_none(product, together):
    files = [UNTIDY / "county-gone-from-revision" / name for name in ("friday.csv", "tuesday.csv")]
    for batch in [files] if together else [files[:1], files[1:]]:
        said = product.publish(*batch, "--state", "ID", "--absent-is-zero")
    assert "Clark County" in said
    assert latest(product, "ID")["two_week_count"][["16", "16033"]].tolist() == [569, 0]


def test_another_countys_file_is_no_revision(product):
    for county in (KENT, SUSSEX):
        product.publish(product.write("a.csv", plain_counts({county: [7] * 20})), "--absent-is-zero")
    assert latest(product, "DE")["two_week_count"][[KENT, SUSSEX]].tolist() == [98, 98]


def stored_areas(product):
    snapshot = Snapshot(product.store)
    observed = (
        snapshot.observed(state, each) for state in snapshot.states() for each in snapshot.datasets(state)
    )
    return {area for each in observed for area in each.values.index}


def regions(product, state):
    snapshot = Snapshot(product.store)
    return {
        kind: snapshot.latest_reference(state, kind)["region"].tolist()
        for kind in snapshot.reference_kinds(state)
    }


def test_county_spellings(product):
    product.run("load", UNTIDY / "county-spellings")
    assert stored_areas(product) == {"35013", "35055", "29189"}


def test_closing_notes_are_left_out_and_reported(product):
    assert product.run("load", UNTIDY / "footnotes-refused").count("is not a row of data") == 4
    assert (stored_areas(product), regions(product, "13")) == (
        {"13121"},
        {"regions:health district": ["Metro"]},
    )


def test_a_stray_byte_spoils_no_other_name(product):
    product.run("load", UNTIDY / "mixed-encoding")
    assert regions(product, "35") == {"regions:region": ["Región Sur", "Montañas"]}


def test_every_title_that_ends_in_region_is_a_scheme(product):
    product.run("load", UNTIDY / "scheme-title-dropped", "--state", "GA")
    assert list(regions(product, "13").values()) == [["3", "5"], ["Metro", "Central"], ["D", "F"]]


def test_a_sheet_of_notes_beside_a_line_list_is_skipped(product):
    said = product.run("load", UNTIDY / "line-list-notes-sheet" / "list.xlsx")
    assert "Rows:       40" in said
    assert "[Notes] is in no known layout" in said


@pytest.mark.parametrize(
    ("state", "area", "visits"), [("CO", "08031", [160, 5_000]), ("GA", "13", [520, 20_000])]
)
def test_week_53(product, state, area, visits):
    product.publish(UNTIDY / "mmwr-weeks")
    weeks = product.export("weekly", state, "--measure", "visits").set_index(["area", "date"])
    assert weeks.loc[(area, "2026-01-03"), ["count", "total"]].tolist() == visits


def test_a_year_that_may_come_first_is_asked_about(product):
    file = UNTIDY / "two-digit-year-first" / "cases.csv"
    with pytest.raises(UserError, match="could have the year first"):
        product.run("load", file, "--state", "GA")
    assert "2020-06-01 to 2020-06-15" in product.run("load", file, "--state", "GA", "--date-order", "ymd")


def test_totals_that_restart_from_one_file_to_the_next_go_on(product):
    for start, length in (("2020-08-01", 61), ("2020-10-01", 6)):
        totals = plain_counts({"10": 40 * (1 + pd.RangeIndex(length))}, "cumulative_cases", start)
        product.publish(product.write("season.csv", totals))
    assert latest(product, "DE")["two_week_count"].tolist() == [560]


def test_left_out_counts_are_flagged_where_they_could_change_a_figure(product):
    table = plain_counts({KENT: [10] * 20, NEW_CASTLE: [900] * 20, SUSSEX: [10] * 20})
    undated = pd.DataFrame({"date": "", "area": [KENT, SUSSEX], "new_cases": [60, 1]})
    said = product.publish(product.write("cases.csv", pd.concat([table, undated])))
    assert (
        "18,461 COVID-19 cases = 18,400 placed + 0 for the state only + 61 left out (61 with no date)" in said
    )
    assert latest(product, "DE").query("flags == 'left_out'").index.tolist() == [KENT]

    strangers = pd.DataFrame({"date": days(20).strftime("%Y-%m-%d"), "area": "Atlantis", "new_cases": 100})
    assert "2,000 with no known place" in product.publish(
        product.write("b.csv", pd.concat([table.assign(new_cases=11), strangers])), "--state", "DE"
    )
    assert latest(product, "DE").query("flags == 'left_out'").index.tolist() == ["10"]
    assert "Some counts left out" in str(overview_article(product.view("DE")).blocks)


def test_a_city_in_several_counties_counts_for_the_state_and_flags_them(product):
    table = plain_counts({"Jackson": [50] * 20, "Boone": [50] * 20, "Kansas City": [30] * 20})
    product.publish(product.write("cases.csv", table), "--state", "MO")
    rows = latest(product, "MO")
    assert rows["two_week_count"].to_dict() == {"29": 14 * 130, "29019": 700, "29095": 700}
    assert rows.index[rows["flags"].str.contains("left_out")].tolist() == ["29095"]
