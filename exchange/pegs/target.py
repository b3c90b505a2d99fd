"""Where an order should be now, why, and what would change that."""

from __future__ import annotations

from typing import final

from exchange.messages.native import mypyc_attr
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind
from exchange.messages.units import MAX_PRICE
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
        self.blocked = False  # an e-Quote that our own contra quote keeps from a better price
        self.kept = False  # only the shares that it displays already may stay at `shown_key`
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
        if order.choosy and order.request.terms.min_quantity:
            follow(order, order.book.restless)  # any small order may come to cross it
        elif self.settled:
            unfollow(order)
        elif order.request.kind is Kind.PEGGING_QUOTE:
            follow(order, order.book.pegging_quotes)
            order.side.outlook.include(order, self.blocked)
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


def short_of(order: Order, target: Target, contra_key: int) -> Target:
    """A post-only order stops a tick short of the contra order at `contra_key`. One with a
    minimum quantity, which has found that order too small, stops at its price."""
    if not order.choosy or target.key == ABSENT or target.cancel or target.passive:
        return target
    posts = order.posts_only()
    bound = -contra_key - (1 if posts else 0)
    if target.key <= bound:
        return target
    key, met = order.book.ticks.passive(bound), price_of(contra_key)
    if order.request.kind is Kind.MIDPOINT_PEG or not 0 < key * order.side.sign <= MAX_PRICE:
        if order.pegged:
            return waiting(Reason("PEG_WAITING.book", (price_of(target.key), met)))
        return cancelling(Reason("POST_ONLY", (met,)))
    why = "POST_ONLY.short" if posts else "MIN_QUANTITY"
    short = Target(key, Reason(why, (met, price_of(key), order.minimum())))
    short.shown_key = min(target.shown_key, key)
    return short
