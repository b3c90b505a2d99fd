"""The displayed books that ITCH messages build."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from pegboard_client._feed.itch import ItchMessage, to_dollars

_TRADES_KEPT = 1000
_PHASES = {"S": "pre_opening", "Q": "regular", "M": "after_hours"}
_STATES = {"T": "open", "P": "paused", "Q": "quoting"}

_Side = dict[int, dict[int, int]]  # price, then reference, then size; a level is in time order


class Level(NamedTuple):
    price: Decimal
    quantity: int
    orders: dict[int, int]  # each order's reference and size, first in the queue first


class Trade(NamedTuple):
    nanos: int
    price: Decimal
    quantity: int
    match: int
    resting: str  # the displayed order's side, "buy" or "sell", or else "hidden"


class Book:
    """One instrument. `trades` holds the latest thousand, oldest first."""

    def __init__(self, symbol: str) -> None:
        self.symbol = symbol
        self._clear()

    def bids(self, depth: int | None = None) -> list[Level]:
        """Best first."""
        count = len(self._bids) if depth is None else depth
        return _levels(self._bids, heapq.nlargest(count, self._bids))

    def asks(self, depth: int | None = None) -> list[Level]:
        count = len(self._asks) if depth is None else depth
        return _levels(self._asks, heapq.nsmallest(count, self._asks))

    def _clear(self) -> None:
        self.state = "open"
        self.short_sales_restricted = False
        self.imbalance: ItchMessage | None = None  # the latest I, until its cross
        self.collar: ItchMessage | None = None  # the latest J, while it is paused
        self.trades: deque[Trade] = deque(maxlen=_TRADES_KEPT)
        self._bids: _Side = {}
        self._asks: _Side = {}


def _levels(side: _Side, prices: list[int]) -> list[Level]:
    return [Level(to_dollars(at), sum(side[at].values()), dict(side[at])) for at in prices]


class Books(Mapping[str, Book]):
    """Every instrument's book, by symbol. A `Book` stays the same object from day to day."""

    def __init__(self) -> None:
        self._known: dict[str, Book] = {}
        self._clear()

    def __getitem__(self, symbol: str) -> Book:
        return self._listed[symbol]

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)

    def apply(self, message: ItchMessage) -> None:
        """A message about an order that was never added is ignored."""
        values = message._values
        match message.type:
            case "A" | "F":
                book = self._book(message)
                side = book._bids if values[1] == b"B" else book._asks
                self._add(book, side, values[0], values[2], values[4])
            case "D":
                self._take(values[0], None)
            case "U":
                if place := self._take(values[0], None):
                    self._add(place[0], place[1], *values[1:])
            case "X":
                self._take(*values)
            case "E" | "C":
                self._execute(message)
            case "P":
                trade = Trade(message.nanos, message["price"], values[2], values[5], "hidden")
                self._book(message).trades.append(trade)
            case "Q":
                book = self._book(message)
                book.imbalance = None
                if values[0]:
                    trade = Trade(message.nanos, message["price"], values[0], values[3], "hidden")
                    book.trades.append(trade)
            case _:
                self._apply_state(message)

    def _apply_state(self, message: ItchMessage) -> None:
        match message.type:
            case "S":
                if message["event"] == "O":
                    self._clear()
                self.phase = _PHASES.get(message["event"], "closed")
            case "R":
                self._book(message)
            case "H":
                self._book(message).state = _STATES.get(message["state"], "halted")
                self._book(message).collar = self._book(message).imbalance = None
            case "I":
                self._book(message).imbalance = message
            case "J":
                self._book(message).collar = message
            case "Y":
                self._book(message).short_sales_restricted = message["action"] != "0"
            case "B" if message.locate in self._by_locate:
                trades = self._by_locate[message.locate].trades
                for trade in [each for each in trades if each.match == message["match"]]:
                    trades.remove(trade)

    def _clear(self) -> None:
        self.phase = "closed"
        self._listed: dict[str, Book] = {}
        self._by_locate: dict[int, Book] = {}
        self._places: dict[int, tuple[Book, _Side, int]] = {}
        for book in self._known.values():
            book._clear()

    def _book(self, message: ItchMessage) -> Book:
        book = self._by_locate.get(message.locate)
        if book is None:
            symbol = message["symbol"]
            book = self._known.setdefault(symbol, Book(symbol))
            self._listed[symbol] = self._by_locate[message.locate] = book
        return book

    def _add(self, book: Book, side: _Side, ref: int, quantity: int, price: int) -> None:
        side.setdefault(price, {})[ref] = quantity
        self._places[ref] = (book, side, price)

    def _take(self, ref: int, quantity: int | None) -> tuple[Book, _Side, int] | None:
        """Some of an order, or all of it. Returns where it stood."""
        place = self._places.get(ref)
        if place is not None:
            _, side, price = place
            level = side[price]
            if quantity is not None and quantity < level[ref]:
                level[ref] -= quantity
            else:
                del level[ref], self._places[ref]
                if not level:
                    del side[price]
        return place

    def _execute(self, message: ItchMessage) -> None:
        ref, quantity, match, *repriced = message._values
        place = self._take(ref, quantity)
        if place is not None and not (repriced and repriced[0] == b"N"):
            book, side, price = place
            dollars = to_dollars(repriced[1] if repriced else price)
            resting = "buy" if side is book._bids else "sell"
            book.trades.append(Trade(message.nanos, dollars, quantity, match, resting))
