"""Files of checksummed records: a title line with the format's version, then the records."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from struct import Struct
from typing import BinaryIO, Final
from zlib import crc32

from pegboard.journal.commits import SEAL, begins_a_commit

FORMAT: Final = 1
TITLE: Final = b"pegboard data, format 1\n"
_TITLE_START: Final = b"pegboard data, format "

HEADER_BYTES: Final = 12
_MARK: Final = b"\xc1REC"
_HEADER: Final = Struct("<4sII")  # mark, length, checksum
_pack_header: Final = _HEADER.pack
_crc32: Final = crc32
_SEARCH_BYTES: Final = 1 << 20
_SECTOR_BYTES: Final = 512
# The end of a commit, or the start of one: a header, a story's length, and its first byte.
_BOUNDARY: Final = re.compile(SEAL + b"|" + _MARK + rb".{12}\x93", re.DOTALL)
_BOUNDARY_BYTES: Final = 17


class FolderError(Exception):
    """The data folder cannot be used. The message names the file and the cause."""


def damage(path: Path, offset: int, cause: object) -> FolderError:
    return FolderError(f"{path} is damaged at byte {offset}: {cause}")


def frame(payload: bytes, offset: int) -> bytes:
    return header_of(payload, offset) + payload


def header_of(payload: bytes, offset: int) -> bytes:
    """The checksum starts from the record's offset, so a record is valid only where it was put."""
    return _pack_header(_MARK, len(payload), _crc32(payload, offset & 0xFFFFFFFF))


def read_records(path: Path, start: int = 0) -> Iterator[tuple[int, bytes]]:
    """Each record's offset and payload, from offset `start` to the file's present end.

    It stops silently at what can only be one unfinished write. Any other bad record is damage.
    """
    try:
        with path.open("rb", buffering=1 << 16) as file:
            size = os.fstat(file.fileno()).st_size
            _check_title(path, file.readline(64))
            offset = file.seek(max(start, len(TITLE)))
            while offset < size:
                payload = _read_record(file, offset, size)
                if payload is None:
                    if offset == len(TITLE) or not _is_unfinished(file, offset, size):
                        raise damage(path, offset, "the record there fails its checksum")
                    return
                yield offset, payload
                offset += HEADER_BYTES + len(payload)
    except OSError as error:
        raise FolderError(f"cannot read {path}: {error.strerror}") from None


def record_around(file: BinaryIO, inside: int) -> tuple[int, bytes] | None:
    """The offset and payload of the record that holds byte `inside`, unless it is damaged."""
    size = os.fstat(file.fileno()).st_size
    end, reach = inside, 4096
    while end > len(TITLE):
        start = max(end - reach, 0)
        file.seek(start)
        block = file.read(end - start + len(_MARK) - 1)
        found = block.rfind(_MARK)
        while found >= 0:
            offset = file.seek(start + found)
            payload = _read_record(file, offset, size)
            if payload is not None:
                return (offset, payload) if inside < offset + HEADER_BYTES + len(payload) else None
            found = block.rfind(_MARK, 0, found)
        end, reach = start, min(4 * reach, _SEARCH_BYTES)
    return None


def _check_title(path: Path, line: bytes) -> None:
    if line == TITLE:
        return
    version = line.removeprefix(_TITLE_START).strip()
    if line.startswith(_TITLE_START) and version.isdigit():
        raise FolderError(
            f"{path} is in format {int(version)}, and this release reads format {FORMAT}: "
            "open it with the release that wrote it, or a later one"
        )
    raise damage(path, 0, "it does not begin as Pegboard's files do")


def _read_record(file: BinaryIO, offset: int, size: int) -> bytes | None:
    header = file.read(HEADER_BYTES)
    if len(header) < HEADER_BYTES:
        return None
    mark, length, checksum = _HEADER.unpack(header)
    if mark != _MARK or not 0 < length <= size - offset - HEADER_BYTES:
        return None
    payload = file.read(length)
    return payload if _crc32(payload, offset & 0xFFFFFFFF) == checksum else None


def _is_unfinished(file: BinaryIO, offset: int, size: int) -> bool:
    """Whether all from `offset` on is the start of one commit, or what a power cut left blank."""
    if _boundary_follows(file, offset, size):
        return False
    file.seek(offset)
    tail = file.read(size - offset)
    used = len(tail.rstrip(b"\0"))
    written = tail[: used + -(offset + used) % _SECTOR_BYTES]
    if not used:
        return True
    if len(written) < HEADER_BYTES:
        return _MARK.startswith(written[: len(_MARK)]) and len(tail) < _SECTOR_BYTES
    mark, length, checksum = _HEADER.unpack_from(written)
    payload = written[HEADER_BYTES:]
    if mark != _MARK or len(payload) >= length or len(tail) > HEADER_BYTES + length:
        return False
    # If the checksum fits, the record is whole and its length is what was damaged.
    whole = bool(payload) and _crc32(payload, offset & 0xFFFFFFFF) == checksum
    return not whole and begins_a_commit(payload, length)


def _boundary_follows(file: BinaryIO, bad: int, size: int) -> bool:
    """By its look alone: a record that has shifted fails its checksum."""
    for start in range(bad + 1, size, _SEARCH_BYTES):
        file.seek(start)
        if _BOUNDARY.search(file.read(min(_SEARCH_BYTES + _BOUNDARY_BYTES, size - start))):
            return True
    return False
