"""The prices at which an auction may start (SR-Phlx-2012-32)."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.reasons import Reason
from exchange.messages.units import CENT, MAX_PRICE
from exchange.state.book import Book
from exchange.state.keys import ABSENT, UNLIMITED, price_of
from exchange.state.order import Order

SMALL_ORDER: Final = 50  # contracts; an order under this must improve on our own quote


@final
class StopRange:
    """The keys that an agency order may be stopped at, and the rule behind each end."""

    def __init__(self, agency: Order) -> None:
        book: Book = agency.book
        own, contra = agency.side, book.opposite(agency.side)
        self.buy = own.sign > 0
        self.low, self.high = (CENT, MAX_PRICE) if self.buy else (-MAX_PRICE, -CENT)
        self.low_rule = self.high_rule = "price"
        self.bounded = False  # whether the market or the order sets the far end
        self._at_most(-contra.national_key(), "nbbo")
        self._at_most(agency.limit, "limit")
        if agency.leaves < SMALL_ORDER and contra.best_displayed() != ABSENT:
            self._at_most(-contra.best_displayed() - CENT, "own_quote")
        self._at_least(own.national_key(), "same_side")
        self._at_least(own.best() + CENT, "book")

    def check(self, stop: int) -> Reason | None:
        if self.low <= stop <= self.high:
            return None
        rule = self.high_rule if stop > self.high else self.low_rule
        return Reason("BAD_STOP." + rule, (price_of(stop), self.words()))

    def words(self) -> str:
        if self.low > self.high:
            return "no stop would be accepted now"
        ends = sorted([price_of(self.low), price_of(self.high)])
        return Reason("BAD_STOP.range", (ends[0], ends[1])).sentence()

    def _at_most(self, key: int, rule: str) -> None:
        if key < UNLIMITED and key - key % CENT < self.high:
            self.high, self.high_rule, self.bounded = key - key % CENT, rule, True

    def _at_least(self, key: int, rule: str) -> None:
        if key + -key % CENT > self.low:
            self.low, self.low_rule = key + -key % CENT, rule
