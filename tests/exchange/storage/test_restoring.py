"""Restoring from what was reported, when the recorded orders would no longer do the same."""

import pytest

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages import commands as c
from exchange.messages.events import Trading
from exchange.messages.order_reports import Filled
from exchange.messages.settings import Instrument, Participant
from exchange.messages.terms import Kind, Side, Terms
from exchange.messages.units import DOLLAR, HOUR, SECOND
from exchange.storage.restoring import restore
from exchange.storage.snapshot import dump
from model.flow import FIRST_DAY

START = FIRST_DAY + 10 * HOUR
SET_UP = [
    c.ListInstrument(Instrument("XYZ")),
    c.ListInstrument(Instrument("XYZC", underlying="XYZ", expiry="2012-08-18", strike=DOLLAR)),
    c.Register(Participant("A", "AAAA", floor_broker=True)),
    c.Register(Participant("B", "BBBB")),
    c.StartDay(),
    c.Quote("XYZ", "N", 100_000, 100, 100_400, 100),
]


def buy(name, quantity, price=0, symbol="XYZ", **more):
    return c.NewOrder("A", name, symbol, Side.BUY, quantity, price, **more)


def sell(name, quantity, price=0, symbol="XYZ"):
    return c.NewOrder("B", name, symbol, Side.SELL, quantity, price)


def restored(*commands):
    """One command a second. The re-run sees none of the orders."""
    exchange = Exchange()
    state, entries = dump(exchange), []
    for index, command in enumerate([*SET_UP, *commands]):
        time = START + index * SECOND
        rerun = c.AdvanceClock() if isinstance(command, c.NewOrder) else command
        entries.append((time, rerun, exchange.apply(command, time)))
    return restore(state, entries)


def fills(exchange, order):
    return [
        (event.last_quantity, event.last_price)
        for event in exchange.apply(order, START + HOUR)
        if isinstance(event, Filled) and event.order is order
    ]


def test_the_very_next_order_finds_the_midpoint_pegs():
    exchange = restored(buy("peg", 100, kind=Kind.MIDPOINT_PEG))
    assert fills(exchange, sell("s", 100, 100_000)) == [(100, 100_200)]


def test_an_away_quote_that_was_taken_stays_taken():
    exchange = restored(buy("first", 60, 100_400))
    assert fills(exchange, buy("second", 100, 100_400)) == [(40, 100_400)]


def test_a_d_quote_s_used_discretion_stays_used():
    terms = Terms(discretion=200, discretion_size=100)
    exchange = restored(buy("d", 500, 100_000, terms=terms), sell("first", 70, 100_200))
    assert fills(exchange, sell("second", 70, 100_200)) == [(30, 100_200)]


@pytest.mark.parametrize(("busts", "bought", "sold"), [([], 1000, 400), ([c.Bust(1)], 600, 0)])
def test_exposure_counts_the_reported_orders_and_trades(busts, bought, sold):
    exchange = restored(buy("b", 10, DOLLAR, "XYZC"), sell("s", 4, DOLLAR, "XYZC"), *busts)
    assert [firm.exposure for firm in Inspector(exchange).firms()] == [
        bought * DOLLAR, sold * DOLLAR,
    ]  # fmt: skip


def test_the_clock_moves_past_a_bust_that_the_rerun_cannot_make():
    exchange = restored(buy("b", 100, 100_100), sell("s", 100, 100_100), c.Bust(1))
    assert Inspector(exchange).now() == START + (len(SET_UP) + 2) * SECOND


def test_an_option_resumes_with_its_stock():
    exchange = restored(c.Halt("XYZ"))
    assert Inspector(exchange).book("XYZC").trading is Trading.HALTED
    exchange.apply(c.Resume("XYZ"), START + HOUR)
    assert Inspector(exchange).book("XYZC").trading is Trading.OPEN


def test_an_option_that_was_resumed_while_its_stock_was_paused():
    sales = [c.Sale("XYZ", price, 100) for price in (100_000, 110_000)]
    exchange = restored(c.Halt("XYZC"), *sales, c.Resume("XYZC"))
    assert Inspector(exchange).book("XYZC").trading is Trading.PAUSED
    exchange.apply(c.AdvanceClock(), START + HOUR)
    assert Inspector(exchange).book("XYZC").trading is Trading.OPEN
