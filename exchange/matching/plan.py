"""What an incoming order would do, worked out before anything changes.

A fill-or-kill or post-only order is judged by the same plan that any other order carries out.
"""

from __future__ import annotations

from typing import Final, final

from exchange.matching.depletion import depletes
from exchange.matching.discretion import discretionary_size, reach, reaching
from exchange.matching.pro_rata import pro_rata
from exchange.matching.reserve import reserve_key
from exchange.matching.self_trade import prevention
from exchange.messages.native import i64, mypyc_attr
from exchange.messages.reasons import Reason
from exchange.messages.terms import Capacity, Kind, SelfTrade
from exchange.state.away import AwayQuote
from exchange.state.keys import ABSENT, UNLIMITED, price_of
from exchange.state.ladder import Level
from exchange.state.order import Order, order_at
from exchange.state.side import HiddenWalk

TRADE: Final = 0
USE_OWN_DISCRETION: Final = 1
MEET_DISCRETION: Final = 2
ROUTE: Final = 3
PREVENT: Final = 4


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Step:
    def __init__(self, action: int, resting: Order | None, quantity: int, price: int) -> None:
        self.action = action
        self.resting = resting
        self.quantity = quantity
        self.price = price
        self.away: AwayQuote | None = None
        self.reason: Reason | None = None
        self.prevention = SelfTrade.ALLOW


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Plan:
    """Keys are the incoming order's: it trades at `key` or lower."""

    def __init__(self, order: Order, key: int) -> None:
        book = order.book
        self.order = order
        self.key: i64 = key
        self.contra = book.opposite(order.side)
        self.least = 0  # the size that each contra order must have
        self.steps: list[Step] = []
        self.left = order.leaves
        self.fills = 0
        self.by_discretion = 0
        self.barred = False  # its discretion has met an order that it may not trade with
        self.slows = False  # it has run into the replenishment point
        self.passes_recorded = False
        width = book.instrument.replenishment_width
        self.point: i64 = UNLIMITED
        if width and book.last_sale and not order.recorded:
            self.point = book.last_sale * order.side.sign + width
        self.index: i64 = len(self.contra.ladder.levels) - 1
        self.midpoint: i64 = self.contra.midpoints.best()
        # Reserve size that may not trade at its order's price is last in line where it may.
        self.held: list[Order] | None = None
        self.held_key: i64 = ABSENT

    def work_out(self, protected: bool, routable: bool, meets_discretion: bool) -> None:
        order, contra, key = self.order, self.contra, self.key
        far = reach(order, key) if order.discretionary else key
        away = contra.away.best_untaken(UNLIMITED)
        while True:
            routes = routable and away != ABSENT and -away <= key and away <= contra.band
            if not contra.slow_until or order.recorded:
                self._take_ranked(min(far, -away) if protected or routes else far)
                if self.left and meets_discretion and contra.discretionary and not self.slows:
                    self._meet_discretion(away, far)
            if not (self.left and routes):
                break
            self._route(away)
            away = contra.away.best_untaken(away)
        for step in self.steps:
            if step.resting is not None:
                step.resting.claimed = 0

    def _take_ranked(self, bound: int) -> None:
        levels, group = self.contra.ladder.levels, self.contra.midpoints
        while self.left and not self.barred:
            level = levels[self.index] if self.index >= 0 else None
            at = max(self.midpoint, self.held_key)
            if level is not None and level.key > at:
                at = level.key
            if at == ABSENT or -at > bound:
                return
            only_level = at != self.midpoint and at != self.held_key
            if level is not None and level.key == at:
                self.index -= 1
                if level.first is None and level.hidden is None and only_level:
                    continue
            else:
                level = None
            if -at > self.point:
                if level is not None and only_level and _all_claimed(level):
                    continue
                self.slows = -at <= self.key
                self.barred = True
                return
            if level is not None:
                if self.order.book.option:
                    self._share(level)
                else:
                    self._take_displayed(level)
            if self.left and (at == self.midpoint or (level and level.hidden)):
                self._take_hidden(HiddenWalk(level, group if at == self.midpoint else None), at)
            if at == self.midpoint:
                self.midpoint = ABSENT
            if at == self.held_key:
                self._take_held(at)

    def _take_displayed(self, level: Level) -> None:
        place = level.first
        while place is not None and self.left and not self.barred:
            resting = order_at(place)
            self._take(resting, resting.shown - resting.claimed, level.key)
            place = place.behind

    def _take_hidden(self, walk: HiddenWalk, at: int) -> None:
        while self.left and not self.barred and (resting := walk.next()) is not None:
            if resting.reserve is not None and reserve_key(resting) < at:
                if resting.claimed < resting.leaves:
                    self.held = [*(self.held or []), resting]
                    self.held_key = max(self.held_key, reserve_key(resting))
            elif not resting.choosy or self._is_large_enough(resting, at):
                self._take(resting, resting.leaves - resting.claimed, at)

    def _take_held(self, at: int) -> None:
        self.held_key = ABSENT
        for resting in self.held or []:
            key = reserve_key(resting)
            if key < at:
                self.held_key = max(self.held_key, key)
            elif key == at and self.left and not self.barred:
                self._take(resting, resting.leaves - resting.claimed, at)

    def _is_large_enough(self, resting: Order, at: int) -> bool:
        """An order with a minimum that a smaller one has just crossed has yet to step back."""
        least = resting.minimum()
        return not least or (self.left >= least and self.order.side.ladder.top <= -at)

    def _take(self, resting: Order, available: int, at: int) -> None:
        if available <= 0 or (self.passes_recorded and resting.recorded):
            return
        if self.least and resting.leaves - resting.claimed < min(self.least, self.left):
            self.barred = True
            return
        if -at <= self.key:
            self._claim(TRADE, resting, available, at)
            return
        contra_size = resting.leaves - resting.claimed
        allowed = discretionary_size(self.order, contra_size, self.by_discretion)
        before = self.fills
        if allowed > 0:
            self._claim(USE_OWN_DISCRETION, resting, min(available, allowed), at)
        self.by_discretion += self.fills - before
        self.barred = allowed <= self.fills - before

    def _share(self, level: Level) -> None:
        """An option's level: public customers by time, then the others by size."""
        others: list[Order] = []
        place = level.first
        while place is not None and self.left:
            resting = order_at(place)
            if resting.request.terms.capacity is Capacity.CUSTOMER:
                self._claim(TRADE, resting, resting.leaves, level.key)
            elif not (self.passes_recorded and resting.recorded):
                others.append(resting)
            place = place.behind
        for resting in others:
            if self.left:
                self._prevents(resting)
        others = [resting for resting in others if not resting.claimed]
        sizes, left = [resting.leaves for resting in others], self.left
        for resting, share in zip(others, pro_rata(left, sizes), strict=True):
            if share:
                self._claim(TRADE, resting, share, level.key)
                self.steps[-1].reason = Reason("PRO_RATA", (share, left, sum(sizes)))

    def _meet_discretion(self, away: int, far: int) -> None:
        order = self.order
        key = self.key if self.key <= -away else order.book.ticks.passive(-away)
        # An order that is only using its discretion is not arriving at its own price.
        if key < UNLIMITED and (order.level is None or order.grouped):
            self._meet_at(key, False)
        midpoint = order.side.midpoint
        if order.request.kind is Kind.MDO and far == midpoint and far > self.key:
            self._meet_at(midpoint, True)

    def _meet_at(self, key: int, only_mdos: bool) -> None:
        if key > self.point:
            return
        for resting in reaching(self.contra, -key):
            if not self.left:
                return
            if only_mdos and resting.request.kind is not Kind.MDO:
                continue
            if resting.request.terms.depletion_protection and self._depletes_quote():
                continue
            met = self._already_met(resting) if resting.claimed else 0
            allowed = discretionary_size(resting, self.left, met)
            available = min(allowed, resting.leaves - resting.claimed)
            if available > 0 and available >= min(self.least, self.left):
                self._claim(MEET_DISCRETION, resting, available, -key)

    def _depletes_quote(self) -> bool:
        """Whether the steps so far take our best contra price below a round lot."""
        taken: dict[Level | None, int] = {}
        for resting in {step.resting for step in self.steps if step.action != PREVENT}:
            if resting is not None:
                level = resting.shown_level
                taken[level] = taken.get(level, 0) + min(resting.claimed, resting.shown)
        return any(depletes(self.contra, level, shares) for level, shares in taken.items())

    def _already_met(self, resting: Order) -> int:
        """Of its claimed shares, those that use its discretion."""
        steps = [step for step in self.steps if step.resting is resting]
        return sum(step.quantity for step in steps if step.action == MEET_DISCRETION)

    def _route(self, away: int) -> None:
        for quote in self.contra.away.quotes:
            if self.left and quote.key == away and quote.untaken:
                step = Step(ROUTE, None, min(self.left, quote.untaken), price_of(away))
                step.away = quote
                self.steps.append(step)
                self.left -= step.quantity
                self.fills += step.quantity

    def _claim(self, action: int, resting: Order, available: int, at: int) -> None:
        if resting.account.firm is self.order.account.firm and self._prevents(resting):
            return
        quantity = min(self.left, available)
        self.steps.append(Step(action, resting, quantity, price_of(at)))
        resting.claimed += quantity
        self.left -= quantity
        self.fills += quantity

    def _prevents(self, resting: Order) -> bool:
        mode = prevention(self.order, resting)
        if mode is SelfTrade.ALLOW:
            return False
        step = Step(PREVENT, resting, min(self.left, resting.leaves - resting.claimed), 0)
        step.prevention = mode
        self.steps.append(step)
        if mode is SelfTrade.DECREMENT:
            resting.claimed += step.quantity
            self.left -= step.quantity
        elif mode is SelfTrade.CANCEL_OLDEST:
            resting.claimed = resting.leaves
        else:
            self.left = 0
        return True


def _all_claimed(level: Level) -> bool:
    """Whether the plan has already used up every order here, by meeting its discretion."""
    for place in (level.first, None if level.hidden is None else level.hidden.first):
        while place is not None:
            if order_at(place).claimed < order_at(place).leaves:
                return False
            place = place.behind
    return True
