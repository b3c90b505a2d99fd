"""A split restates the prices that a stock carries over from earlier days."""

from __future__ import annotations

from exchange.messages.units import MAX_PRICE
from exchange.state.book import Book


def apply_splits(book: Book, after: int, until: int) -> None:
    """Those dated after one midnight and up to another, since days can be skipped."""
    for midnight, new, old in book.instrument.splits:
        if after < midnight <= until:
            book.prior_close = _restated(book.prior_close, new, old)
            book.last_sale = book.sales.last().price = _restated(book.last_sale, new, old)


def _restated(price: int, new: int, old: int) -> int:
    """To the nearest unit. A price that was known stays known, and in range."""
    return min(max(1, (2 * price * old + new) // (2 * new)), MAX_PRICE) if price else 0
