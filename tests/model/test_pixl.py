"""Random auctions: what the rules promise, and the same shares as an independent allocator."""

from collections import Counter
from dataclasses import dataclass
from random import Random

import pytest

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages import commands as c
from exchange.messages.order_reports import Accepted, Filled
from exchange.messages.settings import Instrument, Participant
from exchange.messages.terms import Capacity, Kind, Side, Terms
from exchange.messages.units import CENT, DOLLAR, HOUR, SECOND
from model.flow import FIRST_DAY
from model.pixl import INITIATOR, Offer, allocate

START, STOP, FIRMS = FIRST_DAY + 10 * HOUR, 2 * DOLLAR, ["AAAA", "BBBB", "CCCC", "DDDD"]


@dataclass
class Auction:
    sign: int
    quantity: int
    terms: Terms
    offers: list  # in time order
    fills: list  # (name, quantity, price), of the agency order's counterparties
    agency_fills: list
    left_over: set  # the names of the orders that are live afterwards

    def got(self, name):
        return sum(quantity for who, quantity, _ in self.fills if who == name)


def open_exchange():
    exchange = Exchange()
    for command in [
        c.ListInstrument(Instrument("XYZ")),
        c.ListInstrument(Instrument("OPT", underlying="XYZ", expiry="2012-08-18", strike=DOLLAR)),
        *[c.Register(Participant(firm, firm, market_maker=True)) for firm in ["INIT", *FIRMS]],
        c.StartDay(),
    ]:
        exchange.apply(command, START)
    return exchange


def hold_auction(seed, sign):
    random, exchange = Random(seed), open_exchange()
    own, other = [Side.BUY, Side.SELL][::sign]
    quantity = random.choice([1, 2, 3, 10, 49, 50, 51, 100, random.randint(1, 500)])
    terms = random.choice([
        Terms(),
        Terms(auto_match=True),
        Terms(auto_match=True, not_worse_than=STOP - sign * random.randint(0, 3) * CENT),
    ])  # fmt: skip
    cross = c.Cross(
        c.NewOrder("INIT", "agency", "OPT", own, quantity, 0, Kind.AGENCY,
                   terms=Terms(capacity=Capacity.CUSTOMER)),
        c.NewOrder("INIT", INITIATOR, "OPT", other, quantity, STOP, Kind.CONTRA, terms=terms),
    )  # fmt: skip
    response_to = str(exchange.apply(cross, START)[0].order_id)

    offers = []
    for index in range(random.choice([0, 1, 2, 4, 8, 12])):
        responds = random.random() < 0.8  # or else it rests on the book
        offer = Offer(
            f"{'response' if responds else 'resting'} {index}",
            random.choice(FIRMS),
            random.choice(list(Capacity)),
            STOP - sign * random.choice([-1, 0, 0, 0, 1, 1, 2, 3]) * CENT,
            random.randint(1, max(1, quantity // random.choice([1, 3, 8]))),
        )
        order = c.NewOrder(
            offer.firm, offer.name, "OPT", other, offer.size, offer.price,
            terms=Terms(capacity=offer.capacity, auction_id=response_to if responds else ""),
        )  # fmt: skip
        if isinstance(exchange.apply(order, START + index)[0], Accepted):
            offers.append(offer)
    if offers and random.random() < 0.2:
        gone = offers.pop(random.randrange(len(offers)))
        exchange.apply(c.Cancel(gone.firm, "cancel", gone.name), START + SECOND - 1)

    fills = [
        (each.order.client_id, each.last_quantity, each.last_price)
        for time in (START + SECOND, START + HOUR)
        for each in exchange.apply(c.AdvanceClock(), time)
        if isinstance(each, Filled)
    ]
    return Auction(
        sign, quantity, terms, offers,
        [each for each in fills if each[0] != "agency"],
        [each[1:] for each in fills if each[0] == "agency"],
        {each.order.client_id for each in Inspector(exchange).orders()},
    )  # fmt: skip


def totals(fills):
    found = Counter()
    for name, quantity, price in fills:
        found[name, price] += quantity
    return found


@pytest.fixture(scope="module", params=[1, -1], ids=["buy", "sell"])
def auctions(request):
    return [hold_auction(seed, request.param) for seed in range(600)]


def test_the_shares_are_the_independent_allocator_s(auctions):
    for each in auctions:
        terms = (each.terms.auto_match, each.terms.not_worse_than)
        expected = allocate(each.sign, each.quantity, STOP, each.offers, *terms)
        assert totals(each.fills) == totals(expected), each


def test_the_agency_order_fills_once_and_whole_and_shares_add_up(auctions):
    for each in auctions:
        assert sum(quantity for quantity, _ in each.agency_fills) == each.quantity, each
        assert each.agency_fills == [fill[1:] for fill in each.fills], each


def test_nothing_trades_worse_than_the_stop(auctions):
    for each in auctions:
        assert all(each.sign * price <= each.sign * STOP for _, price in each.agency_fills), each


def test_nobody_gets_more_than_offered_or_another_price(auctions):
    for each in auctions:
        prices = {offer.name: offer.price for offer in each.offers}
        assert all(each.got(offer.name) <= offer.size for offer in each.offers), each
        furthest = each.terms.not_worse_than if each.terms.auto_match else STOP
        for name, _, price in each.fills:
            if name == INITIATOR:
                assert not furthest or each.sign * price >= each.sign * furthest, each
            else:
                assert price == prices[name], each


def test_no_offer_is_passed_over_for_a_worse_price(auctions):
    for each in auctions:
        worst = max(each.sign * price for _, price in each.agency_fills)
        better = [offer for offer in each.offers if each.sign * offer.price < worst]
        assert all(each.got(offer.name) == offer.size for offer in better), each


def test_customers_come_first_by_time(auctions):
    for each in auctions:
        customers = [offer for offer in each.offers if offer.capacity is Capacity.CUSTOMER]
        for index, offer in enumerate(customers):
            if each.got(offer.name) < offer.size:
                at_its_price = {name for name, _, price in each.fills if price == offer.price}
                assert at_its_price <= {other.name for other in customers[: index + 1]}, each


def test_only_unfilled_resting_orders_outlive_the_auction(auctions):
    for each in auctions:
        unfilled = [offer.name for offer in each.offers if each.got(offer.name) < offer.size]
        assert each.left_over == {name for name in unfilled if name.startswith("resting")}, each


def test_the_auctions_reach_every_kind_of_outcome(auctions):
    seen = Counter()
    for each in auctions:
        seen["several prices"] += len({price for _, price in each.agency_fills}) > 2
        seen["initiator shut out"] += not each.got(INITIATOR)
        seen["auto-matched"] += any(n == INITIATOR and price != STOP for n, _, price in each.fills)
        for offer in each.offers:
            seen[f"part of a {offer.capacity}"] += 0 < each.got(offer.name) < offer.size
    assert len(seen) == 7
    assert min(seen.values()) >= 10, seen
