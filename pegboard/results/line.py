"""A value through time, for a plot, in a bounded number of points."""

from __future__ import annotations

from itertools import groupby
from operator import itemgetter

from exchange.messages.units import DAY

Point = tuple[int, int]  # a time and a value

_SPANS = 1_000
_MOST_POINTS = 8 * _SPANS


class Line:
    """When it is full, each short span of time keeps only its lowest, highest and last."""

    def __init__(self) -> None:
        self.points: list[Point] = []

    def add(self, time: int, value: int) -> None:
        self.points.append((time, value))
        if len(self.points) > _MOST_POINTS:
            self._thin()

    def days(self) -> list[tuple[int, int]]:
        """The first and last time of each."""
        days = (list(own) for _, own in groupby(self.points, lambda point: point[0] // DAY))
        return [(own[0][0], own[-1][0]) for own in days]

    def _thin(self) -> None:
        # A power of two, so that each span is made of whole earlier ones.
        bits = (sum(last - first for first, last in self.days()) // _SPANS).bit_length()
        while len(self.points) > _MOST_POINTS // 2:
            self.points[1:] = _outline(self.points[1:], bits)
            bits += 1


def _outline(points: list[Point], bits: int) -> list[Point]:
    kept: list[Point] = []
    for _, group in groupby(points, lambda point: point[0] >> bits):
        span = list(group)
        ends = {min(span, key=itemgetter(1)), max(span, key=itemgetter(1))} - {span[-1]}
        kept += [*sorted(ends), span[-1]]
    return kept
