"""An order's arrival, new, replaced or triggered: it trades, and the rest is placed."""

from __future__ import annotations

from exchange.matching.lifecycle import cancel, rest, withdraw
from exchange.matching.stops import hold_stop
from exchange.matching.sweep import carry_out, may_trade, plan_for
from exchange.messages.native import i64
from exchange.messages.order_reports import Triggered
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, Lifetime, Routing
from exchange.pegs import sliding
from exchange.pegs.placing import place
from exchange.pegs.target import Target
from exchange.state.book import Book
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.order import Order


def enter_limit(market: Market, order: Order) -> None:
    """A limit or market order."""
    key = sliding.allowed_limit(order)
    if not _trade(market, order, key):
        return
    if order.request.price == 0:
        cancel(market, order, Reason("UNFILLED.market", (order.leaves,)))
    elif key < order.side.lock and key == order.limit and not _needs_care(order):
        order.shown_key = key
        rest(market, order)
    else:
        target = sliding.on_entry(order)
        if not target.cancel and (target.key != order.key or target.shown_key != order.key):
            order.key = target.key
            market.repriced(order, target.reason)
        place(market, order, target)


def enter_peg(market: Market, order: Order, target: Target) -> None:
    if _trade(market, order, target.key):
        place(market, order, target)


def enter_stop(market: Market, order: Order) -> None:
    withdraw(market, order)
    hold_stop(order)


def fire_next_stop(market: Market, book: Book) -> None:
    order = book.elected.pop()
    sale, order.ahead = order.ahead, 0
    order.stopped = False
    order.stamp = order.entered = market.stamp()
    order.key = order.limit if order.request.price else ABSENT
    market.tell(Triggered, order, Reason("STOP_TRIGGERED", (sale, order.request.terms.stop_price)))
    enter_limit(market, order)


def _needs_care(order: Order) -> bool:
    return order.book.opposite(order.side).slow_until != 0 or (order.choosy and order.minimum() > 0)


def _trade(market: Market, order: Order, key: i64) -> bool:
    """Returns whether some of the order is left to place."""
    request = order.request
    lifetime = request.lifetime
    if key != ABSENT and may_trade(order, key):
        plan = plan_for(market, order, key, True, _routable(order))
        if order.posts_only() and (plan.steps or plan.slows):
            cancel(market, order, Reason("POST_ONLY", (price_of(plan.contra.best()),)))
            return False
        if lifetime is Lifetime.FOK and plan.fills < order.leaves:
            cancel(market, order, Reason("UNFILLED.fok", (plan.fills, order.leaves)))
            return False
        if not order.choosy or plan.fills >= order.minimum():
            carry_out(market, plan)
        elif lifetime is Lifetime.IOC or request.kind is Kind.MARKET:
            cancel(market, order, Reason("UNFILLED.minimum", (plan.fills, order.minimum())))
        if order.leaves == 0:
            return False
    if lifetime is Lifetime.IOC:
        cancel(market, order, Reason("UNFILLED.ioc", (order.leaves,)))
    elif lifetime is Lifetime.FOK:
        cancel(market, order, Reason("UNFILLED.fok", (0, order.leaves)))
    return order.leaves > 0


def _routable(order: Order) -> bool:
    terms = order.request.terms
    wanted = terms.routing is Routing.DEFAULT or terms.routing is Routing.ROUTABLE
    return wanted and not (order.pegged or order.choosy or terms.sweep)
