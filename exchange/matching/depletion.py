"""Quote depletion protection: an MDO's discretion rests a moment once our best bid is gone."""

from __future__ import annotations

from exchange.state.book import Book
from exchange.state.ladder import Level
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.side import BookSide


def note_depletion(market: Market, order: Order, displayed: int) -> None:
    """So many of its displayed shares are about to trade."""
    side = order.side
    if depletes(side, order.shown_level, displayed):
        side.depleted_at = market.time
        if side.protects:
            guard(market, order.book, side)


def depletes(side: BookSide, level: Level | None, shares: int) -> bool:
    if side.stale:
        side.find_quote()
    return level is not None and level is side.quote and level.shown - shares < side.round_lot


def guard(market: Market, book: Book, side: BookSide) -> None:
    """Only a side that has had such an MDO needs the alarm."""
    side.protects = True
    until = side.depleted_at + market.rules.depletion_length
    if until > max(market.time, side.guarded_until):
        side.guarded_until = until
        market.alarms.at(until).books.append(book)
