"""Plays ticks at a multiple of their own pace, sharing the event loop with everything else."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from time import perf_counter
from typing import Final

from exchange.messages.units import DAY, SECOND
from marketdata.tape.tick import Tick, TickCommand

# The longest that a batch keeps the event loop.
_TURN_SECONDS: Final = 0.002
_LONGEST_NAP_SECONDS: Final = 3600.0


def parse_speed(text: str) -> float:
    """A multiple of real time, or "max", which is infinity."""
    word = text.strip().lower()
    with suppress(ValueError):
        speed = math.inf if word == "max" else float(word.removesuffix("x"))
        if speed > 0:
            return speed
    raise ValueError(f"{text!r} is neither a number above zero nor 'max'")


class Pacer:
    def __init__(self, speed: float, paused: bool = False) -> None:
        self.speed = speed
        self.paused = paused
        self._changed = asyncio.Event()
        # The tape stood at `_time` when the wall clock read `_wall`.
        self._time = 0
        self._wall = 0.0
        self._played = -1

    def pause(self) -> None:
        self._change(self.speed, True)

    def resume(self) -> None:
        self._change(self.speed, False)

    def set_speed(self, speed: float) -> None:
        self._change(speed, self.paused)

    def _change(self, speed: float, paused: bool) -> None:
        now = perf_counter()
        if self.speed == math.inf:
            self._time = self._played
        elif not self.paused:
            self._time += int(min((now - self._wall) * self.speed * SECOND, DAY))
        self._wall, self.speed, self.paused = now, speed, paused
        self._changed.set()

    async def play(
        self,
        ticks: Iterable[Tick],
        apply: Callable[[int, TickCommand], object],
        commit: Callable[[], Awaitable[None] | None],
    ) -> None:
        """Call `apply` for each tick when it is due, and `commit` after each batch.

        The night between two dates takes no time.
        """
        turn_ends = perf_counter() + _TURN_SECONDS
        try:
            for time, command in ticks:
                now = perf_counter()
                if time // DAY != self._played // DAY:
                    self._time, self._wall = time, now
                if self.paused or self._due(time) > now or now >= turn_ends:
                    await _finish(commit())
                    await self._wait_for(time)
                    turn_ends = perf_counter() + _TURN_SECONDS
                self._played = time
                apply(time, command)
        except ValueError:
            # What was applied before a bad row must still go out.
            await _finish(commit())
            raise
        await _finish(commit())

    def _due(self, time: int) -> float:
        return self._wall + (time - self._time) / SECOND / self.speed

    async def _wait_for(self, time: int) -> None:
        await asyncio.sleep(0)
        while self.paused or self._due(time) > perf_counter():
            self._changed.clear()
            # Event loops round shorter waits down to none, which would spin.
            nap = min(max(self._due(time) - perf_counter(), 0.001), _LONGEST_NAP_SECONDS)
            with suppress(TimeoutError):
                async with asyncio.timeout(None if self.paused else nap):
                    await self._changed.wait()
        if self.speed != math.inf and self._due(time) < perf_counter() - 1:
            # Far behind, as after a suspended laptop: go on from here, rather than race.
            self._time, self._wall = time, perf_counter()


async def _finish(result: Awaitable[None] | None) -> None:
    if result is not None:
        await result
