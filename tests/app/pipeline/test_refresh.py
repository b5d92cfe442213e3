import numpy as np
import pandas as pd
import pytest

from app.errors import UserError
from app.pipeline import refresh
from app.store.results import published_states
from tests.made_up import DELAWARE, KENT, NEW_CASTLE, SUSSEX, plain_counts, three_epidemics, usafacts


def level(count, length=40, areas=DELAWARE):
    return {area: [count] * length for area in areas}


def last_rows(product):
    return product.export("trajectory", "DE").drop_duplicates("area", keep="last").set_index("area")


def population(product, residents):
    return product.write(f"people{residents}.csv", pd.DataFrame({"fips": DELAWARE, "population": residents}))


def test_the_state_includes_its_unallocated_cases(product):
    product.publish(
        product.write("cases.csv", usafacts(level(1) | {"10000": [2] * 40})), population(product, 1000)
    )
    rows = last_rows(product)
    assert list(rows.index) == ["10", *DELAWARE]
    assert rows.loc["10", ["two_week_count", "flags"]].tolist() == [70, "unallocated"]
    assert rows.loc["10", "two_week_rate"] == pytest.approx(70 / 3000 * 1e5)


def test_without_a_population_file_the_census_estimate_is_used(product):
    product.publish(product.write("cases.csv", usafacts(level(1), start="2019-03-01")))
    assert last_rows(product).loc[KENT, "two_week_rate"] == pytest.approx(14 / 180_786 * 1e5)


def test_daily_and_cumulative_files_give_the_same_results(product):
    daily = three_epidemics()
    product.publish(product.write("cases.csv", usafacts(daily)))
    cumulative = product.export("trajectory", "DE")
    product.publish(product.write("mine.csv", plain_counts(daily)))
    own = product.export("trajectory", "DE")
    assert set(own["source"]) == {"department"}
    pd.testing.assert_frame_equal(own.drop(columns="source"), cumulative.drop(columns="source"))


def test_one_source_is_picked_for_each_area_and_never_summed(product):
    own = level(5, areas=[KENT]) | level(5, 25, [NEW_CASTLE])
    product.publish(
        product.write("cases.csv", usafacts(level(1))), product.write("mine.csv", plain_counts(own))
    )
    assert last_rows(product)["two_week_count"].to_dict() == {"10": 42, KENT: 70, NEW_CASTLE: 14, SUSSEX: 14}
    product.run("refresh", "--date", "2020-03-27")
    assert last_rows(product).loc[NEW_CASTLE, "source"] == "department"
    product.write("settings.toml", 'source_order = ["usafacts"]')
    product.run("refresh")
    assert set(last_rows(product)["source"]) == {"usafacts"}


def test_a_partial_total_uses_the_residents_it_covers(product):
    product.publish(
        product.write("mine.csv", plain_counts(level(1, areas=[KENT, SUSSEX]))), population(product, 1000)
    )
    assert last_rows(product).loc["10", ["two_week_rate", "flags"]].tolist() == [1400, "partial_coverage"]


def test_a_missing_day_is_not_a_zero(product):
    product.publish(product.write("mine.csv", plain_counts(level(3) | {KENT: [3] * 30 + [np.nan] + [3] * 9})))
    rows = last_rows(product)
    assert rows["status"].eq("no_data").to_dict() == {
        "10": True,
        KENT: True,
        NEW_CASTLE: False,
        SUSSEX: False,
    }
    assert rows.loc[KENT, ["two_week_count", "days_downward", "rebound"]].isna().all()


def test_running_totals_survive_weekends(product):
    table = plain_counts({KENT: 3 * np.arange(40)}, "cumulative_cases")
    product.publish(product.write("mine.csv", table[pd.to_datetime(table["date"]).dt.day_of_week < 5]))
    rows = product.export("trajectory", "DE").query("area == @KENT").set_index("date")
    assert rows.loc["2020-04-05", "status"] == "no_data"
    assert rows.loc["2020-04-06", ["two_week_count", "flags"]].tolist() == [42, "gap"]


def test_weekly_counts_get_no_trajectory(product):
    product.publish(product.write("mine.csv", plain_counts(level(3, 90, [KENT]), "cumulative_cases")[::7]))
    with pytest.raises(UserError, match="no results for COVID-19 trajectory"):
        product.export("trajectory", "DE")


def test_regions_are_computed_from_summed_counts(product):
    daily = three_epidemics()
    regions = product.write("links.csv", "County,Health District\nKent,North\nNew Castle,north\nSussex,\n")
    said = product.publish(
        product.write("cases.csv", usafacts(daily)), population(product, 1000), regions, "--state", "DE"
    )
    assert "2 counties in 1 health district. In no health district: Sussex." in said
    rows = last_rows(product)
    north = rows.loc["10:health district:North"]
    assert north["two_week_rate"] == pytest.approx(
        sum(daily[KENT][-14:] + daily[NEW_CASTLE][-14:]) / 2000 * 1e5
    )
    assert north["slope"] == pytest.approx(rows.loc[[KENT, NEW_CASTLE], "slope"].mean())


def test_a_county_in_two_regions_is_refused(product):
    with pytest.raises(UserError, match=r"row 3: Kent County is put in 'B', and further up in 'A'"):
        product.run("load", product.write("links.csv", f"fips,region\n{KENT},A\n{KENT},B\n"))


def test_refreshing_one_state_leaves_the_others(product):
    product.publish(product.write("cases.csv", usafacts(level(1) | level(1, areas=["44001"]))))
    product.run("refresh", "--state", "RI", "--date", "2020-03-20")
    assert [product.export("trajectory", state)["date"].max() for state in ("RI", "DE")] == [
        "2020-03-20",
        "2020-04-09",
    ]


def test_a_cut_that_leaves_nothing_keeps_the_published_results(product):
    product.publish(product.write("cases.csv", usafacts(level(1))))
    with pytest.raises(UserError, match="no data that had been received by 2020-01-01"):
        product.run("refresh", "--known-on", "2020-01-01")
    assert len(last_rows(product)) == 4


@pytest.fixture
def meanwhile(product, monkeypatch):
    """Runs some commands while the next refresh is computing."""

    def arrange(*commands):
        compute = refresh.compute_state

        def interrupted(inputs):
            monkeypatch.setattr(refresh, "compute_state", compute)
            for command in commands:
                product.run(*command)
            return compute(inputs)

        monkeypatch.setattr(refresh, "compute_state", interrupted)

    product.publish(product.write("old.csv", plain_counts(level(1))))
    return arrange


@pytest.mark.parametrize(
    ("options", "count"), [([], 28), (["--date", "2020-04-01"], 14), (["--known-on", "2020-04-09"], 14)]
)
def test_a_slow_refresh_undoes_a_newer_one_only_if_asked_for_the_past(product, meanwhile, options, count):
    meanwhile(["load", product.write("new.csv", plain_counts(level(2, 41)))], ["refresh"])
    product.run("refresh", *options)
    assert last_rows(product).loc[KENT, "two_week_count"] == count


def test_a_slow_refresh_does_not_bring_back_withdrawn_results(product, meanwhile):
    meanwhile(["withdraw", 1], ["refresh"])
    assert "removed" in product.run("refresh")
    assert published_states(product.store) == {}
