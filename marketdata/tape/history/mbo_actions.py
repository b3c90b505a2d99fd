"""Databento's market-by-order records as recorded orders.

A trade is a T, then for each displayed order that it met an F, and the C or M that takes the
shares off. What no such order accounts for was hidden.
"""

from __future__ import annotations

from typing import Final, final

from exchange.messages.units import SECOND
from marketdata.tape.history.record import ALL, Record, RecordBook

LATE: Final = "records under a second late, played at the time reached"
_SIDES: Final = {"B": 1, "A": -1, "N": 0, "": 0}
_TOP_OF_BOOK: Final = 64  # a flag


@final
class MboActions:
    def __init__(self, record: Record) -> None:
        self._record = record
        self._books: dict[str, RecordBook] = {}
        self._publishers: dict[str, str] = {}
        self._trading: RecordBook | None = None
        self._hidden = (0, 0, 0)  # the last T's resting side, size that no F has had, and price
        self._fills: dict[int, tuple[int, int, int]] = {}  # the same, of each F that awaits its C

    def take(
        self, time: int, symbol: str, publisher: str, action: str, side_code: str,
        ref: int, size: int, price: int, flags: int,
    ) -> None:  # fmt: skip
        """Raises ValueError."""
        record, book = self._record, self._book(symbol, publisher)
        side = _SIDES.get(side_code)
        if side is None or (not side and action in ("A", "M")):
            raise ValueError(f"{side_code[:50]!r} is not a side, B or A")
        if flags & _TOP_OF_BOOK and action == "A":
            raise ValueError("this publisher gives only its best prices; use its mbp-1 as a tape")
        if time < record.time:
            if time <= record.time - SECOND:
                raise ValueError("its time goes back by more than a second")
            record.counts[LATE] += 1
        if time > record.time or book is not self._trading:
            self.end_trade()
        elif action != "F":
            self._print_hidden(book)
        record.at(max(time, record.time))
        record.venue = publisher
        if action == "A":
            book.add(ref, side, size, price)
        elif action == "C":
            self._reduce(book, ref, size)
        elif action == "M":
            self._modify(book, ref, side, size, price)
        elif action == "T":
            self._trading, self._hidden = book, (-side, size, price)
        elif action == "F":
            self._trading = book
            self._hidden = (self._hidden[0], self._hidden[1] - size, self._hidden[2])
            self._fills[ref] = (side, size + self._fills.get(ref, (0, 0, 0))[1], price)
        elif action == "R":
            book.clear()
        elif action != "N":
            raise ValueError(f"{action[:50]!r} is not an action: A, C, M, R, T, F or N")

    def end_trade(self) -> None:
        book = self._trading
        if book is not None:
            self._print_hidden(book)
            for side, size, price in self._fills.values():
                book.trade_hidden(side, size, price)
            self._trading, self._fills = None, {}

    def _book(self, symbol: str, publisher: str) -> RecordBook:
        book = self._books.get(symbol)
        if book is None:
            book = self._books[symbol] = RecordBook(self._record, symbol)
            self._publishers[symbol] = publisher
        elif self._publishers[symbol] != publisher:
            first = self._publishers[symbol]
            raise ValueError(f"{symbol} is from {first} and {publisher}; a history is one venue's")
        return book

    def _print_hidden(self, book: RecordBook) -> None:
        side, size, price = self._hidden
        if size > 0:
            book.trade_hidden(side, size, price)
        self._hidden = (0, 0, 0)

    def _reduce(self, book: RecordBook, ref: int, size: int) -> None:
        if ref in self._fills:
            side, filled, price = self._fills.pop(ref)
            if filled > size:
                self._fills[ref] = (side, filled - size, price)
            book.execute(ref, side, min(filled, size), price)
            size -= filled
            if size <= 0:
                return
        book.cancel(ref, size)

    def _modify(self, book: RecordBook, ref: int, side: int, size: int, price: int) -> None:
        """Only a smaller size at the same price keeps an order's place."""
        entry = book.orders.get(ref)
        if entry is None or (entry.key > 0) != (side > 0):
            book.cancel(ref, ALL)
            book.add(ref, side, size, price)
        elif entry.key == side * price and size <= entry.size:
            self._reduce(book, ref, entry.size - size)
        else:
            book.replace(ref, ref, size, price)
