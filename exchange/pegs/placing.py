"""Putting an order, which has done its trading, where its target says."""

from __future__ import annotations

from exchange.matching.lifecycle import cancel, rest, withdraw
from exchange.messages.terms import Kind
from exchange.pegs.midpoint import group_key, hold_back
from exchange.pegs.pricing import unless_blocked
from exchange.pegs.target import Target, short_of
from exchange.state.keys import ABSENT
from exchange.state.market import Market
from exchange.state.order import Order


def place(market: Market, order: Order, target: Target) -> None:
    """`order.key` is what its session was last told."""
    # Its own sweep may just have turned the other side slow.
    target = unless_blocked(order, target)
    if order.choosy and not order.posts_only():
        target = short_of(order, target, order.book.opposite(order.side).best())
    if target.cancel:
        cancel(market, order, target.reason)
        return
    if target.key != order.key:
        order.key = target.key
        market.repriced(order, target.reason)
    if order.request.kind is Kind.MIDPOINT_PEG and _shares_the_midpoint(order):
        _join_midpoints(market, order)
        return
    order.shown_key = target.shown_key
    if target.key == ABSENT:
        withdraw(market, order)
    else:
        rest(market, order, target.kept)
    target.watch(order)


def _shares_the_midpoint(order: Order) -> bool:
    """One that can be kept from it is priced alone, and stays so once it has been."""
    return order.watch is None and not (order.choosy or order.restricted())


def _join_midpoints(market: Market, order: Order) -> None:
    book, side = order.book, order.side
    if side.midpoints.empty():
        side.midpoints.key = group_key(book, side)
    else:
        hold_back(market, book, side)
    side.midpoints.add(order)
