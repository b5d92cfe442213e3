import pytest

from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.paths import read_paths
from app.observations import COVID, Dataset
from app.pipeline.load import store_files
from app.pipeline.preview import preview_files
from app.store.loads import list_loads
from app.store.snapshot import Snapshot
from tests.app.subjects.hospitals.hospital_files import facility_days
from tests.made_up import KENT, SUSSEX, plain_counts, three_epidemics, usafacts


def test_it_says_what_it_read(product):
    file = product.write("mine.csv", plain_counts(three_epidemics(20) | {"10998": [1, 1]}))
    said = " ".join(product.run("load", file).split())
    assert (
        "Layout: Plain counts: cases Rows: 62 Areas: 3 counties in Delaware Dates: 2020-03-01 to 2020-03-20"
        in said
    )
    assert "Not placed: rows 62-63: '10998' is not the FIPS code of a county or state" in said
    assert "load 1, received 2020-03-20, 60 values new or revised" in said


def test_the_same_content_again_changes_nothing(product):
    table = plain_counts(three_epidemics(20))
    product.run("load", product.write("mine.csv", table))
    assert "nothing changed" in product.run(
        "load", product.write("copy.parquet", table[::-1].to_parquet(index=False))
    )
    assert len(list_loads(product.store)) == 1


def test_one_bad_file_stores_none(product):
    good, bad = (
        product.write("a.csv", plain_counts({KENT: [1]})),
        product.write("b.csv", plain_counts({KENT: ["x"]})),
    )
    with pytest.raises(UserError, match=r"b\.csv, row 2: .* Nothing was stored"):
        product.run("load", good, bad)
    assert list_loads(product.store) == []


def test_in_a_folder_strange_files_are_skipped_and_named(product):
    product.write("cases.csv", usafacts(three_epidemics()))
    strange = product.write("colours.csv", "colour,size\nred,1\n")
    assert "colours.csv: its layout is not known" in product.invoke("load", product.home).stderr
    with pytest.raises(UserError, match="layout is not known"):
        product.run("load", strange)


def test_withdrawing_a_load_takes_its_results_away(product):
    file = product.write("cases.csv", usafacts(three_epidemics()))
    product.publish(file)
    product.run("withdraw", 1)
    assert "Run `statepulse refresh`" in product.invoke("export", "trajectory", "--state", "DE").stderr
    assert "removed" in product.run("refresh")
    with pytest.raises(UserError, match="Delaware has no results"):
        product.export("trajectory", "DE")
    assert "load 2" in product.publish(file)
    assert "withdrawn" in product.run("loads")


def test_cases_and_tests_in_one_file_are_both_read(product):
    table = plain_counts(three_epidemics(20)).assign(new_positives=1, new_tests=9)
    product.run("load", product.write("mine.csv", table))
    (load,) = list_loads(product.store)
    assert load.summary["measures"] == ["cases", "positive_tests", "positivity_denominator", "tests"]


def kent_cases(product):
    snapshot = Snapshot(product.store)
    return snapshot.observed("10", Dataset("department", COVID, "cases")).values.loc[KENT].tolist()


@pytest.fixture
def rivals(product):
    """Two files that end on the same day and disagree."""
    (product.home / "both").mkdir(parents=True)
    return [product.write(f"both/{last}.csv", plain_counts({KENT: [1, last]})) for last in (2, 3)]


@pytest.mark.parametrize("received", [[], ["--received", "2020-05-01"]])
def test_a_file_loaded_again_wins_its_tie_once_more(product, rivals, received):
    first, second = rivals
    for file in (first, second, first):
        assert "nothing changed" not in product.run("load", file, *received)
    assert kent_cases(product) == [1, 2]
    assert "already, as load 3" in product.run("load", first, *received)


def test_a_table_loaded_again_is_the_latest_once_more(product):
    first, second = (product.write(f"{name}.csv", f"fips,district\n{KENT},{name}\n") for name in "AB")
    for file in (first, second, first, first):
        product.run("load", file)
    assert [load.file_name for load in list_loads(product.store)] == ["A.csv", "B.csv", "A.csv"]


def test_a_folder_loaded_again_adds_nothing_unless_it_was_overridden(product, rivals):
    for _ in range(2):
        product.run("load", product.home / "both")
    assert (len(list_loads(product.store)), kent_cases(product)) == (2, [1, 3])
    for _ in range(2):
        product.run("load", *reversed(rivals))
    assert (len(list_loads(product.store)), kent_cases(product)) == (3, [1, 2])


@pytest.mark.parametrize(
    "other",
    [
        plain_counts({SUSSEX: [5, 5]}),
        plain_counts({KENT: [1, 2], SUSSEX: [5, 5]}),
        plain_counts({KENT: [0, 0]}, "new_deaths"),
        plain_counts({KENT: [7, 7, 7]}),
    ],
    ids=["another county", "agreeing", "another measure", "received later"],
)
def test_a_file_is_not_stored_again_where_that_would_change_nothing(product, rivals, other):
    product.run("load", rivals[0])
    product.run("load", product.write("other.csv", other))
    assert "already, as load 1" in product.run("load", rivals[0])


def test_the_preview_agrees_with_storing_on_what_is_new(product, rivals):
    first, second = rivals
    for paths, new in (
        ([second], [True]),
        ([first, second], [True, True]),
        ([first, second], [False, False]),
    ):
        files = read_paths(paths, ReadOptions()).files
        assert [each.stored_as is None for each in preview_files(product.store, files, None)] == new
        assert [each.is_new for each in store_files(product.store, files)] == new


def test_hospitals_are_called_hospitals(product):
    assert "hospitals in Delaware" in product.run("load", product.write("days.csv", facility_days()))
