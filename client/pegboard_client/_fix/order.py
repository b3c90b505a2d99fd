"""One order, as its reports tell it."""

from __future__ import annotations

from collections import deque
from decimal import Decimal
from typing import Any

from pegboard_client._fix.reports import Report, read_fields, read_report
from pegboard_client._fix.terms import Number

_REPORTS_KEPT = 10_000
_MOST_UNREAD = 64


class _Late:
    """An order's attribute that is made when it is first asked for: in a backtest, seldom."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, order: Order | None, owner: type) -> Any:
        if order is None:
            return self
        order._catch_up()
        return vars(order)[self._name]


def _late() -> Any:
    return _Late()


class Order:
    """Made by `FixClient`, which keeps it up to date while connected."""

    order_id: str = _late()
    filled: int = _late()
    leaves: int = _late()
    average_price: Decimal | None = _late()
    working_price: Decimal | None = _late()
    reports: deque[Report] = _late()
    _has_fills = False
    _is_made = False
    _unread: tuple[str, ...] = ()

    def __init__(
        self, client_id: str, side: str, quantity: int, symbol: str, price: Number | None,
        terms: dict[str, Any],
    ) -> None:  # fmt: skip
        self.client_id = client_id
        self.side = side
        self.quantity = quantity
        self.symbol = symbol
        self.status = "pending"
        self._price = price
        self._terms = terms

    @property
    def done(self) -> bool:
        return self.status in ("filled", "cancelled", "expired", "rejected")

    @property
    def text(self) -> str:
        """The venue's words in the latest report."""
        return self.reports[-1].text if self.reports else ""

    def __repr__(self) -> str:
        return (
            f"<Order {self.client_id}: {self.side} {self.quantity} {self.symbol}, {self.status}, "
            f"{self.filled} filled{'. ' if self.text else ''}{self.text}>"
        )

    def _hear_later(self, status: str, text: str) -> None:
        """For a report that changes neither the id nor the quantity."""
        if self._is_made or len(self._unread) == _MOST_UNREAD:
            self._hear(read_report(read_fields(text, "8")))
        else:
            self.status = status
            self._unread += (text,)

    def _catch_up(self) -> None:
        if not self._is_made:
            self._is_made = True
            self.order_id, self.filled, self.leaves = "", 0, 0
            self.average_price = self.working_price = None
            self.reports = deque(maxlen=_REPORTS_KEPT)
            for text in self._unread:
                self._hear_later("", text)

    def _hear(self, report: Report) -> None:
        self._catch_up()
        self._has_fills = self._has_fills or report.filled > 0
        self.reports.append(report)
        if report.kind == "cancel_rejected":
            return
        if report.kind == "rejected":  # for a reused id, the rest of it is about the first order
            self.status = "rejected" if self.status == "pending" else self.status
            return
        if report.kind == "replaced":
            self.client_id = report.client_id
        self.order_id = report.order_id
        self.status = report.status
        self.quantity = report.quantity or self.quantity
        self.filled = report.filled
        self.leaves = report.leaves
        self.average_price = report.average_price
        self.working_price = report.working_price
