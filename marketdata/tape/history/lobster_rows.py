"""LOBSTER's messages as recorded orders, squared with its book file if there is one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from exchange.messages.events import CrossKind, Trading
from exchange.messages.native import i64
from exchange.messages.units import DAY, HOUR, MINUTE, SECOND
from marketdata.tape.history.record import ALL, RecordBook
from marketdata.tape.reading.delimited import split
from marketdata.tape.reading.headerless import Grid

ADD: Final = 1
REDUCE: Final = 2
DELETE: Final = 3
EXECUTE: Final = 4
HIDDEN: Final = 5
CROSS: Final = 6
HALT: Final = 7
HALTED: Final = -1  # a halt row's price; 0 says that quoting resumes, 1 trading
TRADING: Final = 1
NO_ASK: Final = 9_999_999_999
NO_BID: Final = -9_999_999_999
# From this date Nasdaq, and so LOBSTER, calls every hidden order a buy.
_SIDELESS_SINCE: Final = 1_405_296_000_000_000_000  # 2014-07-14
_ROWS_A_STOP: Final = 256
_COMMA: Final = 44
_MINUS: Final = 45
_POINT: Final = 46
_ZERO: Final = 48
_ONE: Final = 49


@final
class LobsterRows:
    def __init__(self, book: RecordBook, messages: Grid, levels: Grid | None, day: int) -> None:
        self._book = book
        self._messages = messages
        self._levels = levels
        self._day = day
        self._opened = False
        # The message in hand.
        self._elapsed = self._kind = self._ref = self._size = self._price = self._side = 0
        self._firm = ""
        self._at: i64 = 0

    def feed(self, shift: int) -> Iterator[None]:
        """`shift` takes the file's times to US Eastern."""
        grid, record = self._messages, self._book.record
        shown = None if self._levels is None else self._levels.rows()
        as_sold = grid.width == 6 and grid.delimiter == "," and not grid.indexed
        number = latest = 0
        for lines in grid.source.batches():
            for line in lines:
                number += 1
                if number <= grid.skip:
                    continue
                if not (as_sold and self._scan(line.encode())) and not self._read(number, line):
                    continue
                sides = None if shown is None else self._sides(number, next(shown, None))
                try:
                    if not latest <= self._elapsed < DAY:
                        raise ValueError("its time is out of order or range")
                    latest = self._elapsed
                    record.at(self._day + latest + shift)
                    self._take(sides)
                except ValueError as error:
                    raise grid.source.fault(number, error) from None
                if number % _ROWS_A_STOP == 0:
                    yield None
        if self._levels is not None and shown is not None:
            cause = f"{grid.source.label} has no row for this one"
            for number, _ in shown:
                raise self._levels.source.fault(number, cause)

    def _read(self, number: int, line: str) -> bool:
        """However it was saved. False for a blank line."""
        grid = self._messages
        try:
            cells = split(line, grid.delimiter)
            if not grid.trim(cells):
                return False
            self._elapsed = grid.elapsed(cells[0], SECOND)
            numbers = [grid.whole(cell) for cell in cells[1:6]]
        except ValueError as error:
            raise grid.source.fault(number, error) from None
        self._kind, self._ref, self._size, self._price, self._side = numbers
        self._firm = _firm(cells[6]) if grid.width > 6 else ""
        return True

    def _scan(self, line: bytes) -> bool:
        """The same, in a fraction of the time, if the line is just as LOBSTER writes it."""
        self._at = 0
        seconds = self._digits(line, _POINT)
        first = self._at
        nanos = self._digits(line, _COMMA)
        places = self._at - first - 1
        kind, ref = self._digits(line, _COMMA), self._digits(line, _COMMA)
        size, price = self._digits(line, _COMMA), self._digits(line, _COMMA)
        rest: i64 = len(line) - self._at
        if (seconds | nanos | kind | ref | size | price) < 0 or places > 9 or seconds > 86_400:
            return False
        if line[-1] != _ONE or not (rest == 1 or (rest == 2 and line[-2] == _MINUS)):
            return False
        while places < 9:
            nanos, places = 10 * nanos, places + 1
        self._elapsed = seconds * SECOND + nanos
        self._kind, self._ref, self._size, self._price = kind, ref, size, price
        self._side = 1 if rest == 1 else -1
        return True

    def _digits(self, line: bytes, ending: i64) -> i64:
        """The next number, or -1 unless that character ends it."""
        at: i64 = self._at
        first: i64 = at
        end: i64 = len(line)
        number: i64 = 0
        while at < end and at < first + 18:
            code: i64 = line[at]
            if not _ZERO <= code <= _ZERO + 9:
                self._at = at + 1
                if code == ending and at > first:
                    return number
                break
            number = 10 * number + code - _ZERO
            at += 1
        return -1

    def _sides(self, line: int, row: tuple[int, list[str]] | None) -> list[dict[int, int]]:
        """The bids' sizes by key, and the offers'."""
        grid = self._levels
        assert grid is not None
        if row is None:
            raise self._messages.source.fault(line, f"{grid.source.label} has no row for this one")
        cells = row[1]
        bids: dict[int, int] = {}
        asks: dict[int, int] = {}
        try:
            for at in range(0, grid.width, 4):
                ask, bid = grid.whole(cells[at]), grid.whole(cells[at + 2])
                if 0 < ask < NO_ASK:
                    asks[-ask] = grid.whole(cells[at + 1])
                if bid > 0:
                    bids[bid] = grid.whole(cells[at + 3])
        except ValueError as error:
            raise grid.source.fault(row[0], error) from None
        return [bids, asks]

    def _take(self, sides: list[dict[int, int]] | None) -> None:
        book, kind, ref = self._book, self._kind, self._ref
        size, price, side = self._size, self._price, self._side
        if not ADD <= kind <= HALT:
            raise ValueError(f"{kind} is not an event type from 1 to 7")
        if kind < CROSS and side != 1 and side != -1:
            raise ValueError(f"the direction {side} is neither 1 nor -1")
        if sides is not None and not self._opened:
            self._open(sides, kind, side * price, size)
        if kind == ADD:
            book.add(ref, side, size, price, self._firm)
        elif kind <= DELETE:
            if sides is not None:
                self._cancel_shown(sides, kind, ref, side, size, price)
                return
            book.cancel(ref, ALL if kind == DELETE else size)
        elif kind == EXECUTE:
            if sides is not None:
                book.find_older(ref, side, size, price)
            book.execute(ref, side, size, price)
        elif kind == HIDDEN:
            book.trade_hidden(0 if side > 0 and self._day >= _SIDELESS_SINCE else side, size, price)
        elif kind == CROSS:
            book.cross(size, price, _cross_at(book.record.time % DAY))
        elif price in (HALTED, TRADING):
            book.set_trading(Trading.HALTED if price == HALTED else Trading.OPEN)
        if sides is not None:
            self._square(sides)

    def _open(self, sides: list[dict[int, int]], kind: int, key: int, size: int) -> None:
        """With the first book row, as it was before the first message."""
        self._opened = True
        before = [dict(sides[0]), dict(sides[1])]
        if kind <= EXECUTE:
            shown = before[0 if key > 0 else 1]
            shown[key] = shown.get(key, 0) + (-size if kind == ADD else size)
        self._book.open()
        self._book.add_older(1, before[0])
        self._book.add_older(-1, before[1])

    def _cancel_shown(
        self, sides: list[dict[int, int]], kind: int, ref: int, side: int, size: int, price: int
    ) -> None:
        """What it uncovers is told first, so the best prices go straight to the file's."""
        book = self._book
        book.open()
        ticks, mark, known = book.record.ticks, len(book.record.ticks), ref in book.orders
        book.cancel(ref, ALL if kind == DELETE else size)
        if not known:
            book.cancel_older(side, size, price)
        cancels = ticks[mark:]
        del ticks[mark:]
        self._square(sides)
        ticks += cancels

    def _square(self, sides: list[dict[int, int]]) -> None:
        assert self._levels is not None
        depth = self._levels.width // 4
        self._book.drop_stale(1, sides[0], len(sides[0]) < depth)
        self._book.drop_stale(-1, sides[1], len(sides[1]) < depth)
        self._book.add_older(1, sides[0])
        self._book.add_older(-1, sides[1])


def _firm(text: str) -> str:
    firm = text.strip()
    return firm if len(firm) == 4 and firm.isalpha() and firm.isupper() else ""


def _cross_at(clock: int) -> CrossKind:
    """The file does not say which it is."""
    if clock < 9 * HOUR + 31 * MINUTE:
        return CrossKind.OPENING
    closes = clock >= 16 * HOUR or 13 * HOUR <= clock < 13 * HOUR + MINUTE
    return CrossKind.CLOSING if closes else CrossKind.REOPENING
