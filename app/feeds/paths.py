"""Reading the files and folders that a user names."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.line_lists.counties import NoState
from app.feeds.own.reader import Doubtful
from app.feeds.recognise import ReadFile, read_file
from app.feeds.tables.formats import MAX_UNPACKED_BYTES
from app.feeds.tables.sheet import FileError, UnknownLayout

TABLE_SUFFIXES = {
    ".csv",
    ".tsv",
    ".txt",
    ".gz",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
    ".parquet",
    ".json",
}


@dataclass
class ReadPaths:
    files: list[ReadFile] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    """Files in a folder that are in no known layout. A file named outright is never skipped."""


def files_under(path: Path) -> list[Path]:
    if not path.exists():
        raise FileError(str(path), "there is no such file or folder.")
    if not path.is_dir():
        return [path]
    return [
        file
        for file in sorted(path.rglob("*"))
        if file.is_file() and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
    ]


def read_paths(paths: Iterable[Path], options: ReadOptions) -> ReadPaths:
    read = ReadPaths()
    for path in paths:
        for file in files_under(path):
            if file != path and file.suffix.casefold() not in TABLE_SUFFIXES:
                read.skipped.append(f"{file}: it is not a table.")
                continue
            try:
                read.files += read_file(str(file), _content(file), options)
            except (NoState, Doubtful) as error:
                if file == path:
                    raise
                read.skipped.append(str(error))
            except UnknownLayout:
                if file == path:
                    raise
                read.skipped.append(f"{file}: its layout is not known.")
    if not read.files:
        raise UserError(" ".join(["No file in a known layout was found.", *read.skipped]))
    return read


def _content(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(MAX_UNPACKED_BYTES + 1)
    except OSError as error:
        raise FileError(str(file), f"it cannot be read: {error.strerror}.") from error
