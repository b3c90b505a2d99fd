"""Timestamps and numbers, read and written."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import Final, final

from exchange.messages.native import i64
from exchange.messages.units import DOLLAR, format_price, whole_number

_EPOCH: Final = datetime(1970, 1, 1)
_CACHE_ENTRIES: Final = 4096
_SECONDS: Final[dict[str, int]] = {}
_PRICES: Final[dict[int, str]] = {}
_SIZES: Final = [str(size) for size in range(1001)]
_TWO_DIGITS: Final = [f"{second:02}" for second in range(60)]
_MILLIS: Final = [f".{millis:03}" for millis in range(1000)]


@final
class _Second:
    def __init__(self) -> None:
        self.head = "19700101-00:00:00"
        self.seconds = 0


_LATEST: Final = _Second()  # nearly always asked for again


def seconds_of(stamp: str) -> int:
    """A UTCTimestamp's whole seconds since 1970 (zero if before), or -1 if it is malformed."""
    size: i64 = len(stamp)
    if size != 17 and (size < 19 or size > 30 or ord(stamp[17]) != 46):
        return -1
    at: i64 = 18
    while at < size:
        if not 48 <= ord(stamp[at]) <= 57:
            return -1
        at += 1
    if stamp.startswith(_LATEST.head):
        return _LATEST.seconds
    head = stamp[:17]
    seconds = _SECONDS.get(head)
    if seconds is None:
        if len(_SECONDS) >= _CACHE_ENTRIES:
            _SECONDS.clear()
        seconds = _SECONDS[head] = _read_seconds(head)
    _LATEST.head, _LATEST.seconds = head, seconds
    return seconds


def _read_seconds(head: str) -> int:
    digits = head[:8] + head[9:11] + head[12:14] + head[15:]
    if head[8] + head[11] + head[14] != "-::" or whole_number(digits) < 0:
        return -1
    month, day, hour, minute, second = [int(digits[at : at + 2]) for at in range(4, 14, 2)]
    try:
        moment = datetime(int(digits[:4]), month, day, hour, minute)
    except ValueError:
        return -1
    if second > 60:  # 60 is a leap second
        return -1
    return max(0, (moment - _EPOCH) // timedelta(seconds=1) + second)


def nanos_of(stamp: str) -> int:
    """Of a well-formed UTCTimestamp."""
    return seconds_of(stamp) * 1_000_000_000 + int(stamp[18:27].ljust(9, "0"))


def is_date(text: str) -> bool:
    return len(text) == 8 and seconds_of(text + "-00:00:00") >= 0


def is_decimal(text: str) -> bool:
    digits = 0
    points = 0
    size: i64 = len(text)
    for index in range(size):
        code: i64 = ord(text[index])
        if 48 <= code <= 57:
            digits += 1
        elif code == 46:
            points += 1
        elif code != 45 or index > 0:
            return False
    return digits > 0 and points < 2


@final
class Stamper:
    """Writes UTCTimestamps to the millisecond, which every version takes."""

    def __init__(self) -> None:
        self._millis = -1
        self._second = -1
        self._minute = -1
        self._start = ""
        self._head = ""
        self._text = ""

    def stamp(self, utc_nanos: int) -> str:
        millis = utc_nanos // 1_000_000
        if millis != self._millis:
            self._millis = millis
            if millis // 1000 != self._second:
                self._second = millis // 1000
                if self._second // 60 != self._minute:
                    self._minute = self._second // 60
                    self._start = (_EPOCH + timedelta(minutes=self._minute)).strftime(
                        "%Y%m%d-%H:%M:"
                    )
                self._head = self._start + _TWO_DIGITS[self._second % 60]
            self._text = self._head + _MILLIS[millis % 1000]
        return self._text


def size_text(size: int) -> str:
    return _SIZES[size] if 0 <= size <= 1000 else str(size)


def price_text(price: int) -> str:
    text = _PRICES.get(price)
    if text is None:
        if len(_PRICES) >= _CACHE_ENTRIES:
            _PRICES.clear()
        text = _PRICES[price] = format_price(price)
    return text


def average_text(notional: int, quantity: int) -> str:
    """An average price: exact where twelve decimals hold it, and else cut off there."""
    if quantity == 0:
        return "0"
    price = notional // quantity
    rest = notional % quantity
    if rest == 0:
        return price_text(price)
    fraction = str((price % DOLLAR + DOLLAR) * 100_000_000 + rest * 100_000_000 // quantity)
    return f"{price // DOLLAR}.{fraction[1:3]}{fraction[3:].rstrip('0')}"
