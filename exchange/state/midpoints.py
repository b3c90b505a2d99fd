"""One side's midpoint pegs. They share a price and a time, so they all move in one step."""

from __future__ import annotations

from typing import final

from exchange.messages.native import i64
from exchange.state.keys import ABSENT
from exchange.state.ladder import Ladder, Place
from exchange.state.order import Order, order_at


@final
class Midpoints:
    def __init__(self) -> None:
        self.key: i64 = ABSENT
        self.moved = 0  # the stamp of the last move: no member's time is older
        self.by_limit = Ladder()
        self.restated: dict[int, Order] = {}  # those whose sessions hear of each move

    def empty(self) -> bool:
        return self.by_limit.top == ABSENT

    def best(self) -> i64:
        """The shared key, if any member's limit reaches it."""
        return self.key if self.by_limit.top >= self.key else ABSENT

    def add(self, order: Order) -> None:
        order.grouped = True
        order.key = ABSENT
        level = order.level = self.by_limit.level(order.limit)
        level.append(order)
        self.update_restated(order)

    def update_restated(self, order: Order) -> None:
        if order.account.participant.restate_pegs:
            self.restated[order.id] = order
        else:
            self.restated.pop(order.id, None)

    def remove(self, order: Order) -> None:
        level = order.level
        assert level is not None
        order.key = order.working_key()
        order.grouped = False
        order.level = None
        level.remove(order)
        self.by_limit.prune(level)
        self.restated.pop(order.id, None)

    def reaching(self, key: int) -> MidpointWalk:
        levels = self.by_limit.levels[self.by_limit.index(key) :]
        return MidpointWalk([level.first for level in levels])


@final
class MidpointWalk:
    """Merges the queues of several limits by time of entry."""

    def __init__(self, heads: list[Place | None]) -> None:
        self.heads = heads

    def next(self) -> Order | None:
        oldest: Order | None = None
        found = 0
        for index, head in enumerate(self.heads):
            if head is not None:
                order = order_at(head)
                if oldest is None or order.stamp < oldest.stamp:
                    oldest, found = order, index
        if oldest is not None:
            self.heads[found] = oldest.behind
        return oldest
