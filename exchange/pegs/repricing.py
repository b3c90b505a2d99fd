"""One round of repricing.

All new prices are worked out, and every order that moves leaves the book, before any of them
returns. So no repriced order can meet another's old price. Those that step back return first,
which keeps the feed's book from crossing between two messages.
"""

from __future__ import annotations

from typing import final

from exchange.matching.lifecycle import lift, withdraw
from exchange.matching.sweep import plan_for, sweep
from exchange.pegs import sliding
from exchange.pegs.equote import equote_targets
from exchange.pegs.equote_watch import look_afresh, note_best_prices, quotes_may_move
from exchange.pegs.midpoint import move_group, oldest_stamp
from exchange.pegs.placing import place
from exchange.pegs.plain import market_basis, primary_basis
from exchange.pegs.price_tests import moved_above_bid
from exchange.pegs.pricing import target_of, unless_blocked
from exchange.pegs.target import Target, short_of
from exchange.state.book import Book
from exchange.state.keys import ABSENT
from exchange.state.market import Market
from exchange.state.order import Order, by_time
from exchange.state.side import BookSide
from exchange.state.watchlist import follow


def needs_round(book: Book) -> bool:
    bids, asks = book.bids, book.asks
    return (
        book.followers > 0
        or book.wake_all
        or book.restricted_days > 0
        or bids.ladder.top > bids.lock
        or asks.ladder.top > asks.lock
        or _group_moves(bids)
        or _group_moves(asks)
    )


def reprice(market: Market, book: Book) -> bool:
    """Says if anything changed."""
    with_quotes = book.followers > 0 and quotes_may_move(book)
    due = _due(book)
    if not (due or with_quotes or _group_moves(book.bids) or _group_moves(book.asks)):
        return False
    events, stamp = len(market.events), market.last_stamp
    round_ = Round(market, book)
    round_.work_out(due, with_quotes)
    round_.carry_out()
    changed = len(market.events) > events or market.last_stamp > stamp
    if changed:
        book.bids.outlook.stale = True  # only a round in which nothing moves settles the e-Quotes
    return changed


@final
class Round:
    def __init__(self, market: Market, book: Book) -> None:
        self.market = market
        self.book = book
        self.nbb = book.nbb
        self.movers: list[Order] = []
        self.targets: list[Target] = []
        self.advancing: list[int] = []  # indexes of movers
        self.old_bid = ABSENT  # the best that the feed still shows of those
        self.old_ask = ABSENT

    def work_out(self, due: list[Order], with_quotes: bool) -> None:
        previous: Order | None = None
        target: Target | None = None
        for order in due:
            if order is previous:
                continue
            if target is None or previous is None or not _alike(order, previous):
                target = target_of(self.market, order)
            self._consider(order, target)
            previous = order
        for order in self.movers:
            lift(order)
        if with_quotes or (self.movers and self.book.pegging_quotes.orders):
            self._add_equotes()

    def carry_out(self) -> None:
        book = self.book
        groups = [side for side in (book.bids, book.asks) if _group_moves(side)]
        if len(groups) == 2 and oldest_stamp(book.asks) < oldest_stamp(book.bids):
            groups.reverse()
        old_keys = [side.midpoints.key for side in groups]
        for side in groups:
            side.midpoints.key = ABSENT

        for index, order in enumerate(self.movers):
            target = self.targets[index]
            if target.cancel or target.key < order.key:
                self._move(order, target)
                continue
            self.advancing.append(index)
            if order.ref and order.side is book.bids:
                self.old_bid = max(self.old_bid, order.shown_key)
            elif order.ref:
                self.old_ask = max(self.old_ask, order.shown_key)
        for index, side in enumerate(groups):
            self._clear_the_way(side, side.midpoint)
            move_group(self.market, book, side, old_keys[index])
        for index in self.advancing:
            order, target = self.movers[index], self.targets[index]
            self._clear_the_way(order.side, target.key)
            self._move(order, target)

    def _consider(self, order: Order, target: Target) -> None:
        if order.choosy:
            target = _unless_stopped(order, target)
        # A short midpoint peg that has just left its group is in no queue yet.
        if target.moves(order) or (order.level is None and order.key != ABSENT):
            self.movers.append(order)
            self.targets.append(target)
        else:
            target.watch(order)

    def _add_equotes(self) -> None:
        quotes = list(self.book.pegging_quotes.orders.values())
        count = len(self.movers)
        targets = equote_targets(self.book, quotes, self.movers, self.targets)
        look_afresh(self.book)
        for order, target in zip(quotes, targets, strict=True):
            self._consider(order, target)
        note_best_prices(self.book)
        if len(self.movers) > count:
            for order in self.movers[count:]:
                lift(order)
            by_id = {order.id: self.targets[index] for index, order in enumerate(self.movers)}
            self.targets = [by_id[order.id] for order in by_time(self.movers)]

    def _move(self, order: Order, target: Target) -> None:
        market, book = self.market, self.book
        if book.nbb > self.nbb and order.restricted() and target.key >= -book.nbb:
            target = moved_above_bid(order, target, book.above_nbb(target.key))
        if order.choosy and target.key != ABSENT and not _finds_size(market, order, target):
            target = short_of(order, target, book.opposite(order.side).best())
        target = unless_blocked(order, target)
        if target.key != ABSENT and not target.cancel:
            told = target.moves(order)
            order.key = target.key
            order.stamp = market.stamp()
            if told:
                market.repriced(order, target.reason)
            sweep(market, order, target.key)
        if order.leaves:
            place(market, order, target)
        if book.restricted_days:
            book.nbb = max(book.nbb, book.bids.national_key())

    def _clear_the_way(self, side: BookSide, key: int) -> None:
        """Take old contra prices off the feed if an order is about to trade or rest past them."""
        buying = side is self.book.bids
        if key == ABSENT or -key > (self.old_ask if buying else self.old_bid):
            return
        for index in self.advancing:
            order = self.movers[index]
            if order.side is not side and order.level is None:
                withdraw(self.market, order)
        if buying:
            self.old_ask = ABSENT
        else:
            self.old_bid = ABSENT


def _unless_stopped(order: Order, target: Target) -> Target:
    """The target, or one that leaves the order alone if it could get no nearer to that."""
    short = short_of(order, target, order.book.opposite(order.side).best())
    if short is target or not short.moves(order):
        return short
    if not order.posts_only():  # even where it stands, a small order may have crossed it
        return target if target.moves(order) else short
    # An order with a minimum may come to lock a post-only one, which need not give way.
    if not target.moves(order) or ABSENT < short.key < order.key <= target.key:
        short = Target(order.key, None)
        short.shown_key = order.shown_key
        return short
    return target


def _finds_size(market: Market, order: Order, target: Target) -> bool:
    return order.minimum() > 0 and len(plan_for(market, order, target.key).steps) > 0


def _group_moves(side: BookSide) -> bool:
    return side.midpoints.key != side.midpoint and not side.midpoints.empty()


def _alike(order: Order, other: Order) -> bool:
    """Whether two pegs must have the same target."""
    mine, theirs = order.request, other.request
    return (
        order.pegged
        and order.key == other.key
        and order.shown_at_bid == other.shown_at_bid
        and order.limit == other.limit
        and mine.kind is theirs.kind
        and mine.side is theirs.side
        and mine.lifetime is theirs.lifetime
        and mine.terms is theirs.terms
    )


def _due(book: Book) -> list[Order]:
    """The orders that may move, by time. One can be there twice."""
    due = list(book.restless.orders.values()) if book.restless.orders else []
    for side in (book.bids, book.asks):
        if book.wake_all:
            for watchlist in (side.primary_pegs, side.market_pegs, side.maker_pegs, side.slid):
                watchlist.take_all(due)
        else:
            basis = primary_basis(book, side)
            if basis > side.lock:  # an e-Quote stands its ground there, which no peg may
                side.primary_pegs.take_all(due)
            side.primary_pegs.take_due(basis, due)
            side.market_pegs.take_due(market_basis(book, side), due)
            side.maker_pegs.take_due(side.reference, due)
            side.slid.take_due(side.lock, due)
        if side.ladder.top > min(side.lock, side.band):
            sliding.overtaken(side, min(side.lock, side.band), due, False)
    if book.restricted_days:
        if book.wake_all:
            _ungroup_short_sales(book, due)
        if book.asks.ladder.top >= -book.nbb:
            sliding.overtaken(book.asks, -book.nbb - 1, due, True)
    book.wake_all = False
    return by_time(due)


def _ungroup_short_sales(book: Book, due: list[Order]) -> None:
    """Under the price test a short midpoint peg can no longer share the others' price."""
    walk = book.asks.midpoints.reaching(ABSENT)
    while (order := walk.next()) is not None:
        if order.restricted():
            lift(order)
            follow(order, book.restless)
            due.append(order)
