"""Times of one minute differ only in their seconds, so each minute's text is read once."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.native import i64
from exchange.messages.units import MINUTE

_MOST_KEPT: Final = 4096
_LONGEST: Final = 60
_ZERO: Final = 48
_POINT: Final = 46
_COLON: Final = 58


@final
class Minutes:
    """Ask `recall` first. If it fails, read the time in full and tell `keep`."""

    def __init__(self) -> None:
        self._starts: dict[str, int] = {}
        self._minute = ""  # the text last asked about, without its seconds
        self._nanos = 0  # and those seconds
        self._head = ""  # the last minute that was found, if nothing followed its seconds
        self._head_time = 0

    def clear(self) -> None:
        self._head = ""
        self._starts.clear()

    def recall(self, text: str) -> int:
        """The time of a text like 10:00:01.5, with anything around it, or -1."""
        at: i64 = text.find(":") + 3
        if not 3 < at < len(text) - 2 or ord(text[at]) != _COLON:
            self._nanos = 0
            return -1
        return self._recall(text, at + 1, True)

    def recall_packed(self, text: str) -> int:
        """The same for HHMMSS and decimals, with or without the leading zero."""
        length: i64 = len(text)
        if not 5 <= length <= 15 or length % 3 == 1 or not text.isdigit():
            self._nanos = 0
            return -1
        return self._recall(text, 3 if length % 3 else 4, False)

    def keep(self, time: int) -> int:
        # Only if the full reading bears out that those digits were the seconds.
        if self._nanos and time % MINUTE == self._nanos:
            if len(self._starts) == _MOST_KEPT:
                self._starts.clear()
            self._starts[self._minute] = time - self._nanos
        return time

    def _recall(self, text: str, start: i64, pointed: bool) -> int:
        length: i64 = len(text)
        tens: i64 = ord(text[start]) - _ZERO
        ones: i64 = ord(text[start + 1]) - _ZERO
        if not (0 <= tens < 6 and 0 <= ones < 10) or length > _LONGEST:
            self._nanos = 0
            return -1
        nanos: i64 = 10 * tens + ones
        unit: i64 = 1_000_000_000
        at = start + 2
        if not pointed or (at + 1 < length and ord(text[at]) == _POINT):
            first = at + 1 if pointed else at
            end = first
            while end < length and unit > 1:
                digit: i64 = ord(text[end]) - _ZERO
                if not 0 <= digit < 10:
                    break
                nanos = 10 * nanos + digit
                unit //= 10
                end += 1
            if end > first:
                at = end
        self._nanos = int(nanos * unit)
        if at == length and start == len(self._head) and text.startswith(self._head):
            self._minute = self._head
            return self._head_time + self._nanos
        minute = text[:start]
        if at < length:
            rest = text[at:]
            if rest[0] not in "Z+- ":
                self._nanos = 0
                return -1
            minute += "00" + rest
        self._minute = minute
        known = self._starts.get(minute)
        if known is None:
            return -1
        if at == length:
            self._head, self._head_time = minute, known
        return known + self._nanos
