"""CSV and its kin, in whatever encoding and with whatever separator."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

import charset_normalizer

from app.feeds.tables.sheet import FileError, Sheet, check_size, sheet_from_rows

_SEPARATORS = ",;\t|"
_SAMPLE_LINES = 60
_LONGEST_LINE = 1_000_000
# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN_CODE_PAGES = ["cp1252", "mac_roman", "cp850"]
_STRAY_BYTES = "statepulse-stray-bytes"
_UTF8_LETTER_OR_MARK = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Rows pasted into a UTF-8 file from a Windows program keep their own encoding."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.start + 1].decode("cp1252"), error.start + 1


codecs.register_error(_STRAY_BYTES, _as_windows_text)


def read_delimited(name: str, content: bytes) -> Sheet:
    check_size(name, max(content.count(b"\n"), content.count(b"\r")), 1)
    encoding = _encoding(name, content)
    errors = _STRAY_BYTES if encoding.startswith("utf-8") else "strict"

    def lines() -> Iterator[str]:
        text = io.TextIOWrapper(io.BytesIO(content.rstrip(b"\x1a")), encoding, errors, newline="")
        for line in iter(partial(text.readline, _LONGEST_LINE), ""):
            if len(line) == _LONGEST_LINE:
                raise FileError(
                    name, f"it has a line of over {_LONGEST_LINE:,} characters, which no table has."
                )
            yield line

    try:
        separator = _separator(list(itertools.islice(filter(str.strip, lines()), _SAMPLE_LINES)))
        return sheet_from_rows(name, _numbered_rows(name, lines(), separator), separator)
    except UnicodeError as error:
        raise FileError(name, f"it begins as {encoding} text but is damaged or cut short.") from error


def _encoding(name: str, content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    if b"\0" in head or head.startswith(b"%PDF"):
        raise FileError(name, "it is not a table. CSV, gzip, Excel, Parquet and JSON files can be loaded.")
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        if not _UTF8_LETTER_OR_MARK.search(content):
            return _code_page(content)
    return "utf-8"


def _code_page(content: bytes) -> str:
    # Windows' own page, unless the text would then have symbols or stray capitals inside its words.
    accented = b"\n".join(dict.fromkeys(re.findall(rb"[A-Za-z ]{0,20}[\x80-\xff][A-Za-z ]{0,20}", content)))
    for page in _WESTERN_CODE_PAGES:
        text = accented.decode(page, errors="replace")
        small = re.findall(r"(?<=[a-z])[^\x00-\x7f’\xa0](?=[a-z])", text)
        capitals = re.findall(r"(?<=[A-Z])[^\x00-\x7f’\xa0](?=[A-Z])", text)
        if "\ufffd" not in text and all(map(str.islower, small)) and all(map(str.isupper, capitals)):
            return page
    best = charset_normalizer.from_bytes(content).best()
    return best.encoding if best else "latin-1"


def _separator(sample: list[str]) -> str:
    """The one that cuts the most cells out of rows of equal length."""
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?\r?\n?', sample[0], re.IGNORECASE)):
        return declared[1]

    def regular_cells(separator: str) -> int:
        widths = Counter(re.sub(r'"[^"]*"', "", line).count(separator) for line in sample)
        return max((width * rows * rows for width, rows in widths.items()), default=0)

    return max(_SEPARATORS, key=regular_cells)


def _numbered_rows(name: str, lines: Iterator[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if reader.line_num > number and any(_swallowed_rows(cell, separator) for cell in row):
                raise csv.Error
            yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise FileError(name, 'a quotation mark (") is opened and not closed.', number) from error


def _swallowed_rows(cell: str, separator: str) -> bool:
    """A cell may hold a line break, but not lines that look like the table's own."""
    return any(line.count(separator) > 1 and re.search(r"\d", line) for line in cell.splitlines()[1:])
