"""The `backtest` benchmark in hftbacktest, from `python` or `numba`. It prints as the others do."""

import json
import sys
import time

import hftbacktest as h
import numpy as np
from numba import njit


def events(path):
    made, left = [], {}
    for seconds, kind, ref, size, price, side in np.loadtxt(path, delimiter=",").tolist():
        at, flags = round(seconds * 1e9), h.EXCH_EVENT | h.LOCAL_EVENT
        flags |= h.BUY_EVENT if side > 0 else h.SELL_EVENT
        rest = (at, at, price / 1e4)
        if kind == 1:
            left[ref] = size
            made.append((flags | h.ADD_ORDER_EVENT, *rest, size, ref, 0, 0))
        elif kind <= 4 and ref in left:
            left[ref] -= size
            if kind == 4:
                made.append((flags | h.FILL_EVENT, *rest, size, ref, 0, 0))
            action = h.MODIFY_ORDER_EVENT if left[ref] else h.CANCEL_ORDER_EVENT
            made.append((flags | action, *rest, left[ref], ref, 0, 0))
    return np.array(made, h.event_dtype)


def requote(market):
    orders = 0
    while market.elapse(1_000_000_000) == 0:
        market.clear_inactive_orders(0)
        live = market.orders(0).values()
        while live.has_next():
            order = live.get()
            if order.cancellable:
                market.cancel(0, order.order_id, False)
        depth = market.depth(0)
        if np.isfinite(depth.best_bid) and np.isfinite(depth.best_ask):
            market.submit_buy_order(0, orders + 1, depth.best_bid, 100, h.GTC, h.LIMIT, False)
            market.submit_sell_order(0, orders + 2, depth.best_ask, 100, h.GTC, h.LIMIT, False)
            orders += 2
    return orders, market.state_values(0).num_trades


def measure(strategy):
    start = time.process_time()
    data = events(sys.argv[1])
    asset = h.BacktestAsset().data([data]).linear_asset(1.0).constant_order_latency(0, 0)
    asset = asset.l3_fifo_queue_model().no_partial_fill_exchange().trading_value_fee_model(0, 0)
    market = h.HashMapMarketDepthBacktest([asset.tick_size(0.01).lot_size(1)])
    ready = time.process_time()
    counts = strategy(market)
    end = time.process_time()
    market.close()
    return [end - start, end - ready, *map(int, counts)]


strategy = njit(requote) if sys.argv[2] == "numba" else requote
measure(strategy)  # numba compiles here, and that is not counted
print(json.dumps(measure(strategy)))
