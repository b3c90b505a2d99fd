"""An order that waits for a cross: one that asks to, or any in a halt or a pause."""

from __future__ import annotations

from exchange.crosses.timetable import arm, is_for_cross, timetable_of
from exchange.matching.lifecycle import withdraw
from exchange.messages.events import CrossKind, Trading
from exchange.messages.reasons import Reason
from exchange.state.keys import price_of
from exchange.state.market import Market
from exchange.state.order import Order


def must_wait(order: Order) -> bool:
    if is_for_cross(order.request):
        return True
    return order.book.trading is not Trading.OPEN and not order.stopped


def waiting_price(market: Market, order: Order) -> Reason:
    """Cap a limit order that comes after the market orders' cut-off, and say how it waits."""
    request, book = order.request, order.book
    if not is_for_cross(request):
        return Reason("AWAITS_CROSS", (str(CrossKind.REOPENING),))
    times = timetable_of(market, request)
    if market.time >= times.late and not request.terms.imbalance_only:
        prices = book.open_call().references
        if times.kind is CrossKind.OPENING and book.prior_close:
            prices = [*prices, book.prior_close]
        cap = max([order.side.key_of(price) for price in prices], default=order.key)
        if cap < order.key:
            order.key = book.ticks.passive(cap)
            return Reason("AWAITS_CROSS.capped", (str(times.kind), price_of(order.key)))
    return Reason("AWAITS_CROSS", (str(times.kind),))


def wait(market: Market, order: Order) -> None:
    withdraw(market, order)
    order.book.open_call().add(order)
    arm(market, order.book)
