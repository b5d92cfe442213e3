"""One small table, saved and spelt in every way that people do."""

import gzip
import io
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.recognise import read_file
from app.feeds.tables.sheet import FileError

TEXT = "date,county,state,new_cases\n2020-06-13,Doña Ana,NM,1234\n2020-06-14,Doña Ana,NM,7\n"
FRAME = pd.read_csv(io.StringIO(TEXT), parse_dates=["date"])
RIGHT = [("35013", "2020-06-13", 1234), ("35013", "2020-06-14", 7)]


def reading(content, **options):
    (file,) = read_file(
        "mine.csv", content.encode() if isinstance(content, str) else content, ReadOptions(**options)
    )
    return file.reading


def rows(content, **options):
    (frame,) = reading(content, **options).observations.values()
    return [(row.area, f"{row.date:%Y-%m-%d}", row.value) for row in frame.itertuples()]


def column(name, cells, separator=",", **options):
    table = pd.DataFrame(
        {"date": pd.date_range("2020-06-01", periods=len(cells)), "area": "35013", "new_cases": 1}
    )
    return rows(table.assign(**{name: cells}).to_csv(index=False, sep=separator), **options)


def workbook():
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as writer:
        pd.DataFrame({"About": ["Counts are provisional"]}).to_excel(writer, sheet_name="Notes", index=False)
        FRAME.to_excel(writer, sheet_name="Data", index=False, startrow=2, startcol=1)
    return content.getvalue()


SAVED = {
    **{
        code: TEXT.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850")
    },
    **{f"separator {separator!r}": TEXT.replace(",", separator) for separator in (";", "\t", "|", ", ")},
    "declared separator": "sep=;\n" + TEXT.replace(",", ";"),
    "old Mac lines": TEXT.replace("\n", "\r"),
    "title and blank rows": "Cases, by county\n\n" + TEXT.replace("\n", "\r\n,,,\r\n"),
    "footer": TEXT + "Total,,,1241\nSource: the department\n",
    "repeated header": TEXT.replace("1234\n", "1234\ndate,county,state,new_cases\n"),
    "upper case": TEXT.upper().replace("NEW_CASES", "New Cases "),
    "gzip": gzip.compress(TEXT.encode()),
    "parquet": FRAME.to_parquet(),
    "json": FRAME.to_json(orient="records", date_format="iso"),
    "excel": workbook(),
}


@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving(way):
    assert rows(SAVED[way]) == RIGHT


@pytest.mark.parametrize(
    "text",
    [
        *(
            "6/14/20",
            "06/14/2020",
            "14/6/2020",
            "14.06.2020",
            "2020/06/14",
            "20200614",
            "14JUN2020",
            "14-Jun-20",
        ),
        *(
            "June 14, 2020",
            "Sunday, June 14th 2020",
            "2020-06-14T23:30:00-04:00",
            "6/14/2020 12:00:00 AM",
            "43996",
        ),
    ],
)
def test_date_spellings(text):
    assert column("date", [text])[0][1] == "2020-06-14"


def test_the_order_of_day_and_month():
    assert column("date", ["1/6/20", "13/6/20"])[0][1] == "2020-06-01"
    assert column("date", ["6/1/20", "6/2/20", "6/3/20"])[1][1] == "2020-06-02"
    assert column("date", ["01/02/2020"], date_order="dmy")[0][1] == "2020-02-01"


@pytest.mark.parametrize(
    ("text", "separator", "value"),
    [
        *(
            (text, ",", 1234)
            for text in ("1,234", "1 234", "1\u202f234", "1234.0", "1,234.00", "1.234e3", "+1234")
        ),
        *((text, ";", 1234) for text in ("1.234", "1234,0", "1.234,00", "1,234")),
        *((text, ",", -5) for text in ("-5", "−5", "(5)")),
    ],
)
def test_number_spellings(text, separator, value):
    assert column("new_cases", [text, "7"], separator)[0][2] == value


def test_missing_suppressed_and_zero_stay_apart():
    cells = ["0", "", "NA", "<5", "*", "-999999"]
    text = "date,area,new_cases\n" + "".join(
        f"2020-06-1{day},35013,{cell}\n" for day, cell in enumerate(cells)
    )
    (frame,) = reading(text).observations.values()
    np.testing.assert_array_equal(frame["value"], [0, *[np.nan] * 5])
    assert frame["suppressed"].tolist() == [False] * 3 + [True] * 3


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("new_cases", ["1", "12 cases"], "row 3: '12 cases' in column 'new_cases' is not a number"),
        ("new_cases", ["1", "2.5"], "row 3: '2.5' .* not a whole number"),
        ("new_cases", ["7", "1.000"], "row 3: '1.000' .* decimal mark or a thousands separator"),
        ("new_cases", ["inf"], "row 2: .* not a number"),
        ("new_cases", ["-9999"], "row 2: .* code for a missing value"),
        (
            "date",
            ["01/02/2020", "02/02/2020", "03/02/2020"],
            "row 2: .* month or the day first.*--date-order",
        ),
        ("date", ["6/13/20", "6/14/20", "15/6/20"], "row 4: .* with the month first"),
        ("date", ["2020-06-14", "#REF!"], "row 3: '#REF!' .* is not a date"),
        ("date", ["2020-02-28", "2020-02-30"], "row 3: .* is not a date"),
        ("date", ["2202-06-14"], "row 2: .* in the future"),
        ("date", ["2020-06-14", ""], "row 3: the date is missing"),
        ("date", ["2020-06-14", "6/14/2020"], "row 3: .* same place and date as row 2"),
    ],
)
def test_a_wrong_cell_is_named(name, cells, message):
    with pytest.raises(UserError, match=f"^mine.csv, {message}"):
        column(name, cells)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace("1234", "1,234"), "row 2: it has 5 cells and the header has 4"),
        (TEXT[:-6], "row 3: .* cut short"),
        (TEXT.replace("Doña", '"Doña', 1), "row 2: a quotation mark"),
        (TEXT.replace("state", "county"), "row 1: 2 columns are called 'county'"),
        ("", "empty"),
        (TEXT.splitlines()[0], "no rows"),
        ("colour,size\nred,3\n", "layout is not known. Its columns begin 'colour', 'size'"),
        (SAVED["gzip"][:-9], "gzip file is damaged"),
        (SAVED["excel"][:900], "cannot be opened as a workbook"),
        (SAVED["parquet"][:-20], "Parquet file is damaged"),
        (SAVED["json"][:-9], "JSON is damaged"),
        (b"%PDF-1.7", "not a table"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_broken_file_is_explained(content, message):
    with pytest.raises(UserError, match=message):
        rows(content)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.sampled_from(list(SAVED)), st.floats(0, 1), st.integers(0, 12), st.binary(max_size=6))
def test_any_damage_gives_rows_or_a_clear_error(way, where, length, replacement):
    content = SAVED[way].encode() if isinstance(SAVED[way], str) else SAVED[way]
    start = int(where * len(content))
    with suppress(UserError):
        assert rows(content[:start] + replacement + content[start + length :])


def test_a_refusal_can_leave_out_the_name_of_its_own_file_only():
    assert (
        FileError("a.xlsx [June]", "it is blank.", 3).within("a.xlsx") == "Sheet [June], row 3: it is blank."
    )
    assert FileError("a.xlsx", "it is blank.").within("a.xlsx") == "It is blank."
    assert FileError("b.toml", "it is blank.").within("a.xlsx") == "b.toml: it is blank."


@pytest.mark.parametrize(("epoch", "june_13"), [(WINDOWS_EPOCH, 43995), (MAC_EPOCH, 42533)])
def test_bare_day_numbers_count_from_the_workbooks_own_first_day(epoch, june_13):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as writer:
        writer.book.epoch = epoch
        FRAME.assign(date=[june_13, june_13 + 1]).to_excel(writer, index=False)
    assert rows(content.getvalue()) == RIGHT
