"""When a book's e-Quotes must be priced again, and the reference that they are about to make."""

from __future__ import annotations

from exchange.pegs.equote import equote_targets, size_at
from exchange.state.book import Book
from exchange.state.keys import ABSENT
from exchange.state.outlook import Outlook
from exchange.state.side import BookSide


def quotes_may_move(book: Book) -> bool:
    if not book.pegging_quotes.orders:
        return False
    if book.wake_all or book.restricted_days:
        return True
    return any(
        side.outlook.stale or side.outlook.seen != _best_prices(book, side)
        for side in (book.bids, book.asks)
    )


def look_afresh(book: Book) -> None:
    """Just before each e-Quote is given its target to watch."""
    book.bids.outlook, book.asks.outlook = Outlook(False), Outlook(False)


def note_best_prices(book: Book) -> None:
    """Once all have theirs, and none has moved."""
    for side in (book.bids, book.asks):
        side.outlook.seen = _best_prices(book, side)


def foresee_reference(book: Book) -> None:
    """Count an e-Quote that is stepping back where it is going: no peg follows its old price."""
    quotes = list(book.pegging_quotes.orders.values())
    bids: dict[int, int] = {}
    asks: dict[int, int] = {}
    for order, target in zip(quotes, equote_targets(book, quotes, [], []), strict=True):
        sizes = bids if order.side is book.bids else asks
        key = min(order.key, target.key)
        sizes[key] = sizes.get(key, 0) + size_at(order, key)
    book.refer_to(_reference(book.bids, bids), _reference(book.asks, asks))


def _reference(side: BookSide, quoted: dict[int, int]) -> int:
    best: int = side.base
    for key, size in quoted.items():
        if key > best and not side.slow_until:
            level = side.ladder.find(key)
            if size + (0 if level is None else level.shown_unpegged) >= side.round_lot:
                best = key
    return best


def _best_prices(book: Book, side: BookSide) -> tuple[int, ...]:
    contra, outlook = book.opposite(side), side.outlook
    away = side.away.changes if outlook.most else side.away.moves
    obstacles = (contra.best(), contra.quote_key) if outlook.blocked else (ABSENT, ABSENT)
    return (side.base, side.lock, away, int(book.crossed), contra.slow_until, *obstacles)
