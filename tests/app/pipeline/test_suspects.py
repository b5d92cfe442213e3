import pandas as pd

from tests.made_up import KENT, days


def counts(figures, column="new_cases", start="2020-04-01", area=KENT):
    return pd.DataFrame({"date": days(len(figures), start), "fips": area, column: figures})


def named(output):
    return [line.split("mistyped: ")[1] for line in output.splitlines() if "May be mistyped" in line]


def test_load_names_the_row_and_keeps_the_figure(product):
    said = product.publish(product.write("cases.csv", counts([50] * 20 + [550] + [50] * 9)))
    assert named(said) == [
        "row 22, Kent County, Delaware, 2020-04-21: 550 for COVID-19 cases, where about 50 would be in line."
    ]
    assert product.export("trajectory", "DE").query("area == @KENT")["cumulative"].iloc[-1] == 29 * 50 + 550


def test_a_file_of_one_day_is_compared_with_the_store(product):
    history = counts(range(1000, 1300, 10), "cumulative_cases")
    assert named(product.run("load", product.write("history.csv", history))) == []
    for name, total, expected in (("wrong.csv", 13000, 1), ("corrected.csv", 1300, 0)):
        day = counts([total], "cumulative_cases", "2020-05-01")
        assert len(named(product.run("load", product.write(name, day)))) == expected


def test_files_loaded_together_are_compared_with_one_another(product):
    files = [
        product.write("a.csv", counts([50] * 30)),
        product.write("b.csv", counts([500], start="2020-05-01")),
    ]
    first, second = product.run("load", *files).split("b.csv")
    assert (named(first), len(named(second))) == ([], 1)


def test_a_layout_without_rows_names_the_area_and_date(product):
    totals = dict(zip(days(30, "2020-04-01").strftime("%-m/%-d/%y"), range(1000, 1300, 10), strict=True))
    row = {"countyFIPS": KENT, "County Name": "Kent County", "State": "DE", "stateFIPS": 10}
    file = product.write("covid_confirmed_usafacts.csv", pd.DataFrame([row | totals | {"4/11/20": 110}]))
    (note,) = named(product.run("load", file))
    assert "Kent County, Delaware, 2020-04-11: 110 for cumulative COVID-19 cases" in note


def test_a_long_list_is_cut_short_with_the_recent_first(product):
    figures = [5000 - day if day % 20 == 19 else 50 for day in range(160)]
    said = product.run("load", product.write("cases.csv", counts(figures)))
    assert [note.split(",")[0] for note in named(said)] == [f"row {row}" for row in (141, 161, 21, 41, 61)]
    assert "Other figures far out of line: 3, in rows 81, 101, 121." in said
