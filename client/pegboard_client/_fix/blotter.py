"""Sorts what the venue sends to the orders and requests that it concerns."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

from pegboard_client._fix.order import Order
from pegboard_client._fix.reports import AuctionNotice, Report, read_notice, read_report
from pegboard_client._fix.session import Message

_NOTICES_KEPT = 1000
_EXEC_IDS_KEPT = 10_000


@dataclass
class Request:
    """A message in flight: the orders that it concerns, by the client ids that it carries."""

    orders: dict[str, Order]
    new: bool  # else a cancel or a replace
    answers: list[Report] = field(default_factory=list)


class Blotter:
    def __init__(self, on_report: Callable[[Report], object] | None) -> None:
        self.requests: dict[int, Request] = {}  # by sequence number
        self.notices: deque[AuctionNotice] = deque(maxlen=_NOTICES_KEPT)
        # An order that nobody holds any more needs no updates.
        self.orders: WeakValueDictionary[str, Order] = WeakValueDictionary()
        self._awaited: dict[str, Request] = {}
        self._on_report = on_report
        self._exec_ids: deque[str] = deque(maxlen=_EXEC_IDS_KEPT)

    def expect(self, number: int, request: Request) -> None:
        self.requests[number] = request
        for client_id, order in request.orders.items():
            self._awaited[client_id] = request
            # A reused id stays with the first order: the second will be rejected.
            self.orders.setdefault(client_id, order)

    def forget(self, number: int) -> None:
        for client_id in self.requests.pop(number).orders:
            self._awaited.pop(client_id, None)

    def receive(self, message: Message) -> None:
        match message[35]:
            case "8" if message.get(97) == "Y" and message.get(17) in self._exec_ids:
                pass  # sent again under a new number
            case "8":
                self._exec_ids.append(message.get(17, ""))
                self._report(read_report(message))
            case "9":
                self._report(read_report(message, "cancel_rejected"))
            case "3" | "j":
                self._refusal(message)
            case "6":
                self.notices.append(read_notice(message))

    def _refusal(self, message: Message) -> None:
        request = self.requests.get(int(message.get(45, 0)))
        if request is None:
            self._report(read_report(message, "rejected"))
            return
        kind = "rejected" if request.new else "cancel_rejected"
        for client_id in request.orders:
            self._report(read_report(message | {11: client_id}, kind))

    def _report(self, report: Report) -> None:
        client_id = report.client_id
        order = self.orders.get(client_id)
        asked = report.fields.get(41, client_id) if report.kind == "status" else client_id
        request = self._awaited.get(asked)
        if request is not None:
            request.answers.append(report)
            if report.kind in ("accepted", "rejected", "replaced", "cancel_rejected"):
                order = request.orders[client_id]
            if report.kind in ("accepted", "replaced"):
                self.orders[client_id] = request.orders[client_id]
        if order is not None:
            order._hear(report)
        if self._on_report is not None:
            self._on_report(report)
