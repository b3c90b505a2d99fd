"""A market maker: it joins both sides of the NBBO each second, and leans against its position.

pegboard backtest examples/strategies/maker.py --out results
"""

from decimal import Decimal

from pegboard_client import Strategy


class Maker(Strategy):
    size: int = 100
    limit: int = 500  # it adds nothing to a position this large
    lean: Decimal = Decimal("0.01")  # how far it backs off, for each `size` that it holds

    def on_start(self):
        self.symbol = self.symbols[0]
        self.quotes = {}

    def on_step(self):
        nbbo = self.nbbo(self.symbol)
        for side, best, sign in (("buy", nbbo.bid, 1), ("sell", nbbo.ask, -1)):
            held = max(sign * self.position(self.symbol), 0)
            wanted = best and held < self.limit
            self.quote(side, best - sign * self.lean * (held // self.size) if wanted else None)

    def quote(self, side, price):
        order, old_price = self.quotes.get(side, (None, None))
        if order and not order.done:
            if price == old_price:
                return  # it keeps its place in the queue
            self.cancel(order)
        self.quotes[side] = (price and self.submit(side, self.size, self.symbol, price), price)
