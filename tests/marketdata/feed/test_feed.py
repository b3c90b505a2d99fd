"""The feed over real sockets, behind the real core."""

import asyncio
import json
from contextlib import AsyncExitStack

from exchange.messages.commands import Quote
from exchange.messages.events import Withdrawn
from exchange.messages.terms import Side
from feed_market import open_market
from feed_wire import PATIENCE, accepted, connected, eventually, itch_file, login

FLOOD = [Withdrawn(0, 1, "XYZ", ref) for ref in range(10_000)]


async def flood_until_blocked(market):
    while not any(each.blocked for each in market.feed.status().subscribers):
        market.feed.publish(FLOOD)
        market.feed.flush()
        await asyncio.sleep(0.001)


async def lines_until(peer, kind):
    lines = []
    async with asyncio.timeout(PATIENCE):
        while not lines or lines[-1]["type"] != kind:
            lines.append(json.loads(await peer.reader.readline()))
    return lines


async def test_a_hundred_subscribers_get_the_same_messages_and_none_from_the_store():
    async with open_market() as market, AsyncExitStack() as stack:
        peers = [
            await stack.enter_async_context(connected(market.itch, login())) for _ in range(100)
        ]
        assert {await peer.packet() for peer in peers} == {accepted("DAY1", 1)}
        await market.trade_for_a_while(200)
        for peer in peers:
            assert await peer.messages(len(market.store.messages)) == market.store.messages
        assert market.store.reads == 0


async def test_a_new_day_ends_the_session_after_its_last_message():
    async with open_market() as market, connected(market.itch, login()) as peer:
        await peer.packet()
        market.trade(50)
        yesterday = market.store.messages
        market.next_day()
        market.feed.flush()
        assert await peer.rest() == [b"S" + message for message in yesterday] + [b"Z"]
        codes = [message[11:] for message in yesterday if message[:1] == b"S"]
        assert codes == [b"O", b"S", b"Q", b"M", b"E", b"C"]
        assert yesterday[-1][11:] == b"C"
        async with connected(market.itch, login(5, "DAY1")) as late:
            assert await late.rest() == [b"JS"]
        async with connected(market.itch, login()) as fresh:
            assert await fresh.packet() == accepted("DAY2", 1)
            assert (await fresh.messages(1))[0][11:] == b"O"


async def test_a_subscriber_that_stops_reading_costs_nothing_and_misses_nothing():
    async with open_market() as market, connected(market.itch, login(), small_buffer=True) as slow:
        await slow.packet()
        await flood_until_blocked(market)
        await asyncio.sleep(0.05)  # the kernel may find a little more room
        await flood_until_blocked(market)
        async with connected(market.itch, login(10**9)) as quick:
            await quick.packet()
            before = market.feed.status().subscribers[0]
            for _ in range(5):
                market.feed.publish(FLOOD)
                market.feed.flush()
                assert await quick.messages(len(FLOOD)) == market.store.messages[-len(FLOOD) :]
            after = market.feed.status().subscribers[0]
        assert (after.bytes_sent, after.behind) == (before.bytes_sent, before.behind + 50_000)
        yesterday = market.store
        market.next_day()
        market.feed.flush()
        assert await slow.rest() == [b"S" + message for message in yesterday.messages] + [b"Z"]
        assert yesterday.reads > 0


async def test_the_timer_sends_heartbeats_and_drops_who_never_logs_in():
    async with (
        open_market(heartbeat_seconds=0.02, login_seconds=0.3) as market,
        connected(market.itch, login(10**9)) as peer,
        connected(market.itch) as mute,
    ):
        assert [(await peer.packet())[:1] for _ in range(3)] == [b"A", b"H", b"H"]
        assert await mute.rest() == [b"+no Login Request within 0.3 seconds"]


async def test_no_snapshot_shows_a_state_that_is_not_in_the_journal():
    async with open_market(heartbeat_seconds=0.01) as market:
        market.enter(Side.BUY, 100, 100_000)
        async with connected(market.snapshot, login()) as peer, connected(market.json) as reader:
            assert json.loads(await reader.line()) == {"type": "heartbeat"}
            assert market.feed.status().subscribers[0].bytes_sent == 0
            market.enter(Side.SELL, 100, 100_000, hidden=True)
            market.enter(Side.SELL, 300, 100_500)
            market.feed.flush()
            first, *state, last, end = await peer.rest()
            lines = await lines_until(reader, "snapshot_end")
    assert (first, end) == (accepted("DAY1", 1), b"Z")
    assert last == b"SG" + b"%20d" % market.store.next_out
    assert [each[12:] for each in state if each[1:2] == b"A"] == [market.store.messages[-1][11:]]
    assert [line["size"] for line in lines if line["type"] == "add"] == [300]


async def test_a_json_reader_gets_the_state_then_each_event_with_its_itch_number():
    async with open_market() as market:
        market.apply(Quote("XYZ", "N", 100_000, 300, 100_300, 100))
        market.feed.flush()
        async with connected(market.json, b"typed by mistake\n") as reader:
            reader.writer.write_eof()
            state = await lines_until(reader, "snapshot_end")
            assert state[0] == {"type": "snapshot", "session": "DAY1"}
            assert [line["bid"] for line in state if line["type"] == "nbbo"] == ["10.00", None]
            first = market.store.next_out
            assert state[-1]["next_seq"] == first
            market.trade(300)
            yesterday = market.store
            market.next_day()
            market.feed.flush()
            live = await lines_until(reader, "day")
    numbered = [line for line in live if "seq" in line]
    assert [line["seq"] for line in numbered] == [*range(first, yesterday.next_out), 1]
    types = {"add": b"AF", "delete": b"D", "replace": b"U", "reduce": b"X", "trade": b"ECP"}
    for line in numbered[:-1]:
        assert yesterday.messages[line["seq"] - 1][0] in types.get(line["type"], b"S")
    assert {line["type"] for line in live} >= {*types, "nbbo"}


async def test_a_json_reader_far_behind_is_told_and_gets_the_state_again():
    async with open_market() as market, connected(market.json, small_buffer=True) as reader:
        await lines_until(reader, "snapshot_end")
        await flood_until_blocked(market)
        for _ in range(6):
            market.feed.publish(FLOOD)
            market.feed.flush()
        await lines_until(reader, "gap")
        state = await lines_until(reader, "snapshot_end")
        assert (state[0]["type"], state[-1]["next_seq"]) == ("snapshot", market.store.next_out)


async def test_closing_delivers_the_rest_and_does_not_end_the_session():
    async with open_market() as market, connected(market.itch, login()) as peer:
        await peer.packet()
        market.trade(50)
        await market.feed.close()
        assert await peer.rest() == [b"S" + message for message in market.store.messages]


async def test_each_day_is_recorded_whole(tmp_path):
    async with open_market(record_dir=tmp_path) as market:
        market.trade(100)
        stores = [market.store]
        for _ in range(2):
            market.next_day()
            stores.append(market.store)
        market.trade(100)
        assert market.feed.status().recording == str(tmp_path / "DAY3.itch")
    for day, store in enumerate(stores, 1):
        assert (tmp_path / f"DAY{day}.itch").read_bytes() == itch_file(store.messages)


async def test_the_status_follows_subscribers():
    async with open_market() as market:
        async with connected(market.itch, login()) as peer:
            await peer.packet()
            status = market.feed.status()
            assert (status.session, status.next_sequence) == ("DAY1", market.store.next_out)
            host, port = peer.writer.get_extra_info("sockname")
            assert [(each.service, each.address) for each in status.subscribers] == [
                ("itch", f"{host}:{port}")
            ]
        await eventually(lambda: not market.feed.status().subscribers)
