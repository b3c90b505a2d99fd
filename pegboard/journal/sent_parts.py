"""Finds a stream's parts in the kept journals, by position."""

from __future__ import annotations

from pathlib import Path
from typing import BinaryIO, Final, final

from pegboard.journal.commits import PART_HEADER, PART_HEADER_BYTES, Part

# A position is a journal's number, then an offset in it. Zero is nowhere.
OFFSET_BITS: Final = 40
_OFFSET_MASK: Final = (1 << OFFSET_BITS) - 1
_MOST_OPEN_FILES: Final = 4


@final
class SentParts:
    def __init__(self) -> None:
        self._paths: dict[int, Path] = {}
        self._files: dict[int, BinaryIO] = {}
        # A reader who is behind takes one large part in several bites.
        self._last_position = 0
        self._last_messages: list[bytes] = []

    def add(self, number: int, path: Path) -> None:
        self._paths[number] = path

    def remove(self, number: int) -> None:
        self.close()
        del self._paths[number]

    def holds(self, position: int) -> bool:
        return position >> OFFSET_BITS in self._paths

    def link(self, position: int) -> tuple[int, int, int]:
        """A part's predecessor, the number of its first message, and its length."""
        previous, first, length = PART_HEADER.unpack(self._read(position, PART_HEADER_BYTES))
        return previous, first, length

    def messages(self, position: int, length: int) -> list[bytes]:
        if position != self._last_position:
            body = self._read(position + PART_HEADER_BYTES, length)
            self._last_messages = Part(0, 0, 0, body).messages
            self._last_position = position
        return self._last_messages

    def close(self) -> None:
        for file in self._files.values():
            file.close()
        self._files.clear()

    def _read(self, position: int, length: int) -> bytes:
        number = position >> OFFSET_BITS
        if number not in self._files:
            if len(self._files) == _MOST_OPEN_FILES:
                self.close()
            self._files[number] = self._paths[number].open("rb", buffering=0)
        file = self._files[number]
        file.seek(position & _OFFSET_MASK)
        return file.read(length)
