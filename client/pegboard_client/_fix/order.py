"""One order, as its reports tell it."""

from __future__ import annotations

from collections import deque
from decimal import Decimal
from typing import Any

from pegboard_client._fix.reports import Report
from pegboard_client._fix.terms import Number

_REPORTS_KEPT = 10_000


class Order:
    """Made by `FixClient`, which keeps it up to date while connected."""

    def __init__(
        self, client_id: str, side: str, quantity: int, symbol: str, price: Number | None,
        terms: dict[str, Any],
    ) -> None:  # fmt: skip
        self.client_id = client_id
        self.order_id = ""
        self.side = side
        self.quantity = quantity
        self.symbol = symbol
        self.status = "pending"
        self.filled = 0
        self.leaves = 0
        self.average_price: Decimal | None = None
        self.working_price: Decimal | None = None
        self.reports: deque[Report] = deque(maxlen=_REPORTS_KEPT)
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

    def _hear(self, report: Report) -> None:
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
