"""How far a distant client can have read the feed."""

from __future__ import annotations

from collections import deque
from typing import Final, final

from exchange.messages.events import Event
from exchange.messages.units import DAY
from pegboard.journal.stream import FEED, Stream
from pegboard.sequencing.agenda import Agenda

_MESSAGES_A_READ: Final = 256


@final
class FeedEnds:
    """Where the feed ended at each recent time. It is an outlet, and comes after the feed."""

    def __init__(self, agenda: Agenda) -> None:
        self.reach = 0  # how far back it may be asked
        self._clock = agenda.clock
        self._journal = agenda.sequencer.journal
        self._stream: Stream | None = None
        self._before = 1  # the next number, before the oldest of these
        self._ends: deque[tuple[int, int]] = deque()
        agenda.sequencer.add_outlet(self)

    def resume(self) -> None:
        """The messages' own times say it, from the last one backward."""
        self._stream = stream = self._journal.stream(FEED)
        now, end = self._clock.time, stream.next_out
        self._ends.clear()
        self._before = 1
        while end > 1:
            first = max(end - _MESSAGES_A_READ, 1)
            for message in reversed(stream.read(first, end - first)):
                time = now - now % DAY + int.from_bytes(message[5:11], "big")
                if time <= now - self.reach:
                    self._before = end
                    return
                self._ends.appendleft((time, end))
                end -= 1

    def publish(self, events: list[Event]) -> None:
        ends, now = self._ends, self._clock.time
        stream = self._stream
        if stream is not None and stream.next_out != (ends[-1][1] if ends else self._before):
            ends.append((now, stream.next_out))
            while ends and ends[0][0] <= now - self.reach:
                self._before = ends.popleft()[1]

    def flush(self) -> None:
        pass

    def as_of(self, time: int) -> int:
        sequence = self._before
        for ended_at, end in self._ends:
            if ended_at > time:
                break
            sequence = end
        return sequence
