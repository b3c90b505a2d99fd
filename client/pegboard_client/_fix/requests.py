"""The bodies of the requests about one order. `sent` is their TransactTime."""

from __future__ import annotations

from typing import Any

from pegboard_client._fix.order import Order
from pegboard_client._fix.terms import (
    SIDES,
    Fields,
    Number,
    choice,
    instrument_fields,
    number,
    term_fields,
)


def new_order(order: Order, sent: str) -> Fields:
    identity = _identity(order, order.client_id, order.quantity, sent)
    return [*identity, (21, "1"), *term_fields(order._price, order._terms)]


def cancel(order: Order, original_id: str, client_id: str, sent: str) -> Fields:
    return [(41, original_id), *_identity(order, client_id, order.quantity, sent)]


def replace(
    order: Order, original_id: str, client_id: str, quantity: int, price: Number | None,
    terms: dict[str, Any], sent: str,
) -> Fields:  # fmt: skip
    identity = _identity(order, client_id, quantity, sent)
    return [(41, original_id), *identity, (21, "1"), *term_fields(price, terms)]


def _identity(order: Order, client_id: str, quantity: int, sent: str) -> Fields:
    return [
        (11, client_id),
        *instrument_fields(order.symbol, order._terms),
        (54, choice("side", order.side, SIDES)),
        (38, number("quantity", quantity)),
        (60, sent),
    ]
