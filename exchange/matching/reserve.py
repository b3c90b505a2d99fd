"""Reserve size. It was never displayed, so it has none of a displayed price's excuses."""

from __future__ import annotations

from exchange.matching.lifecycle import cancel, rest
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind
from exchange.messages.units import MAX_PRICE
from exchange.state.keys import price_of
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.watchlist import follow


def reserve_key(order: Order) -> int:
    """Where it may trade: not past the away quote, nor as a short sale at or under the bid."""
    book, key = order.book, order.key
    # In a crossed market an e-Quote goes by the interest here alone.
    if key > order.side.lock and not (book.crossed and order.request.kind is Kind.PEGGING_QUOTE):
        key = book.ticks.passive(order.side.lock)
    return book.above_nbb(key) if order.restricted() else key


def refill(market: Market, order: Order) -> None:
    """Display more of a reserve order whose shown part is gone, where a new order could."""
    if order.reserve is None or order.shown:
        return
    book, side = order.book, order.side
    side.remove(order)
    order.stamp = market.stamp()
    key = shown_key = reserve_key(order)
    if not order.pegged:
        shown_key = min(order.shown_key, key, book.ticks.passive(side.lock - 1))
    if not 0 < shown_key * side.sign <= MAX_PRICE:
        cancel(market, order, Reason("WOULD_LOCK.no_price", (price_of(side.lock),)))
        return
    if key != order.key or shown_key != order.shown_key:
        order.key, order.shown_key = key, shown_key
        if order.restricted():
            reason = Reason("SHORT_SALE_PRICE", (price_of(book.nbb), price_of(key)))
        else:
            reason = Reason("SLID", (price_of(side.lock), price_of(key), price_of(shown_key)))
        market.repriced(order, reason)
        if order.request.kind is not Kind.PEGGING_QUOTE:
            follow(order, book.restless)  # the next round files it where it belongs
    if order.request.kind is Kind.PEGGING_QUOTE:
        side.outlook.stale = True
    rest(market, order)
