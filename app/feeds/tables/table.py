"""A sheet under its header: columns by name, parsed, with errors that name the row."""

import hashlib
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from app.feeds.tables.dates import DAY_ZERO, DAY_ZERO_1904, DateOrder, looks_like_date, parse_dates
from app.feeds.tables.numbers import BadText, Numbers, number_or_nan, parse_numbers
from app.feeds.tables.sheet import FileError, Sheet
from indicators.arrays import Booleans, Floats, Integers

_TOTAL = re.compile(r"(grand )?totals?:?|sum", re.IGNORECASE)
_NOTE = re.compile(
    r"[^\W\d]{2}.*:|(\S+ ){3}|^\W*(notes?|sources?|end|exported|generated)\b|\brows\b|^\W{3,}$", re.IGNORECASE
)
_MARKED_NOTE = re.compile(r"[*†‡§¶]+ ?\S+ \S|(foot)?notes?\b|(data )?sources?:|disclaimer", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#+[A-Z/0]*[!?]?", re.IGNORECASE)
_DATE_BESIDE_WORDS = re.compile(r"\d{1,4}[-/._]\d\d?[-/._]\d{1,4}|(?:19|20)\d{6}")
_SEXES = {"male", "female", "m", "f"}
_ANSWERS = {"yes", "no", "true", "false", "pending", "refused", "alive", "dead", "inconclusive"}
_QUOTED_LENGTH = 60
_ROWS_ABOVE_HEADER = 30
_MOST_CLOSING_TOTALS = 2


@lru_cache(maxsize=1 << 15)
def column_key(title: str) -> str:
    """`County Name`, `county_name` and `COUNTYNAME` are one column."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", title).casefold())


@lru_cache(maxsize=1 << 15)
def date_in_title(title: str) -> str:
    """The part that is a date; empty if there is none."""
    if looks_like_date(title):
        return title
    found = _DATE_BESIDE_WORDS.search(title)
    return found[0] if found and looks_like_date(found[0]) else ""


def combined_codes(columns: Sequence[pd.Series | np.ndarray]) -> Integers:
    """Equal for rows that are alike in every column, counting up in the order in which they first appear."""
    combined = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        if len(distinct) > 1:
            combined = pd.factorize(combined * len(distinct) + codes)[0] if combined.any() else codes
    return combined


def quoted(text: str) -> str:
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "…")


@dataclass(frozen=True)
class Header:
    titles: list[str]
    mapped: Mapping[str, str] = field(default_factory=dict)
    """From a mapping file: the title that a field goes by."""

    @cached_property
    def keys(self) -> list[str]:
        return [column_key(title) for title in self.titles]

    @cached_property
    def _key_set(self) -> set[str]:
        return set(self.keys)

    @property
    def fingerprint(self) -> str:
        """The same for the same titles in any order, whichever dates have a column."""
        keys = {column_key(title.replace(date_in_title(title), "")) for title in self.titles}
        return hashlib.sha256(" ".join(sorted(keys - {""})).encode()).hexdigest()[:16]

    @property
    def may_be_a_person(self) -> bool:
        """Whether it reads as the first record of a list without a header, and so must not be quoted."""
        keys = self._key_set
        return len(keys & _SEXES) == 1 or bool(keys & _ANSWERS) or any(map(looks_like_date, self.titles))

    def has(self, *names: str) -> bool:
        return self._key_set.issuperset(map(column_key, names))

    def position(self, name: str) -> int:
        """The title as written wins, since `Positive` and `% Positive` have one key."""
        return self.titles.index(name) if name in self.titles else self.keys.index(column_key(name))

    def first_of(self, *names: str) -> str | None:
        return next((name for name in names if column_key(name) in self._key_set), None)

    @cached_property
    def date_columns(self) -> list[int]:
        """Those titled with a date, alone or beside words, as in `Cases 12-15-2026`."""
        return [position for position, title in enumerate(self.titles) if date_in_title(title)]


Column = str | int
"""A name, or a position where names repeat or are dates."""


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: Header
    header_row: int
    rows: Integers
    """Which rows of the sheet hold data."""
    date_order: DateOrder | None
    skipped: list[str]
    """Rows below the header that are not data, described."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def name(self) -> str:
        return self.sheet.name

    @cached_property
    def row_numbers(self) -> Integers:
        return self.sheet.row_numbers[self.rows]

    def where(self, keep: Booleans) -> "Table":
        return replace(self, rows=self.rows[keep])

    def error(self, row: int | np.integer, cause: str) -> FileError:
        """For the `row`-th data row."""
        return FileError(self.name, cause, int(self.row_numbers[row]))

    def refuse(self, wrong: Booleans, cause: Callable[[int], str]) -> None:
        """Raise for the first wrong row, if there is one."""
        if wrong.any():
            first = int(np.argmax(wrong))
            raise self.error(first, cause(first))

    def text(self, column: Column) -> pd.Categorical:
        codes, texts = self._distinct([column])
        return pd.Categorical.from_codes(codes[:, 0], texts)

    def each(self, column: Column, meaning: Callable[[str], object], dtype: type = object) -> np.ndarray:
        """What each row's text means, asked once of each text."""
        codes, texts = self._distinct([column])
        return np.fromiter(map(meaning, texts), dtype, len(texts))[codes[:, 0]]

    def combinations(self, *columns: Column | None) -> tuple[Integers, list[list[str]]]:
        """Each row's position among the distinct rows of these columns, and those rows. None is a blank column."""
        cells = np.zeros((len(columns), len(self)), dtype=int)
        for own, column in zip(cells, columns, strict=True):
            if column is not None:
                own[:] = self.sheet.cells[self.rows, self.position(column)]
        codes = combined_codes(list(cells))
        return codes, self.sheet.texts[cells[:, ~pd.Index(codes).duplicated()]].T.tolist()

    def holds(self, column: Column, *texts: str) -> Booleans:
        """Whether each row has one of the texts, which are in lower case."""
        return self.each(column, lambda text: text.casefold() in texts, bool)

    def numbers(self, column: Column, *, whole: bool = True) -> Numbers:
        block = self.number_block([column], whole=whole)
        return Numbers(block.values[:, 0], block.suppressed[:, 0])

    def number_block(self, columns: Sequence[Column], *, whole: bool = True) -> Numbers:
        """Rows × columns."""
        codes, texts = self._distinct(columns)
        with self._naming_the_cell(columns, codes, texts):
            parsed = parse_numbers(texts, whole=whole, separator=self.sheet.separator)
        return Numbers(parsed.values[codes], parsed.suppressed[codes])

    def rough_numbers(self, columns: Sequence[Column]) -> Floats:
        """Rows × columns, with NaN for whatever is not plainly a number. It refuses nothing."""
        codes, texts = self._distinct(columns)
        return np.array([number_or_nan(text) for text in texts], dtype=float)[codes]

    def texts_in(self, columns: Sequence[Column]) -> list[str]:
        """Each once, in the order in which they first appear."""
        return self._distinct(columns)[1]

    def parse_dates(
        self, texts: Sequence[str], order: DateOrder | None = None, *, daily: bool = False
    ) -> np.ndarray:
        day_zero = DAY_ZERO_1904 if self.sheet.counts_from_1904 else DAY_ZERO
        return parse_dates(texts, self.date_order or order, daily=daily, day_zero=day_zero)

    def dates(self, column: Column, *, required: bool = True) -> np.ndarray:
        """As datetime64[D]. Unless `required`, a blank is NaT."""
        codes, texts = self._distinct([column])
        with self._naming_the_cell([column], codes, texts):
            dates = self.parse_dates(texts)[codes[:, 0]]
        if required:
            self.refuse(np.isnat(dates), lambda _: "the date is missing.")
        return dates

    def refuse_misspelt_dates(self, beside: str = "") -> None:
        """Among or after the columns titled with a date and the words `beside`."""
        columns = self.header.date_columns
        for title in self.header.titles[columns[0] :] if columns else ():
            rest = column_key(title).removeprefix(column_key(beside))
            if rest[:1].isdigit() and rest != column_key(title) * bool(beside) and not date_in_title(title):
                cause = f"the column title {quoted(title)} is not a date. Write dates like 2020-06-14."
                raise FileError(self.name, cause, self.header_row)

    def title_dates(self, texts: Sequence[str]) -> np.ndarray:
        try:
            return self.parse_dates(texts, daily=True)
        except BadText as bad:
            cause = f"the column title {quoted(texts[bad.position])} {bad.cause}."
            raise FileError(self.name, cause, self.header_row) from None

    def header_dates(self) -> np.ndarray:
        """The dates of `header.date_columns`."""
        self.refuse_misspelt_dates()
        titles = [date_in_title(self.header.titles[column]) for column in self.header.date_columns]
        dates = self.title_dates(titles)
        repeated = pd.Index(dates).duplicated()
        if repeated.any():
            raise FileError(self.name, f"two columns are for {dates[repeated][0]}.", self.header_row)
        return dates

    def position(self, column: Column) -> int:
        if isinstance(column, int):
            return column
        count = self.header.keys.count(column_key(column))
        if count > 1 and "%" in "".join(self.header.titles):
            count = self.header.titles.count(column) or count
        if count != 1:
            cause = f"{count} columns are called {column!r}." if count else f"there is no column {column!r}."
            raise FileError(self.name, cause, self.header_row)
        return self.header.position(column)

    def _distinct(self, columns: Sequence[Column]) -> tuple[Integers, list[str]]:
        positions = np.array([self.position(column) for column in columns])
        cells = self.sheet.cells[self.rows[:, None], positions]
        codes, used = pd.factorize(cells.ravel())
        return codes.reshape(cells.shape), self.sheet.texts[used].tolist()

    @contextmanager
    def _naming_the_cell(
        self, columns: Sequence[Column], codes: Integers, texts: list[str]
    ) -> Iterator[None]:
        try:
            yield
        except BadText as bad:
            row, column = np.argwhere(codes == bad.position)[0]
            title = self.header.titles[self.position(columns[column])]
            raise self.error(
                row, f"{quoted(texts[bad.position])} in column {quoted(title)} {bad.cause}."
            ) from None


def headers_in(sheet: Sheet, mapped: Mapping[str, str]) -> Iterator[Header]:
    """Each row that may be the header, from the top."""
    return (Header(sheet.row(index), mapped) for index in range(min(len(sheet.cells), _ROWS_ABOVE_HEADER)))


def table_under(
    sheet: Sheet,
    header_index: int,
    date_order: DateOrder | None = None,
    *,
    personal: bool = False,
    mapped: Mapping[str, str] | None = None,
) -> Table:
    """The data below one row, without repeats of that row, comments, closing notes and a total.

    In a `personal` table, skipped rows are not quoted, and an id such as #12 does not begin a comment.
    """
    header = Header(sheet.row(header_index), mapped or {})
    rows = np.arange(header_index + 1, len(sheet.cells))
    cells = sheet.cells[header_index + 1 :]
    first_cell = cells[np.arange(len(cells)), np.argmax(cells > 0, axis=1)]

    def begins(test: Callable[[str], object]) -> Booleans:
        return np.isin(first_cell, [code for code in np.unique(first_cell) if test(sheet.texts[code])])

    lone = np.count_nonzero(cells, axis=1) == 1
    prose = begins(lambda text: _NOTE.search(text) and not looks_like_date(text))
    # A total for each day, or one with a column for each day, is the state's own row.
    totals = begins(_TOTAL.fullmatch)
    is_a_place = (
        header.date_columns
        or np.count_nonzero(totals) > _MOST_CLOSING_TOTALS
        or any(looks_like_date(text) and not text.isdigit() for text in sheet.texts[cells[totals]].ravel())
    )
    at_the_foot = (lone & prose) | begins(_MARKED_NOTE.match) | (totals & (not is_a_place))
    footer = np.logical_and.accumulate(at_the_foot[::-1])[::-1]
    comment = begins(lambda text: text.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(text))
    if personal:
        comment &= lone
    repeated_header = (cells == sheet.cells[header_index]).all(axis=1)
    skipped = [
        f"row {sheet.row_numbers[row]}: {'it' if personal else quoted(next(filter(None, sheet.row(row))))} "
        "is not a row of data"
        for row in rows[footer | comment]
    ]
    data = rows[~(footer | comment | repeated_header)]
    table = Table(sheet, header, int(sheet.row_numbers[header_index]), data, date_order, skipped)
    if not len(table):
        raise FileError(sheet.name, "it has a header and no rows.")
    if sheet.widths is not None:
        _refuse_ragged_rows(table, sheet.widths[data], int(sheet.widths[header_index]))
    return table


def _refuse_ragged_rows(table: Table, widths: Integers, header_width: int) -> None:
    """A cell too many or too few moves the rest of its row under the wrong titles."""
    titled = max(position for position, title in enumerate(table.header.titles, 1) if title)
    overflows = table.sheet.cells[table.rows, header_width:].any(axis=1)
    usual_width = int(np.bincount(widths).argmax())
    table.refuse(
        overflows | (widths > max(usual_width, header_width)),
        lambda row: (
            f"it has {widths[row]} cells and the header has {header_width}. "
            f"A value that holds {table.sheet.separator!r} needs quotation marks."
        ),
    )
    table.refuse(
        widths < titled,
        lambda row: f"it has {widths[row]} cells and the header has {titled}. The file may be cut short.",
    )
