"""How far from the market a market maker's quote stands, and when it must move."""

from __future__ import annotations

from enum import StrEnum
from typing import final

from exchange.messages.terms import Kind
from exchange.messages.units import DOLLAR, WHOLE
from exchange.state.book import Book
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.side import BookSide


class Cause(StrEnum):
    """Why a quote is priced. The values are the variants of its reason."""

    FIRST = "first"
    PAST_DEFINED_LIMIT = "limit"
    AT_DEFINED_LIMIT = "quoter"
    AT_REPRICE_PERCENTAGE = "reprice"
    MOVED_INWARD = "inward"
    THROUGH_REFERENCE = "through"
    CROSSED = "crossed"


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
    """The percentages that govern one order now, and what passing each one is called."""

    def __init__(self, market: Market, order: Order, basis: int) -> None:
        designated, limit = percentages(market, order.book, price_of(basis))
        terms = order.request.terms
        own_offset, own_limit = terms.maker_offset, terms.reprice_at
        self.offset = designated
        self.inner, self.inner_cause = designated - market.rules.inward_points, Cause.MOVED_INWARD
        self.outer, self.outer_cause = limit, Cause.PAST_DEFINED_LIMIT
        if order.request.kind is Kind.QUOTER:
            self.outer_cause = Cause.AT_DEFINED_LIMIT
        if own_offset is not None and own_limit is not None and own_offset < designated:
            self.offset, self.inner, self.inner_cause = own_offset, 0, Cause.THROUGH_REFERENCE
            if own_limit <= limit:
                self.outer, self.outer_cause = own_limit, Cause.AT_REPRICE_PERCENTAGE

    def breach(self, key: int, basis: int) -> Cause | None:
        """Why a quote at `key` may not stay there."""
        distance, price = (basis - key) * WHOLE, price_of(basis)
        excess = distance - self.outer * price
        if excess > 0 or (excess == 0 and self.outer_cause is not Cause.PAST_DEFINED_LIMIT):
            return self.outer_cause
        if self.inner_cause is Cause.THROUGH_REFERENCE:
            return self.inner_cause if key > basis else None
        return self.inner_cause if distance <= self.inner * price else None
