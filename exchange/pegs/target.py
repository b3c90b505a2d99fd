"""Where an order should be now, why, and what would change that."""

from __future__ import annotations

from typing import final

from exchange.messages.native import mypyc_attr
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind
from exchange.state.keys import ABSENT, price_of
from exchange.state.order import Order
from exchange.state.watchlist import Watchlist, follow, unfollow


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Target:
    """An absent key means that the order waits. Orders on the same terms share one target."""

    def __init__(self, key: int, reason: Reason | None) -> None:
        self.key = key
        self.shown_key = key
        self.reason = reason
        self.cancel = False
        self.passive = False  # it waits rather than meet any order on our book
        self.settled = False  # a limit order at its limit, which follows nothing
        # With no watchlist, the order is looked at in every round.
        self.watchlist: Watchlist | None = None
        self.low = 0
        self.high = 0

    def holding(self, watchlist: Watchlist, low: int, high: int) -> Target:
        """Say that it stays right while the list's key is from `low` to `high`."""
        self.watchlist, self.low, self.high = watchlist, low, high
        return self

    def moves(self, order: Order) -> bool:
        if self.cancel or self.key != order.key:
            return True
        return not order.hidden and self.key != ABSENT and self.shown_key != order.shown_key

    def watch(self, order: Order) -> None:
        watchlist = self.watchlist
        if self.settled:
            unfollow(order)
        elif order.request.kind is Kind.PEGGING_QUOTE:
            follow(order, order.book.pegging_quotes)
        elif watchlist is None or order.restricted():
            follow(order, order.book.restless)
        else:
            follow(order, watchlist.watch(self.low, self.high))


def waiting(reason: Reason) -> Target:
    return Target(ABSENT, reason)


def cancelling(reason: Reason) -> Target:
    target = Target(ABSENT, reason)
    target.cancel = True
    return target


def clear_of(order: Order, target: Target, contra_key: int) -> Target:
    """The target, unless it would meet a contra order at `contra_key` and may not."""
    slow = order.book.opposite(order.side).slow_until > 0
    if target.key == ABSENT or target.cancel or -target.key > contra_key:
        return target
    if not (target.passive or slow):
        return target
    prices = (price_of(target.key), price_of(contra_key))
    if not order.pegged:
        return cancelling(Reason("SLOW.cancel", prices))
    return waiting(Reason("PEG_WAITING.slow" if slow else "PEG_WAITING.book", prices))
