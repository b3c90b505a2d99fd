"""One side's displayed interest, as pegging e-Quotes will find it once other orders have moved.

Only the prices that are asked about are looked up, so the depth of the book costs nothing.
"""

from __future__ import annotations

from typing import Final, final

from exchange.messages.terms import Kind
from exchange.state.book import Book
from exchange.state.duty import Lots
from exchange.state.keys import ABSENT
from exchange.state.order import Order, order_at
from exchange.state.side import BookSide

_UNKNOWN: Final = ABSENT - 1


@final
class Interest:
    """With `together`, the e-Quotes count only where they are `put`; else where they stand."""

    def __init__(self, book: Book, side: BookSide, together: bool) -> None:
        self.side = side
        self._together = together
        self._coming: dict[int, int] = {}  # sizes by key, of the orders that are moving
        self._away: dict[int, int] = {}
        self._off_book: set[int] = set()  # candidates that the ladder does not show
        self._quoted: dict[int, int] = {}
        self._lent: dict[int, int] = {}  # the part of that which counts toward a minimum
        self._lots = Lots()  # keys at which `_quoted` helps to make a round lot
        self._held = Lots()  # and those at which it has any size
        self._best = self._staying = _UNKNOWN
        for quote in side.away.quotes:
            if quote.size and not book.crossed:
                key = book.ticks.passive(quote.key)
                self._away[key] = self._away.get(key, 0) + quote.size
                self._off_book.add(key)

    def expect(self, order: Order, key: int, size: int) -> None:
        self._coming[key] = self._coming.get(key, 0) + size
        if not order.pegged:
            self._off_book.add(key)

    def forget_quotes(self) -> None:
        self._quoted, self._lent, self._lots, self._held = {}, {}, Lots(), Lots()

    def put(self, key: int, size: int, lends: bool) -> None:
        """A negative size takes an e-Quote away again."""
        if key == ABSENT:
            return
        before = self._quoted.get(key, 0)
        after = self._quoted[key] = before + size
        lacking = max(self.side.round_lot - self._here(key), 1)
        if (before >= lacking) != (after >= lacking):
            self._lots.count(key, 1 if size > 0 else -1)
        self._held.count(key, size)
        if lends:
            self._lent[key] = self._lent.get(key, 0) + size

    def candidate(self, high: int, low: int) -> int:
        """The best price of interest that is not pegged, from `high` down to `low`."""
        best = ABSENT
        for key in self._off_book:
            if low <= key <= high and key > best:
                best = key
        levels = self.side.ladder.levels
        index = self.side.ladder.index(high + 1) - 1
        while index >= 0 and levels[index].key >= max(low, best):
            if levels[index].shown_unpegged:
                return levels[index].key
            index -= 1
        return best

    def volume(self, key: int) -> int:
        return self._here(key) + self._away.get(key, 0) + self._lent.get(key, 0)

    def quote(self, with_quotes: bool) -> int:
        """Our best round lot."""
        if self._best == _UNKNOWN:
            self._best = self._best_lot()
        return max(self._best, self._lots.best()) if with_quotes else self._best

    def held(self) -> int:
        """The best key that an e-Quote has been `put` at, even an odd lot."""
        return self._held.best()

    def staying(self) -> int:
        """The best ranked key among the orders that this round does not move, e-Quotes aside."""
        if self._staying == _UNKNOWN:
            self._staying = _best_staying(self.side)
        return self._staying

    def _here(self, key: int) -> int:
        size, level = self._coming.get(key, 0), self.side.ladder.find(key)
        if level is not None:
            size += level.shown - (level.shown_quotes if self._together else 0)
        return size

    def _best_lot(self) -> int:
        side = self.side
        if side.stale:
            side.find_quote()
        best = max([key for key in self._coming if self._here(key) >= side.round_lot] + [ABSENT])
        levels = side.ladder.levels
        index = side.ladder.index(side.quote_key + 1) - 1
        while index >= 0 and levels[index].key > best:
            if self._here(levels[index].key) >= side.round_lot:
                return levels[index].key
            index -= 1
        return best


def _best_staying(side: BookSide) -> int:
    midpoint = side.midpoints.best() if side.midpoints.key == side.midpoint else ABSENT
    for level in reversed(side.ladder.levels):
        for queue in (level, level.hidden):
            place = None if queue is None else queue.first
            while place is not None:
                if order_at(place).request.kind is not Kind.PEGGING_QUOTE:
                    return max(level.key, midpoint)
                place = place.behind
    return midpoint
