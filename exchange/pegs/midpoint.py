"""Midpoint pegs."""

from __future__ import annotations

from exchange.matching.discretion import reaching
from exchange.matching.sweep import sweep
from exchange.messages.commands import NewOrder
from exchange.messages.events import MidpointMoved
from exchange.messages.reasons import Reason
from exchange.messages.terms import Side
from exchange.pegs.plain import why_missing
from exchange.pegs.price_tests import band_reason
from exchange.pegs.target import Target, waiting
from exchange.state.book import Book
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.side import BookSide


def midpoint_price(order: NewOrder, bid: int, ask: int) -> int:
    """The midpoint as this order would get it under a reference, or zero if it would not."""
    if not 0 < bid <= ask:
        return 0
    sign = 1 if order.side is Side.BUY else -1
    key = (bid + ask) * sign >> 1
    return 0 if order.price and order.price * sign < key else key * sign


def midpoint_target(order: Order) -> Target:
    key = order.side.midpoint
    reason = _why(order.book, order.side, order)
    return Target(key, reason) if key != ABSENT and order.limit >= key else waiting(reason)


def announce_midpoint(market: Market, book: Book) -> None:
    bids, asks = book.bids, book.asks
    bid, ask = price_of(bids.reference), price_of(asks.reference)
    total = 0 if bids.midpoint == ABSENT else bid + ask
    if total != book.midpoint_sum:
        grouped = not (bids.midpoints.empty() and asks.midpoints.empty())
        if grouped or bids.discretionary or asks.discretionary:
            book.midpoint_sum = total
            market.events.append(MidpointMoved(market.time, book.symbol, bid, ask))


def group_key(book: Book, side: BookSide) -> int:
    """Where the side's midpoint pegs may be: nowhere, if that would meet a slow side."""
    contra = book.opposite(side)
    return ABSENT if contra.slow_until and -side.midpoint <= contra.best() else side.midpoint


def oldest_stamp(side: BookSide) -> int:
    """The time of the first peg that would trade at the new midpoint."""
    first = side.midpoints.reaching(side.midpoint).next()
    return 0 if first is None else first.stamp


def move_group(market: Market, book: Book, side: BookSide, old_key: int) -> bool:
    """Put a side's midpoint pegs at the midpoint and trade them. Says if anything changed."""
    group = side.midpoints
    key = group.key = group_key(book, side)
    if key == old_key:
        return False
    group.moved = market.stamp()
    restate(market, book, side, old_key)
    if _could_trade(book, side):
        # Each has its turn: a d-Quote that refuses one peg's size may take the next one's.
        walk = group.reaching(key)
        while _could_trade(book, side) and (order := walk.next()) is not None:
            sweep(market, order, key)
            hold_back(market, book, side)
    return True


def hold_back(market: Market, book: Book, side: BookSide) -> None:
    """Make the group wait if a sweep has just turned the side that it touches slow."""
    group = side.midpoints
    old_key = group.key
    if old_key != ABSENT and group_key(book, side) == ABSENT:
        group.key = ABSENT
        restate(market, book, side, old_key)


def restate(market: Market, book: Book, side: BookSide, old_key: int) -> None:
    group = side.midpoints
    shared: Reason | None = None
    for order in group.restated.values():
        key = order.working_key()
        if key == (old_key if order.limit >= old_key else ABSENT):
            continue
        if key != ABSENT:
            shared = shared or _why(book, side, order)
            market.repriced(order, shared)
        elif group.key != side.midpoint:
            slow = price_of(book.opposite(side).best())
            market.repriced(order, Reason("PEG_WAITING.slow", (price_of(side.midpoint), slow)))
        else:
            market.repriced(order, _why(book, side, order))


def _could_trade(book: Book, side: BookSide) -> bool:
    contra, key = book.opposite(side), side.midpoints.best()
    if key == ABSENT or contra.slow_until:
        return False
    return -key <= contra.best() or (len(contra.discretionary) > 0 and bool(reaching(contra, -key)))


def _why(book: Book, side: BookSide, order: Order) -> Reason:
    if side.midpoint == ABSENT:
        return why_missing(book, book.bids if book.bids.reference == ABSENT else book.asks)
    midpoint = price_of(side.midpoint)
    if order.limit < side.midpoint:
        return Reason("PEG_WAITING.limit", (midpoint, order.request.price))
    if side.midpoint == side.band:
        return band_reason(order)
    bid, ask = price_of(book.bids.reference), price_of(book.asks.reference)
    return Reason("PEGGED.midpoint", (bid, ask, midpoint))
