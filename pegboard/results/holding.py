"""A position as a report and the API show it."""

from __future__ import annotations

from dataclasses import dataclass

from exchange.messages.units import format_money
from pegboard.results.tally import Position


@dataclass
class Holding:
    """Money is in dollars, exactly. `pnl` is `realized` plus `unrealized`, less `fees`."""

    position: int
    average_price: str | None
    mark: str
    multiplier: int
    cash: str
    fees: str
    realized: str
    unrealized: str
    pnl: str


def holding(held: Position) -> Holding:
    average, amounts = held.average_price, (held.cash, held.fees, held.realized, held.unrealized)
    cash, fees, realized, unrealized = map(format_money, amounts)
    return Holding(
        held.quantity, None if average is None else format_money(average),
        format_money(held.mark.price), held.mark.multiplier,
        cash, fees, realized, unrealized, format_money(held.pnl),
    )  # fmt: skip
