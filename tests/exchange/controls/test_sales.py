"""Which prints count as sales, and what splits and repeated quotes change."""

import pytest

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages import commands as c
from exchange.messages.events import Trading
from exchange.messages.order_reports import Filled
from exchange.messages.settings import Instrument, Participant, Rules, TapeFills
from exchange.messages.terms import Kind, Side, Terms
from exchange.messages.units import DAY, HOUR, MINUTE
from exchange.storage.snapshot import dump, load
from exchange.storage.stored_form import from_row
from model.flow import FIRST_DAY
from pegboard.journal.packing import pack, unpack


class Market:
    """XYZ closed at 10.00. The core is loaded from a snapshot before every command."""

    def __init__(self, hour=10 * HOUR, splits=()):
        self.core, self.time, self.ids = Exchange(), FIRST_DAY + hour, iter(range(10**6))
        self.do(c.SetRules(Rules(tape_fills=TapeFills.THROUGH)))
        self.do(c.ListInstrument(Instrument("XYZ", prior_close=100_000, splits=splits)))
        self.do(c.Register(Participant("S", "FIRM")))
        self.do(c.StartDay())

    def do(self, command):
        self.core = load(unpack(pack(dump(self.core))))
        return self.core.apply(command, self.time)

    def filled(self, command):
        return sum(each.last_quantity for each in self.do(command) if isinstance(each, Filled))

    def order(self, side, quantity, price, **more):
        return c.NewOrder("S", str(next(self.ids)), "XYZ", side, quantity, price, **more)

    def sale(self, price, **conditions):
        return self.filled(c.Sale("XYZ", price, 100, **conditions))

    def next_day(self, days=1):
        self.time += days * DAY
        self.do(c.StartDay())

    @property
    def book(self):
        return Inspector(self.core).book("XYZ")


def test_a_print_that_is_no_last_sale_sets_nothing_off():
    market = Market()
    market.sale(100_100)
    market.do(market.order(Side.SELL, 100, 0, kind=Kind.STOP, terms=Terms(stop_price=99_000)))
    assert market.do(c.Sale("XYZ", 89_000, 100, last_sale=False)) == []
    assert (market.book.last_sale, market.book.trading) == (100_100, Trading.OPEN)
    market.next_day()
    assert (market.book.prior_close, market.book.short_sales_restricted) == (100_100, False)


def test_a_print_out_of_sequence_counts_only_as_the_first_of_its_day():
    market = Market()
    for first, second in [(100_100, 100_200), (100_300, 100_400)]:
        market.sale(first, only_if_first=True)
        market.sale(second, only_if_first=True)
        assert market.book.last_sale == first
        market.next_day()


def test_filling_from_the_tape_is_apart_from_being_a_last_sale():
    market = Market()
    market.do(market.order(Side.BUY, 1000, 100_000))
    assert (market.sale(99_900, fills=False), market.book.last_sale) == (0, 99_900)
    assert (market.sale(99_800, last_sale=False), market.book.last_sale) == (100, 99_900)


def test_a_sale_stored_without_conditions_counts_in_every_way():
    assert from_row(["Sale", "XYZ", 1, 2]) == c.Sale("XYZ", 1, 2, True, False, True, "")


@pytest.mark.parametrize(
    ("minute", "restricts"),
    [(485, False), (569, False), (570, True), (959, True), (960, False), (19 * 60, False)],
)
def test_only_regular_hours_start_a_short_sale_restriction(minute, restricts):
    market = Market(minute * MINUTE)
    market.sale(90_000)
    assert market.book.short_sales_restricted == restricts


def test_a_side_that_is_only_repeated_does_not_fill_again():
    market = Market()
    market.do(market.order(Side.BUY, 1000, 100_000))
    quotes = [(99_000, 100), (99_000, 100), (99_100, 100), (99_100, 200)]
    fills = [market.filled(c.Quote("XYZ", "N", bid, 100, 99_900, size)) for bid, size in quotes]
    assert fills == [100, 0, 0, 200]


def test_a_side_that_a_tape_only_repeats_cannot_be_routed_to_again():
    market, routed = Market(), []
    for bid, ask in [(99_000, 100_100), (99_100, 100_100), (99_100, 100_200)]:
        market.do(c.Quote("XYZ", "N", bid, 100, ask, 100))
        routed.append(market.filled(market.order(Side.BUY, 500, 0, kind=Kind.MARKET)))
    assert routed == [100, 0, 100]


@pytest.mark.parametrize(
    ("new", "old", "close"), [(4, 1, 25_500), (3, 2, 68_000), (1, 10, 1_020_000), (7, 1, 14_571)]
)
@pytest.mark.parametrize("days", [1, 3])
def test_a_split_restates_the_prior_close_once(new, old, close, days):
    market = Market(splits=((FIRST_DAY + DAY, new, old),))
    market.sale(102_000)
    for later in (days, 0, 1):
        market.next_day(later)
        assert (market.book.prior_close, market.book.last_sale) == (close, close)
    market.sale(close)
    assert not market.book.short_sales_restricted


def test_only_that_day_s_split_restates_the_close_that_a_stock_is_listed_with():
    splits = ((FIRST_DAY - DAY, 5, 1), (FIRST_DAY, 4, 1))
    market = Market(splits=splits)
    market.do(c.ListInstrument(Instrument("LATE", prior_close=80_000, splits=splits)))
    assert market.book.prior_close == 25_000
    assert Inspector(market.core).book("LATE").prior_close == 20_000


def test_a_listed_stock_can_be_given_a_split():
    market = Market()
    splits = ((FIRST_DAY + DAY, 2, 1),)
    market.do(c.ListInstrument(Instrument("XYZ", prior_close=100_000, splits=splits)))
    market.next_day()
    assert market.book.prior_close == 50_000
