"""Finds a stream's parts in the kept journals, by position, and checks them."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, Final, NoReturn, final
from zlib import crc32

from pegboard.journal.commits import PART_HEADER, PART_HEADER_BYTES, Part
from pegboard.journal.records import HEADER_BYTES, damage, record_around

# A position is a journal's number, then an offset in it. Zero is nowhere.
OFFSET_BITS: Final = 40
_OFFSET_MASK: Final = (1 << OFFSET_BITS) - 1
_MOST_OPEN_FILES: Final = 4
_MOST_CHECKED: Final = 8192


@final
class SentParts:
    def __init__(self) -> None:
        self.on_damage: Callable[[Exception], object] | None = None
        self._paths: dict[int, Path] = {}
        self._files: dict[int, BinaryIO] = {}
        # By position: a part's header and its body's checksum, from a record that passed its own.
        self._checked: dict[int, tuple[int, int, int, int]] = {}
        # A reader who is behind takes one large part in several bites.
        self._last_position = 0
        self._last_messages: list[bytes] = []
        self._body_position, self._body = 0, b""  # the part that was checked last

    def add(self, number: int, path: Path) -> None:
        self._paths[number] = path

    def remove(self, number: int) -> None:
        self.close()
        del self._paths[number]

    def holds(self, position: int) -> bool:
        return position >> OFFSET_BITS in self._paths

    def link(self, position: int) -> tuple[int, int, int]:
        """A part's predecessor, the number of its first message, and its length."""
        previous, first, length, _ = self._check(position)
        return previous, first, length

    def messages(self, position: int, length: int) -> list[bytes]:
        if position != self._last_position:
            checksum = self._check(position)[3]
            body = self._body
            if position != self._body_position:
                file = self._file(position)
                file.seek((position & _OFFSET_MASK) + PART_HEADER_BYTES)
                body = file.read(length)
                if crc32(body) != checksum:
                    self._refuse(position)
            self._body_position, self._body = 0, b""
            self._last_messages = Part(0, 0, 0, body).messages
            self._last_position = position
        return self._last_messages

    def close(self) -> None:
        for file in self._files.values():
            file.close()
        self._files.clear()

    def _check(self, position: int) -> tuple[int, int, int, int]:
        if position not in self._checked:
            inside = position & _OFFSET_MASK
            record = record_around(self._file(position), inside)
            if record is None:
                self._refuse(position)
            offset, payload = record
            start = inside - offset - HEADER_BYTES
            previous, first, length = PART_HEADER.unpack_from(payload, start)
            body = start + PART_HEADER_BYTES
            if len(self._checked) == _MOST_CHECKED:
                self._checked.clear()
            self._body_position, self._body = position, payload[body : body + length]
            self._checked[position] = previous, first, length, crc32(self._body)
        return self._checked[position]

    def _refuse(self, position: int) -> NoReturn:
        path = self._paths[position >> OFFSET_BITS]
        error = damage(path, position & _OFFSET_MASK, "what was sent no longer fits its checksum")
        if self.on_damage is not None:
            self.on_damage(error)
        raise error

    def _file(self, position: int) -> BinaryIO:
        number = position >> OFFSET_BITS
        if number not in self._files:
            if len(self._files) == _MOST_OPEN_FILES:
                self.close()
            self._files[number] = self._paths[number].open("rb", buffering=0)
        return self._files[number]
