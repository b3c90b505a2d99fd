"""The Market Maker Peg (SR-BATS-2012-026). The quoter's orders are priced the same way."""

from __future__ import annotations

from typing import final

from exchange.messages.events import Phase
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, Lifetime
from exchange.messages.units import DOLLAR, MAX_PRICE, WHOLE
from exchange.pegs.plain import side_name
from exchange.pegs.target import Target, cancelling, waiting
from exchange.state.book import Book
from exchange.state.keys import ABSENT, UNLIMITED, price_of
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.side import BookSide


def percentages(market: Market, book: Book, price: int) -> tuple[int, int]:
    """The Designated Percentage and Defined Limit. `price` stands in for a missing close."""
    rules = market.rules
    if book.instrument.tier == 1:
        if market.narrow:
            return rules.tier1_designated, rules.tier1_limit
        return rules.tier1_wide_designated, rules.tier1_wide_limit
    if 0 < (book.prior_close or price) < DOLLAR:
        return rules.subdollar_designated, rules.subdollar_limit
    return rules.tier2_designated, rules.tier2_limit


def maker_basis(book: Book, side: BookSide) -> int:
    """The reference on this side, else the last sale."""
    if side.reference == ABSENT and book.last_sale:
        return book.last_sale * side.sign
    return side.reference


@final
class Distances:
    """The percentages that govern one order now."""

    def __init__(self, market: Market, order: Order, basis: int) -> None:
        designated, limit = percentages(market, order.book, price_of(basis))
        terms = order.request.terms
        own_offset, own_limit = terms.maker_offset, terms.reprice_at
        self.offset = designated
        self.inner = designated - market.rules.inward_points
        self.outer = limit
        self.own_inner = False  # the inward trigger is a distance below zero
        self.outer_name = "quoter" if order.request.kind is Kind.QUOTER else "limit"
        if own_offset is not None and own_limit is not None and own_offset < designated:
            self.offset, self.inner, self.own_inner = own_offset, 0, True
            if own_limit <= limit:
                self.outer, self.outer_name = own_limit, "reprice"

    def too_far(self, key: int, basis: int) -> bool:
        excess = (basis - key) * WHOLE - self.outer * price_of(basis)
        # A peg must exceed the Defined Limit. The other two need only be reached.
        return excess > 0 if self.outer_name == "limit" else excess >= 0

    def too_near(self, key: int, basis: int) -> bool:
        if self.own_inner:
            return key > basis
        return (basis - key) * WHOLE <= self.inner * price_of(basis)


def maker_target(market: Market, order: Order) -> Target:
    book, side, request = order.book, order.side, order.request
    if market.phase is not Phase.REGULAR and request.lifetime is not Lifetime.EXTENDED:
        return waiting(Reason("PEG_WAITING.hours")).holding(side.maker_pegs, ABSENT, UNLIMITED)
    from_sale = side.reference == ABSENT
    basis = maker_basis(book, side)
    if from_sale and request.terms.cancel_without_reference:
        return cancelling(Reason("NO_REFERENCE.asked", (side_name(side),)))
    if basis == ABSENT:
        return cancelling(Reason("NO_REFERENCE", (side_name(side),)))

    distances = Distances(market, order, basis)
    opposite = -book.opposite(side).reference
    old = order.key
    overrun = from_sale and old > opposite
    if old == ABSENT:
        cause = "first"
    elif distances.too_far(old, basis):
        cause = distances.outer_name
    elif distances.too_near(old, basis):
        cause = "through" if distances.own_inner else "inward"
    elif overrun:
        cause = "crossed"
    else:
        return _held(Target(old, None), order, basis, distances)

    key = _priced(book, basis, distances.offset)
    if key == old and not overrun:
        return _held(Target(old, None), order, basis, distances)
    source = "last sale" if from_sale else side_name(side)
    if key > order.limit:
        numbers = (source, price_of(basis), distances.offset, price_of(key), request.price)
        return cancelling(Reason("LIMIT_PASSED", numbers))
    if key >= opposite:
        target = waiting(Reason("PEG_WAITING.locks", (price_of(key), price_of(opposite))))
    elif not 0 < key * side.sign <= MAX_PRICE:
        target = waiting(Reason("PEG_WAITING.range", (source, price_of(basis), key - basis)))
    else:
        target = Target(key, _why(cause, source, old, key, basis, distances))
        target.passive = True
        _held(target, order, basis, distances)
    # The quoter does not move an order: it cancels it and enters another.
    target.cancel = request.kind is Kind.QUOTER and old != ABSENT
    return target


def _priced(book: Book, basis: int, offset: int) -> int:
    """Rounded toward the reference, but never past it."""
    key = book.ticks.aggressive(basis - price_of(basis) * offset // WHOLE)
    return min(key, book.ticks.passive(basis))


def _held(target: Target, order: Order, basis: int, distances: Distances) -> Target:
    """Give the target a band of references that surely leave it alone."""
    book, side, key = order.book, order.side, target.key
    if side.reference == ABSENT:
        return target
    if distances.too_near(key, basis) or distances.too_far(key, basis):
        return target.holding(side.maker_pegs, basis, basis)  # a tick is too coarse to do better
    low = key * WHOLE // (WHOLE - side.sign * distances.inner) + 1
    high = key * WHOLE // (WHOLE - side.sign * distances.outer) - 1
    if book.instrument.tier != 1 and not book.prior_close:
        # The percentages change where the reference passes a dollar.
        line = DOLLAR if side.sign > 0 else 1 - DOLLAR
        if basis >= line:
            low = max(low, line)
        else:
            high = min(high, line - 1)
    return target.holding(side.maker_pegs, min(low, basis), max(high, basis))


def _why(cause: str, source: str, old: int, key: int, basis: int, distances: Distances) -> Reason:
    price = price_of(basis)
    if cause == "first" or cause == "crossed":
        return Reason("MAKER_PEG." + cause, (source, price, distances.offset, price_of(key)))
    bound = distances.outer if cause == distances.outer_name else distances.inner
    exact = (basis - old) * WHOLE // price
    # Two decimals read best, unless they would hide which side of the bound it is on.
    distance = (exact + 50) // 100 * 100
    numbers = (source, price, exact if distance == bound else distance, bound)
    return Reason("MAKER_PEG." + cause, (*numbers, distances.offset, price_of(key)))
