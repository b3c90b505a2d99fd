"""Clients among recorded orders, on random days."""

import os
from collections import Counter
from itertools import groupby
from random import Random

import pytest

from exchange.messages import commands as c
from exchange.messages.events import Executed, Moved, Printed, Shown
from exchange.messages.order_reports import Filled, Liquidity
from exchange.messages.recorded import RecordedAdd, RecordedTrades
from exchange.messages.terms import Kind, Lifetime, Terms
from exchange.storage.restoring import restore
from exchange.storage.snapshot import dump, load
from history_files import ADD, HIDDEN, Core, fills, lobster, random_rows, recorded
from marketdata.feed import itch
from model.history import HistoryModel
from pegboard.journal.packing import pack, unpack
from plain_clients import FeedBook

SEEDS = range(int(os.environ.get("PEGBOARD_HISTORIES", "12")))
TYPES = [
    {"terms": Terms(show=100)}, {"terms": Terms(hidden=True)}, {"terms": Terms(discretion=200)},
    {"lifetime": Lifetime.IOC}, {"lifetime": Lifetime.FOK}, {"kind": Kind.PRIMARY_PEG},
    {"kind": Kind.MARKET_PEG}, {"kind": Kind.MIDPOINT_PEG}, {"kind": Kind.MDO}, {},
]  # fmt: skip


def day(folder, seed):
    """Each command, with the rows that it came from."""
    rows = random_rows(seed, 400)
    ticks, _ = recorded(lobster(folder, rows))
    instants = [list(each) for _, each in groupby(rows, lambda row: row[0])]
    return zip(ticks[1:], instants, strict=True)


def queue(core, side):
    return [
        (each.order.client_id or ~each.order_id, each.leaves, each.price)
        for each in core.view.queue("XYZ", side > 0)
    ]


def random_order(chance):
    side = chance.choice([1, -1])
    return side, chance.choice([30, 100, 1000]), 100_000 - side * 100 * chance.randint(-3, 3)


@pytest.mark.parametrize("seed", SEEDS)
def test_limit_orders_fare_as_in_the_model(tmp_path, seed):
    core, model, chance, events = Core(), HistoryModel(), Random(seed), []
    for tick, rows in day(tmp_path, seed):
        events += core.play([tick])
        model.rows(rows)
        if chance.random() < 0.15:
            order, hidden = random_order(chance), chance.random() < 0.3
            events += core.order(*order, terms=Terms(hidden=hidden))
            model.arrive(str(core.orders), *order, hidden)
        elif chance.random() < 0.2 and (live := core.view.orders()):
            name = chance.choice(live).order.client_id
            core.do(c.Cancel("S", "", name))
            model.cancel(name, 10**9)
        for side in (1, -1):
            assert queue(core, side) == [(o.name, o.size, o.price) for o in model.queue(side)]
    assert fills(events) == model.fills
    assert core.view.displaced() == model.displaced > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_no_type_of_order_gets_shares_that_were_not_there(tmp_path, seed):
    core, chance, feed = Core(), Random(seed), FeedBook()
    has, added, sold, refs, entries = Counter(), {}, Counter(), {}, []
    opening = dump(core.exchange)

    def apply(command):
        events = core.do(command)
        entries.append((core.time, command, events))
        for event in events:
            feed.take(itch.encode(event) or b"?")
            if isinstance(event, (Shown, Moved)):
                refs[event.ref] = ~event.order_id if isinstance(event, Shown) else -1
            elif isinstance(event, Executed):
                sold[refs[event.ref]] += event.quantity
        return events

    for (core.time, command), rows in day(tmp_path, seed):
        for _, kind, ref, _, size, _ in rows:
            has[ref] += 0 if kind == HIDDEN else size if kind == ADD else -size
            added.setdefault(ref, size)
        events = apply(command)
        parties = Counter(e.match_id for e in events if isinstance(e, Filled))
        passive = [
            e for e in events
            if isinstance(e, Filled) and e.liquidity is Liquidity.ADDED and parties[e.match_id] == 1
        ]  # fmt: skip
        brought = isinstance(command, (RecordedAdd, RecordedTrades))
        assert sum(e.last_quantity for e in passive) <= brought * sum(row[4] for row in rows)
        if isinstance(command, RecordedAdd):
            sold[command.ref] += sum(e.last_quantity for e in passive)
        for fill in passive:
            assert any(
                row[3] * (row[5] - fill.last_price) * (2 * (row[1] == ADD) - 1) >= 0 for row in rows
            )
        if chance.random() < 0.2:
            side, quantity, price = random_order(chance)
            side = c.Side.BUY if side > 0 else c.Side.SELL
            name = str(len(entries))
            apply(c.NewOrder("S", name, "XYZ", side, quantity, price, **chance.choice(TYPES)))
        if chance.random() < 0.05:
            core.exchange = load(unpack(pack(dump(core.exchange))))
        bids, asks = queue(core, 1), queue(core, -1)
        assert all(size <= has[name] for name, size, _ in bids + asks if isinstance(name, int))
        assert not (bids and asks) or bids[0][2] < asks[0][2]
    assert all(sold[ref] <= size for ref, size in added.items())
    assert any(isinstance(event, Printed) for _, _, events in entries for event in events)
    shown = Counter()
    for _, price, size in feed.orders.values():
        shown[price] += size
    assert shown == dict(core.depth(1) + core.depth(-1))
    before, core.exchange = (bids, asks), restore(opening, entries)
    assert (queue(core, 1), queue(core, -1)) == before
