"""The core beside two other matching engines, on the same flow and with the same trades."""

import gc
import marshal
import time

from compare import interleave, ratio
from exchange.inspector import Inspector
from exchange.messages.commands import Cancel, NewOrder
from exchange.messages.order_reports import Filled, Liquidity
from exchange.messages.terms import Side
from exchange.messages.units import CENT
from pegboard.bench import flow
from pegboard.bench.flow import SESSION, SYMBOL

OPERATIONS = 500_000

Trades = list[tuple[int, int]]  # shares and cents


def against_other_engines(rounds: int) -> None:
    operations = flow.operations(OPERATIONS)
    expected = _our_trades(operations)
    # Made afresh in one go, so that no side fetches it from all over the heap.
    packed = marshal.dumps(operations)
    del operations
    gc.collect()
    operations = marshal.loads(packed)
    gc.freeze()  # so that no side pays for walking the flow itself

    def rate_of(engine):
        def measure() -> float:
            seconds, trades = engine(operations)
            assert trades == expected, f"{engine.__name__} made other trades"
            return OPERATIONS / seconds

        return measure

    sides = {
        "Pegboard": lambda: OPERATIONS / flow.seconds_for(operations, flow.open_exchange()),
        "Pegboard, from Python": lambda: OPERATIONS / _from_python(operations),
        "liquibook": rate_of(_liquibook),
        "lightmatchingengine": rate_of(_light),
    }
    runs = interleave(rounds, "a second", sides)
    ratio(runs, "Pegboard", "liquibook")
    ratio(runs, "Pegboard, from Python", "liquibook")
    ratio(runs, "Pegboard", "lightmatchingengine")


def _from_python(operations: list[flow.Operation]) -> float:
    """From an interpreted loop, which is the only way to call the peers."""
    apply, now, sides = flow.open_exchange().apply, flow.TEN_O_CLOCK, (Side.SELL, Side.BUY)
    start = time.perf_counter()
    for own_id, cancels, buy, cents, shares in operations:
        if cancels:
            apply(Cancel(SESSION, own_id, cancels), now)
        else:
            apply(NewOrder(SESSION, own_id, SYMBOL, sides[buy], shares, cents * CENT), now)
    return time.perf_counter() - start


def _our_trades(operations: list[flow.Operation]) -> Trades:
    exchange = flow.open_exchange()
    trades = [
        (event.last_quantity, event.last_price // CENT)
        for operation in operations
        for event in exchange.apply(flow.command_for(operation), flow.TEN_O_CLOCK)
        if isinstance(event, Filled) and event.liquidity is Liquidity.ADDED
    ]
    cancels = sum(1 for operation in operations if operation[1]) / len(operations)
    resting = len(Inspector(exchange).orders())
    print(f"  {len(trades):,} trades, {cancels:.0%} cancels, {resting:,} resting at the end")
    return trades


def _liquibook(operations: list[flow.Operation]) -> tuple[float, Trades]:
    import liquibook

    trades: Trades = []

    class Listener(liquibook.OrderListener):
        def on_accept(self, order):
            pass

        def on_cancel(self, order):
            pass

        def on_fill(self, order, other, shares, price):
            trades.append((shares, price))

    book, listener, orders = liquibook.DepthOrderBook(), Listener(), {}
    book.set_order_listener(listener)
    start = time.perf_counter()
    for own_id, cancels, buy, cents, shares in operations:
        if cancels:
            book.cancel(orders.pop(cancels))
        else:
            order = orders[own_id] = liquibook.SimpleOrder(buy, cents, shares)
            book.add(order)
    return time.perf_counter() - start, trades


def _light(operations: list[flow.Operation]) -> tuple[float, Trades]:
    from lightmatchingengine.lightmatchingengine import LightMatchingEngine
    from lightmatchingengine.lightmatchingengine import Side as Way

    engine, ids, fills = LightMatchingEngine(), {}, []
    start = time.perf_counter()
    for own_id, cancels, buy, cents, shares in operations:
        if cancels:
            engine.cancel_order(ids.pop(cancels), "XYZ")
        else:
            order, trades = engine.add_order("XYZ", cents, shares, Way.BUY if buy else Way.SELL)
            ids[own_id] = order.order_id
            if trades:
                fills.append((order.order_id, trades))
    seconds = time.perf_counter() - start
    return seconds, [
        (trade.trade_qty, trade.trade_price)
        for incoming, trades in fills
        for trade in trades
        if trade.order_id != incoming
    ]
