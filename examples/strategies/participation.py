"""A participation algo: it buys a tenth of all that trades, until it has what it came for.

pegboard backtest examples/strategies/participation.py --out results --set rate=0.2
"""

from pegboard_client import Strategy


class Participation(Strategy):
    quantity: int = 20_000
    rate: float = 0.1
    patience: int = 500  # it waits at the bid until it is this many shares behind

    def on_start(self):
        self.symbol = self.symbols[0]
        self.volume = 0
        self.order = None

    def on_trade(self, trade):
        if trade.symbol == self.symbol:
            self.volume += trade.quantity

    def on_step(self):
        if self.order and not self.order.done:
            self.cancel(self.order)
            return  # it may still fill, so count again once it is gone
        behind = min(int(self.rate * self.volume), self.quantity) - self.position(self.symbol)
        nbbo = self.nbbo(self.symbol)
        if behind > self.patience and nbbo.ask:
            self.order = self.submit("buy", behind, self.symbol, nbbo.ask, lifetime="ioc")
        elif behind > 0 and nbbo.bid:
            self.order = self.submit("buy", behind, self.symbol, nbbo.bid)
