"""The venue's time, in each of its three modes. It never runs backward."""

from __future__ import annotations

from math import inf
from time import monotonic_ns, time_ns
from typing import Final, final

from exchange.messages.eastern import from_utc
from exchange.messages.units import NEVER, SECOND

TICKS: Final = "ticks"
SIMULATED: Final = "simulated"
WALL: Final = "wall"

_monotonic_ns: Final = monotonic_ns  # compiled, only a final name needs no look-up


@final
class Clock:
    """Its *pace* is how far real time lets it go. It follows that only up to `horizon`, the next
    thing on the agenda, and stops short of `limit`, so that the day changes between commits.

    A ticks clock has the speed of the venue's own tape: infinity for "max", or zero with none.
    """

    def __init__(self, mode: str, time: int, speed: float = 1.0) -> None:
        self.mode = mode
        self.runs = mode != TICKS
        self.time = time  # the last reading
        self.limit: int = NEVER
        self.horizon: int = NEVER if mode == WALL else time
        self.held = False
        self.step_to = 0  # how far it may go although it is held
        self.speed = 1.0 if mode == WALL else speed if self.runs else 0.0
        self._wall = mode == WALL
        self._flows = self.runs
        # The pace stood at `_set_to` when the machine's clock read `_set_at`.
        self._set_to = time
        self._set_at: int = monotonic_ns()

    def now(self) -> int:
        if self._flows and self.time < self.horizon:
            time = min(min(self.pace(), self.horizon), self.limit - 1)
            if time > self.time:
                self.time = time
        return self.time

    def pace(self) -> int:
        if not self._flows:
            return self._set_to
        if self._wall:
            return max(from_utc(time_ns()), self.time)
        elapsed: int = _monotonic_ns() - self._set_at
        if self.speed != 1.0:
            elapsed = int(min(elapsed * self.speed, float(NEVER)))
        return self._set_to + elapsed

    def allows(self, time: int) -> bool:
        """Whether what is due at `time` may happen now."""
        if self._flows:
            return time == self.time or time <= self.pace()
        return time <= self.time or (self.speed == inf and not self.held) or time <= self.step_to

    def seconds_until(self, time: int) -> float:
        """In real time: infinity if the clock stands."""
        return max(time - self.pace(), 0) / self.speed / SECOND if self._flows else inf

    def move_to(self, time: int) -> None:
        """A ticks clock that is moved ahead of its tape waits there for it."""
        if time > self.time:
            self.time = time
            if self.runs:
                self.set_pace(time)
        elif self.runs and time == self.time and self.pace() < time:
            self.set_pace(time)  # a timer on the way has brought it here, ahead of its pace

    def set_pace(self, time: int) -> None:
        self._set_to = time
        self._set_at = monotonic_ns()

    def set_speed(self, speed: float) -> None:
        self.set_pace(min(self.now(), self.pace()) if self._flows else self.time)
        self.speed = speed
        self._flows = 0 < speed < inf and not self.held

    def hold(self, held: bool) -> None:
        if held != self.held:
            self.set_pace(self.pace())
            self.held = held
            self._flows = 0 < self.speed < inf and not held
