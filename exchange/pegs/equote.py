"""Pegging e-Quotes and d-Quotes (SR-NYSEAmex-2011-99).

Each one's price can depend on the others', so a book's e-Quotes are priced together.
"""

from __future__ import annotations

from typing import final

from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind
from exchange.pegs.short_sale import price_test
from exchange.pegs.target import Target, clear_of, waiting
from exchange.state.book import Book
from exchange.state.keys import ABSENT, UNLIMITED, price_of
from exchange.state.order import Order, order_at
from exchange.state.side import BookSide

# The best price that an e-Quote may not join: the cause, its key, and the number that decided it.
_PassedOver = tuple[str, int, int]


@final
class Interest:
    """One side's displayed interest as it will be once the other pegs have moved."""

    def __init__(self, book: Book, side: BookSide, quotes: list[Order]) -> None:
        self.book = book
        self.side = side
        self.volume: dict[int, int] = {}  # by key: away and here, without e-Quotes
        self.here: dict[int, int] = {}
        self.unpegged: dict[int, int] = {}
        self.quoted: dict[int, int] = {}  # e-Quotes, at the prices that they have been given
        self.supporting: dict[int, int] = {}  # those of them that count toward a minimum
        self.candidates: list[int] = []
        self.best_here = ABSENT
        self.contra_staying = _best_staying(book.opposite(side))
        for level in side.ladder.levels:
            if level.shown:
                self.here[level.key] = level.shown
                if level.shown_unpegged:
                    self.unpegged[level.key] = level.shown_unpegged
        for order in quotes:
            if order.side is side and order.shown_level is not None:
                _add(self.here, order.shown_key, -order.shown)

    def expect(self, order: Order, target: Target) -> None:
        target = clear_of(order, target, self.contra_staying)
        if order.hidden or target.cancel or target.key == ABSENT:
            return
        _add(self.here, target.shown_key, order.display_size())
        if not order.pegged:
            _add(self.unpegged, target.shown_key, order.display_size())

    def close(self) -> None:
        self.best_here = max(self.here, default=ABSENT)
        self.volume = dict(self.here)
        keys = set(self.unpegged)
        if not self.book.crossed:
            for quote in self.side.away.quotes:
                if quote.size:
                    key = self.book.ticks.passive(quote.key)
                    keys.add(key)
                    _add(self.volume, key, quote.size)
        self.candidates = sorted(keys, reverse=True)

    def choose(self, order: Order, obstacle: int) -> Target:
        """One that will have to wait holds no price, and lends no size, to the others."""
        target = self._best_price(order, obstacle)
        return target if target.key == order.key else clear_of(order, target, self.contra_staying)

    def _best_price(self, order: Order, obstacle: int) -> Target:
        """The best candidate under `obstacle`, the key of our best displayed contra price."""
        terms, sign = order.request.terms, self.side.sign
        start = terms.quote_price * sign
        reference, away = self.side.reference, self.side.away.best
        passed: _PassedOver = ("crossed", away, 0) if self.book.crossed else ("", ABSENT, 0)
        for key in self.candidates:
            if key < start:
                break
            if start <= reference < key and not self.book.crossed:
                continue  # an odd lot: paragraph (x) has it join the best bid itself
            volume = self.volume[key] + self.supporting.get(key, 0)
            if key > order.limit:
                failed = ("limit", key, order.request.price)
            elif key >= obstacle:
                failed = ("locks", key, price_of(obstacle))
            elif volume < terms.min_volume:
                failed = ("volume", key, volume)
            else:
                return price_test(order, Target(key, _why(order, "joined", key, passed)))
            if key > passed[1]:
                passed = failed
        lock = min(obstacle, self.side.lock)
        if start >= lock:
            return waiting(Reason("PEG_WAITING.quote_price", (terms.quote_price, price_of(lock))))
        target = Target(start, _why(order, "resting", start, passed))
        target.passive = True
        return price_test(order, target)


def equote_targets(
    book: Book, quotes: list[Order], movers: list[Order], targets: list[Target]
) -> list[Target]:
    """Targets for `quotes`, oldest first, given where the lifted `movers` are going."""
    bids, asks = Interest(book, book.bids, quotes), Interest(book, book.asks, quotes)
    for order, target in zip(movers, targets, strict=True):
        (bids if order.side is book.bids else asks).expect(order, target)
    bids.close()
    asks.close()

    # An e-Quote is "already there" unless it would step back whatever the contra e-Quotes did.
    keys = [order.key for order in quotes]
    alone = _round(quotes, list(keys), bids, asks, False)
    keys = [key if target.key >= key else ABSENT for key, target in zip(keys, alone, strict=True)]
    while True:
        before = list(keys)
        chosen = _round(quotes, keys, bids, asks, True)
        if keys == before:
            return chosen


def _round(
    quotes: list[Order], keys: list[int], bids: Interest, asks: Interest, yielding: bool
) -> list[Target]:
    """Price each in turn, changing `keys` as it goes."""
    for interest in (bids, asks):
        interest.quoted, interest.supporting = {}, {}
    for order, key in zip(quotes, keys, strict=True):
        own = bids if order.side is bids.side else asks
        _add(own.quoted, key, 1)
        if not order.request.terms.min_volume:
            _add(own.supporting, key, _size_at(order, key))
    chosen: list[Target] = []
    for index, order in enumerate(quotes):
        own, contra = (bids, asks) if order.side is bids.side else (asks, bids)
        obstacle = -contra.best_here
        if yielding and contra.quoted:
            obstacle = min(obstacle, -max(contra.quoted), UNLIMITED)
        target = own.choose(order, obstacle)
        old, key = keys[index], target.key
        _add(own.quoted, old, -1)
        _add(own.quoted, key, 1)
        if not order.request.terms.min_volume:
            _add(own.supporting, old, -_size_at(order, old))
        _add(own.supporting, key, _size_at(order, key))
        keys[index] = key
        chosen.append(target)
    return chosen


def _why(order: Order, outcome: str, key: int, passed: _PassedOver) -> Reason:
    cause, best, number = passed
    terms = order.request.terms
    if best > key:
        numbers = (price_of(key), price_of(best), number, terms.min_volume)
        return Reason(f"E_QUOTE.{outcome}_{cause}", numbers)
    if outcome == "resting":
        return Reason("E_QUOTE.resting", (terms.quote_price, order.request.price))
    return Reason("E_QUOTE.joined", (price_of(key), terms.quote_price, order.request.price))


def _best_staying(side: BookSide) -> int:
    """The best ranked key among the orders that this round does not move, e-Quotes aside."""
    midpoint = side.midpoints.best() if side.midpoints.key == side.midpoint else ABSENT
    for level in reversed(side.ladder.levels):
        for queue in (level, level.hidden):
            place = None if queue is None else queue.first
            while place is not None:
                if order_at(place).request.kind is not Kind.PEGGING_QUOTE:
                    return max(level.key, midpoint)
                place = place.behind
    return midpoint


def _size_at(order: Order, key: int) -> int:
    return order.shown if key == order.key else order.display_size()


def _add(sizes: dict[int, int], key: int, size: int) -> None:
    total = sizes.get(key, 0) + size
    if total:
        sizes[key] = total
    else:
        sizes.pop(key, None)
