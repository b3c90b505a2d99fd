"""Primary and market pegs, and the displayed price of a Mid-Point Discretionary Order."""

from __future__ import annotations

from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind
from exchange.messages.units import MAX_PRICE
from exchange.pegs.target import Target, waiting
from exchange.state.book import Book
from exchange.state.keys import ABSENT, UNLIMITED, price_of
from exchange.state.order import Order
from exchange.state.side import BookSide


def primary_basis(book: Book, side: BookSide) -> int:
    return ABSENT if book.crossed else side.reference


def market_basis(book: Book, side: BookSide) -> int:
    contra = book.opposite(side).reference
    return ABSENT if book.crossed or contra == ABSENT else -contra


def side_name(side: BookSide) -> str:
    return "bid" if side.sign > 0 else "offer"


def why_missing(book: Book, needed: BookSide) -> Reason:
    if book.crossed:
        prices = (price_of(book.bids.reference), price_of(book.asks.reference))
        return Reason("PEG_WAITING.crossed", prices)
    return Reason("PEG_WAITING.missing", (side_name(needed),))


def plain_target(order: Order) -> Target:
    book, side = order.book, order.side
    if order.request.kind is Kind.MARKET_PEG:
        followed, basis, watchlist = book.opposite(side), market_basis(book, side), side.market_pegs
    else:
        followed, basis, watchlist = side, primary_basis(book, side), side.primary_pegs
    if basis == ABSENT:
        return waiting(why_missing(book, followed)).holding(watchlist, ABSENT, ABSENT)

    offset = order.request.terms.offset
    pegged = basis + offset * side.sign
    key = book.ticks.passive(min(min(pegged, order.limit), side.lock))
    if offset * side.sign > 0 and order.request.kind is Kind.MDO and side.midpoint != ABSENT:
        key = min(key, book.ticks.passive(side.midpoint))
    name, reference, price = side_name(followed), price_of(basis), key * side.sign
    if not 0 < price <= MAX_PRICE:
        target = waiting(Reason("PEG_WAITING.range", (name, reference, offset)))
    elif pegged > order.limit and key == order.limit:
        target = Target(key, Reason("PEGGED.limit", (name, reference, price)))
    elif pegged > side.lock:
        target = Target(key, Reason("PEGGED.away", (name, reference, price)))
    elif offset:
        target = Target(key, Reason("PEGGED.offset", (name, reference, offset, price)))
    else:
        target = Target(key, Reason("PEGGED", (name, reference, price)))

    if offset * side.sign > 0 or basis > side.lock:
        return target  # it can reach the away quote, so it follows that too
    if pegged >= order.limit:
        return target.holding(watchlist, order.limit - offset * side.sign, UNLIMITED)
    return target.holding(watchlist, basis, basis)
