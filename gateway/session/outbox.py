"""What one connection has still to send: a little in memory, the rest as numbers in the store."""

from __future__ import annotations

from typing import Final, final

MEMORY_BYTES: Final = 1_048_576


@final
class Run:
    """Stored messages from `first` to `last`, for their first sending or for a resend."""

    def __init__(self, first: int, last: int, again: bool) -> None:
        self.first = first
        self.last = last
        self.again = again
        self.gap_from = 0  # where the gap fill that is being gathered starts


@final
class Outbox:
    def __init__(self, due: list[Outbox]) -> None:
        self._due = due  # the outboxes that the next flush must look at
        self._frames: list[bytes] = []
        self._bytes = 0
        self._has_room = True
        self.runs: list[Run] = []  # these follow the frames
        self.listed = False

    def wake(self) -> None:
        if not self.listed:
            self.listed = True
            # A commit's burst stays whole, for a client that keeps up.
            self._has_room = self._bytes < MEMORY_BYTES
            self._due.append(self)

    def put(self, number: int, frame: bytes) -> None:
        runs = self.runs
        self.wake()
        if not runs and self._has_room:
            self._frames.append(frame)
            self._bytes += len(frame)
        elif runs and not runs[-1].again:
            runs[-1].last = number
        else:
            runs.append(Run(number, number, False))

    def resend(self, first: int, last: int) -> None:
        self.runs.append(Run(first, last, True))
        self.wake()

    def take_frames(self) -> list[bytes]:
        frames = self._frames
        self._frames = []
        self._bytes, self._has_room = 0, True
        return frames

    def is_empty(self) -> bool:
        return not self._frames and not self.runs

    def unsent(self) -> int:
        return len(self._frames) + sum([run.last - run.first + 1 for run in self.runs])
