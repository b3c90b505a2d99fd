"""Pegging e-Quotes and d-Quotes (SR-NYSEAmex-2011-99).

Each one's price can depend on the others', so a book's e-Quotes are priced together.
"""

from __future__ import annotations

from enum import StrEnum
from typing import final

from exchange.messages.reasons import Reason
from exchange.pegs.interest import Interest
from exchange.pegs.price_tests import price_test
from exchange.pegs.target import Target, clear_of, short_of, waiting
from exchange.state.book import Book
from exchange.state.keys import ABSENT, UNLIMITED, price_of
from exchange.state.order import Order


class Bar(StrEnum):
    """Why an e-Quote may not join a price."""

    CROSSED = "crossed"
    LIMIT = "limit"
    LOCKS = "locks"
    VOLUME = "volume"


@final
class PassedOver:
    """The best price that it may not join, and the number that decided that."""

    def __init__(self, bar: Bar, key: int, number: int) -> None:
        self.bar = bar
        self.key = key
        self.number = number


def arriving_target(order: Order) -> Target:
    """The others keep their prices."""
    book, side = order.book, order.side
    contra = Interest(book, book.opposite(side), False)
    return _choose(order, Interest(book, side, False), contra, False)


def equote_targets(
    book: Book, quotes: list[Order], movers: list[Order], targets: list[Target]
) -> list[Target]:
    """Targets for all the book's `quotes`, oldest first, given where lifted `movers` are going."""
    bids, asks = Interest(book, book.bids, True), Interest(book, book.asks, True)
    for order, target in zip(movers, targets, strict=True):
        own, contra = (bids, asks) if order.side is book.bids else (asks, bids)
        if not order.hidden:
            target = clear_of(order, short_of(order, target, contra.staying()), contra.staying())
            if not target.cancel and target.key != ABSENT:
                size = order.shown if target.kept else order.display_size()
                own.expect(order, target.shown_key, size)
    # An e-Quote is "already there" unless it would step back whatever the contra e-Quotes did.
    keys = [order.key for order in quotes]
    alone = _in_turn(quotes, list(keys), bids, asks, False)
    keys = [key if target.key >= key else ABSENT for key, target in zip(keys, alone, strict=True)]
    while True:
        before = list(keys)
        chosen = _in_turn(quotes, keys, bids, asks, True)
        if keys == before:
            return chosen


def _in_turn(
    quotes: list[Order], keys: list[int], bids: Interest, asks: Interest, yielding: bool
) -> list[Target]:
    """Price each, changing `keys` as it goes. One with a minimum lends only to those after it."""
    bids.forget_quotes()
    asks.forget_quotes()
    for order, key in zip(quotes, keys, strict=True):
        own = bids if order.side is bids.side else asks
        own.put(key, size_at(order, key), not order.request.terms.min_volume)
    chosen: list[Target] = []
    for index, order in enumerate(quotes):
        own, contra = (bids, asks) if order.side is bids.side else (asks, bids)
        target = _choose(order, own, contra, yielding)
        own.put(keys[index], -size_at(order, keys[index]), not order.request.terms.min_volume)
        own.put(target.key, size_at(order, target.key), True)
        keys[index] = target.key
        chosen.append(target)
    return chosen


def size_at(order: Order, key: int) -> int:
    return order.shown if key == order.key and order.shown else order.display_size()


def _choose(order: Order, own: Interest, contra: Interest, yielding: bool) -> Target:
    """One that will have to wait holds no price, and lends no size, to the others."""
    target = _best_price(order, own, -contra.quote(yielding))
    if target.key == order.key and order.level is not None:
        return target
    if yielding and target.passive and -target.key <= contra.held():
        return clear_of(order, target, contra.held())
    may_meet = -target.key <= contra.side.best()
    return clear_of(order, target, contra.staying()) if may_meet else target


def _best_price(order: Order, own: Interest, obstacle: int) -> Target:
    """The best candidate under `obstacle`, the key of our own contra quote."""
    book, side, terms = order.book, order.side, order.request.terms
    start = side.key_of(terms.quote_price)
    passed = PassedOver(Bar.CROSSED, side.away.best if book.crossed else ABSENT, 0)
    blocked = False
    # Paragraph (x) has it join the best bid itself, not an odd lot above that.
    key = own.candidate(side.base if start <= side.base and not book.crossed else UNLIMITED, start)
    while key != ABSENT:
        if key > order.limit:
            bar, number, below = Bar.LIMIT, order.request.price, order.limit + 1
        elif key >= obstacle:
            bar, number, below, blocked = Bar.LOCKS, price_of(obstacle), obstacle, True
        elif terms.min_volume and own.volume(key) < terms.min_volume:
            bar, number, below = Bar.VOLUME, own.volume(key), key
        else:
            break
        if key > passed.key:
            passed = PassedOver(bar, key, number)
        key = own.candidate(below - 1, start)
    lock = min(obstacle, side.lock)
    if key == ABSENT and start >= lock:
        return waiting(Reason("PEG_WAITING.quote_price", (terms.quote_price, price_of(lock))))
    target = Target(max(key, start), _why(order, key != ABSENT, max(key, start), passed))
    target.passive, target.blocked = key == ABSENT, blocked
    return price_test(order, target)


def _why(order: Order, joined: bool, key: int, passed: PassedOver) -> Reason:
    terms = order.request.terms
    if passed.key > key:
        numbers = (price_of(key), price_of(passed.key), passed.number, terms.min_volume)
        return Reason(f"E_QUOTE.{'joined' if joined else 'resting'}_{passed.bar}", numbers)
    if joined:
        return Reason("E_QUOTE.joined", (price_of(key), terms.quote_price, order.request.price))
    return Reason("E_QUOTE.resting", (terms.quote_price, order.request.price))
