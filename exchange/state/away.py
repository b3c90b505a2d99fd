"""Other venues' quotes on one side."""

from __future__ import annotations

from typing import final

from exchange.messages.native import i64
from exchange.state.keys import ABSENT


@final
class AwayQuote:
    def __init__(self, venue: str) -> None:
        self.venue = venue
        self.key: i64 = ABSENT
        self.size: i64 = 0
        self.untaken = 0  # the tape is history, so routing uses up only this copy of the size


@final
class AwaySide:
    def __init__(self) -> None:
        self.quotes: list[AwayQuote] = []  # by venue name, which settles ties in routing
        self.by_venue: dict[str, AwayQuote] = {}
        self.best: i64 = ABSENT
        self.best_size: i64 = 0
        self.changes: i64 = 0  # counts them all
        self.moves: i64 = 0  # and those of a price

    def update(self, venue: str, key: int, size: int) -> AwayQuote | None:
        """Returns the quote if it is new. One that is only repeated keeps what was taken of it."""
        quote = self.by_venue.get(venue)
        if quote is None:
            quote = self.by_venue[venue] = AwayQuote(venue)
            self.quotes = [self.by_venue[name] for name in sorted(self.by_venue)]
        if key == 0 or size == 0:
            key, size = ABSENT, 0
        if key == quote.key and size == quote.size:
            return None
        if quote.key == self.best:
            self.best_size -= quote.size
        self.changes += 1
        if key != quote.key:
            self.moves += 1
        quote.key = key
        quote.size = quote.untaken = size
        if quote.key > self.best:
            self.best, self.best_size = key, size
        elif quote.key == self.best:
            self.best_size += size
        elif self.best_size == 0:
            self._find_best()
        return quote

    def _find_best(self) -> None:
        best: i64 = ABSENT
        best_size: i64 = 0
        for other in self.quotes:
            if other.key > best:
                best, best_size = other.key, other.size
            elif other.key == best:
                best_size += other.size
        self.best, self.best_size = best, best_size

    def restock(self, venue: str) -> None:
        quote = self.by_venue[venue]
        quote.untaken = quote.size

    def best_untaken(self, below: int) -> int:
        """The best key under `below` that still has size to route to."""
        best = ABSENT
        for quote in self.quotes:
            if quote.untaken and best < quote.key < below:
                best = quote.key
        return best

    def size_at(self, key: int) -> int:
        size = 0
        for quote in self.quotes:
            if quote.key == key:
                size += quote.size
        return size
