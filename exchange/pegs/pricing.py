"""The target of an order of any kind."""

from __future__ import annotations

from exchange.messages.terms import Kind
from exchange.pegs import sliding
from exchange.pegs.equote import arriving_target
from exchange.pegs.maker import maker_target
from exchange.pegs.midpoint import midpoint_target
from exchange.pegs.plain import plain_target
from exchange.pegs.price_tests import price_test
from exchange.pegs.target import Target, clear_of
from exchange.state.market import Market
from exchange.state.order import Order


def target_of(market: Market, order: Order) -> Target:
    """For any order but a pegging e-Quote."""
    if not order.pegged:
        return sliding.while_resting(order)
    kind = order.request.kind
    if kind is Kind.MAKER_PEG or kind is Kind.QUOTER:
        return price_test(order, maker_target(market, order))
    if kind is Kind.MIDPOINT_PEG:
        return price_test(order, midpoint_target(order))
    return price_test(order, plain_target(order))


def first_target(market: Market, order: Order) -> Target:
    """For a peg that is arriving. The others keep their prices until it has."""
    if order.request.kind is Kind.PEGGING_QUOTE:
        return unless_blocked(order, arriving_target(order))
    return unless_blocked(order, target_of(market, order))


def unless_blocked(order: Order, target: Target) -> Target:
    """What the order does instead if its target would meet an order that it may not."""
    contra = order.book.opposite(order.side)
    if target.passive or contra.slow_until:
        return clear_of(order, target, contra.best())
    return target
