"""What passed between the venue and the client, and waiting for more of it."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic, time_ns

from exchange.messages.units import whole_number
from gateway.codec.message import Fields

_MOST_LINES = 200_000
_MOST_BYTES = 64 << 20
_POLL_SECONDS = 0.02  # a connection can end without a line


@dataclass(frozen=True)
class Patience:
    """In real seconds."""

    client: float  # for it to come, to come back, or to send an order
    answer: float  # for what it owes at once
    watch: float  # for what it should not do

    @property
    def afterwards(self) -> float:
        """For what it does late."""
        return 3 * self.watch

    @classmethod
    def of(cls, timeout: float) -> Patience:
        answer = min(5.0, timeout)
        return cls(timeout, answer, answer / 5)


@dataclass(eq=False)
class Line:
    """A FIX message has `raw`, and `fields` unless it is garbled. Anything else has `words`."""

    incoming: bool
    raw: bytes = b""
    fields: Fields = field(default_factory=dict)
    words: str = ""
    note: str = ""
    time: int = field(default_factory=time_ns)
    index: int = 0

    def __getitem__(self, tag: int) -> str:
        return self.fields.get(tag, "")

    def whole(self, tag: int) -> int:
        """-1 if it is absent, or no number."""
        return whole_number(self[tag])

    @property
    def kind(self) -> str:
        return self[35]

    @property
    def number(self) -> int:
        return self.whole(34)


class Wire:
    def __init__(self) -> None:
        self.lines: list[Line] = []
        self._bytes = 0
        self._news = asyncio.Event()

    @property
    def is_full(self) -> bool:
        return len(self.lines) >= _MOST_LINES or self._bytes >= _MOST_BYTES

    def add(self, line: Line) -> Line:
        line.index = len(self.lines)
        if not self.is_full:
            self.lines.append(line)
            self._bytes += len(line.raw)
            self._news.set()
        return line

    async def until(self, condition: Callable[[], object], seconds: float) -> bool:
        deadline = monotonic() + seconds
        while not condition():
            left = deadline - monotonic()
            if left <= 0:
                return False
            self._news.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(min(left, _POLL_SECONDS)):
                    await self._news.wait()
        return True
