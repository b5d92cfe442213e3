"""From a table of people to the tidy frames of `indicators.transmission`. Only listed fields are read."""

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from app.feeds.line_lists.fields import CASE_FIELDS, PAIR_FIELDS, Spellings, titles_of
from app.feeds.mapping import ColumnMapping
from app.feeds.tables.formats import open_sheets
from app.feeds.tables.numbers import MISSING, BadText
from app.feeds.tables.sheet import FileError, UnknownLayout
from app.feeds.tables.table import Header, Table, headers_in, table_under
from app.geography.areas import is_county
from indicators.transmission.line_list import CASE_COLUMNS, DATE_COLUMNS, PAIR_COLUMNS, Problem

_UNKNOWN = MISSING | {"unknown", "unk", "missing", "not known", "refused", "?"}
_FLAGS = dict.fromkeys(("yes", "y", "true", "t", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "f", "0"), False
)
_SEXES = {"male": "male", "m": "male", "female": "female", "f": "female", "other": "other", "x": "other"}
_RACES = {
    **dict.fromkeys(("black", "b", "african american", "black or african american"), "black"),
    **dict.fromkeys(("white", "w", "caucasian"), "white"),
}
_AGE = re.compile(r"(<)? ?(-?\d+(?:[.,]\d+)?) ?(?:\+|y|yrs?|years?)?")
_NO_LINK = {"contact_id": ("yes", "no"), "outbreak_id": ("yes", "no", "0")}
"""Taken for an id, one of these would tie strangers together."""


@dataclass
class Tidy:
    rows: pd.DataFrame
    notes: list[str] = field(default_factory=list)


def read_cases(path: Path, mapping: ColumnMapping | None = None) -> pd.DataFrame:
    """A line list from anywhere, for `check_line_list`. `area` is the `county` column as written."""
    mapping = mapping or ColumnMapping()
    table = _open(path, mapping, CASE_FIELDS, "id")
    cases = tidy_cases(table, mapping).rows
    if county := mapping.of_people.get("county", table.header.first_of("county")):
        cases["area"] = _Cells(table, mapping, {"county": county}).read("county", str, "str")
    return cases


def read_pairs(path: Path, mapping: ColumnMapping | None = None) -> pd.DataFrame:
    """A pairs file, for `check_line_list`."""
    mapping = mapping or ColumnMapping()
    return tidy_pairs(_open(path, mapping, PAIR_FIELDS, "primary_id"), mapping).rows


def tidy_cases(table: Table, mapping: ColumnMapping) -> Tidy:
    cells = _Cells(table, mapping, _titles(table, CASE_FIELDS))
    columns = cells.dates(*DATE_COLUMNS)
    if not any(dates.notna().any() for dates in columns.values()):
        cause = "a line list needs a date of onset, specimen or report. Name its column with --mapping."
        # A sheet that explains the columns has a row that begins `case_id`, and is no list.
        raise (FileError if columns else UnknownLayout)(table.name, cause, table.header_row)
    readers: dict[str, tuple[Callable[[str], object], str]] = {
        **dict.fromkeys(("id", "contact_id", "outbreak_id"), (_hashed, "str")),
        **{name: (_flag, "boolean") for name, kind in CASE_COLUMNS.items() if kind == "flag"},
        "outbreak": (_flag, "boolean"),
        "age": (_age, "float64"),
        "sex": (lambda text: _SEXES.get(text.casefold()), "str"),
        "race": (_race, "str"),
    }
    columns |= {name: cells.read(name, *reader) for name, reader in readers.items() if name in cells.titles}
    in_outbreak = columns.pop("outbreak", None)
    if in_outbreak is not None and "outbreak_id" in columns:
        columns["outbreak_id"] = columns["outbreak_id"].where(in_outbreak.fillna(True))
    return Tidy(pd.DataFrame(columns), cells.notes)


def tidy_pairs(table: Table, mapping: ColumnMapping) -> Tidy:
    cells = _Cells(table, mapping, _titles(table, PAIR_FIELDS))
    ids = [name for name, kind in PAIR_COLUMNS.items() if kind == "text"]
    if not set(ids) <= set(cells.titles):
        raise FileError(table.name, f"pairs need the columns {' and '.join(ids)}.", table.header_row)
    columns = {name: cells.read(name, _hashed, "str") for name in ids}
    return Tidy(pd.DataFrame(columns | cells.dates("primary_onset", "secondary_onset")), cells.notes)


def _open(path: Path, mapping: ColumnMapping, fields: Spellings, needed: str) -> Table:
    for sheet in open_sheets(str(path), path.read_bytes()):
        for index, header in enumerate(headers_in(sheet, mapping.of_people)):
            if needed in titles_of(header, fields):
                return table_under(sheet, index, personal=True, mapped=mapping.of_people)
    raise FileError(str(path), f"it has no column for {needed}. Name it in a mapping.")


def _titles(table: Table, fields: Spellings) -> dict[str, str]:
    header: Header = table.header
    for name, title in header.mapped.items():
        if name in fields and not header.has(title):
            cause = f"the mapping gives the column {title!r} for {name}, and there is none."
            raise FileError(table.name, cause, table.header_row)
    return titles_of(header, fields)


class _Cells:
    """Reads each distinct text of a column once."""

    def __init__(self, table: Table, mapping: ColumnMapping, titles: dict[str, str]) -> None:
        self._table, self._mapping, self.titles = table, mapping, titles
        self.notes: list[str] = []

    def _texts(self, name: str) -> tuple[np.ndarray, list[str]]:
        """Each row's position among the texts, in which the empty one is missing."""
        column = self._table.text(self.titles[name])
        recoded = {code.casefold(): text for code, text in self._mapping.values.get(name, {}).items()}
        unknown = _UNKNOWN | set(_NO_LINK.get(name, ()))
        # A spreadsheet or a data frame writes whole numbers as 12.0 once a column has a blank.
        texts = (
            text.removesuffix(".0") if text[:-2].isdigit() else text for text in column.categories.tolist()
        )
        meant = (recoded.get(text.casefold(), text) for text in texts)
        return column.codes, ["" if text.casefold() in unknown else text for text in meant]

    def read(self, name: str, reader: Callable[[str], object], dtype: str) -> pd.Series:
        codes, texts = self._texts(name)
        values = pd.Series([reader(text) if text else None for text in texts], dtype=dtype)
        unread = (values.isna().to_numpy() & np.array([bool(text) for text in texts]))[codes]
        if unread.any():
            self.notes.append(
                f"Values of {name} that were not understood count as unknown: {unread.sum():,}, the first in "
                f"row {self._table.row_numbers[unread][0]}. A mapping's [values.{name}] can explain them."
            )
        return values.take(codes).reset_index(drop=True)

    def dates(self, *names: str) -> dict[str, pd.Series]:
        """Together, so that one column can show the order of day and month for all."""
        columns = {name: self._texts(name) for name in names if name in self.titles}
        owners = [(name, code) for name, (_, texts) in columns.items() for code in range(len(texts))]
        written = [text for _, texts in columns.values() for text in texts]
        try:
            days = self._table.parse_dates(written, self._mapping.date_order)
        except BadText as bad:
            name, code = owners[bad.position]
            row = np.argmax(columns[name][0] == code)
            raise self._table.error(row, f"the value in column {self.titles[name]!r} {bad.cause}.") from None
        return {
            name: pd.Series(days[owners.index((name, 0)) :][codes].astype("datetime64[s]"))
            for name, (codes, _) in columns.items()
        }


def _hashed(text: str) -> str:
    """The store hashes this again with its key. Links to stored lists depend on its never changing."""
    return hashlib.blake2b(text.encode(), digest_size=10, person=b"statepulse").hexdigest()


def _flag(text: str) -> bool | None:
    return _FLAGS.get(text.casefold())


def _age(text: str) -> float | None:
    if not (match := _AGE.fullmatch(text.casefold())):
        return None
    years = float(match[2].replace(",", ".")) // 1
    return None if match[1] and years != 1 else years - bool(match[1])


def _race(text: str) -> str | None:
    """The appendix's three classes, so that no free text is kept. A numeric code needs a mapping."""
    return None if text.isdigit() else _RACES.get(text.casefold(), "other")


def problem_notes(problems: Mapping[Problem, int]) -> list[str]:
    return [f"{problem[0].upper()}{problem[1:]} ({count:,})." for problem, count in problems.items()]


def own_counties(cases: pd.DataFrame) -> pd.DataFrame:
    """Stored cases as the checks want them: one with no county has no area."""
    counties = [area for area in cases["area"].unique() if is_county(area)]
    return cases.assign(area=cases["area"].where(cases["area"].isin(counties)))
