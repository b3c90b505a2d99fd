"""LOBSTER's messages as recorded orders, squared with its book file if there is one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from exchange.messages.events import CrossKind, Trading
from exchange.messages.native import i64
from exchange.messages.units import DAY, HOUR, MINUTE, SECOND
from marketdata.tape.history.record import ALL, RecordBook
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


def whole(grid: Grid, text: str) -> int:
    number = _digits(text, 0, len(text))
    return number if number >= 0 else -1 if text == "-1" else grid.whole(text)


def elapsed_in(grid: Grid, text: str) -> int:
    """Nanoseconds since midnight."""
    length: i64 = len(text)
    if 6 < length <= 15 and ord(text[5]) == 46:
        seconds, fraction = _digits(text, 0, 5), _digits(text, 6, length)
        if seconds >= 0 and fraction >= 0:
            for _ in range(15 - length):
                fraction *= 10
            return seconds * SECOND + fraction
    return grid.elapsed(text, SECOND)


def _digits(text: str, start: i64, end: i64) -> int:
    """Negative unless they are a plain number."""
    number: i64 = 0
    if not 0 < end - start < 19:
        return -1
    while start < end:
        digit: i64 = ord(text[start]) - 48
        if not 0 <= digit < 10:
            return -1
        number = 10 * number + digit
        start += 1
    return number


@final
class LobsterRows:
    def __init__(self, book: RecordBook, messages: Grid, levels: Grid | None, day: int) -> None:
        self._book = book
        self._messages = messages
        self._levels = levels
        self._day = day
        self._opened = False

    def feed(self, shift: int) -> Iterator[None]:
        """`shift` takes the file's times to US Eastern."""
        grid, record = self._messages, self._book.record
        shown = None if self._levels is None else self._levels.rows()
        latest = 0
        for line, cells in grid.rows():
            sides = None if shown is None else self._sides(line, next(shown, None))
            try:
                elapsed = elapsed_in(grid, cells[0])
                if not latest <= elapsed < DAY:
                    raise ValueError(f"{cells[0][:50]!r} seconds is out of time order or range")
                latest = elapsed
                record.at(self._day + elapsed + shift)
                self._take(cells, sides)
            except ValueError as error:
                raise grid.source.fault(line, error) from None
            if line % _ROWS_A_STOP == 0:
                yield None
        if self._levels is not None and shown is not None:
            for line, _ in shown:
                raise self._levels.source.fault(
                    line, f"{grid.source.label} has no row for this one"
                )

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
                ask, bid = whole(grid, cells[at]), whole(grid, cells[at + 2])
                if 0 < ask < NO_ASK:
                    asks[-ask] = whole(grid, cells[at + 1])
                if bid > 0:
                    bids[bid] = whole(grid, cells[at + 3])
        except ValueError as error:
            raise grid.source.fault(row[0], error) from None
        return [bids, asks]

    def _take(self, cells: list[str], sides: list[dict[int, int]] | None) -> None:
        grid, book = self._messages, self._book
        kind, ref, size = whole(grid, cells[1]), whole(grid, cells[2]), whole(grid, cells[3])
        price, side = whole(grid, cells[4]), whole(grid, cells[5])
        if not ADD <= kind <= HALT:
            raise ValueError(f"{kind} is not an event type from 1 to 7")
        if kind < CROSS and side != 1 and side != -1:
            raise ValueError(f"the direction {side} is neither 1 nor -1")
        if sides is not None and not self._opened:
            self._open(sides, kind, side * price, size)
        if kind == ADD:
            book.add(ref, side, size, price, _firm(cells[6]) if len(cells) > 6 else "")
        elif kind <= DELETE:
            if sides is not None:
                self._cancel_shown(sides, kind, ref, side, size, price)
                return
            book.cancel(ref, ALL if kind == DELETE else size)
        elif kind == EXECUTE:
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
