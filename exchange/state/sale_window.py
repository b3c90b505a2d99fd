"""The highest and lowest sale of the last few minutes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import final


@final
class Peaks:
    """The values that could still become the window's highest: the oldest is, the rest fall."""

    def __init__(self) -> None:
        self._times: list[int] = []
        self._values: list[int] = []
        self._first = 0  # those before it have left the window

    def add(self, time: int, value: int, length: int) -> int:
        """Returns the highest from `length` ago to this one."""
        times, values = self._times, self._values
        while len(values) > self._first and values[-1] < value:
            times.pop()
            values.pop()
        if len(values) > self._first and values[-1] == value:
            times[-1] = time
        else:
            times.append(time)
            values.append(value)
        while times[self._first] < time - length:
            self._first += 1
        if 2 * self._first > len(times):
            del times[: self._first], values[: self._first]
            self._first = 0
        return values[self._first]

    def highest(self) -> int:
        return self._values[self._first] if self._values else 0

    def dump(self) -> list[tuple[int, int]]:
        return list(zip(self._times, self._values, strict=True))[self._first :]

    def load(self, peaks: list[Sequence[int]]) -> None:
        self._times = [time for time, _ in peaks]
        self._values = [value for _, value in peaks]


@final
class SaleWindow:
    def __init__(self) -> None:
        self.highs = Peaks()
        self.lows = Peaks()  # of minus the price

    def add(self, time: int, price: int, length: int) -> tuple[int, int]:
        """Returns the lowest and highest price from `length` ago to this sale."""
        return -self.lows.add(time, -price, length), self.highs.add(time, price, length)

    def range(self) -> tuple[int, int]:
        """As of the latest sale."""
        return -self.lows.highest(), self.highs.highest()

    def extremes(self) -> list[tuple[int, int]]:
        """The times and prices that it still knows."""
        return self.highs.dump() + [(time, -value) for time, value in self.lows.dump()]
