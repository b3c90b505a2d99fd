"""Events that the core does not give, and that no journal holds."""

from __future__ import annotations

from typing import final

from exchange.messages.events import Event


@final
class TapeTraded(Event):
    """The sequencer makes it of each `Sale`, and tells its outlets before that sale's events."""

    def __init__(
        self, time: int, symbol: str, price: int, quantity: int, venue: str, sale: bool
    ) -> None:
        self.time = time
        self.symbol = symbol
        self.price = price
        self.quantity = quantity
        self.venue = venue
        self.sale = sale  # it counts as a last sale


@final
class TapeEnded(Event):
    def __init__(self, time: int) -> None:
        self.time = time
