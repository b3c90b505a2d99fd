"""Keeping a firm from trading with itself."""

from __future__ import annotations

from exchange.matching.lifecycle import cancel, reduce
from exchange.messages.order_reports import Reduced
from exchange.messages.reasons import Reason
from exchange.messages.terms import SelfTrade
from exchange.state.market import Market
from exchange.state.order import Order


def prevention(taker: Order, resting: Order) -> SelfTrade:
    """The taker's instruction, or else the other order's, put as if the taker were the newer."""
    if taker.account.firm is not resting.account.firm:
        return SelfTrade.ALLOW
    mode = taker.request.terms.self_trade
    if mode is SelfTrade.ALLOW:
        mode = resting.request.terms.self_trade
    uses_discretion = taker.level is not None and not taker.grouped
    if uses_discretion and taker.entered < resting.entered:
        if mode is SelfTrade.CANCEL_NEWEST:
            return SelfTrade.CANCEL_OLDEST
        if mode is SelfTrade.CANCEL_OLDEST:
            return SelfTrade.CANCEL_NEWEST
    return mode


def prevent(market: Market, taker: Order, resting: Order, mode: SelfTrade, quantity: int) -> None:
    if mode is SelfTrade.DECREMENT:
        _decrement(market, resting, taker, quantity)
        _decrement(market, taker, resting, quantity)
        return
    if mode is not SelfTrade.CANCEL_NEWEST:
        cancel(market, resting, Reason("SELF_TRADE.cancel", (taker.id,)))
    if mode is not SelfTrade.CANCEL_OLDEST:
        cancel(market, taker, Reason("SELF_TRADE.cancel", (resting.id,)))


def _decrement(market: Market, order: Order, other: Order, quantity: int) -> None:
    reason = Reason("SELF_TRADE.decrement", (other.id, quantity))
    if quantity == order.leaves:
        cancel(market, order, reason)
    else:
        order.request = order.request.resized(order.request.quantity - quantity)
        reduce(market, order, quantity)
        market.tell(Reduced, order, reason)
