"""Messages that came before their turn, and when to ask for those that are missing."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final, final

from exchange.messages.units import SECOND

MAX_HELD_MESSAGES: Final = 10_000
MAX_HELD_BYTES: Final = 33_554_432
ASK_AGAIN_AFTER: Final = 10 * SECOND


@final
class Gap:
    def __init__(self) -> None:
        self.highest = 0  # the highest number seen early; zero while there is no gap
        self._held: dict[int, bytes] = {}
        self._numbers: list[int] = []  # a heap
        self._bytes = 0
        self._asked_through = 0
        self._stuck_at = 0
        self._stuck_since = 0

    def hold(self, number: int, raw: bytes) -> None:
        """Empty bytes stand for a message that has been acted on already."""
        self.highest = max(self.highest, number)
        room = len(self._held) < MAX_HELD_MESSAGES and self._bytes < MAX_HELD_BYTES
        if room and number not in self._held:
            self._held[number] = raw
            self._bytes += len(raw)
            heappush(self._numbers, number)

    def release(self, expected: int) -> bytes | None:
        """The message whose turn it is. Those that a gap fill passed over are dropped."""
        while self._numbers and self._numbers[0] <= expected:
            number = heappop(self._numbers)
            raw = self._held.pop(number)
            self._bytes -= len(raw)
            if number == expected:
                return raw
        return None

    def should_ask(self, expected: int, now: int) -> bool:
        """Once for each gap, and again only if the answer has stopped coming."""
        if expected > self.highest:
            self.highest = 0
            return False
        if expected != self._stuck_at:
            self._stuck_at = expected
            self._stuck_since = now
        if expected <= self._asked_through and now - self._stuck_since < ASK_AGAIN_AFTER:
            return False
        self._asked_through = self.highest
        self._stuck_since = now
        return True
