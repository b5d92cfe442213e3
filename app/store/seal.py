"""A backup's checksum. It lies in two fields that SQLite's header leaves to programs."""

import os
import zlib
from pathlib import Path
from typing import BinaryIO

_HEADER_BYTES = 100
_PAGE_SIZE, _PAGE_COUNT, _JOURNAL = slice(16, 18), slice(28, 32), slice(18, 19)
_CHECKSUM, _APPLICATION = slice(60, 64), slice(68, 72)
_OURS, _WRITE_AHEAD = b"StPu", b"\x02"


def seal(file: Path) -> None:
    with file.open("r+b") as opened:
        header = bytearray(opened.read(_HEADER_BYTES))
        header[_APPLICATION] = _OURS
        header[_CHECKSUM] = _checksum(header, opened)
        opened.seek(0)
        opened.write(header)
        opened.flush()
        os.fsync(opened.fileno())


def is_intact(file: Path) -> bool | None:
    """None if its length is right and it has no checksum, as in a backup by an earlier version."""
    with file.open("rb") as opened:
        header = bytearray(opened.read(_HEADER_BYTES))
        page_size = int.from_bytes(header[_PAGE_SIZE])
        length = int.from_bytes(header[_PAGE_COUNT]) * (2**16 if page_size == 1 else page_size)
        if file.stat().st_size < length:
            return False
        # A backup that has served as a store has moved on from its checksum.
        if header[_APPLICATION] != _OURS or header[_JOURNAL] == _WRITE_AHEAD:
            return None
        return header[_CHECKSUM] == _checksum(header, opened)


def _checksum(header: bytearray, rest: BinaryIO) -> bytes:
    value = zlib.crc32(header[: _CHECKSUM.start] + header[_CHECKSUM.stop :])
    while chunk := rest.read(2**20):
        value = zlib.crc32(chunk, value)
    return value.to_bytes(4)
