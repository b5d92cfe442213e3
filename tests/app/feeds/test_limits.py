"""Any input gives rows or a clear error, and an outsize one is refused before it is unfolded."""

import csv
import gzip
import io
import itertools
import random
from contextlib import suppress

import openpyxl
import pandas as pd
import pytest

from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.recognise import read_file
from app.feeds.tables import formats
from app.feeds.tables.table import Header
from app.geography.areas import counties
from app.pipeline.load import summarise

ODD_CELLS = [
    "",
    "x",
    "-1",
    "0",
    "1e999",
    "99999999999999999999",
    "2.5",
    "<5",
    "Unknown",
    "13",
    "2020-13-45",
    "=1+1",
    "é",
]


def far_corner():
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"] = workbook.active["XFD1048576"] = "stray"
    workbook.save(content)
    return content.getvalue()


def sparse_decades():
    rows = pd.DataFrame({"date": "2020-06-14", "area": list(counties()), "new_cases": 1})
    rows.loc[0, "date"] = "1990-06-14"
    return rows.to_csv(index=False).encode()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"1\n" * 10_000_001, "more than 10,000,000 rows"),
        (lambda: b"a," * 20_001, "more than 20,000 columns"),
        (lambda: b"a," * 600_000, "a line of over 1,000,000 characters"),
        (lambda: b"a," * 19_000 + b"\n1" * 6_000, "more than 100,000,000 cells"),
        (far_corner, "more than 100,000,000 cells"),
        (sparse_decades, "from 1990-06-14 to 2020-06-14 come to more than 20,000,000 area-days"),
    ],
)
def test_an_outsize_file_is_refused(make, message):
    with pytest.raises(UserError, match=message):
        read_file("big", make(), ReadOptions())


def test_unpacking_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(formats, "MAX_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(UserError, match="over 2 MB"):
        read_file("big", gzip.compress(b"0" * 9_000_000), ReadOptions())


def damaged(rows, choose):
    width = max(map(len, rows))  # a title row is shorter than the table's
    rows = [row + [""] * (width - len(row)) for row in rows]
    column, cell = choose.randrange(min(len(rows[0]), 14)), choose.choice(ODD_CELLS)
    match choose.randrange(5):
        case 0:
            rows = [row[:column] + row[column + 1 :] for row in rows]
        case 1:
            rows = [*rows, rows[-1]] if choose.random() < 0.5 else rows[:2]
        case 2:
            for row in rows[1:]:
                row[column] = cell
        case _:
            choose.choice(rows)[column] = cell
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def test_damage_to_any_publishers_layout_gives_rows_or_a_clear_error(shared_data):
    choose, layouts_tried = random.Random(1), set()
    titles_tried = set()
    for file in sorted(file for file in shared_data.rglob("*.csv*")):
        with (gzip.open if file.suffix == ".gz" else open)(
            file, "rt", encoding="utf-8-sig", errors="replace"
        ) as lines:
            rows = list(itertools.islice(csv.reader(lines), 6))
        if (titles := Header(rows[0]).fingerprint) in titles_tried:
            continue
        titles_tried.add(titles)
        read = []
        for _ in range(12):
            with suppress(UserError):
                read += read_file(
                    file.name, damaged(rows, choose), ReadOptions(keep_other_states=True, state="13")
                )
        assert all(summarise(each)["rows"] for each in read)
        layouts_tried |= {each.layout.title for each in read}
    assert len(layouts_tried) > 20
