"""Prints the rows a second at which nautilus_trader replays a LOBSTER file from memory.

Given a second argument, it also tells a Python strategy, which does nothing, of every event.
"""

import csv
import gzip
import sys
import time

from nautilus_trader import model as m
from nautilus_trader.backtest import BacktestEngine, BacktestEngineConfig
from nautilus_trader.common import LoggerConfig, LogLevel
from nautilus_trader.execution import FixedFeeModel
from nautilus_trader.trading import Strategy

STOCK = m.InstrumentId.from_str("AAPL.XNAS")
USD = m.Currency.from_str("USD")
MIDNIGHT = 1_340_251_200 * 10**9
LAST = 128


class Listener(Strategy):
    heard = 0

    def on_start(self):
        self.subscribe_book_deltas(STOCK, m.BookType.L3_MBO)
        self.subscribe_trades(STOCK)

    def on_book_deltas(self, _):
        self.heard += 1

    on_trade = on_book_deltas


def events(rows):
    left = {}
    for number, (seconds, kind, ref, size, price, side) in enumerate(rows):
        at, size = MIDNIGHT + round(float(seconds) * 1e9), int(size)
        price = m.Price(int(price) / 1e4, 4)
        if kind in "45":
            taker = m.AggressorSide.SELL if side == "1" else m.AggressorSide.BUY
            yield m.TradeTick(
                STOCK, price, m.Quantity(size, 0), taker, m.TradeId(str(number)), at, at
            )
        if kind == "1":
            left[ref], action = size, m.BookAction.ADD
        elif kind in "234" and ref in left:
            left[ref] -= size
            action = m.BookAction.UPDATE if left[ref] else m.BookAction.DELETE
        else:
            continue
        resting = m.OrderSide.BUY if side == "1" else m.OrderSide.SELL
        order = m.BookOrder(resting, price, m.Quantity(left[ref] or size, 0), int(ref))
        yield m.OrderBookDelta(STOCK, action, order, LAST, number, at, at)


def loaded(path):
    """An engine that holds the file, with the counts of its rows and events."""
    with gzip.open(path, "rt") as file:
        rows = list(csv.reader(file))
    engine = BacktestEngine(BacktestEngineConfig(logging=LoggerConfig(LogLevel.OFF)))
    engine.add_venue(
        STOCK.venue, m.OmsType.NETTING, m.AccountType.MARGIN, [m.Money(1e6, USD)],
        book_type=m.BookType.L3_MBO, liquidity_consumption=True, queue_position=True,
        fee_model=FixedFeeModel(m.Money(0, USD)),
    )  # fmt: skip
    engine.add_instrument(m.Equity(STOCK, STOCK.symbol, USD, 4, m.Price(0.0001, 4), 0, 0))
    made = list(events(rows))
    for kind in (m.OrderBookDelta, m.TradeTick):
        engine.add_data([each for each in made if isinstance(each, kind)])
    return engine, len(rows), len(made)


if __name__ == "__main__":
    engine, rows, made = loaded(sys.argv[1])
    listener = Listener()
    if sys.argv[2:]:
        engine.add_strategy(listener)
    start = time.process_time()
    engine.run()
    assert engine.iteration == made
    assert listener.heard == (made if sys.argv[2:] else 0)
    print(rows / (time.process_time() - start))
