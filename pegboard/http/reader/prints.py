"""Time and sales: every trade in one symbol, whoever made it, and the tape's prints."""

from __future__ import annotations

from collections import deque
from itertools import islice

from msgspec import Struct

from exchange.messages.eastern import format_time
from exchange.messages.events import CrossKind
from exchange.messages.order_reports import Filled
from exchange.messages.units import format_price
from pegboard.http.shapes import Party, party

MOST_PRINTS = 1000
_MOST_PARTIES = 10


class Print(Struct):
    """A print of the tape has a `venue`, which may be empty, and no `match_id`.

    `taker` is the side that took liquidity, where that is known. `parties` are the first ten
    clients' orders in it: a recorded order is none.
    """

    number: int
    time: str
    price: str
    quantity: int
    venue: str | None
    match_id: int | None
    cross: CrossKind | None
    taker: str | None
    parties: list[Party]


class Sold(Struct):
    """A print, before it is put into words."""

    time: int
    price: int
    quantity: int
    venue: str | None = None
    match_id: int | None = None
    cross: CrossKind | None = None
    taker: str | None = None
    fills: list[Filled] = []
    number: int = 0


class Prints:
    def __init__(self) -> None:
        self._kept: deque[Sold] = deque(maxlen=MOST_PRINTS)
        self._count = 0

    def add(self, sold: Sold) -> None:
        sold.number = self._count = self._count + 1
        del sold.fills[_MOST_PARTIES:]
        self._kept.append(sold)

    def remove(self, match_id: int) -> Sold | None:
        found = next((each for each in self._kept if each.match_id == match_id), None)
        if found is not None:
            self._kept.remove(found)
        return found

    def latest(self, limit: int) -> list[Print]:
        return [
            Print(
                each.number, format_time(each.time), format_price(each.price), each.quantity,
                each.venue, each.match_id, each.cross, each.taker, list(map(party, each.fills)),
            )
            for each in islice(reversed(self._kept), limit)
        ]  # fmt: skip
