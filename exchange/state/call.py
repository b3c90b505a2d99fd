"""A stock's orders that wait for a cross."""

from __future__ import annotations

from typing import final

from exchange.messages.day_events import Collared, Imbalance
from exchange.messages.terms import Lifetime
from exchange.state.order import Order


@final
class Call:
    """Each group is by order id, oldest first. An order in one is in no queue of the book."""

    def __init__(self) -> None:
        self.on_open: dict[int, Order] = {}
        self.on_close: dict[int, Order] = {}
        self.held: dict[int, Order] = {}  # entered in a halt or a pause
        self.due = 0  # when its next message or cross is; zero if none
        self.references: list[int] = []  # the reference prices that cap a late order
        self.imbalance: Imbalance | None = None
        self.collar: Collared | None = None

    def add(self, order: Order) -> None:
        lifetime = order.request.lifetime
        order.called = True
        if lifetime is Lifetime.ON_OPEN:
            self.on_open[order.id] = order
        elif lifetime is Lifetime.ON_CLOSE:
            self.on_close[order.id] = order
        else:
            self.held[order.id] = order

    def remove(self, order: Order) -> None:
        order.called = False
        for group in (self.on_open, self.on_close, self.held):
            group.pop(order.id, None)
