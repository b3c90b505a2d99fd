"""A strategy's requests, and what their reports make of its orders and positions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from pegboard_client._fix import requests
from pegboard_client._fix.blotter import Blotter, Request
from pegboard_client._fix.order import Order
from pegboard_client._fix.reports import Report
from pegboard_client._fix.terms import Fields, Number

Send = Callable[[str, Fields], int]  # returns the message's sequence number


class _Change(NamedTuple):
    client_id: str
    quantity: int
    price: Number | None
    terms: dict[str, Any]


class Trader:
    def __init__(
        self, send: Send, stamp: Callable[[], str], on_report: Callable[[Report], object]
    ) -> None:
        self.positions: dict[str, int] = {}
        self.id_prefix = ""
        self.blotter = Blotter(self._hear)
        self.send = send
        self._stamp = stamp
        self._on_report = on_report
        self._ids = 0
        self._unanswered: dict[str, int] = {}  # sequence numbers, by client id
        self._replacing: dict[Order, list[_Change]] = {}  # those still unanswered, oldest first

    def submit(
        self, side: str, quantity: int, symbol: str, price: Number | None, client_id: str | None,
        terms: dict[str, Any],
    ) -> Order:  # fmt: skip
        order = Order(client_id or self._new_id(), side, quantity, symbol, price, terms)
        self._ask("D", requests.new_order(order, self._stamp()), order.client_id, order)
        return order

    def cancel(self, order: Order) -> None:
        client_id = self._new_id()
        fields = requests.cancel(order, self._latest(order).client_id, client_id, self._stamp())
        self._ask("F", fields, client_id, order)

    def replace(
        self, order: Order, quantity: int | None, price: Number | None, terms: dict[str, Any]
    ) -> None:
        old = self._latest(order)
        quantity = old.quantity if quantity is None else quantity
        new = _Change(
            self._new_id(), quantity, old.price if price is None else price, old.terms | terms
        )
        fields = requests.replace(order, old.client_id, *new, self._stamp())
        self._ask("G", fields, new.client_id, order)
        self._replacing.setdefault(order, []).append(new)

    def _latest(self, order: Order) -> _Change:
        """As FIX has it, a request builds on the last one that was sent, answered or not."""
        if order in self._replacing:
            return self._replacing[order][-1]
        return _Change(order.client_id, order.quantity, order._price, order._terms)

    def _ask(self, message_type: str, fields: Fields, client_id: str, order: Order) -> None:
        if client_id in self._unanswered:
            raise ValueError(f"the client id {client_id!r} is in use already")
        self._unanswered[client_id] = number = self.send(message_type, fields)
        self.blotter.expect(number, Request({client_id: order}, message_type == "D"))

    def _hear(self, report: Report) -> None:
        number = self._unanswered.pop(report.client_id, None)
        if number is not None:
            if self._replacing:
                self._settle_replace(self.blotter.requests[number].orders[report.client_id], report)
            self.blotter.forget(number)
        # An option that was named by its terms comes back under its stock's symbol.
        if report.kind in ("fill", "busted") and 201 not in report.fields:
            sign = 1 if (report.side == "buy") == (report.kind == "fill") else -1
            held = self.positions.get(report.symbol, 0)
            self.positions[report.symbol] = held + sign * report.last_quantity
        self._on_report(report)

    def _settle_replace(self, order: Order, answer: Report) -> None:
        changes = self._replacing.get(order, [])
        for change in [each for each in changes if each.client_id == answer.client_id]:
            changes.remove(change)
            if answer.kind == "replaced":
                order._price, order._terms = change.price, change.terms
            if not changes:
                del self._replacing[order]

    def _new_id(self) -> str:
        self._ids += 1
        return f"{self.id_prefix}-{self._ids}"
