"""The two orders that the venue keeps in a stock for one market maker."""

from __future__ import annotations

from typing import final

from exchange.state.accounts import Account
from exchange.state.order import Order


@final
class Quoter:
    def __init__(self, account: Account) -> None:
        self.account = account
        self.bid: Order | None = None
        self.ask: Order | None = None

    def live_orders(self) -> list[Order]:
        return [order for order in (self.bid, self.ask) if order is not None and order.leaves]
