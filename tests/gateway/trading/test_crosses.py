"""Cross orders and today's MDO over FIX."""

import pytest

from exchange.messages.commands import SetRules
from exchange.messages.settings import Rules
from fix_venue import Venue
from fix_wire import VERSIONS, assert_messages
from stock_dictionary import assert_stock_accepts


def trader_of_2026(version):
    venue = Venue()
    venue.submit(SetRules(Rules(rulebook=2026)))
    return venue, venue.trader(version=version)


@pytest.mark.parametrize("version", VERSIONS)
def test_the_close(version):
    venue, trader = trader_of_2026(version)
    market, limit = ("40=5|59=0", "40=B|59=0") if version == "4.2" else ("40=1|59=7", "40=2|59=7")
    told = trader.order(f"11=moc|38=300|44=|{market}") + trader.order(f"11=loc|54=2|{limit}")
    told += trader.order(f"11=io|54=2|44=10.02|9140=I|{limit}")
    assert_messages([each for each in told if each[150] == "0"], market, limit, limit)
    venue.advance(5 * 3600 + 50 * 60)
    late = trader.cancel("11=c|41=moc")
    assert_messages(late, "35=9|102=0")
    venue.advance(600)
    venue.commit()
    crossed = trader.read()
    assert_messages(
        crossed, "11=moc|32=200|31=10.02", "11=loc|32=100|39=2", "11=io|32=100|39=2",
        "11=moc|150=4|14=200",
    )  # fmt: skip
    assert_stock_accepts(told + late + crossed)


@pytest.mark.parametrize("version", VERSIONS)
def test_an_order_for_the_open_is_late_at_ten(version):
    refusal = trader_of_2026(version)[1].order("59=2")
    assert_messages(refusal, "150=8|59=2")
    assert refusal[0][58].startswith("TOO_LATE")
    assert_stock_accepts(refusal)


def test_a_venue_without_crosses_says_how_to_get_them():
    (refusal,) = Venue().trader().order("59=7")
    assert "set crosses" in refusal[58]


@pytest.mark.parametrize(("fields", "price"), [("", 99_900), ("211=0", 100_000), ("54=2", 100_500)])
def test_depletion_protection_is_a_cent_passive_unless_told(fields, price):
    venue, trader = trader_of_2026("4.4")
    assert_stock_accepts(trader.order(f"40=P|18=e|44=|{fields}"))
    assert [order.price for order in venue.view.orders()] == [price]
