"""A chart's past, as a bounded row of columns. Prices are in $0.0001, and zero is none."""

from __future__ import annotations

from msgspec import Struct

from exchange.messages.units import SECOND

MOST_COLUMNS = 300
_MOST_FILLS = 8  # in a column
_MILLISECOND = SECOND // 1000


class Standing(Struct):
    """The market at one moment. `depth` is prices and sizes; an order is session, buy, price."""

    bid: int
    ask: int
    lower: int
    upper: int
    stopped: bool
    depth: list[tuple[int, int]]
    orders: list[tuple[str, bool, int]]


class Column(Struct):
    """`at` is milliseconds after midnight. What stood at its `end` stands until the next column."""

    at: int
    end: Standing | None = None
    here: int = 0
    away: int = 0
    notional: int = 0
    cross: int = 0  # its price
    fills: list[tuple[str, bool, int]] = []

    def add_fill(self, fill: tuple[str, bool, int]) -> None:
        if len(self.fills) < _MOST_FILLS and fill not in self.fills:
            self.fills.append(fill)

    def absorb(self, later: Column) -> None:
        self.end, self.cross = later.end, later.cross or self.cross
        self.here += later.here
        self.away += later.away
        self.notional += later.notional
        for fill in later.fills:
            self.add_fill(fill)


class Columns:
    """When it is full, its columns double in width, or else the oldest go."""

    def __init__(self, seconds: int, widens: bool) -> None:
        self.width = seconds * 1000
        self.all: list[Column] = []
        self._widens = widens

    def is_due(self, at: int) -> bool:
        return not self.all or at >= self.all[-1].at + self.width

    def begin(self, at: int, before: Standing) -> None:
        if self.all:
            self.all[-1].end = before
        self.all.append(Column(at - at % self.width))
        while self.all[-1].at - self.all[0].at >= MOST_COLUMNS * self.width:
            if self._widens:
                self._widen()
            elif self.all[-1].at - self.all[1].at >= MOST_COLUMNS * self.width:
                del self.all[0]
            else:
                break  # the oldest says what stood at the chart's left edge

    def holding(self, at: int) -> Column | None:
        column = next((each for each in reversed(self.all) if each.at <= at), None)
        return column if column is not None and at < column.at + self.width else None

    def _widen(self) -> None:
        self.width *= 2
        narrow, self.all = self.all, []
        for column in narrow:
            column.at -= column.at % self.width
            if self.all and self.all[-1].at == column.at:
                self.all[-1].absorb(column)
            else:
                self.all.append(column)


def milliseconds(time: int) -> int:
    return time // _MILLISECOND % 86_400_000
