"""A running PIXL auction."""

from __future__ import annotations

from typing import final

from exchange.messages.events import AuctionStarted
from exchange.state.keys import price_of
from exchange.state.order import Order


@final
class Auction:
    """`stop` is a key on the agency order's side."""

    def __init__(self, agency: Order, contra: Order, stop: int, ends_at: int) -> None:
        self.id = str(agency.id)
        self.agency = agency
        self.contra = contra
        self.stop = stop
        self.ends_at = ends_at
        self.responses: dict[int, Order] = {}

    def forget(self, order: Order) -> None:
        self.responses.pop(order.id, None)

    def notice(self, time: int) -> AuctionStarted:
        agency = self.agency
        return AuctionStarted(
            time, agency.book.symbol, self.id, agency.side.sign > 0,
            agency.leaves, price_of(self.stop), self.ends_at,
        )  # fmt: skip
