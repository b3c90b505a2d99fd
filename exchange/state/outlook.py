"""What could move one side's pegging e-Quotes, so that other changes cost them nothing."""

from __future__ import annotations

from typing import final

from exchange.messages.native import i64
from exchange.messages.terms import Kind
from exchange.state.away import AwaySide
from exchange.state.keys import ABSENT, UNLIMITED
from exchange.state.ladder import Level
from exchange.state.order import Order


@final
class Outlook:
    """Its bounds may be loose. Pricing all the e-Quotes again starts a new one."""

    def __init__(self, stale: bool) -> None:
        self.stale = stale
        self.low: i64 = UNLIMITED  # none stands under this key, and none would go above `high`
        self.high: i64 = ABSENT
        self.least: i64 = UNLIMITED  # of their minimum volumes
        self.most: i64 = 0
        self.blocked = False  # the other side keeps one from a price
        self.seen: tuple[int, ...] = ()  # the best prices, as of that pricing

    def include(self, order: Order, blocked: bool) -> None:
        terms = order.request.terms
        waits = order.key == ABSENT
        self.low = min(self.low, order.side.key_of(terms.quote_price) - 1 if waits else order.key)
        self.high = max(self.high, order.limit)
        self.least = min(self.least, terms.min_volume)
        self.most = max(self.most, terms.min_volume)
        self.blocked = self.blocked or blocked or waits

    def notice(self, order: Order, level: Level, change: i64, away: AwaySide) -> None:
        """The order's displayed size at a level from `low` up has just changed."""
        is_quote = order.request.kind is Kind.PEGGING_QUOTE
        if self.stale or (order.pegged and self.most == 0):
            return
        book, elsewhere = order.book, 0
        for quote in away.quotes:
            if book.ticks.passive(quote.key) == level.key and not book.crossed:
                elsewhere += quote.size
        if change < 0:
            if level.shown_quotes and level.shown_unpegged + elsewhere < max(self.most, 1):
                self.stale = True
        elif self.low < level.key <= self.high and level.shown + elsewhere >= self.least:
            # The newest e-Quote with a minimum lends its size to none that came before it.
            lends = self.most > 0 and not (is_quote and order.request.terms.min_volume)
            self.stale = lends or (not order.pegged and level.shown_unpegged == change)
