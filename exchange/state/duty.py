"""A market maker's round lots in one stock, and its record of quoting there."""

from __future__ import annotations

from typing import final

from exchange.state.accounts import Firm
from exchange.state.keys import ABSENT


@final
class Lots:
    """How many of the firm's orders display a round lot at each key on one side."""

    def __init__(self) -> None:
        self.counts: dict[int, int] = {}
        self.top = ABSENT  # the best key; while `stale`, only an upper bound
        self.stale = False

    def count(self, key: int, change: int) -> None:
        total = self.counts.get(key, 0) + change
        if total:
            self.counts[key] = total
            if key >= self.top:
                self.top, self.stale = key, False
        else:
            del self.counts[key]
            self.stale = self.stale or key == self.top

    def best(self) -> int:
        if self.stale:
            self.top, self.stale = ABSENT, False
            for key in self.counts:
                self.top = max(self.top, key)
        return self.top


@final
class Duty:
    """One firm in one stock, for one day."""

    def __init__(self, firm: Firm) -> None:
        self.firm = firm
        self.bids = Lots()
        self.asks = Lots()
        self.owing = False
        self.meeting = False
        self.since = 0
        self.met = 0  # this and the breaches are up to `since`
        self.breaches: list[tuple[int, int]] = []

    def count(self, sign: int, key: int, change: int) -> None:
        (self.bids if sign > 0 else self.asks).count(key, change)

    def change(self, time: int, owing: bool, meeting: bool) -> None:
        if self.meeting:
            self.met += time - self.since
        elif self.owing and time > self.since:
            start = self.since
            if self.breaches and self.breaches[-1][1] == start:
                start = self.breaches.pop()[0]
            self.breaches.append((start, time))
        self.owing, self.meeting, self.since = owing, meeting, time
