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


async def play_paced(
    ticks: Iterable[Tick],
    speed: float,
    apply: Callable[[int, TickCommand], None],
    commit: Callable[[], Awaitable[None]],
) -> None:
    """Calls `apply` for each tick when it is due, and `commit` after each batch.

    The night between two dates takes no time.
    """
    since, began = -1, 0.0  # the tape stood at `since` when the wall clock read `began`
    turn_ends = perf_counter() + _TURN_SECONDS
    try:
        for time, command in ticks:
            now = perf_counter()
            if time // DAY != since // DAY:
                since, began = time, now
            due = began + (time - since) / SECOND / speed
            if due > now or now >= turn_ends:
                await commit()
                await _sleep_until(due)
                now = perf_counter()
                if due < now - 1:  # as after a suspended laptop: go on from here, rather than race
                    since, began = time, now
                turn_ends = now + _TURN_SECONDS
            apply(time, command)
    except ValueError:
        await commit()  # what was applied before a bad row must still go out
        raise
    await commit()


async def _sleep_until(due: float) -> None:
    await asyncio.sleep(0)
    while (left := due - perf_counter()) > 0:
        # Event loops round shorter waits down to none, which would spin.
        await asyncio.sleep(min(max(left, 0.001), _LONGEST_NAP_SECONDS))
