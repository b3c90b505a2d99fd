"""The queue of sources that have more to do than one turn allowed."""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Callable
from time import monotonic_ns
from typing import final


@final
class Turns:
    """Between any two rounds the event loop reads its sockets, so a newcomer waits for one."""

    def __init__(self, length: int) -> None:
        self.length = length  # of a turn, in nanoseconds
        self.overran = False  # a turn has, so the sockets are read before the next round
        self._waiting: deque[Callable[[], None]] = deque()
        self._round: asyncio.Handle | None = None
        self._stopped = False
        self._crowd = asyncio.Lock()

    def later(self, resume: Callable[[], None]) -> None:
        """Calls `resume` once, after all who wait already."""
        if not self._stopped:
            self._waiting.append(resume)
            self._ask_for_round()

    async def next(self) -> None:
        """The same for a task."""
        turn = asyncio.Event()
        self.later(turn.set)
        await turn.wait()

    async def next_alone(self) -> None:
        """For tasks that may come in any number. A round lets one of them go on."""
        async with self._crowd:
            await self.next()

    def stop(self) -> None:
        self._stopped = True
        self._waiting.clear()

    def _ask_for_round(self) -> None:
        if self._round is None and self._waiting:
            self._round = asyncio.get_running_loop().call_soon(self._serve)

    def _serve(self) -> None:
        ends = monotonic_ns() + self.length
        # uvloop runs what a socket's callback has asked for before it polls again.
        count, self.overran = 0 if self.overran else len(self._waiting), False
        try:
            for _ in range(count):
                if not self._waiting or monotonic_ns() >= ends:
                    break
                self._waiting.popleft()()
        finally:
            self._round = None
            self._ask_for_round()
