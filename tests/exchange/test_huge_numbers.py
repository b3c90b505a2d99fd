"""Compiled, keys are machine integers. No number, however large, may reach one unchecked."""

from contextlib import suppress
from dataclasses import fields

import pytest

from exchange.exchange import Exchange
from exchange.messages import commands as c
from exchange.messages.order_reports import CancelRejected, Rejected
from exchange.messages.settings import Instrument, Limits, Participant, Rules
from exchange.messages.terms import Kind, Side, Terms
from exchange.messages.units import DAY, DOLLAR, HOUR

NOW = 15_531 * DAY + 10 * HOUR
HUGE = [2**62, 2**63 + 1, -(2**63) - 1, 10**30]
TEN = 10 * DOLLAR


def numbers_in(kind):
    return [each.name for each in fields(kind) if type(each.default) is int]


def venue():
    exchange = Exchange()
    for command in [
        c.ListInstrument(Instrument("XYZ", prior_close=TEN, replenishment_width=DOLLAR)),
        c.Register(Participant("A", "FIRM", market_maker=True, floor_broker=True)),
        c.StartDay(),
        c.Quote("XYZ", "N", TEN, 100, 2 * TEN, 100),
        c.Sale("XYZ", TEN, 100),
        c.NewOrder("A", "resting", "XYZ", Side.SELL, 100, TEN + 2 * DOLLAR),
    ]:
        exchange.apply(command, NOW)
    return exchange


def is_refused(request):
    events = venue().apply(request, NOW)
    return [type(event) for event in events] in ([Rejected], [CancelRejected])


@pytest.mark.parametrize("number", HUGE)
def test_an_order_or_a_replace_with_one_is_refused(number):
    names = set(numbers_in(Terms)) - {"expires_at"}  # a time that far off just never comes
    assert len(names) == 11
    changes = [(number, TEN, Terms()), (100, number, Terms())]
    changes += [(100, TEN, Terms(**{name: number})) for name in names]
    for kind in Kind:
        for quantity, price, terms in changes:
            order = c.NewOrder("A", "new", "XYZ", Side.SELL, quantity, price, kind, terms=terms)
            assert is_refused(order), order
            assert is_refused(c.Replace("resting", order)), order


@pytest.mark.parametrize("number", HUGE)
@pytest.mark.parametrize("kind", [Rules, Limits])
def test_a_setting_with_one_is_refused_or_leaves_the_venue_answering(kind, number):
    assert numbers_in(kind)
    for name in numbers_in(kind):
        exchange, given = venue(), {name: number}
        with suppress(c.BadCommand):
            if kind is Rules:
                exchange.apply(c.SetRules(Rules(**given)), NOW)
            else:
                exchange.apply(c.SetLimits(Limits("FIRM", **given)), NOW)
        terms = Terms(maker_offset=0, reprice_at=number)
        for order in [
            c.NewOrder("A", "peg", "XYZ", Side.BUY, 100, 0, Kind.MAKER_PEG, terms=terms),
            c.NewOrder("A", "sweep", "XYZ", Side.BUY, 100, TEN + 3 * DOLLAR),
        ]:
            assert exchange.apply(order, NOW)[0].order == order
        exchange.apply(c.Sale("XYZ", DOLLAR, 100), NOW)
