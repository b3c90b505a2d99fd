"""What holds a peg back from its own price: a price band, and the short-sale price test."""

from __future__ import annotations

from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind
from exchange.messages.units import MAX_PRICE
from exchange.pegs.target import Target, cancelling, waiting
from exchange.state.keys import ABSENT, price_of
from exchange.state.order import Order


def price_test(order: Order, target: Target) -> Target:
    """A short sale stays above the national best bid, or where it is already displayed."""
    if target.key > order.side.band:
        banded = Target(order.side.band, band_reason(order))
        banded.passive, banded.blocked = target.passive, target.blocked
        # The quoter's order is never moved, and one at the band already has nowhere to go.
        banded.cancel = order.request.kind is Kind.QUOTER and order.key not in (ABSENT, banded.key)
        target = banded
    if target.key == ABSENT or not order.restricted():
        return target
    key = order.book.above_nbb(target.key)
    if order.shown_level is not None and order.shown_key <= target.key and not order.shown_at_bid:
        key = max(key, order.shown_key)
    return target if key == target.key else moved_above_bid(order, target, key)


def band_reason(order: Order) -> Reason:
    side = order.side
    return Reason("BAND", ("upper" if side.sign > 0 else "lower", price_of(side.band)))


def moved_above_bid(order: Order, target: Target, key: int) -> Target:
    nbb, price = price_of(order.book.nbb), price_of(key)
    if price > MAX_PRICE and order.pegged:
        return waiting(Reason("PEG_WAITING.range", ("bid", nbb, price - nbb)))
    if price > MAX_PRICE:
        return cancelling(Reason("WOULD_LOCK.no_price", (nbb,)))
    moved = Target(key, Reason("SHORT_SALE_PRICE", (nbb, price)))
    moved.passive, moved.blocked = target.passive, target.blocked
    return moved
