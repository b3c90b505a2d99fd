"""LOBSTER: a message file and an order book file that match row by row."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final, final

from exchange.messages.commands import Halt, Quote, Resume
from exchange.messages.units import DAY, SECOND, is_usable
from marketdata.tape.history.lobster_rows import (
    EXECUTE,
    HALT,
    HALTED,
    NO_ASK,
    NO_BID,
    TRADING,
    LobsterRows,
)
from marketdata.tape.history.reader import HistoryReader
from marketdata.tape.history.record import Record, RecordBook
from marketdata.tape.reading.headerless import Grid
from marketdata.tape.reading.reader import UNPICKED, Reader
from marketdata.tape.reading.source import Source
from marketdata.tape.reading.times import date_in_name
from marketdata.tape.tick import TapeOptions, Tick

_HALF: Final = re.compile(r"message|order_?book", re.IGNORECASE)
_PACKED: Final = re.compile(r"(\.(csv|txt|gz|zip|zst|zstd|bz2|xz))+$", re.IGNORECASE)
_TICKER: Final = re.compile(r"([A-Za-z][A-Za-z0-9.]*)_\d{4}-\d\d-\d\d")


def is_messages(grid: Grid) -> bool:
    def fits(row: list[str]) -> bool:
        kind, direction = grid.whole(row[1]), grid.whole(row[5])
        in_day = grid.elapsed(row[0], SECOND) < DAY
        return in_day and 0 < kind <= HALT and abs(direction) == 1

    # Newer files add the market participant as a seventh column.
    return grid.width in (6, 7) and grid.looks_like(fits)


def is_book(grid: Grid) -> bool:
    def fits(row: list[str]) -> bool:
        ask, _, bid, _ = [grid.whole(cell) for cell in row[:4]]
        return ask >= bid > 0 or bid == NO_BID or _HALF.search(grid.source.name) is not None

    return grid.width > 0 and grid.width % 4 == 0 and grid.looks_like(fits)


def pair_name(source: Source) -> str:
    """What the names of a pair's halves have in common."""
    return _HALF.sub("*", _PACKED.sub("", source.name)).lower()


def differ(one: Grid, other: Grid) -> bool:
    """Whether two files' names say that they are of different stocks or days."""
    first, second = _TICKER.match(one.source.name), _TICKER.match(other.source.name)
    return first is not None and second is not None and first[0].upper() != second[0].upper()


def _settle(reader: Reader, other: Source) -> tuple[str, int]:
    """The symbol and the midnight, by the name of either half."""
    ticker = _TICKER.match(reader.source.name) or _TICKER.match(other.name)
    symbol = reader.settle_symbol(ticker[1] if ticker else "")
    return symbol, reader.settle_day(date_in_name(reader.source.name) or date_in_name(other.name))


@final
class LobsterOrders(HistoryReader):
    def __init__(self, messages: Grid, book: Grid | None, options: TapeOptions, as_tape: bool):
        beside = "no book file" if book is None else book.source.label
        super().__init__(messages.source, options, f"LOBSTER orders, with {beside}", as_tape)
        self._messages = messages
        self._book = book
        self._symbol, self._day = _settle(self, (book or messages).source)
        self.note_zone()

    def symbols(self) -> list[str]:
        return [self._symbol]

    def feed(self, record: Record) -> Iterator[None]:
        if not self.picked(self._symbol):
            self.counts[UNPICKED] = sum(1 for _ in self._messages.rows())
            return iter(())
        noon = self._day + DAY // 2
        rows = LobsterRows(RecordBook(record, self._symbol), self._messages, self._book, self._day)
        return rows.feed(self.times.local(noon) - noon)


@final
class LobsterReader(Reader):
    def __init__(self, messages: Grid, book: Grid, options: TapeOptions) -> None:
        super().__init__(messages.source, options, f"LOBSTER, with {book.source.label}")
        self._messages = messages
        self._book = book
        self._symbol, self._day = _settle(self, book.source)
        self._lot = self.settle_lot(False)
        self.note_zone()

    def symbols(self) -> list[str]:
        return [self._symbol]

    def ticks(self) -> Iterator[Tick]:
        self.counts.clear()
        messages, book, symbol, lot = self._messages, self._book, self._symbol, self._lot
        if not self.picked(symbol):
            self.counts[UNPICKED] = sum(1 for _ in messages.rows())
            return
        levels = book.rows()
        zoned = bool(self.options.timezone)
        latest = 0
        halted = False
        for line, cells in messages.rows():
            try:
                elapsed = messages.elapsed(cells[0], SECOND)
                kind = messages.whole(cells[1])
                if not latest <= elapsed < DAY:
                    raise ValueError(f"{cells[0][:50]!r} seconds is out of time order or range")
                latest = elapsed
                time = self.times.local(self._day + elapsed) if zoned else self._day + elapsed
                if not 0 < kind <= HALT:
                    raise ValueError(f"{kind} is not an event type from 1 to 7")
                if kind == HALT:
                    if messages.whole(cells[4]) == (TRADING if halted else HALTED):
                        halted = not halted
                        yield time, Halt(symbol) if halted else Resume(symbol)
                elif kind >= EXECUTE:
                    sale = self.sale(symbol, messages.whole(cells[4]), messages.whole(cells[3]))
                    if sale is not None:
                        yield time, sale
            except ValueError as error:
                raise messages.source.fault(line, error) from None
            level = next(levels, None)
            if level is None:
                raise messages.source.fault(line, f"{book.source.label} has no row for this one")
            top = level[1]
            try:
                ask, bid = book.whole(top[0]), book.whole(top[2])
                bid_size, ask_size = book.whole(top[3]) * lot, book.whole(top[1]) * lot
                if is_usable(bid, bid_size) and is_usable(ask, ask_size):
                    quote = Quote(symbol, "", bid, bid_size, ask, ask_size)
                else:
                    bid, ask = 0 if bid == NO_BID else bid, 0 if ask == NO_ASK else ask
                    quote = self.quote(symbol, "", bid, bid_size, ask, ask_size)
            except ValueError as error:
                raise book.source.fault(level[0], error) from None
            yield time, quote
        for line, _ in levels:
            raise book.source.fault(line, f"{messages.source.label} has no row for this one")
