"""Limit orders that an away quote, or the short-sale price test, keeps from their limits."""

from __future__ import annotations

from exchange.messages.reasons import Reason
from exchange.messages.terms import Side
from exchange.messages.units import MAX_PRICE
from exchange.pegs.price_tests import band_reason
from exchange.pegs.target import Target, cancelling
from exchange.state.keys import price_of
from exchange.state.order import Order, order_at
from exchange.state.side import BookSide


def on_entry(order: Order) -> Target:
    target = _fresh(order)
    lock = order.side.lock
    if order.request.terms.cancel_on_lock and allowed_limit(order) >= lock:
        return cancelling(Reason("WOULD_LOCK.asked", (order.request.price, price_of(lock))))
    return target


def while_resting(order: Order) -> Target:
    target = _fresh(order)
    shown_key, side = order.shown_key, order.side
    if order.limit > side.band and order.request.terms.cancel_on_lock:
        return target
    if order.hidden or shown_key <= target.shown_key:
        return target
    if order.shown < side.round_lot and shown_key > side.lock:
        return target
    if shown_key > side.band:
        return target
    # The market has come to a displayed price, which stays.
    key = max(target.key, shown_key)
    kept = Target(key, Reason("SLID.back", (price_of(side.lock), price_of(key))))
    kept.shown_key, kept.kept = shown_key, True
    kept.settled = shown_key == order.limit
    return kept.holding(side.slid, side.lock, side.lock)


def overtaken(side: BookSide, key: int, due: list[Order], shorts_only: bool) -> None:
    """Add the limit orders ranked past `key` that may have to move back to `due`."""
    for level in reversed(side.ladder.levels):
        if level.key <= key:
            return
        for queue in (level, level.hidden):
            place = None if queue is None else queue.first
            while place is not None:
                order = order_at(place)
                watch = order.watch
                if (
                    order is place
                    and not (order.pegged or order.recorded)
                    and watch is not order.book.restless
                    and (order.hidden or order.shown < side.round_lot or level.key > side.band)
                    and (not shorts_only or order.request.side is Side.SHORT)
                ):
                    due.append(order)
                place = place.behind


def allowed_limit(order: Order) -> int:
    limit = min(order.limit, order.side.band)
    return order.book.above_nbb(limit) if order.restricted() else limit


def _fresh(order: Order) -> Target:
    side, ticks = order.side, order.book.ticks
    if order.limit > side.band and order.request.terms.cancel_on_lock:
        return cancelling(Reason("BAND.cancel", (order.request.price, price_of(side.band))))
    limit, lock = allowed_limit(order), side.lock
    key = min(limit, ticks.passive(lock))
    shown_key = key if order.hidden else min(limit, ticks.passive(lock - 1))
    if not 0 < shown_key * side.sign <= MAX_PRICE:
        target = cancelling(Reason("WOULD_LOCK.no_price", (price_of(lock),)))
        target.shown_key = shown_key
        return target
    if shown_key == order.limit:
        reason = Reason("AT_LIMIT", (order.request.price,))
    elif shown_key == side.band:
        reason = band_reason(order)
    elif shown_key == limit:
        reason = Reason("SHORT_SALE_PRICE", (price_of(order.book.nbb), price_of(key)))
    elif order.hidden:
        reason = Reason("SLID.hidden", (price_of(lock), price_of(key)))
    else:
        reason = Reason("SLID", (price_of(lock), price_of(key), price_of(shown_key)))
    target = Target(key, reason)
    target.shown_key = shown_key
    target.settled = shown_key == order.limit
    return target.holding(side.slid, lock, lock)
