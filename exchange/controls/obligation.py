"""A market maker's duty to quote both sides near the market."""

from __future__ import annotations

from exchange.messages.events import Phase, Trading
from exchange.messages.units import WHOLE
from exchange.pegs.maker_distances import maker_basis, percentages
from exchange.state.book import Book
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.side import BookSide


def review(market: Market, book: Book) -> None:
    owing = market.phase is Phase.REGULAR and book.trading is Trading.OPEN
    for duty in book.duties:
        meeting = (
            owing
            and _near(market, book, book.bids, duty.bids.best())
            and _near(market, book, book.asks, duty.asks.best())
        )
        if owing != duty.owing or meeting != duty.meeting:
            duty.change(market.time, owing, meeting)


def _near(market: Market, book: Book, side: BookSide, key: int) -> bool:
    if key == ABSENT:
        return False
    basis = maker_basis(book, side)
    if basis == ABSENT:
        return True
    _, limit = percentages(market, book, price_of(basis))
    return (basis - key) * WHOLE <= limit * price_of(basis)
