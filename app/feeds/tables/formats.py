"""Telling a file's format from its first bytes, and opening it as sheets of text."""

import gzip
import io
import itertools
import json
import re
import zipfile
import zlib
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from app.feeds.tables.delimited import read_delimited
from app.feeds.tables.sheet import FileError, Sheet, check_size, sheet_from_rows, tidy_sheet

MAX_UNPACKED_BYTES = 500_000_000
_GZIP, _ZIP, _OLD_EXCEL, _PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_CELL_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]{1,9})(\d{1,12})["']""")
_BOOK, _SAYS_1904 = "xl/workbook.xml", re.compile(rb"""date1904\s*=\s*["'](1|true)["']""")
_OLD_1904_RECORD = bytes.fromhex("2200 0200 0100 0e00 0200")
"""BIFF's Date1904, switched on, and the start of the record that always follows it."""
_JSON_RECORDS = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*\[\s*[{\]]")


def open_sheets(name: str, content: bytes) -> list[Sheet]:
    """One sheet, or one for each visible worksheet that has any cells."""
    if content.startswith(_GZIP):
        content = _gunzip(name, content)
    _check_unpacked_size(name, len(content))
    if content.startswith(_PARQUET):
        sheets = [_read_parquet(name, content)]
    elif content.startswith((_ZIP, _OLD_EXCEL)):
        sheets = _read_workbook(name, content)
    elif _JSON_RECORDS.match(content[:200].replace(b"\0", b"")):
        sheets = [_read_json(name, content)]
    else:
        sheets = [read_delimited(name, content)]
    sheets = [sheet for sheet in sheets if len(sheet.cells)]
    if not sheets:
        raise FileError(name, "it is empty.")
    return sheets


def _check_unpacked_size(name: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise FileError(
            name, f"unpacked, it is over {MAX_UNPACKED_BYTES // 10**6} MB, the most that can be loaded."
        )


def _gunzip(name: str, content: bytes) -> bytes:
    try:
        return gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_UNPACKED_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise FileError(name, "the gzip file is damaged or cut short. Download or copy it again.") from error


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else np.format_float_positional(value, trim="-")
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return str(value)


def _check_workbook_size(name: str, archive: zipfile.ZipFile) -> None:
    """A sheet is opened as a full grid, so one stray cell in its far corner would exhaust memory."""
    _check_unpacked_size(name, sum(member.file_size for member in archive.infolist()))
    for member in archive.namelist():
        if member.endswith(".xml"):
            rows, letters = 0, b""
            for cell in _CELL_ADDRESS.finditer(archive.read(member)):
                rows, letters = max(rows, int(cell[2])), max(letters, cell[1].upper().rjust(9, b"@"))
            check_size(
                name, rows, sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))
            )


def _counts_from_1904(content: bytes) -> bool:
    """Cells that are formatted as dates come right anyway. This is for bare day numbers."""
    if content.startswith(_OLD_EXCEL):
        return _OLD_1904_RECORD in content
    archive = zipfile.ZipFile(io.BytesIO(content))
    return _BOOK in archive.namelist() and bool(_SAYS_1904.search(archive.read(_BOOK)))


def _read_workbook(name: str, content: bytes) -> list[Sheet]:
    try:
        if content.startswith(_ZIP):
            _check_workbook_size(name, zipfile.ZipFile(io.BytesIO(content)))
        from_1904 = _counts_from_1904(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = [
            sheet.name for sheet in workbook.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible
        ]
        sheets = []
        for title in titles:
            rows = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            texts = ([_cell_text(value) for value in row] for row in rows)
            sheets.append(
                sheet_from_rows(f"{name} [{title}]" if len(titles) > 1 else name, enumerate(texts, 1))
            )
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        cause = (
            "it cannot be opened as a workbook: it is damaged, has a password, or is a zip archive to unpack."
        )
        raise FileError(name, cause) from error
    return [replace(sheet, counts_from_1904=from_1904) for sheet in sheets]


def _read_json(name: str, content: bytes) -> Sheet:
    """A list of records, as data.cdc.gov gives. A record leaves out its empty fields."""
    try:
        records = json.loads(content)
        titles = list({title: None for record in records for title in record.keys()})  # noqa: SIM118
    except (ValueError, AttributeError, RecursionError) as error:
        raise FileError(name, "the JSON is damaged, cut short or not a list of records.") from error
    rows = ([_cell_text(record.get(title)) for title in titles] for record in records)
    return sheet_from_rows(name, enumerate(itertools.chain([titles], rows)))


def _read_parquet(name: str, content: bytes) -> Sheet:
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        names, rows = file.schema_arrow.names, file.metadata.num_rows
        check_size(name, rows, len(names))
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        _check_unpacked_size(name, sum(group.total_byte_size for group in groups))
        texts = ["", *names]
        cells = np.empty((rows + 1, len(names)), dtype=np.int32)
        cells[0] = np.arange(1, len(texts))
        for position, column in enumerate(file.read().columns):
            encoded = column.combine_chunks().dictionary_encode()
            cells[1:, position] = encoded.indices.cast(pa.int32()).fill_null(-len(texts)).to_numpy() + len(
                texts
            )
            texts.extend(map(_cell_text, encoded.dictionary.to_pylist()))
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise FileError(name, "the Parquet file is damaged, cut short or has nested columns.") from error
    return tidy_sheet(Sheet(name, np.array(texts, dtype=object), cells, np.arange(rows + 1)))
