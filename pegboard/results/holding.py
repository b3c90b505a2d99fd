"""A position as a report and the API show it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from exchange.messages.units import format_money
from pegboard.results.tally import Position, Tally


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


@dataclass
class Account:
    session: str
    fees: str
    pnl: str
    symbols: dict[str, Holding]


def accounts(tally: Tally, wanted: Callable[[str], bool]) -> list[Account]:
    return [
        Account(
            session,
            format_money(sum(position.fees for position in held.values())),
            format_money(sum(position.pnl for position in held.values())),
            {symbol: holding(held[symbol]) for symbol in sorted(held)},
        )
        for session, held in sorted(tally.positions.items())
        if wanted(session)
    ]
