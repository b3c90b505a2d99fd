"""Many orders that end in steps, and what goes on between the steps."""

from copy import copy
from itertools import chain

import pytest

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages import commands as c
from exchange.messages.events import PhaseChanged, QueueMoved
from exchange.messages.order_reports import Accepted, Cancelled, Expired, Filled
from exchange.messages.settings import Instrument, Limits, Participant
from exchange.messages.terms import Kind, Lifetime, Side, Terms
from exchange.messages.units import HOUR, SECOND
from exchange.storage.restoring import restore
from exchange.storage.snapshot import dump
from model.flow import FIRST_DAY, play

START, CLOSE = FIRST_DAY + 10 * HOUR, FIRST_DAY + 16 * HOUR


def order(session, name, side, price, symbol="XYZ", **more):
    return c.NewOrder(session, name, symbol, side, 100, price, **more)


def with_bids(terms=lambda number: {}):
    """BIG bids 10.00 twenty times, and OTHER pegs to that bid."""
    exchange = Exchange()
    for command in [
        c.ListInstrument(Instrument("XYZ")),
        c.ListInstrument(Instrument("ABC")),
        c.Register(Participant("BIG", "BIGF")),
        c.Register(Participant("OTHER", "OTHF")),
        c.StartDay(),
        c.Quote("XYZ", "N", 90_000, 100, 110_000, 100),
        *[order("BIG", f"b{n}", Side.BUY, 100_000, **terms(n)) for n in range(20)],
        order("OTHER", "peg", Side.BUY, 0, kind=Kind.PRIMARY_PEG, lifetime=Lifetime.EXTENDED),
    ]:
        exchange.apply(command, START)
    return exchange


def in_steps(exchange, command, time):
    steps = [exchange.apply(command, time)]
    while exchange.is_clearing():
        steps.append(exchange.apply(c.AdvanceClock(command.most), time))
    return steps


def without_places(events):
    """Places are told once a command, and here the clock's move is a command of its own."""
    return [event for event in events if not isinstance(event, QueueMoved)]


def count(events, kind):
    return sum(isinstance(event, kind) for event in events)


@pytest.mark.parametrize("seed", range(12))
def test_steps_give_the_events_of_the_whole(seed):
    stepping = Exchange()
    for time, command, events in play(seed, 400):
        found = [*chain(*in_steps(stepping, c.AdvanceClock(1), time))]
        if hasattr(command, "most"):
            command = copy(command)
            command.most = 1
            found += chain(*in_steps(stepping, command, time))
        else:
            found += stepping.apply(command, time)
        assert without_places(found) == without_places(events)


@pytest.mark.parametrize(
    ("command", "time", "expiry"),
    [
        (c.MassCancel("BIG", "all", most=6), START, None),
        (c.CancelOnDisconnect("BIG", 6), START, None),
        (c.KillSwitch("BIGF", True, 6), START, None),
        (c.ExpireAll(6), START, None),
        (c.AdvanceClock(6), CLOSE, None),
        (c.AdvanceClock(6), START + HOUR, lambda n: START + SECOND),
        (c.AdvanceClock(6), START + HOUR, lambda n: START + (n + 1) * SECOND),
    ],
)
def test_no_step_ends_more_than_its_share(command, time, expiry):
    def terms(n):
        return {"lifetime": Lifetime.UNTIL, "terms": Terms(expires_at=expiry(n))} if expiry else {}

    exchange = with_bids(terms)
    steps = in_steps(exchange, command, time)
    assert max(count(step, (Cancelled, Expired)) for step in steps) <= 3  # two events to an order
    assert not Inspector(exchange).orders(session="BIG")
    assert exchange.market.time == time


@pytest.mark.parametrize(
    ("command", "passes"),
    [
        (order("OTHER", "n", Side.SELL, 100_100), True),
        (order("OTHER", "n", Side.BUY, 100_100), True),
        (order("OTHER", "n", Side.SELL, 0, "ABC", kind=Kind.MARKET), True),
        (c.Cancel("OTHER", "n", "peg"), True),
        (order("OTHER", "n", Side.SELL, 100_000), False),
        (order("OTHER", "n", Side.SELL, 0, kind=Kind.MARKET), False),
        (order("OTHER", "n", Side.SELL, 100_100, terms=Terms(discretion=100)), False),
        (order("BIG", "n", Side.BUY, 10_000, "ABC"), False),
        (c.Quote("XYZ", "N", 90_000, 100, 99_000, 100), False),
    ],
)
def test_a_command_goes_by_or_takes_the_rest_but_never_meets_a_cancelled_order(command, passes):
    exchange = with_bids()
    events = exchange.apply(c.MassCancel("BIG", "all", most=6), START)
    assert exchange.lets_by(command) == passes
    events += exchange.apply(command, START)
    assert exchange.is_clearing() == passes
    events += exchange.apply(c.AdvanceClock(), START)
    cancelled = [e.order.client_id for e in events if isinstance(e, Cancelled)]
    assert [name for name in cancelled if name[0] == "b"] == [f"b{n}" for n in range(20)]
    assert not [e for e in events if isinstance(e, Filled) and e.order.session == "BIG"]


def test_a_firm_with_a_rate_limit_waits_since_the_time_stands_still():
    exchange = with_bids()
    exchange.apply(c.SetLimits(Limits("OTHF", max_orders_per_second=5)), START)
    exchange.apply(c.MassCancel("BIG", "all", most=6), START)
    assert not exchange.lets_by(order("OTHER", "n", Side.BUY, 10_000, "ABC"))


def test_between_the_steps_of_the_close_it_is_already_after_hours():
    exchange = with_bids()
    events = exchange.apply(c.AdvanceClock(6), CLOSE + SECOND)
    assert (exchange.next_timer(), count(events, PhaseChanged)) == (CLOSE, 0)
    assert not exchange.lets_by(c.Cancel("BIG", "n", "b19"))
    assert not count(exchange.apply(order("BIG", "day", Side.BUY, 90_000), CLOSE), Accepted)
    late = order("BIG", "late", Side.BUY, 90_000, lifetime=Lifetime.EXTENDED)
    assert count(exchange.apply(late, CLOSE), Accepted)
    rest = exchange.apply(c.AdvanceClock(), CLOSE + SECOND)
    assert {e.time for e in rest if isinstance(e, (Expired, PhaseChanged))} == {CLOSE}
    assert [each.order for each in Inspector(exchange).orders(session="BIG")] == [late]


def test_a_state_restored_from_reports_between_two_steps_still_finishes():
    exchange, command = with_bids(), c.MassCancel("BIG", "all", most=6)
    state = dump(exchange)
    restored = restore(state, [(START, command, exchange.apply(command, START))])
    assert count(restored.apply(c.AdvanceClock(), START), Cancelled) == 17
