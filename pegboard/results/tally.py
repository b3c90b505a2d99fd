"""Each session's positions, fees and P&L, from events alone. Money is in millionths of a dollar."""

from __future__ import annotations

from collections import defaultdict, deque
from contextlib import suppress
from typing import Final, final

from exchange.messages.events import Event, Listed, NbboChanged
from exchange.messages.order_reports import Busted, Filled
from exchange.messages.terms import Side
from exchange.messages.units import MONEY_PER_PRICE, OPTION_MULTIPLIER

TALLIED: Final = ["NbboChanged", "Filled", "Busted", "Listed"]  # the events that it needs
# Twice the fills of the trades that can still be broken.
_REWINDABLE: Final = 4_000


def signed_quantity(fill: Filled) -> int:
    return fill.last_quantity if fill.order.side is Side.BUY else -fill.last_quantity


def divide(amount: int, by: int) -> int:
    """To the nearest whole number."""
    return (2 * amount + by) // (2 * by)


@final
class Mark:
    """What one symbol is valued at: its last midpoint, or until it has one, its last fill."""

    def __init__(self) -> None:
        self.multiplier = 1
        self.midpoint = 0
        self.quoted_at = 0
        self.listed_at = 0
        self.fills: deque[tuple[int, int]] = deque(maxlen=_REWINDABLE)  # execution id and price

    @property
    def price(self) -> int:
        return self.midpoint or (self.fills[-1][1] if self.fills else 0)

    def split(self, new: int, old: int) -> None:
        self.midpoint = divide(self.midpoint * old, new)
        if self.fills:
            self.fills.append((0, divide(self.fills[-1][1] * old, new)))


@final
class Position:
    """One session in one symbol. `cost` is what the open quantity cost, at its average price."""

    def __init__(self, mark: Mark) -> None:
        self.mark = mark
        self.quantity = 0
        self.cost = 0
        self.cash = 0
        self.fees = 0
        # Each fill's execution id, quantity and unit value, then the quantity and cost before it.
        self._steps: deque[tuple[int, int, int, int, int]] = deque(maxlen=_REWINDABLE)

    @property
    def value(self) -> int:
        # Compiled, a product is slow if a factor is negative or large.
        value = abs(self.quantity) * self.mark.multiplier * self.mark.price
        return value if self.quantity > 0 else -value

    @property
    def pnl(self) -> int:
        return self.cash - self.fees + self.value

    @property
    def realized(self) -> int:
        """Like `unrealized`, before fees."""
        return self.cash + self.cost

    @property
    def unrealized(self) -> int:
        return self.value - self.cost

    @property
    def average_price(self) -> int | None:
        return divide(self.cost, self.quantity * self.mark.multiplier) if self.quantity else None

    def add(self, fill: Filled) -> None:
        quantity, unit = signed_quantity(fill), self._unit(fill)
        self.cash -= quantity * unit
        self.fees += fill.fee or 0
        self._trade(fill.exec_id, quantity, unit)

    def undo(self, fill: Filled) -> None:
        """As if it had never been: the average price is worked out again from there."""
        quantity, unit = signed_quantity(fill), self._unit(fill)
        self.cash += quantity * unit
        self.fees -= fill.fee or 0
        if not any(step[0] == fill.exec_id for step in self._steps):
            # Thousands of routed fills ago. Only the split of the P&L is then approximate.
            self._trade(0, -quantity, unit)
            return
        undone = [self._steps.pop()]
        while undone[-1][0] != fill.exec_id:
            undone.append(self._steps.pop())
        _, _, _, self.quantity, self.cost = undone.pop()
        for again in reversed(undone):
            self._trade(again[0], again[1], again[2])

    def split(self, new: int, old: int) -> None:
        """After its mark's. A fraction of a share is paid out, at the mark."""
        exact = self.quantity * new  # in parts of a share, `old` to each
        self.quantity = abs(exact) // old * (1 if exact > 0 else -1)
        self.cash += divide((exact - self.quantity * old) * self.mark.price, old)
        self.cost = divide(self.cost * self.quantity * old, exact) if exact else 0

    def _unit(self, fill: Filled) -> int:
        return fill.last_price * MONEY_PER_PRICE * self.mark.multiplier

    def _trade(self, exec_id: int, quantity: int, unit: int) -> None:
        held = self.quantity
        self._steps.append((exec_id, quantity, unit, held, self.cost))
        self.quantity += quantity
        if held * quantity >= 0:
            self.cost += quantity * unit
        elif held * self.quantity > 0:
            self.cost = divide(self.cost * self.quantity, held)
        else:
            self.cost = self.quantity * unit


@final
class Tally:
    """A tick costs one look-up, and memory follows positions."""

    def __init__(self) -> None:
        self.positions: dict[str, dict[str, Position]] = {}  # by session, then symbol
        self.marks: defaultdict[str, Mark] = defaultdict(Mark)

    def hear(self, event: Event) -> None:
        if isinstance(event, NbboChanged):
            if event.bid and event.ask:
                mark = self.marks[event.symbol]
                mark.midpoint = (event.bid + event.ask) * (MONEY_PER_PRICE // 2)
                mark.quoted_at = event.time
        elif isinstance(event, Filled):
            position = self.position(event.order.session, event.order.symbol)
            position.add(event)
            if not position.mark.midpoint:
                position.mark.fills.append((event.exec_id, event.last_price * MONEY_PER_PRICE))
        elif isinstance(event, Busted):
            fill = event.fill
            position = self.position(fill.order.session, fill.order.symbol)
            position.undo(fill)
            with suppress(ValueError):
                position.mark.fills.remove((fill.exec_id, fill.last_price * MONEY_PER_PRICE))
        elif isinstance(event, Listed):
            self._list(event)

    def position(self, session: str, symbol: str) -> Position:
        held = self.positions.setdefault(session, {})
        if symbol not in held:
            held[symbol] = Position(self.marks[symbol])
        return held[symbol]

    def _list(self, event: Listed) -> None:
        instrument = event.instrument
        mark = self.marks[instrument.symbol]
        if instrument.underlying:
            mark.multiplier = OPTION_MULTIPLIER
        for midnight, new, old in instrument.splits:
            if mark.listed_at < midnight <= event.time:
                mark.split(new, old)
                for held in self.positions.values():
                    if instrument.symbol in held:
                        held[instrument.symbol].split(new, old)
        mark.listed_at = event.time
