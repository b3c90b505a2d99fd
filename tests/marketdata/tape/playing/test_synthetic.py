from itertools import islice
from statistics import correlation

import pytest

from exchange.messages.commands import Quote, Sale
from exchange.messages.settings import Instrument
from marketdata.tape.playing.synthetic import synthetic_ticks
from tape_files import at

SERIES = {"underlying": "ACME", "expiry": "2012-08-18", "round_lot": 1}
LISTED = [
    Instrument("ACME", prior_close=500_000),
    Instrument("CENT", prior_close=5_000),
    Instrument("EDGE", prior_close=10_000),
    Instrument("DUST", prior_close=1),
    Instrument("NEW"),
    Instrument("CALL", strike=480_000, **SERIES),
    Instrument("PUT", strike=520_000, call=False, penny=False, **SERIES),
    Instrument("FAR", strike=5_000_000, **SERIES),
]


def market(count, start="10:00:00", seed=0, day="2012-07-10"):
    return list(islice(synthetic_ticks(LISTED, at(start, day), seed), count))


def tick_at(symbol, price):
    if symbol == "PUT":
        return 500 if price < 30_000 else 1000
    if symbol in ("CALL", "FAR"):
        return 100 if price < 30_000 else 500
    return 100 if price >= 10_000 else 1


def test_a_seed_decides_everything():
    assert market(300) == market(300) != market(300, seed=1)


@pytest.mark.parametrize("seed", range(3))
def test_quotes_are_on_tick_never_locked_and_stay_near_the_prior_close(seed):
    books = {each.symbol: {} for each in LISTED}
    closes = {each.symbol: each.prior_close for each in LISTED}
    spreads, traded, latest = set(), set(), 0
    for time, tick in market(25_000, seed=seed):
        assert time >= latest
        latest, symbol = time, tick.symbol
        if isinstance(tick, Sale):
            traded.add(symbol)
            assert not closes[symbol] or abs(tick.price / closes[symbol] - 1) < 0.045
            continue
        assert [price % tick_at(symbol, price) for price in (tick.bid, tick.ask)] == [0, 0]
        books[symbol][tick.venue] = tick
        bid = max(quote.bid for quote in books[symbol].values())
        ask = min(quote.ask for quote in books[symbol].values())
        assert 0 < bid < ask
        if symbol == "ACME":
            spreads.add(ask - bid)
    assert {100, 200, 500} <= spreads
    assert {"ACME", "CENT", "NEW", "CALL"} <= traded


def test_options_move_with_their_underlying():
    mids, seen = {}, []
    for _, tick in market(30_000):
        if isinstance(tick, Quote):
            mids[tick.symbol] = tick.bid + tick.ask
            if "PUT" in mids:
                seen.append((mids["ACME"], mids["CALL"], mids["PUT"]))
    stock, call, put = zip(*seen, strict=True)
    assert correlation(stock, call) > 0.5
    assert correlation(stock, put) < -0.4


def test_everything_is_quoted_at_the_start_and_on_each_new_trading_day():
    ticks = market(500, "16:59:58", day="2012-07-13")
    for moment in (at("16:59:58", "2012-07-13"), at("08:00:00", "2012-07-16")):
        quoted = {tick.symbol for time, tick in ticks if time == moment}
        assert quoted == {each.symbol for each in LISTED}


def test_it_ends_with_the_calendar():
    ticks = market(10_000, "16:59:50", day="2099-12-31")
    assert at("16:59:55", "2099-12-31") < ticks[-1][0] < at("17:00:00", "2099-12-31")
