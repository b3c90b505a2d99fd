"""Orders indexed by the prices that would move them, so that a tick costs what it moves."""

from __future__ import annotations

from typing import final

from exchange.state.keys import ABSENT, UNLIMITED
from exchange.state.order import Order


@final
class Watch:
    """Orders that stay as they are while the key that they follow is from `low` to `high`."""

    def __init__(self, owner: Watchlist | None, low: int = 0, high: int = 0) -> None:
        self.owner = owner
        self.low = low
        self.high = high
        self.orders: dict[int, Order] = {}


@final
class Watchlist:
    def __init__(self) -> None:
        # In both, the first to be passed is last.
        self.by_low: list[Watch] = []
        self.by_high: list[Watch] = []
        self.low = ABSENT  # from here to `high` no watch is due
        self.high = UNLIMITED
        self.latest: Watch | None = None

    def watch(self, low: int, high: int) -> Watch:
        watch = self.latest
        if watch is not None and watch.low == low and watch.high == high:
            return watch
        at = _place(self.by_low, low, high, False)
        if at < len(self.by_low) and self.by_low[at].low == low and self.by_low[at].high == high:
            watch = self.by_low[at]
        else:
            watch = Watch(self, low, high)
            self.by_low.insert(at, watch)
            self.by_high.insert(_place(self.by_high, -high, low, True), watch)
            self._bound()
        self.latest = watch
        return watch

    def drop(self, watch: Watch) -> None:
        self.by_low.pop(_place(self.by_low, watch.low, watch.high, False))
        self.by_high.pop(_place(self.by_high, -watch.high, watch.low, True))
        self.latest = None
        self._bound()

    def take_due(self, key: int, due: list[Order]) -> None:
        """Move the orders whose band does not hold `key` to `due`."""
        while key < self.low:
            self._take(self.by_low[-1], due)
        while key > self.high:
            self._take(self.by_high[-1], due)

    def take_all(self, due: list[Order]) -> None:
        while self.by_low:
            self._take(self.by_low[-1], due)

    def _take(self, watch: Watch, due: list[Order]) -> None:
        for order in watch.orders.values():
            order.watch = None
            order.book.followers -= 1
            due.append(order)
        self.drop(watch)

    def _bound(self) -> None:
        self.low = self.by_low[-1].low if self.by_low else ABSENT
        self.high = self.by_high[-1].high if self.by_high else UNLIMITED


def _place(watches: list[Watch], first: int, second: int, by_high: bool) -> int:
    """In watches that are sorted by `(low, high)`, or else by `(-high, low)`."""
    start, end = 0, len(watches)
    while start < end:
        middle = (start + end) >> 1
        watch = watches[middle]
        one, two = (-watch.high, watch.low) if by_high else (watch.low, watch.high)
        if one < first or (one == first and two < second):
            start = middle + 1
        else:
            end = middle
    return start


def follow(order: Order, watch: Watch) -> None:
    if order.watch is not watch:
        unfollow(order)
        watch.orders[order.id] = order
        order.watch = watch
        order.book.followers += 1


def unfollow(order: Order) -> None:
    watch = order.watch
    if watch is None:
        return
    del watch.orders[order.id]
    order.watch = None
    order.book.followers -= 1
    if watch.owner is not None and not watch.orders:
        watch.owner.drop(watch)
