"""The venue's time, in each of its three modes. It never runs backward."""

from __future__ import annotations

from time import monotonic_ns, time_ns
from typing import Final, final

from exchange.messages.eastern import from_utc
from exchange.messages.units import NEVER, SECOND

TICKS: Final = "ticks"
SIMULATED: Final = "simulated"
WALL: Final = "wall"
_REAL_TIME: Final = 1000  # speeds are kept in thousandths


@final
class Clock:
    """`now` stops short of `limit`, so that the day changes only between commits."""

    def __init__(self, mode: str, time: int, speed: float = 1.0) -> None:
        self.mode = mode
        self.runs = mode != TICKS
        self.time = time  # the last reading
        self.limit: int = NEVER
        self._wall = mode == WALL
        self._speed = _REAL_TIME if self._wall else max(round(speed * _REAL_TIME), 1)
        self._set_to = time
        self._set_at = monotonic_ns()

    def now(self) -> int:
        if self.runs:
            time = self.unlimited()
            self.time = time if time < self.limit else max(self.limit - 1, self.time)
        return self.time

    def unlimited(self) -> int:
        if not self.runs:
            return self.time
        if self._wall:
            return max(from_utc(time_ns()), self.time)
        elapsed = monotonic_ns() - self._set_at
        if self._speed != _REAL_TIME:
            elapsed = elapsed * self._speed // _REAL_TIME
        return self._set_to + elapsed

    def move_to(self, time: int) -> None:
        if time > self.time:
            self.time = time
            if self.runs:
                self._set_to = time
                self._set_at = monotonic_ns()

    def seconds_until(self, time: int) -> float:
        """In real time, for a clock that runs."""
        return max(time - self.unlimited(), 0) * _REAL_TIME / self._speed / SECOND
