"""Which buys best: a Mid-Point Discretionary Order, a midpoint peg, or a limit order at the bid?

Each run sends one type, so that they do not take each other's fills. Compare their fill rates here,
and their markouts and shortfalls on each run's own page:

    pegboard sweep examples/strategies/order_types.py --out sweep --set type=mdo,midpoint_peg,limit

With no --set, one run sends all three in turn, and its page has a row for each.
"""

from itertools import cycle
from typing import Literal

from pegboard_client import Strategy


class OrderTypes(Strategy):
    type: Literal["mdo", "midpoint_peg", "limit", "all"] = "all"
    size: int = 100
    step_ms = 10_000  # how long each order may wait

    def on_start(self):
        self.types = cycle(["mdo", "midpoint_peg", "limit"] if self.type == "all" else [self.type])
        self.order = None

    def on_step(self):
        symbol = self.symbols[0]
        if self.order and not self.order.done:
            self.cancel(self.order)
        if bid := self.nbbo(symbol).bid:
            kind = next(self.types)
            self.order = self.submit(
                "buy", self.size, symbol, bid if kind == "limit" else None, type=kind
            )
