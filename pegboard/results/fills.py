"""A fill as a report keeps it, and `fills.csv`."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from decimal import Decimal
from io import StringIO
from typing import Any

from exchange.messages.eastern import format_nanos
from exchange.messages.order_reports import Filled
from exchange.messages.units import MONEY_PER_PRICE, format_money
from pegboard.results.tally import signed_quantity

Traded = tuple[int, int, int]  # the market's shares and their value so far, and its last match id

_COLUMNS = (
    "time",
    "session",
    "client_id",
    "symbol",
    "side",
    "quantity",
    "price",
    "liquidity",
    "fee",
)


class Fill:
    """Money is in the tally's units. A midpoint of zero means that there was none."""

    __slots__ = (
        "arrival", "client_id", "fee", "kind", "liquidity", "midpoints", "multiplier", "order_id",
        "price", "quantity", "session", "side", "signed", "symbol", "time", "traded", "waited",
    )  # fmt: skip

    def __init__(self, fill: Filled, kind: str, multiplier: int, arrival: int) -> None:
        order = fill.order
        self.time, self.order_id, self.liquidity = fill.time, fill.order_id, fill.liquidity
        self.session, self.client_id = order.session, order.client_id
        self.symbol, self.side = order.symbol, order.side
        self.quantity, self.signed = fill.last_quantity, signed_quantity(fill)
        self.price, self.fee = fill.last_price * MONEY_PER_PRICE, fill.fee or 0
        self.kind, self.multiplier = kind, multiplier
        self.arrival = arrival  # the midpoint when its order was accepted
        self.midpoints: list[int] = []  # for each markout whose time has passed
        self.traded: Traded = (0, 0, 0)
        self.waited: int | None = None  # in the queue, if it is its order's first fill from there


def fills_csv(fills: Iterable[Fill]) -> bytes:
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for fill in fills:
        row = fill_record(fill)
        row |= {name: as_text(row[name]) for name in ("session", "client_id", "symbol")}
        writer.writerow(row.values())
    return text.getvalue().encode(errors="backslashreplace")


def fill_record(fill: Fill) -> dict[str, Any]:
    price, fee = Decimal(format_money(fill.price)), Decimal(format_money(fill.fee))
    values = (
        format_nanos(fill.time), fill.session, fill.client_id, fill.symbol, str(fill.side),
        fill.quantity, price, str(fill.liquidity), fee,
    )  # fmt: skip
    return dict(zip(_COLUMNS, values, strict=True))


def as_text(cell: str) -> str:
    """Behind an apostrophe where a spreadsheet would take it for a formula, or it has one."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@", "'")) else cell
