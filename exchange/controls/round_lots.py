"""Round lots, which under the rulebook of 2026 shrink as the price grows."""

from __future__ import annotations

from typing import Final

from exchange.messages.units import DOLLAR
from exchange.state.book import Book
from exchange.state.market import Market

_UP_TO: Final = [(250 * DOLLAR, 100), (1_000 * DOLLAR, 40), (10_000 * DOLLAR, 10)]


def set_round_lot(market: Market, book: Book) -> None:
    """Only while nothing rests on the book, whose best prices go by it."""
    instrument = book.instrument
    if book.option or book.live_orders or book.history is not None:
        return
    lot = instrument.round_lot
    if market.modern and lot == 100 and not instrument.lot_is_set:
        lot = next((size for price, size in _UP_TO if book.prior_close <= price), 1)
    book.round_lot = book.bids.round_lot = book.asks.round_lot = lot
