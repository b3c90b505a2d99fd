"""One side of a book: its queues, what it displays, and the prices that its pegs follow."""

from __future__ import annotations

from typing import final

from exchange.messages.native import i64
from exchange.messages.terms import Capacity, Kind
from exchange.state.away import AwaySide
from exchange.state.keys import ABSENT, UNLIMITED
from exchange.state.ladder import Ladder, Level, Queue
from exchange.state.midpoints import Midpoints
from exchange.state.order import Order, Reserve, order_at
from exchange.state.outlook import Outlook
from exchange.state.watchlist import Watchlist


@final
class BookSide:
    def __init__(self, sign: int, round_lot: int) -> None:
        self.sign: i64 = sign
        self.round_lot: i64 = round_lot
        self.ladder = Ladder()
        self.midpoints = Midpoints()
        self.stops = Ladder()  # by minus the stop's key: the first to be reached is on top
        self.away = AwaySide()
        self.slow_until = 0  # zero unless it is slow

        self.band: i64 = UNLIMITED  # the most aggressive key that the price bands allow
        self.protects = False  # an MDO with quote depletion protection has come today
        self.depleted_at = 0  # when our best round lot was last traded away
        self.guarded_until = 0  # zero unless that now keeps protected MDOs from their discretion
        self.discretionary: dict[int, Order] = {}  # in time order
        # No MDO's limit, and no other order's discretion, goes past these. They may be loose.
        self.mdo_bound = ABSENT
        self.discretion_bound = ABSENT

        # Our best round lot, with and without pegs. After a loss they are only upper bounds.
        self.quote: Level | None = None
        self.quote_key: i64 = ABSENT
        self.unpegged_key: i64 = ABSENT
        self.stale = False

        # As of `Book.measure`, which is what holds pegs still while an order sweeps.
        self.base: i64 = ABSENT  # the reference without e-Quotes, which is what they follow
        self.reference: i64 = ABSENT
        self.midpoint: i64 = ABSENT
        self.lock: i64 = UNLIMITED  # the key that would lock the best away quote opposite

        self.primary_pegs = Watchlist()
        self.market_pegs = Watchlist()
        self.maker_pegs = Watchlist()
        self.slid = Watchlist()
        self.outlook = Outlook(True)

    def key_of(self, price: i64) -> i64:
        return price * self.sign

    def best(self) -> i64:
        """The best ranked key, hidden orders included."""
        top, midpoint = self.ladder.top, self.midpoints.best()
        return top if top > midpoint else midpoint

    def add(self, order: Order) -> None:
        """Queue it last at its `key`, displaying `shown` at its `shown_key`."""
        level = order.level = self.ladder.level(order.key)
        level.stir()
        if not order.hidden:
            level.append(order)
            shown_level = level
            if order.shown_key != order.key:
                shown_level = self.ladder.level(order.shown_key)
            order.shown_level = shown_level
            shown_level.shown_orders += 1
            self._count(order, shown_level, 0, order.shown)
        if order.hidden or order.shown < order.leaves:
            if level.hidden is None:
                level.hidden = Queue()
            if order.hidden:
                level.hidden.append(order)
            else:
                reserve = order.reserve = Reserve(order)
                level.hidden.append(reserve)
        if order.discretionary:
            self.discretionary[order.id] = order
            self.widen_bounds(order)

    def remove(self, order: Order) -> None:
        level = order.level
        assert level is not None
        level.stir()
        if order.shown_level is not None:
            self._undisplay(order, level)
        reserve = order.reserve
        if order.hidden or reserve is not None:
            hidden = level.hidden
            assert hidden is not None
            hidden.remove(order if reserve is None else reserve)
            if hidden.first is None:
                level.hidden = None
            order.reserve = None
        order.level = None
        self.ladder.prune(level)
        if order.discretionary:
            del self.discretionary[order.id]

    def shrink(self, order: Order, shown: i64) -> None:
        """Lower a queued order's displayed size. At zero it leaves the displayed queue."""
        level, shown_level = order.level, order.shown_level
        assert level is not None
        assert shown_level is not None
        if shown:
            self._count(order, shown_level, order.shown, shown)
        else:
            self._undisplay(order, level)
        order.shown = shown

    def widen_bounds(self, order: Order) -> None:
        if order.request.kind is Kind.MDO:
            self.mdo_bound = max(self.mdo_bound, order.limit)
        else:
            start = order.key if order.pegged else order.limit
            self.discretion_bound = max(
                self.discretion_bound, start + order.request.terms.discretion
            )

    def find_quote(self) -> None:
        """Walk down from the old quotes to the new ones."""
        self.stale = False
        levels = self.ladder.levels
        index = self.ladder.index(self.quote_key + 1) - 1
        while index >= 0 and levels[index].shown < self.round_lot:
            index -= 1
        self.quote = levels[index] if index >= 0 else None
        self.quote_key = levels[index].key if index >= 0 else ABSENT
        if self.unpegged_key < self.quote_key:
            index = self.ladder.index(self.unpegged_key + 1) - 1
        while index >= 0 and levels[index].shown_unpegged < self.round_lot:
            index -= 1
        self.unpegged_key = levels[index].key if index >= 0 else ABSENT

    def quoted_key(self) -> i64:
        """The best round lot above `base` that e-Quotes help to make, or else `base`."""
        if self.quote_key > self.base and not self.slow_until:
            levels = self.ladder.levels
            index = self.ladder.index(self.quote_key)
            while index >= 0 and levels[index].key > self.base:
                if levels[index].shown_unpegged + levels[index].shown_quotes >= self.round_lot:
                    return levels[index].key
                index -= 1
        return self.base

    def national_key(self) -> i64:
        if self.stale:
            self.find_quote()
        if self.slow_until or self.away.best > self.quote_key:
            return self.away.best
        return self.quote_key

    def national_size(self, key: i64) -> i64:
        size: i64 = 0
        if self.away.best == key:
            size = self.away.best_size
        quote = self.quote
        if quote is not None and quote.key == key and not self.slow_until:
            size += quote.shown
        return size

    def best_displayed(self) -> int:
        """The best key with any displayed size, odd lots included."""
        for level in reversed(self.ladder.levels):
            if level.shown:
                return level.key
        return ABSENT

    def ranked_from(self, key: int, most: int = 0) -> list[Order]:
        """Orders ranked at `key` or better, each once, in the order that they would trade."""
        orders: list[Order] = []
        levels, group = self.ladder.levels, self.midpoints
        index = len(levels) - 1
        midpoint = group.best()
        while most == 0 or len(orders) < most:
            at = max(levels[index].key if index >= 0 else ABSENT, midpoint)
            if at == ABSENT or at < key:
                break
            level: Level | None = None
            if index >= 0 and levels[index].key == at:
                level = levels[index]
                index -= 1
                orders += displayed_queue(level)
            walk = HiddenWalk(level, group if at == midpoint else None)
            while (order := walk.next()) is not None:
                if order.shown_level is None:
                    orders.append(order)
            if at == midpoint:
                midpoint = ABSENT
        return orders[:most] if most else orders

    def _undisplay(self, order: Order, level: Level) -> None:
        shown_level = order.shown_level
        assert shown_level is not None
        level.remove(order)
        self._count(order, shown_level, order.shown, 0)
        shown_level.shown_orders -= 1
        order.shown_level = None
        if shown_level is not level:
            self.ladder.prune(shown_level)

    def _count(self, order: Order, level: Level, before: i64, after: i64) -> None:
        lot, key = self.round_lot, level.key
        level.shown += after - before
        if level.shown < lot:
            if key == self.quote_key:
                self.stale = True
        elif key >= self.quote_key:
            self.quote, self.quote_key = level, key
        if not order.pegged:
            level.shown_unpegged += after - before
            if level.shown_unpegged < lot:
                if key == self.unpegged_key:
                    self.stale = True
            elif key > self.unpegged_key:
                self.unpegged_key = key
        elif order.request.kind is Kind.PEGGING_QUOTE:
            level.shown_quotes += after - before
        if key >= self.outlook.low:
            self.outlook.notice(order, level, after - before, self.away)
        duty = order.duty
        if duty is not None and (before >= lot) != (after >= lot):
            duty.count(self.sign, key, 1 if after >= lot else -1)


def displayed_queue(level: Level, most: int = 0) -> list[Order]:
    """By time, but in an option the public customers first. Or the oldest `most`."""
    customers: list[Order] = []
    others: list[Order] = []
    place = level.first
    while place is not None:
        order = order_at(place)
        first = order.book.option and order.request.terms.capacity is Capacity.CUSTOMER
        (customers if first else others).append(order)
        place = place.behind
        if most and len(customers) + len(others) == most:
            break
    return customers + others


@final
class HiddenWalk:
    """The hidden and reserve size at one price, with the midpoint pegs there, by time."""

    def __init__(self, level: Level | None, group: Midpoints | None) -> None:
        self.place = None if level is None or level.hidden is None else level.hidden.first
        self.walk = None if group is None else group.reaching(group.key)
        self.peg = None if self.walk is None else self.walk.next()
        self.moved = 0 if group is None else group.moved

    def next(self) -> Order | None:
        place, peg = self.place, self.peg
        if place is not None:
            order = order_at(place)
            if peg is None or order.stamp < max(peg.stamp, self.moved):
                self.place = place.behind
                return order
        if self.walk is not None and peg is not None:
            self.peg = self.walk.next()
        return peg
