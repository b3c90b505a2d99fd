"""A value through time, for a plot, in a bounded number of points."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.units import DAY

Point = tuple[int, int]  # a time and a value

_SPANS: Final = 1_000
_MOST_POINTS: Final = 8 * _SPANS


@final
class Curve:
    """When it is full, each short span of time keeps only its lowest, highest and last."""

    def __init__(self) -> None:
        self.points: list[Point] = []

    def add(self, time: int, value: int) -> None:
        self.points.append((time, value))
        if len(self.points) > _MOST_POINTS:
            self._thin()

    def days(self) -> list[tuple[int, int]]:
        """The first and last time of each."""
        days: list[tuple[int, int]] = []
        first = last = -DAY
        for time, _ in self.points:
            if time // DAY != first // DAY:
                if first >= 0:
                    days.append((first, last))
                first = time
            last = time
        return [*days, (first, last)] if self.points else days

    def _thin(self) -> None:
        # A power of two, so that each span is made of whole earlier ones.
        bits = (sum(last - first for first, last in self.days()) // _SPANS).bit_length()
        while len(self.points) > _MOST_POINTS // 2:
            self.points = _outline(self.points, 1 << bits)
            bits += 1


def _outline(points: list[Point], span: int) -> list[Point]:
    kept = points[:1]
    low = high = 1
    for at in range(1, len(points)):
        time, value = points[at]
        low = at if value < points[low][1] else low
        high = at if value > points[high][1] else high
        if at + 1 == len(points) or points[at + 1][0] // span != time // span:
            kept += [points[index] for index in sorted({low, high, at})]
            low = high = at + 1
    return kept
