"""One stock's Limit Up-Limit Down state."""

from __future__ import annotations

from collections import deque
from typing import final

from exchange.messages.day_events import BandsChanged
from exchange.state.sale_log import Sold


@final
class Bands:
    def __init__(self, symbol: str) -> None:
        self.now = BandsChanged(0, symbol, 0, 0, 0, 0)  # as last published
        self.given: tuple[int, int] = (0, 0)  # the lower and the upper band from the tape
        self.reference = 0
        self.since = 0  # when the reference was set
        self.sales: deque[Sold] = deque()  # those of the mean, oldest first
        self.total = 0  # of their prices
        self.review_at = 0  # when the mean may next matter with no new sale
        self.pauses_at = 0  # the end of a limit state

    def start_over(self) -> None:
        """The next sale is the first reference."""
        self.sales.clear()
        self.reference = self.total = self.review_at = self.pauses_at = 0
