"""ITCH 5.0 messages, each after its two-byte length, as recorded orders."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from exchange.messages.events import CrossKind, Trading
from exchange.messages.native import i64
from exchange.messages.units import DAY
from marketdata.tape.history.record import ALL, UNKNOWN, Record, RecordBook
from marketdata.tape.trading_days import is_weekday, on_trading_day

_LENGTHS: Final = {
    "S": 12, "R": 39, "H": 25, "Y": 20, "L": 26, "V": 35, "W": 12, "K": 28, "J": 35, "h": 21,
    "A": 36, "F": 40, "E": 31, "C": 36, "X": 23, "D": 19, "U": 35, "P": 44, "Q": 40, "B": 19,
    "I": 50, "N": 20, "O": 48, "G": 21,
}  # fmt: skip
LENGTH_OF: Final = bytes(_LENGTHS.get(chr(code), 0) for code in range(256))
# Where the stock's name is, in the messages that we use and that have it.
_NAME_AT: Final = bytes({"R": 11, "H": 11, "A": 24, "F": 24, "P": 24, "Q": 19}.get(chr(code), 0)
                        for code in range(256))  # fmt: skip
_USED: Final = bytes(chr(code) in "RHAFECXDUPQ" for code in range(256))
_STATES: Final = {ord("T"): Trading.OPEN, ord("P"): Trading.PAUSED}
_CROSSES: Final = {ord("O"): CrossKind.OPENING, ord("C"): CrossKind.CLOSING}


@final
class ItchMessages:
    """`pick` gives a stock's symbol, or "" if it is not wanted."""

    def __init__(self, record: Record, day: int, pick: Callable[[str], str]) -> None:
        self.count: i64 = 0  # of whole messages
        self.skipped: i64 = 0
        self.offset = 0  # of the next message, in the file
        self._record = record
        self._day = day
        self._pick = pick
        self._books: dict[int, RecordBook] = {}  # by locate
        self._unwanted = bytes(65_536)  # likewise

    def read(self, data: bytes) -> bytes:
        """Returns what is left of a message that goes on. Raises ValueError."""
        at: i64 = 0
        end: i64 = len(data)
        lengths, unwanted = LENGTH_OF, self._unwanted
        try:
            while at + 2 <= end:
                length: i64 = data[at] << 8 | data[at + 1]
                if length == 0:  # marks the end of a session
                    at += 2
                    continue
                if at + 2 == end:
                    break
                kind: i64 = data[at + 2]
                if length != lengths[kind]:
                    _check_new_type(kind, length)
                if at + 2 + length > end:
                    break
                if kind == 83:  # S
                    self._take_system_event(data, at + 2)
                elif unwanted[data[at + 3] << 8 | data[at + 4]] and kind != 82:
                    self.skipped += 1
                elif _USED[kind] and self._take(data, at + 2, kind):
                    unwanted = self._unwanted
                self.count += 1
                at += 2 + length
        finally:
            self.offset += at
        return data[at:]

    def _take_system_event(self, data: bytes, at: i64) -> None:
        """A subscriber's recording may run on into another session, which starts empty."""
        if data[at + 11] != 79 or not self._books:
            return
        for book in self._books.values():
            book.clear()
            book.set_trading(Trading.OPEN)
        if self._day + _number(data, at + 5, 6) < self._record.time:
            self._day = on_trading_day(self._day + DAY, is_weekday)
            self._record.counts["later sessions, played on the next weekdays"] += 1

    def _take(self, data: bytes, at: i64, kind: i64) -> bool:
        """Returns whether it changed which stocks are unwanted."""
        locate: int = data[at + 1] << 8 | data[at + 2]
        book = self._books.get(locate)
        if book is None or kind == 82:
            return self._name(data, at, kind, locate)
        self._set_time(data, at)
        self._apply(book, data, at, kind)
        return False

    def _name(self, data: bytes, at: i64, kind: i64, locate: int) -> bool:
        """A recording that began late has no directory, so any message with a name will do."""
        if not _NAME_AT[kind]:
            self._record.counts[UNKNOWN] += 1
            return False
        start = at + _NAME_AT[kind]
        symbol = self._pick(data[start : start + 8].decode("latin-1"))
        if symbol:
            book = self._books.get(locate)
            if book is None or book.symbol != symbol:
                book = self._books[locate] = RecordBook(self._record, symbol)
            self._set_time(data, at)
            book.open()
            self._apply(book, data, at, kind)
        else:
            self.skipped += 1
        if self._unwanted[locate] != bool(symbol):
            return False
        flag = b"\0" if symbol else b"\1"
        self._unwanted = self._unwanted[:locate] + flag + self._unwanted[locate + 1 :]
        return True

    def _set_time(self, data: bytes, at: i64) -> None:
        clock: int = _number(data, at + 5, 6)
        if clock >= DAY or self._day + clock < self._record.time - 1_000_000_000:
            raise ValueError("its time is past midnight, or goes back by more than a second")
        self._record.at(max(self._day + clock, self._record.time))

    def _apply(self, book: RecordBook, data: bytes, at: i64, kind: i64) -> None:
        if kind == 82:  # R
            return
        if kind == 72:  # H
            book.set_trading(_STATES.get(data[at + 19], Trading.HALTED))
            return
        ref = _reference(data, at + 11)
        if kind == 65 or kind == 70:  # A, F
            if data[at + 19] != 66 and data[at + 19] != 83:
                raise ValueError("its side is neither B nor S")
            firm = data[at + 36 : at + 40].decode("ascii", "replace").strip() if kind == 70 else ""
            side = 1 if data[at + 19] == 66 else -1
            book.add(ref, side, _number(data, at + 20, 4), _number(data, at + 32, 4), firm)
        elif kind == 68:  # D
            book.cancel(ref, ALL)
        elif kind == 85:  # U
            size, price = _number(data, at + 27, 4), _number(data, at + 31, 4)
            book.replace(ref, _reference(data, at + 19), size, price)
        elif kind == 88:  # X
            book.cancel(ref, _number(data, at + 19, 4))
        elif kind == 69:  # E
            book.execute(ref, 0, _number(data, at + 19, 4), 0)
        elif kind == 67:  # C, which is not printable where a cross prints it
            size, price = _number(data, at + 19, 4), _number(data, at + 32, 4)
            book.execute(ref, 0, size, price, data[at + 31] == 78)
        elif kind == 80:  # P, whose side is always B
            book.trade_hidden(0, _number(data, at + 20, 4), _number(data, at + 32, 4))
        else:  # Q, which has its shares where the others have an order
            cross = _CROSSES.get(data[at + 39], CrossKind.REOPENING)
            book.cross(ref, _number(data, at + 27, 4), cross)


def _check_new_type(kind: int, length: int) -> None:
    """A later version may add a message, which is then skipped."""
    if LENGTH_OF[kind]:
        raise ValueError(f"type {chr(kind)} has {LENGTH_OF[kind]} bytes in ITCH 5.0, not {length}")
    if not (chr(kind).isascii() and chr(kind).isalpha() and 11 < length < 256):
        raise ValueError("no ITCH message starts here")


def _number(data: bytes, at: i64, width: i64) -> int:
    number: i64 = 0
    end = at + width
    while at < end:
        number = number << 8 | data[at]
        at += 1
    return number


def _reference(data: bytes, at: i64) -> int:
    return _number(data, at, 4) * 4_294_967_296 + _number(data, at + 4, 4)
