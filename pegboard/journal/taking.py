"""Reads packed values one at a time, for the list that is too long to unpack: a book's orders."""

from __future__ import annotations

from typing import Any, Final, final

from librt.strings import read_u16_be, read_u32_be

from exchange.messages.native import i64
from pegboard.journal.packing import unpack
from pegboard.journal.putting import NOTHING

# By a value's first byte: how many more it has, or how many give its size and what is added to it.
_FIXED: Final = {
    0xC0: 0, 0xC2: 0, 0xC3: 0, 0xCA: 4, 0xCB: 8, 0xCC: 1, 0xCD: 2, 0xCE: 4, 0xCF: 8,
    0xD0: 1, 0xD1: 2, 0xD2: 4, 0xD3: 8, 0xD4: 2, 0xD5: 3, 0xD6: 5, 0xD7: 9, 0xD8: 17,
}  # fmt: skip
_SIZED: Final = {
    0xC4: (1, 0), 0xC5: (2, 0), 0xC6: (4, 0), 0xC7: (1, 1), 0xC8: (2, 1), 0xC9: (4, 1),
    0xD9: (1, 0), 0xDA: (2, 0), 0xDB: (4, 0),
}  # fmt: skip


@final
class Taker:
    """Its methods raise ValueError or IndexError."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self.at: i64 = 0

    def length(self) -> int:
        """Of a list, whose items come next."""
        first = self._unsigned(1)
        if 0x90 <= first <= 0x9F:
            return first - 0x90
        if first != 0xDC and first != 0xDD:
            raise ValueError("not a stored list")
        return self._unsigned(2 if first == 0xDC else 4)

    def value(self) -> Any:
        data, start = self._data, self.at
        first: i64 = data[start]
        self.at += 1
        if first < 0x80:
            return int(first)
        if first == 0xCC or first == 0xCD or first == 0xCE:
            return self._unsigned(1 << first - 0xCC)
        if first == 0xD2:
            return self._unsigned(4) - (1 << 32 if data[start + 1] > 127 else 0)
        if first == 0xC2 or first == 0xC3:
            return first == 0xC3
        if first == NOTHING:
            return None
        if 0xA0 <= first <= 0xBF and self.at + first - 0xA0 <= len(data):
            self.at += first - 0xA0
            return data[int(start + 1) : int(self.at)].decode()
        self.at = start
        self._skip()
        return unpack(data[int(start) : int(self.at)])

    def passes(self, expected: bytes) -> bool:
        """Goes past these bytes, if they are next."""
        data, start = self._data, self.at
        size: i64 = len(expected)
        if start + size > len(data):
            return False
        for index in range(size):
            if data[start + index] != expected[index]:
                return False
        self.at += size
        return True

    def _unsigned(self, width: i64) -> int:
        data, start = self._data, self.at
        self.at += width
        if width == 1:
            return data[start]
        return int(read_u16_be(data, start)) if width == 2 else int(read_u32_be(data, start))

    def _skip(self) -> None:
        values = 1
        while values:
            values -= 1
            first = self._unsigned(1)
            if 0x80 <= first <= 0x9F:
                values += (first & 15) * (2 if first < 0x90 else 1)
            elif 0xDC <= first <= 0xDF:
                values += self._unsigned(4 if first & 1 else 2) * (2 if first > 0xDD else 1)
            elif 0xA0 <= first <= 0xBF:
                self.at += first - 0xA0
            elif first in _SIZED:
                width, more = _SIZED[first]
                size = self._unsigned(width)
                self.at += size + more
            elif 0x80 <= first < 0xE0:
                self.at += _FIXED.get(first, 0)
