"""A department's next file, read in the light of its earlier ones."""

import pandas as pd
import pytest

from app.observations import COVID, Dataset
from app.store.loads import list_loads
from app.store.snapshot import Snapshot
from tests.made_up import KENT, NEW_CASTLE, SUSSEX, days, plain_counts

WEEKS = pd.DataFrame(
    {"date": pd.date_range("2025-10-04", periods=8, freq="7D"), "area": KENT, "new_cases": range(10, 90, 10)}
)


def load(product, table, *options):
    return product.run("load", product.write("counts.csv", table), *options)


def cases(product, cadence="day"):
    return (
        Snapshot(product.store).observed("10", Dataset("department", COVID, "cases", cadence=cadence)).values
    )


def test_a_revised_file_zeroes_only_the_counties_that_came_with_its_own(product):
    load(product, plain_counts({SUSSEX: [5] * 9}))
    load(product, plain_counts({KENT: [5] * 9, NEW_CASTLE: [5] * 9}))
    said = load(product, plain_counts({KENT: [5] * 10}), "--absent-is-zero")
    assert "for these dates in New Castle County. This one has no row there, so they become 0" in said
    assert cases(product).sum(axis=1).to_dict() == {KENT: 50, NEW_CASTLE: 0, SUSSEX: 45}


def test_a_hospital_that_stops_reporting_is_no_vanished_county(product):
    rows = [(day, hospital, KENT, 3) for day in days(5) for hospital in (11, 12, 13)]
    reports = pd.DataFrame(rows, columns=["date", "facility_id", "fips", "admissions"])
    load(product, reports)
    load(product, reports[reports["facility_id"] != 13], "--absent-is-zero")
    known = Snapshot(product.store).observed("10", Dataset("department", COVID, "admissions"))
    assert known.values.loc["10/13"].tolist() == [3] * 5


@pytest.mark.parametrize(("weeks", "options"), [(1, []), (2, []), (2, ["--absent-is-zero"])])
@pytest.mark.parametrize("is_together", [False, True])
def test_a_week_or_two_continue_a_weekly_series(product, weeks, options, is_together):
    files = [product.write("past.csv", WEEKS[:-weeks]), product.write("next.csv", WEEKS[-weeks:])]
    for batch in [files] if is_together else [files[:1], files[1:]]:
        product.run("load", *batch, *options)
    assert [each.cadence for each in Snapshot(product.store).datasets("10")] == ["week"]
    assert cases(product, "week").loc[KENT].dropna().tolist() == WEEKS["new_cases"].tolist()


def test_a_series_that_has_turned_daily_stays_so_on_the_day_that_ended_its_weeks(product):
    load(product, WEEKS)
    for day in ("2025-11-28", "2025-11-29"):
        load(product, WEEKS[:1].assign(date=day))
    assert cases(product).loc[KENT].tolist() == [10, 10]


def test_the_same_figures_are_stored_again_if_more_is_said_of_them(product):
    table = plain_counts({KENT: [5] * 9})
    told = [[], ["--unfilled-days", 7], ["--unfilled-days", 7], [], ["--basis", "report"]]
    assert ["nothing changed" in load(product, table, *each) for each in told] == [
        False,
        False,
        True,
        True,
        False,
    ]
    said = [each.provenance(Dataset("department", COVID, "cases")) for each in list_loads(product.store)]
    assert [(each.unfilled_days, each.is_basis_stated) for each in said] == [
        (None, False),
        (7, False),
        (None, True),
    ]


def test_a_kept_mapping_with_an_odd_title_does_not_stop_later_loads(product):
    for length in (9, 10):
        table = pd.DataFrame({"date": days(length), "New cases {all}": 5})
        said = load(product, table, "--state", "DE", "--place", "Kent")
    assert "Read with the mapping of load 1" in said
