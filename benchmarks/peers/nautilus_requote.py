"""The `backtest` benchmark in nautilus_trader. Prints its CPU seconds, orders and fills."""

import json
import sys
import time

from nautilus_replay import STOCK, loaded
from nautilus_trader import model as m
from nautilus_trader.trading import Strategy

SIZE = m.Quantity(100, 0)


class Requoter(Strategy):
    def on_start(self):
        self.quotes, self.orders, self.fills = [], 0, 0
        # This calls Python once a second, where a subscription to changes would for each.
        self.subscribe_book_at_interval(STOCK, m.BookType.L3_MBO, interval_ms=1000)

    def on_book(self, book):
        for name in self.quotes:
            if not self.cache.is_order_closed(name):
                self.cancel_order(name)
        self.quotes = []
        bid, ask = book.best_bid_price(), book.best_ask_price()
        for side, price in ((m.OrderSide.BUY, bid), (m.OrderSide.SELL, ask)):
            if price is not None:
                order = self.order_factory.limit(STOCK, side, SIZE, price)
                self.submit_order(order)
                self.quotes.append(order.client_order_id)
                self.orders += 1

    def on_order_filled(self, event):
        self.fills += 1


def measure():
    start = time.process_time()
    engine, _, _ = loaded(sys.argv[1])
    engine.add_strategy(strategy := Requoter())
    ready = time.process_time()
    engine.run()
    engine.get_result()
    end = time.process_time()
    engine.dispose()
    return [end - start, end - ready, strategy.orders, strategy.fills]


measure()  # as for the others, what only a first run does is not counted
print(json.dumps(measure()))
