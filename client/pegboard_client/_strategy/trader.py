"""A strategy's requests, and what their reports make of its orders and positions.

What users give is `Any`, since compiled code would refuse a number of NumPy's.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any, Final, NamedTuple, final

from pegboard_client._errors import ClientError
from pegboard_client._fix import requests
from pegboard_client._fix.order import Order
from pegboard_client._fix.reports import Report, read_fields, read_report
from pegboard_client._fix.terms import Fields

Send = Callable[[str, Fields], int]  # returns the message's sequence number

_MOST_UNANSWERED: Final = 100_000
# By ExecType and the OrdStatus that follows it.
_PLAIN_STATUSES: Final = {
    "0\x0139=0": "new",
    "4\x0139=4": "cancelled",
    "F\x0139=1": "partly_filled",
    "F\x0139=2": "filled",
}


class _Change(NamedTuple):
    client_id: str
    quantity: Any
    price: Any
    terms: dict[str, Any]


@final
class Trader:
    def __init__(
        self, send: Send, stamp: Callable[[], str], on_report: Callable[[Report], object] | None
    ) -> None:
        self.positions: dict[str, int] = {}
        self.id_prefix = ""
        self.send = send
        self._stamp = stamp
        self._on_report = on_report
        self._ids = 0
        # By client id: orders that are live or have fills to break, and requests about them.
        self._orders: dict[str, Order] = {}
        self._sent: deque[tuple[int, str]] = deque(maxlen=_MOST_UNANSWERED)
        self._replacing: dict[Order, list[_Change]] = {}  # those still unanswered, oldest first

    def submit(
        self, side: Any, quantity: Any, symbol: Any, price: Any, client_id: Any, terms: Any
    ) -> Order:
        name = str(client_id) if client_id else self._new_id()
        if name in self._orders:
            raise ValueError(f"the client id {name!r} is in use already")
        order = Order(name, side, quantity, symbol, price, terms)
        self._ask("D", requests.new_order(order, self._stamp()), name, order)
        return order

    def cancel(self, order: Order) -> None:
        name = self._new_id()
        original = self._latest(order).client_id if self._replacing else order.client_id
        self._ask("F", requests.cancel(order, original, name, self._stamp()), name, order)

    def replace(self, order: Order, quantity: Any, price: Any, terms: Any) -> None:
        old, name = self._latest(order), self._new_id()
        quantity = old.quantity if quantity is None else quantity
        price, terms = old.price if price is None else price, old.terms | terms
        fields = requests.replace(order, old.client_id, name, quantity, price, terms, self._stamp())
        self._ask("G", fields, name, order)
        self._replacing.setdefault(order, []).append(_Change(name, quantity, price, terms))

    def hear(self, message_type: str, text: str) -> None:
        if message_type == "8" and self._on_report is None and self._hear_plain(text):
            return
        fields = read_fields(text, message_type)
        if message_type == "Y":
            raise ClientError(f"the venue refused its market data: {fields.get(58)}")
        if message_type in ("8", "9"):
            self._report(read_report(fields, "cancel_rejected" if message_type == "9" else ""))
        elif message_type in ("3", "j"):
            self._refusal(fields)

    def _hear_plain(self, text: str) -> bool:
        """Most reports only change a status or a position, and the rest of them can wait."""
        at = text.find("\x01150=") + 5
        status = _PLAIN_STATUSES.get(text[at : at + 6])
        name = _value(text, "\x0111=")
        order = self._orders.get(name)
        if status is None or order is None or self._replacing:
            return False
        if text[at] == "F":
            if "\x01201=" in text:  # an option, under its stock's symbol
                return False
            order._has_fills = True
            shares = int(_value(text, "\x0132="))
            self._hold(_value(text, "\x0155="), shares if "\x0154=1\x01" in text else -shares)
        order._hear_later(status, text)
        if status == "cancelled" or status == "filled":
            self._forget(order, name, True)
        return True

    def _hold(self, symbol: str, more: int) -> None:
        self.positions[symbol] = self.positions.get(symbol, 0) + more

    def _refusal(self, fields: dict[int, str]) -> None:
        refused = int(fields.get(45, "0"))
        name = next((name for number, name in reversed(self._sent) if number == refused), "")
        order = self._orders.get(name)
        kind = "rejected" if order is None or order.client_id == name else "cancel_rejected"
        self._report(read_report(fields | {11: name}, kind))

    def _report(self, report: Report) -> None:
        name, kind = report.client_id, report.kind
        if (order := self._orders.get(name)) is not None:
            if kind == "replaced":
                self._orders.pop(order.client_id, None)
            if order in self._replacing:
                self._settle_replace(order, report)
            order._hear(report)
            if order.done or kind == "cancel_rejected":
                self._forget(order, name, order.done)
        # An option that was named by its terms comes back under its stock's symbol.
        if kind in ("fill", "busted") and 201 not in report.fields:
            sign = 1 if (report.side == "buy") == (kind == "fill") else -1
            self._hold(report.symbol, sign * report.last_quantity)
        if self._on_report is not None:
            self._on_report(report)

    def _forget(self, order: Order, request_id: str, done: bool) -> None:
        if request_id != order.client_id:
            del self._orders[request_id]
        if done and not order._has_fills:
            self._orders.pop(order.client_id, None)

    def _latest(self, order: Any) -> _Change:
        """As FIX has it, a request builds on the last one that was sent, answered or not."""
        if order in self._replacing:
            return self._replacing[order][-1]
        return _Change(order.client_id, order.quantity, order._price, order._terms)

    def _ask(self, message_type: str, fields: Fields, name: str, order: Order) -> None:
        self._sent.append((self.send(message_type, fields), name))
        self._orders[name] = order

    def _settle_replace(self, order: Order, answer: Report) -> None:
        changes = self._replacing[order]
        for change in [each for each in changes if each.client_id == answer.client_id]:
            changes.remove(change)
            if answer.kind == "replaced":
                order._price, order._terms = change.price, change.terms
        if not changes:
            del self._replacing[order]

    def _new_id(self) -> str:
        self._ids += 1
        return f"{self.id_prefix}-{self._ids}"


def _value(text: str, start: str) -> str:
    """Of a field that is there, and not the first."""
    at = text.find(start) + len(start)
    return text[at : text.find("\x01", at)]
