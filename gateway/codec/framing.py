"""Finding whole, checked messages in a stream, and making them."""

from __future__ import annotations

from typing import Final, final
from zlib import adler32

from gateway.codec.message import Message, parse

MAX_MESSAGE_BYTES: Final = 65_536
TRAILER_BYTES: Final = 7

_adler32: Final = adler32  # compiled, only a final name needs no look-up
_START: Final = b"8=FIX"
_LONGEST_PREFIX: Final = 40  # of BeginString and BodyLength together
_LENGTHS: Final = [f"\x019={size}\x01" for size in range(512)]
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]


class Garbled(Exception):
    """Some bytes were dropped. The stream can be read on."""

    def __init__(self, why: str, raw: bytes) -> None:
        super().__init__(why)
        self.raw = raw


class Oversized(Exception):
    """A message is past the limit. The stream cannot be read on."""


def checksum(data: bytes) -> int:
    # Adler-32's low half is the sum of the bytes modulo 65521, which so few cannot reach.
    most = 512 if len(data) > 256 and data.isascii() else 256
    if len(data) <= most:
        total: int = _adler32(data, 0)
    else:
        total = sum([_adler32(data[at : at + most], 0) for at in range(0, len(data), most)])
    return total & 255


def seal(begin_string: str, rest: str, more: str = "") -> bytes:
    """A whole message from its fields, MsgType first, which may come in two pieces."""
    size = len(rest) + len(more)
    length = _LENGTHS[size] if size < len(_LENGTHS) else f"\x019={size}\x01"
    head = f"8={begin_string}{length}{rest}{more}".encode("latin-1")
    return head + _TRAILERS[checksum(head)]


@final
class Framer:
    """Holds at most one unfinished message, and looks at each byte a bounded number of times."""

    def __init__(self) -> None:
        self._data = b""
        self._at = 0
        self._later: list[bytes] = []
        self._missing = 0  # bytes that must come before another look is worth it
        self._skipping = False

    def feed(self, data: bytes) -> None:
        self._missing -= len(data)
        if self._at == len(self._data) and not self._later:
            self._data = data
        else:
            self._later.append(data)
            if self._missing > 0:
                return
            self._data = self._data[self._at :] + b"".join(self._later)
            self._later = []
        self._at = 0
        self._missing = 0

    def next(self) -> Message | None:
        """The next message, or None until more is fed. Raises Garbled and Oversized."""
        if self._missing > 0 or (self._skipping and not self._skip_trailer()):
            return None
        data = self._data
        start = self._at
        size = len(data)
        if size - start < 5:
            return None
        if not _starts_message(data, start):
            raise self._resync(start, "bytes outside any message")
        stop = min(size, start + _LONGEST_PREFIX)
        at = start + 5
        while at < stop and data[at] != 1:
            at += 1
        digits = at + 3
        at = digits
        length = 0
        while at < stop and 48 <= data[at] <= 57:
            length = length * 10 + data[at] - 48
            at += 1
        if at >= size and size < start + _LONGEST_PREFIX:
            return None
        named = at > digits and data[digits - 2] == 57 and data[digits - 1] == 61
        end = at + 1 + length
        if named and end + TRAILER_BYTES - start > MAX_MESSAGE_BYTES:
            raise Oversized(f"BodyLength {length} is past the limit of 64 KiB for a message")
        if not named or at >= stop or data[at] != 1:
            raise self._resync(start + 1, "BodyLength (9) must be the second field, and a number")
        if size < end + TRAILER_BYTES and (size <= end or data.find(1, end) < 0):
            self._missing = end + 1 - size
            return None
        total = checksum(data[start:end])
        raw = data[start : end + TRAILER_BYTES]
        if data[end - 1] != 1 or not raw.endswith(_TRAILERS[total]):
            # With a wrong length the end is unknown. Like other engines, take it to be the
            # first CheckSum from here on: a gap shows if that cost a good message.
            self._at = end - 1
            self._skipping = True
            if data.startswith(b"\x0110=", end - 1):
                raise Garbled(f"CheckSum (10) should be {total:03}", raw)
            raise Garbled(f"BodyLength (9) is {length}, but no CheckSum stands there", raw)
        self._at = end + TRAILER_BYTES
        message = parse(raw)
        if message is None:
            raise Garbled("the fields are not tag=value, or MsgType (35) is not the third", raw)
        return message

    def _skip_trailer(self) -> bool:
        data = self._data
        found = data.find(b"\x0110=", self._at)
        if found < 0:
            self._at = max(self._at, len(data) - 3)
            return False
        end = data.find(1, found + 1, found + 8)
        if end < 0 and len(data) < found + 8:
            self._at = found
            return False
        self._at = found + 4 if end < 0 else end + 1
        self._skipping = False
        return True

    def _resync(self, origin: int, why: str) -> Garbled:
        start = self._at
        found = self._data.find(_START, origin)
        self._at = found if found >= 0 else max(start + 1, len(self._data) - 4)
        return Garbled(why, self._data[start : min(self._at, start + 1024)])


def _starts_message(data: bytes, at: int) -> bool:
    return all(data[at + index] == _START[index] for index in range(5))
