"""Things that must happen at an exact time."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import final

from exchange.messages.units import NEVER
from exchange.state.book import Book
from exchange.state.order import Order


@final
class Alarm:
    """One instant. A book checks its own deadlines when it rings, so a stale one is harmless."""

    def __init__(self) -> None:
        self.expiring: dict[int, Order] = {}
        self.books: list[Book] = []
        self.calls: list[Book] = []  # those with a cross or its message due, taken in steps


@final
class Alarms:
    def __init__(self) -> None:
        self.next = NEVER
        self.times: list[int] = []
        self.by_time: dict[int, Alarm] = {}

    def at(self, time: int) -> Alarm:
        alarm = self.by_time.get(time)
        if alarm is None:
            alarm = self.by_time[time] = Alarm()
            heappush(self.times, time)
            self.next = self.times[0]
        return alarm

    def pop(self) -> Alarm:
        alarm = self.by_time.pop(heappop(self.times))
        self.next = self.times[0] if self.times else NEVER
        return alarm

    def forget(self, order: Order) -> None:
        alarm = self.by_time.get(order.request.terms.expires_at)
        if alarm is not None:
            alarm.expiring.pop(order.id, None)
