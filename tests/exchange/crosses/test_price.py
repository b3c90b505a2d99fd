"""The cross's price and fills, beside a finder that tries every tick."""

from random import Random

import pytest

from exchange.exchange import Exchange
from exchange.messages import commands as c
from exchange.messages.events import Crossed
from exchange.messages.order_reports import Filled
from exchange.messages.settings import Instrument, Participant, Rules
from exchange.messages.terms import Kind, Lifetime, Side, Terms
from exchange.messages.units import CENT, HOUR, MINUTE
from model.cross_price import BOOK, CROSS, IMBALANCE_ONLY, Shares, best_price
from model.flow import FIRST_DAY

BID, ASK = 1000 * CENT, 1003 * CENT
# 10% of the midpoint is 1.0015.
TICKS = range(900 * CENT, 1104 * CENT, CENT)


def random_book(random):
    """Our quote is 10.00 by 10.03, and nothing on the book crosses."""
    lots = [Shares("bid", 1, 100, BID, False, 0, BOOK), Shares("ask", -1, 100, ASK, False, 1, BOOK)]
    spread = random.choice([3, 8, 150])
    for time in range(2, random.randint(3, 14)):
        sign, quantity = random.choice([1, -1]), random.choice([100, 100, 200, 500, 37])
        role = CROSS if time == 2 else random.choice([CROSS, CROSS, CROSS, BOOK, IMBALANCE_ONLY])
        price = BID + random.randint(-spread, spread) * CENT
        if role == CROSS:
            price = random.choice([0, price, price, price])
        else:
            price = min(price, BID) if sign > 0 else max(price, ASK)
        hidden = role == BOOK and random.random() < 0.5
        lots.append(Shares(f"o{time}", sign, quantity, price, hidden, time, role))
    return lots


def opening_of(lots):
    exchange = Exchange()
    commands = [c.SetRules(Rules(crosses=True)), c.ListInstrument(Instrument("XYZ"))]
    commands += [c.Register(Participant("S", "FIRM")), c.StartDay()]
    for lot in lots:
        commands.append(
            c.NewOrder(
                "S", lot.name, "XYZ", Side.BUY if lot.sign > 0 else Side.SELL, lot.quantity,
                lot.price, Kind.LIMIT if lot.price else Kind.MARKET,
                Lifetime.DAY if lot.role == BOOK else Lifetime.ON_OPEN,
                Terms(hidden=lot.hidden, imbalance_only=lot.role == IMBALANCE_ONLY),
            )
        )  # fmt: skip
    for command in commands:
        exchange.apply(command, FIRST_DAY + 9 * HOUR + 27 * MINUTE)
    return exchange.apply(c.AdvanceClock(), FIRST_DAY + 9 * HOUR + 30 * MINUTE)


@pytest.mark.parametrize("seed", range(4))
def test_500_random_books(seed):
    random, traded = Random(seed), 0
    for _ in range(500):
        lots = random_book(random)
        near = [lot.price + step for lot in lots for step in (-CENT, 0, CENT)]
        # Between two limits all ticks trade alike, so the far ones are left out for speed.
        ticks = sorted({*near, TICKS[0], TICKS[-1]} & set(TICKS)) if seed else TICKS
        price, shares = best_price(lots, ticks, (BID + ASK) / 2)
        expected = {lot.name: (size, price) for lot, size in shares.items() if size}
        events = opening_of(lots)
        fills = [each for each in events if isinstance(each, Filled)]
        assert {f.order.client_id: (f.last_quantity, f.last_price) for f in fills} == expected, lots
        (cross,) = [each for each in events if isinstance(each, Crossed)]
        assert 2 * cross.quantity == sum(shares.values())
        traded += bool(fills)
    assert traded > 250
