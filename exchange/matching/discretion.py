"""How far an order's discretion goes, and whom it will trade with."""

from __future__ import annotations

from exchange.messages.terms import Kind
from exchange.state.keys import ABSENT
from exchange.state.order import Order
from exchange.state.side import BookSide


def reach(order: Order, key: int) -> int:
    """The most aggressive key at which an order ranked at `key` trades. Never stored."""
    book, side, terms = order.book, order.side, order.request.terms
    if order.request.kind is Kind.MDO:
        if side.guarded_until and terms.depletion_protection:
            return key
        far = min(order.limit, side.midpoint)
    elif terms.discretion == 0 or 0 < terms.discretion_size <= order.discretion_used:
        return key
    elif order.pegged:
        far = book.ticks.passive(min(key + terms.discretion, order.limit, side.lock))
    else:
        far = book.ticks.passive(min(order.limit + terms.discretion, side.lock))
    far = min(far, side.band)
    if order.restricted():
        far = book.above_nbb(far)
    return max(far, key)


def discretionary_size(order: Order, contra_size: int, pending: int) -> int:
    """How many shares may trade by discretion with a contra order, after `pending` have."""
    terms = order.request.terms
    if contra_size < terms.min_contra or 0 < terms.max_contra < contra_size:
        return 0
    if terms.discretion_size:
        return terms.discretion_size - order.discretion_used - pending
    return order.leaves


def reaching(side: BookSide, key: int) -> list[Order]:
    """The resting orders whose discretion takes in `key`, by time."""
    found: list[Order] = []
    if key > side.discretion_bound and (key > side.mdo_bound or key > side.midpoint):
        return found
    side.mdo_bound = side.discretion_bound = ABSENT
    for order in side.discretionary.values():
        side.widen_bounds(order)
        if order.key < key <= reach(order, order.key):
            found.append(order)
    return found
