"""A grid of text cells, before any header is known."""

import itertools
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from app.errors import UserError
from indicators.arrays import Integers

MAX_COLUMNS = 20_000
MAX_ROWS = 10_000_000
MAX_CELLS = 100_000_000
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"))


class FileError(UserError):
    def __init__(self, file: str, cause: str, row: int | None = None) -> None:
        super().__init__(f"{file}, row {row}: {cause}" if row else f"{file}: {cause}")
        self.file, self.cause, self.row = file, cause, row
        self.guess = ""
        """The mapping that the file suggests, as TOML, where one could help."""

    def within(self, file: str) -> str:
        """The message for a reader who has just been told the name of `file`."""
        where = [f"row {self.row}"] if self.row else []
        if self.file.startswith(f"{file} ["):
            where.insert(0, f"sheet{self.file.removeprefix(file)}")
        elif self.file != file:
            return str(self)
        text = f"{', '.join(where)}: {self.cause}" if where else self.cause
        return text[:1].upper() + text[1:]


class UnknownLayout(FileError):
    """A table, but none that can be read. In a folder or a workbook it is skipped."""


@dataclass(frozen=True)
class Sheet:
    """Cells are kept as indices into the distinct texts, so each text is held, and later parsed, once."""

    name: str
    texts: np.ndarray
    """Trimmed. The first is the empty text."""
    cells: Integers
    """Rows × columns, with no blank rows."""
    row_numbers: Integers
    """As a spreadsheet or text editor shows them."""
    widths: Integers | None = None
    """For delimited text, the number of cells written in each row."""
    separator: str | None = None
    counts_from_1904: bool = False

    def row(self, index: int) -> list[str]:
        return self.texts[self.cells[index]].tolist()


def sheet_from_rows(
    name: str, rows: Iterable[tuple[int, Sequence[str]]], separator: str | None = None
) -> Sheet:
    """From numbered rows of any lengths."""
    index: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    index[""]
    flat, widths, numbers, widest = array("i"), array("i"), array("i"), 1
    for number, row in rows:
        if any(row):
            widest = max(widest, len(row))
            check_size(name, len(widths) + 1, widest)
            flat.extend(map(index.__getitem__, row))
            widths.append(len(row))
            numbers.append(number)

    written = np.array(widths, dtype=np.int32)
    cells = np.zeros((len(written), widest), dtype=np.int32)
    cells[np.arange(widest) < written[:, None]] = np.frombuffer(flat, dtype=np.int32)
    return tidy_sheet(
        Sheet(name, np.array(list(index), dtype=object), cells, np.array(numbers), written, separator)
    )


def tidy_sheet(sheet: Sheet) -> Sheet:
    """The sheet with its texts trimmed and made distinct, and without blank rows."""
    index: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    cells = np.array([index[_trimmed(text)] for text in sheet.texts], dtype=np.int32)[sheet.cells]
    filled = cells.any(axis=1)
    widths = sheet.widths[filled] if sheet.separator and sheet.widths is not None else None
    texts = np.array(list(index), dtype=object)
    return Sheet(sheet.name, texts, cells[filled], sheet.row_numbers[filled], widths, sheet.separator)


def check_size(name: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise FileError(name, f"it has more than {MAX_COLUMNS:,} columns, the most that can be loaded.")
    if rows > MAX_ROWS:
        raise FileError(name, f"it has more than {MAX_ROWS:,} rows, the most that can be loaded. Split it.")
    if rows * columns > MAX_CELLS:
        raise FileError(name, f"it has more than {MAX_CELLS:,} cells, the most that can be loaded. Split it.")


def _trimmed(text: str) -> str:
    text = " ".join(
        (text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_INVISIBLE)).split()
    )
    # Two ways in which spreadsheets keep a code's leading zero: ="01001" and '01001.
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text[:1] == "'" and text[1:2].isdigit() else text
