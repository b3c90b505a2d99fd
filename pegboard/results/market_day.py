"""One symbol's day, from the first order in it. Each quote and trade is used, then forgotten."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final, final

from exchange.messages.units import MONEY_PER_PRICE, SECOND
from pegboard.results.fills import Fill, Traded
from pegboard.results.tally import divide

MARKOUT_SECONDS: Final[tuple[int, ...]] = (0, 1, 5, 30, 60, 300)  # 0: just before the fill


@final
class MarketDay:
    def __init__(self, midpoint: int) -> None:
        self.midpoint = midpoint
        self.traded: Traded = (0, 0, 0)
        self._starts: dict[str, Traded] = {}  # at each session's first order
        self._broken: dict[int, tuple[int, int]] = {}  # shares and price, by match id
        self._due: list[tuple[int, int, Fill]] = []  # a heap of each fill's next markout

    def join(self, session: str) -> None:
        self._starts.setdefault(session, self.traded)

    def follow(self, exec_id: int, fill: Fill) -> None:
        """Gives the fill its midpoint now, and the others once a later quote has come."""
        fill.midpoints.append(self.midpoint)
        if len(fill.midpoints) < len(MARKOUT_SECONDS):
            due = fill.time + MARKOUT_SECONDS[len(fill.midpoints)] * SECOND
            heappush(self._due, (due, exec_id, fill))

    def quote(self, time: int, midpoint: int) -> None:
        while self._due and self._due[0][0] < time:
            _, exec_id, fill = heappop(self._due)
            self.follow(exec_id, fill)
        self.midpoint = midpoint

    def trade(self, shares: int, price: int, match_id: int = 0) -> None:
        volume, value, last = self.traded
        self.traded = (volume + shares, value + shares * price, max(last, match_id))

    def break_trade(self, shares: int, price: int, match_id: int) -> None:
        self._broken[match_id] = (shares, price)

    def vwap(self, session: str, end: Traded) -> int:
        """In the tally's units, or zero if nothing traded."""
        start = self._starts[session]
        volume, value = end[0] - start[0], end[1] - start[1]
        for match_id, (shares, price) in self._broken.items():
            if start[2] < match_id <= end[2]:
                volume, value = volume - shares, value - shares * price
        return divide(value * MONEY_PER_PRICE, volume) if volume else 0
