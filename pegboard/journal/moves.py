"""The rows of moved pegs, with what they repeat packed once: the reason, and each one's order."""

from __future__ import annotations

from typing import Any, Final, final

from msgspec import Raw

from exchange.messages.commands import NewOrder
from exchange.messages.order_reports import Repriced
from exchange.messages.reasons import Reason
from exchange.storage.stored_form import to_row
from pegboard.journal.packing import pack

_packed: Final[Any] = Raw
_MOST_ORDERS: Final = 50_000


@final
class _Order:
    def __init__(self, request: NewOrder) -> None:
        self.request = request
        self.packed: object = _packed(pack(to_row(request)))


@final
class MoveRows:
    """They pack to the very bytes of `to_row`'s."""

    def __init__(self) -> None:
        self._orders: dict[int, _Order] = {}
        self._reason: Reason | None = None
        self._why: object = None

    def row(self, move: Repriced) -> object:
        order = self._orders.get(move.order_id)
        if order is None or order.request is not move.order:
            if len(self._orders) == _MOST_ORDERS:
                self._orders.clear()
            order = self._orders[move.order_id] = _Order(move.order)
        if move.reason is not self._reason:
            self._reason = move.reason
            self._why = _packed(pack(to_row(move.reason)))
        return (
            "Repriced", move.time, move.exec_id, move.order_id, order.packed, move.filled,
            move.notional, move.leaves, move.price, self._why,
        )  # fmt: skip
