"""No source makes a commit without bound, and the others are served in between."""

import asyncio
import json

import pytest

from exchange.messages.commands import STEP, MassCancel, NewOrder, Quote
from exchange.messages.order_reports import Accepted, Cancelled, Expired
from exchange.messages.terms import Kind, Lifetime, Side
from http_venue import FREE, open_api
from open_venue import at, open_venue
from pegboard.journal.recorded_days import recorded_days
from pegboard.journal.replay import replay_day
from pegboard.sequencing.turns import Turns
from plain_clients import FixClient
from venue_process import Ports

MANY = 10 * STEP
SESSIONS = [{"comp_id": "ONE", "firm": "FRMA", "cancel_on_disconnect": True}, {"comp_id": "TWO"}]
SIMULATED = {"mode": "simulated", "start": "2012-07-10T10:00:00", "regular_hours_only": True}


def fill_book(venue, count=MANY, price=90_000, kind=Kind.LIMIT, session="ONE"):
    for number in range(count):
        venue.sequencer.submit(NewOrder(session, f"o{number}", "XYZ", Side.BUY, 100, price, kind))
    venue.sequencer.commit()


def ended(events):
    return sum(isinstance(each, (Cancelled, Expired)) for each in events)


async def tick_port(venue, *lines):
    reader, writer = await asyncio.open_connection(*venue.addresses["ticks"])
    writer.write("".join(json.dumps(line) + "\n" for line in [*lines, {"type": "sync"}]).encode())
    assert json.loads(await reader.readline())["type"] == "synced"
    writer.close()


async def test_after_a_turn_that_overran_the_loop_goes_round_once_more():
    turns, order = Turns(1_000_000), []
    turns.overran = True
    turns.later(lambda: order.append("round"))
    asyncio.get_running_loop().call_soon(order.append, "other")
    await turns.next()
    assert order == ["other", "round"]


async def test_sources_that_wait_take_turns_in_order():
    turns, served = Turns(10**9), []

    def source(name, left):
        served.append(name)
        if left:
            turns.later(lambda: source(name, left - 1))

    turns.later(lambda: source("a", 2))
    turns.later(lambda: source("b", 1))
    while len(served) < 5:
        await turns.next()
    assert served == ["a", "b", "a", "b", "a"]


@pytest.mark.parametrize("port", ["ticks", "http"])
async def test_ticks_that_move_many_pegs_are_spread_over_turns(port):
    async with open_api(listen={"ticks": FREE}) as api:
        venue, commits, passes = api.venue, [], []
        venue.act(Quote("XYZ", "", 100_000, 100, 110_000, 100))
        fill_book(venue, 1000, 0, Kind.PRIMARY_PEG)
        venue.listen(commits.append)
        quotes = [{"bid": f"10.{n + 1:02}", "bid_size": 100, "ask": "11"} for n in range(20)]
        if port == "ticks":
            lines = [{"type": "quote", "symbol": "XYZ", "ask_size": 100} | q for q in quotes]
            flood = asyncio.ensure_future(tick_port(venue, *lines))
        else:
            flood = asyncio.gather(*[api.post("/api/books/XYZ/quote", **q) for q in quotes])
        while not flood.done():
            passes.append(len(commits))
            await asyncio.sleep(0)
        flood.result()
        assert len(set(passes)) > len(quotes) / 3


async def by_mass_cancel(api, owner):
    await asyncio.to_thread(owner.send, "q", "11=all|530=7|60=<NOW>")
    assert len(await asyncio.to_thread(owner.sync)) == 1 + MANY  # all before the next answer


async def by_disconnect(api, owner):
    owner.close()
    while api.venue.view.orders(session="ONE", limit=1):
        await asyncio.sleep(0.001)


WAYS = {
    "mass cancel": by_mass_cancel,
    "disconnect": by_disconnect,
    "kill switch": lambda api, _: api.put("/api/firms/FRMA/kill-switch", on=True),
    "reset": lambda api, _: api.post("/api/reset"),
    "clock": lambda api, _: api.post("/api/clock", time="16:00"),
    "next day": lambda api, _: api.post("/api/clock", time="2012-07-11T10:00"),
    "tick": lambda api, _: tick_port(api.venue, {"type": "time", "time": "2012-07-10T16:00:00"}),
}


@pytest.mark.parametrize(
    ("way", "clock"), [(way, {}) for way in WAYS] + [("clock", SIMULATED), ("next day", SIMULATED)]
)
async def test_many_orders_end_over_many_commits_with_a_bystander_between(tmp_path, way, clock):
    async with open_api(tmp_path, listen={"ticks": FREE}, sessions=SESSIONS, clock=clock) as api:
        venue, commits = api.venue, []
        owner, other = FixClient("ONE"), FixClient("TWO")
        fill_book(venue)
        for client in (owner, other):
            await asyncio.to_thread(client.connect, Ports(venue.addresses))

        def hear(events):
            if ended(events) and not commits:
                other.order("by", 2, 100, "40=2|44=9.01|59=5")
            if ended(events) or commits:
                commits.append(events)

        venue.listen(hear)
        await WAYS[way](api, owner)
        assert not venue.view.orders(session="ONE")
        (served,) = [n for n, events in enumerate(commits) if isinstance(events[0], Accepted)]
        assert ended(event for events in commits[served:] for event in events) > MANY / 4
        assert max(map(ended, commits)) < MANY / 2
        owner.close()
        other.close()
    assert replay_day(recorded_days(tmp_path)[0])[1] is None


async def test_a_clock_that_runs_into_the_night_ends_the_day_in_steps():
    async with open_venue(clock=SIMULATED) as venue:
        commits = []
        fill_book(venue)
        venue.listen(commits.append)
        venue.move_clock(at("15:59:59.99"))
        while venue.storage.folder.today.date == "2012-07-10":
            await asyncio.sleep(0.001)
        assert sum(map(ended, commits)) == MANY > 2 * max(map(ended, commits))
        assert {e.time for c in commits for e in c if isinstance(e, Expired)} == {at("16:00:00")}


async def test_a_disconnect_amid_a_mass_cancel_waits_for_it_and_stalls_nobody():
    sessions = [each | {"cancel_on_disconnect": True} for each in SESSIONS]
    async with open_api(sessions=sessions) as api:
        venue, commits = api.venue, []
        fill_book(venue)
        fill_book(venue, 1, session="TWO")
        await asyncio.to_thread((other := FixClient("TWO")).connect, Ports(venue.addresses))
        venue.listen(commits.append)
        venue.act(MassCancel("ONE", "all", most=STEP))
        venue.gateway.drop_connection("TWO")
        while venue.view.orders(limit=1):
            await asyncio.sleep(0.001)
        other.close()
        assert max(map(ended, commits)) < MANY / 2


@pytest.mark.parametrize("crash", [True, False])
async def test_a_stop_between_two_steps_leaves_no_order_behind(tmp_path, crash):
    kept = NewOrder("TWO", "kept", "XYZ", Side.SELL, 100, 95_000, lifetime=Lifetime.EXTENDED)
    async with open_venue(tmp_path, crash=crash) as venue:
        fill_book(venue, 2 * STEP)
        venue._driver.stop()
        venue.act(MassCancel("ONE", "all", most=STEP))
        venue.act(kept)
        assert venue.view.orders(session="ONE")
    async with open_venue(tmp_path) as venue:
        assert [each.order for each in venue.view.orders()] == [kept]
    (day,) = recorded_days(tmp_path)
    assert sum(ended(events) for _, _, events in day.entries()) == 2 * STEP
    assert replay_day(day)[1] is None
