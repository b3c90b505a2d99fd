"""The whole market, this venue and the others together."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple


class Nbbo(NamedTuple):
    """The national best bid and offer. An empty side has None for its price."""

    symbol: str
    bid: Decimal | None = None
    bid_size: int = 0
    ask: Decimal | None = None
    ask_size: int = 0

    @property
    def midpoint(self) -> Decimal | None:
        return (self.bid + self.ask) / 2 if self.bid and self.ask else None


class MarketTrade(NamedTuple):
    symbol: str
    price: Decimal
    quantity: int
    venue: str  # empty for this one
