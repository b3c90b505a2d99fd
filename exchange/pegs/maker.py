"""The Market Maker Peg (SR-BATS-2012-026). The quoter's orders are priced the same way."""

from __future__ import annotations

from exchange.messages.events import Phase
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, Lifetime
from exchange.messages.units import MAX_PRICE, WHOLE
from exchange.pegs.maker_distances import Cause, Distances, maker_basis
from exchange.pegs.maker_watch import held
from exchange.pegs.plain import side_name
from exchange.pegs.target import Target, cancelling, waiting
from exchange.state.book import Book
from exchange.state.keys import ABSENT, UNLIMITED, price_of
from exchange.state.market import Market
from exchange.state.order import Order


def maker_target(market: Market, order: Order) -> Target:
    side, request = order.side, order.request
    if market.phase is not Phase.REGULAR and request.lifetime is not Lifetime.EXTENDED:
        return waiting(Reason("PEG_WAITING.hours")).holding(side.maker_pegs, ABSENT, UNLIMITED)
    if side.reference == ABSENT and request.terms.cancel_without_reference:
        return cancelling(Reason("NO_REFERENCE.asked", (side_name(side),)))
    basis = maker_basis(order.book, side)
    if basis == ABSENT:
        return cancelling(Reason("NO_REFERENCE", (side_name(side),)))
    distances = Distances(market, order, basis)
    cause = _cause(order, basis, distances)
    target = Target(order.key, None) if cause is None else _move(order, cause, basis, distances)
    return target if target.key == ABSENT else held(target, order, basis, distances)


def _cause(order: Order, basis: int, distances: Distances) -> Cause | None:
    if order.key == ABSENT:
        return Cause.FIRST
    return distances.breach(order.key, basis) or (Cause.CROSSED if _is_overrun(order) else None)


def _is_overrun(order: Order) -> bool:
    """Priced from a last sale, it can be crossed by the other side's reference."""
    side = order.side
    return side.reference == ABSENT and order.key > -order.book.opposite(side).reference


def _move(order: Order, cause: Cause, basis: int, distances: Distances) -> Target:
    book, side, request = order.book, order.side, order.request
    key, opposite = _priced(book, basis, distances.offset), -book.opposite(side).reference
    if key == order.key and not _is_overrun(order):
        return Target(key, None)
    source = "last sale" if side.reference == ABSENT else side_name(side)
    if key > order.limit:
        numbers = (source, price_of(basis), distances.offset, price_of(key), request.price)
        return cancelling(Reason("LIMIT_PASSED", numbers))
    if key >= opposite:
        target = waiting(Reason("PEG_WAITING.locks", (price_of(key), price_of(opposite))))
    elif not 0 < key * side.sign <= MAX_PRICE:
        target = waiting(Reason("PEG_WAITING.range", (source, price_of(basis), key - basis)))
    else:
        target = Target(key, _why(cause, source, order.key, key, basis, distances))
        target.passive = True
    # The quoter does not move an order: it cancels it and enters another.
    target.cancel = request.kind is Kind.QUOTER and cause is not Cause.FIRST
    return target


def _priced(book: Book, basis: int, offset: int) -> int:
    """Rounded toward the reference, but never past it."""
    key = book.ticks.aggressive(basis - price_of(basis) * offset // WHOLE)
    return min(key, book.ticks.passive(basis))


def _why(cause: Cause, source: str, old: int, key: int, basis: int, distances: Distances) -> Reason:
    price, name = price_of(basis), f"MAKER_PEG.{cause}"
    if cause is Cause.FIRST or cause is Cause.CROSSED:
        return Reason(name, (source, price, distances.offset, price_of(key)))
    bound = distances.outer if cause is distances.outer_cause else distances.inner
    exact = (basis - old) * WHOLE // price
    # Two decimals read best, unless they would hide which side of the bound it is on.
    distance = (exact + 50) // 100 * 100
    numbers = (source, price, exact if distance == bound else distance, bound)
    return Reason(name, (*numbers, distances.offset, price_of(key)))
