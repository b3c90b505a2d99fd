"""Fills carry their fee in 12 and 13, where the venue has fees."""

import pytest

from exchange.messages.commands import Bust, SetRules
from fix_venue import CROSS, Venue
from fix_wire import VERSIONS, assert_messages
from pegboard.config.load import ConfigError, make_config
from pegboard.config.setup import steps
from stock_dictionary import assert_stock_accepts


def venue_with(**fees):
    venue, command = Venue(), next(steps(make_config({"fees": fees}))).command
    assert isinstance(command, SetRules)
    venue.submit(command)
    return venue


def fills(messages):
    return [message for message in messages if 32 in message]


@pytest.mark.parametrize("version", VERSIONS)
def test_each_kind_of_liquidity_pays_its_own_fee(version):
    venue = venue_with(add=-0.00295, remove="0.003", route=0.0035, cross="0.05")
    trader = venue.trader(version=version)
    assert_messages(trader.order("11=a|54=2|38=7|44=10.02"), "12=|13=")
    traded = fills(trader.order("11=b|38=107|44=10.04"))
    assert_messages(traded, "11=a|12=-0.02065|13=3", "11=b|12=0.021|13=3", "32=100|12=0.35|13=3")
    venue.submit(Bust(1))
    venue.commit()
    broken = trader.read()
    assert_messages(broken, "11=a|12=-0.02065", "11=b|12=0.021")
    trader.send("s", CROSS)
    venue.advance(2)
    venue.commit()
    crossed = fills(trader.read())
    assert [float(each[12]) * 20 for each in crossed] == [int(crossed[0][32])] * 2
    assert_stock_accepts(traded + broken + crossed)


@pytest.mark.parametrize(("fees", "expected"), [({}, "12=|13="), ({"add": 1}, "12=0.00|13=3")])
def test_a_venue_without_fees_sends_neither_tag(fees, expected):
    assert_messages(fills(venue_with(**fees).trader().order("44=10.04")), expected)


@pytest.mark.parametrize(
    ("fee", "words"), [("0.0000001", "six decimals"), (101, "-100 to 100"), ("3c", "not a decimal")]
)
def test_a_bad_fee_is_refused(fee, words):
    with pytest.raises(ConfigError, match=f"fees.add.*{words}"):
        make_config({"fees": {"add": fee}})
