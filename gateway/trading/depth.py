"""One symbol's displayed book by price, kept from its events: a change costs only itself."""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import Final, final

from exchange.messages.events import BookEvent, Executed, Moved, Shown, Shrunk, Withdrawn

# A key is a bid's price, or minus an offer's: on either side a higher one is better.
NO_EDGE: Final = -(10**12)
Size = tuple[int, int]  # the displayed quantity, and how many orders make it up


@final
class Depth:
    def __init__(self, pieces: list[Shown]) -> None:
        self.sizes: dict[int, Size] = {}
        self._bids: list[int] = []  # keys in rising order
        self._asks: list[int] = []
        self._pieces: dict[int, tuple[int, int]] = {}  # key and quantity, by reference
        for piece in pieces:
            self.take(piece)

    def take(self, event: BookEvent) -> list[int]:
        """Returns the keys that it changes."""
        if isinstance(event, Shown):
            return [self._add(event.ref, event.buy, event.price, event.quantity)]
        if isinstance(event, Moved):
            old = self._reduce(event.old_ref, 0)
            return [old, self._add(event.ref, old > 0, event.price, event.quantity)]
        if isinstance(event, Withdrawn):
            return [self._reduce(event.ref, 0)]
        if isinstance(event, (Executed, Shrunk)):
            return [self._reduce(event.ref, event.quantity)]
        return []

    def clear(self) -> None:
        self.sizes, self._bids, self._asks, self._pieces = {}, [], [], {}

    def edge(self, buy: bool, levels: int) -> int:
        """The worst key among a side's best `levels`. Zero levels means all."""
        keys = self._bids if buy else self._asks
        return keys[-levels] if 0 < levels <= len(keys) else NO_EDGE

    def between(self, buy: bool, low: int, high: int) -> list[int]:
        """A side's keys from `low` to under `high`."""
        keys = self._bids if buy else self._asks
        return keys[bisect_left(keys, low) : bisect_left(keys, high)]

    def _add(self, ref: int, buy: bool, price: int, quantity: int) -> int:
        key = price if buy else -price
        self._pieces[ref] = (key, quantity)
        self._count(key, quantity, 1)
        return key

    def _reduce(self, ref: int, by: int) -> int:
        """Zero takes all. Returns the piece's key."""
        key, quantity = self._pieces.pop(ref)
        left = quantity - by if by else 0
        if left:
            self._pieces[ref] = (key, left)
        self._count(key, left - quantity, 0 if left else -1)
        return key

    def _count(self, key: int, shares: int, orders: int) -> None:
        keys = self._bids if key > 0 else self._asks
        quantity, count = self.sizes.get(key, (0, 0))
        if count + orders:
            self.sizes[key] = (quantity + shares, count + orders)
            if not count:
                insort(keys, key)
        else:
            del self.sizes[key]
            keys.pop(bisect_left(keys, key))
