"""The bodies of the requests about one order. `sent` is their TransactTime.

An order holds what its user gave, which compiled code must not take for its annotation.
"""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from pegboard_client._fix.terms import SIDES, Fields, choice, instrument_fields, number, term_fields


def new_order(order: Any, sent: str) -> Fields:
    identity = _identity(order, order.client_id, order.quantity, sent)
    return identity + _instructions(order._price, order._terms)


def cancel(order: Any, original_id: Any, client_id: str, sent: str) -> Fields:
    return [(41, str(original_id)), *_identity(order, client_id, order.quantity, sent)]


def replace(
    order: Any, original_id: Any, client_id: str, quantity: Any, price: Any, terms: Any, sent: str
) -> Fields:
    identity = _identity(order, client_id, quantity, sent)
    return [(41, str(original_id)), *identity, *_instructions(price, terms)]


def _identity(order: Any, client_id: Any, quantity: Any, sent: str) -> Fields:
    symbol, terms = str(order.symbol), order._terms
    fields = [(11, str(client_id))]
    fields += instrument_fields(symbol, terms) if terms else [(55, symbol)]
    fields.append((54, SIDES.get(order.side) or choice("side", order.side, SIDES)))
    fields.append((38, str(quantity) if type(quantity) is int else number("quantity", quantity)))
    fields.append((60, sent))
    return fields


def _instructions(price: Any, terms: Any) -> Fields:
    """A plain limit order takes a short way."""
    if not terms and type(price) is Decimal and (text := str(price)).replace(".", "").isdigit():
        return [(21, "1"), (40, "2"), (44, text)]
    return [(21, "1"), *term_fields(price, terms)]
