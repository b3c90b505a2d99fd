"""The subscriber against the real feed and core."""

import asyncio
import os
import shutil
import socket
import subprocess
import sys

import pytest

from feed_market import Market, ladders, open_market
from feed_wire import LOOPBACK, PATIENCE, eventually, free_udp_address
from marketdata.feed.settings import MoldSettings, PacketFaults
from pegboard_client import Books, ClientError, Subscriber, read_itch
from pegboard_client._feed.soup import Link

IN_NAMESPACE = "PEGBOARD_TEST_IN_NAMESPACE"


async def start_mold(market, destination=None):
    destination = destination or free_udp_address()
    await market.feed.start_mold(MoldSettings((destination,), packet_bytes=200))
    return {"mold": destination, "rerequest": await market.feed.listen_rerequest(LOOPBACK, 0)}


def subscriber(market, received, **options):
    return Subscriber(market.itch, on_message=lambda each: received.append(each.raw), **options)


def queues(books):
    return {
        symbol: [list(level.orders.items()) for level in book.bids() + book.asks()]
        for symbol, book in books.items()
    }


@pytest.mark.parametrize(
    "shares", [(0.05, 0, 0), (0, 0.05, 0), (0, 0, 0.05), (0.05, 0.05, 0.05), (1, 0, 0)]
)
async def test_it_ends_with_the_exact_book_whatever_happens_to_packets(shares):
    received = []
    async with open_market(faults=PacketFaults(*shares, seed=3), heartbeat_seconds=0.05) as market:
        async with subscriber(market, received, **await start_mold(market)) as feed:
            await market.trade_for_a_while(1500)
            await feed.sync()
        counters = market.feed.status().mold
    faults = (counters.dropped, counters.duplicated, counters.reordered)
    assert [count > 5 for count in faults] == [share > 0 for share in shares]
    assert received == market.store.messages
    assert ladders(feed.books) == market.ladders()


@pytest.mark.parametrize("by_mold", [False, True])
async def test_one_that_joins_by_snapshot_under_load_has_every_queue_in_order(by_mold, tmp_path):
    received, record = [], tmp_path / "late.itch"
    async with open_market(faults=PacketFaults(0.05, 0.05, 0.05), heartbeat_seconds=0.05) as market:
        options = await start_mold(market) if by_mold else {}
        market.trade(1000)
        load = asyncio.create_task(market.trade_for_a_while(1000))
        async with subscriber(
            market, received, snapshot=market.snapshot, record=record, **options
        ) as late:
            assert not load.done()
            await load
            await late.sync()
        async with Subscriber(market.itch) as early:
            await early.sync()
    assert len(received) < len(market.store.messages) - 300
    assert ladders(late.books) == market.ladders()
    assert queues(late.books) == queues(early.books)
    assert [message.raw for message in read_itch(record)] == received
    recorded = Books()
    for message in read_itch(record):
        recorded.apply(message)
    assert queues(recorded) == queues(early.books)


@pytest.mark.parametrize("by_mold", [False, True])
async def test_it_follows_the_venue_into_a_new_day(by_mold):
    received = []
    async with open_market(faults=PacketFaults(0.3), heartbeat_seconds=0.05) as market:
        options = await start_mold(market) if by_mold else {}
        async with subscriber(market, received, **options) as feed:
            await feed.sync()
            yesterday = market.store
            market.trade(200)
            market.next_day()
            market.trade(200)
            await feed.sync()
    assert (feed.session, received) == ("DAY2", yesterday.messages + market.store.messages)
    assert ladders(feed.books) == market.ladders()


@pytest.mark.parametrize(("seed", "steps"), [(1, 200), (2, 200), (1, 10)])
async def test_it_resumes_a_restarted_venue_only_if_that_has_the_same_history(seed, steps):
    received = []
    async with open_market() as market, subscriber(market, received) as feed:
        market.trade(100)
        await feed.sync()
        await market.feed.close()
        await feed.until(lambda: not feed.connected, PATIENCE)
        again = Market(seed)
        again.trade(steps)
        await again.feed.listen_itch(*market.itch)
        await eventually(lambda: received[-1] == again.store.messages[-1])
        await again.feed.close()
    repeated = [] if (seed, steps) == (1, 200) else market.store.messages
    assert received == repeated + again.store.messages
    assert ladders(feed.books) == again.ladders()


async def test_a_login_accepted_with_no_number_is_not_soup():
    reader = asyncio.StreamReader()
    reader.feed_data(b"\0\x1fA" + b"x" * 30)
    with pytest.raises(ClientError, match="does not speak SoupBinTCP"):
        await Link(reader, "it").accepted()


async def test_it_says_why_it_cannot_connect():
    async with open_market(username="user", password="secret") as market:
        market.trade(50)
        good = {"username": "user", "password": "secret"}
        with socket.socket() as unused:
            unused.bind((LOOPBACK, 0))
            for feed, words in [
                (Subscriber(market.itch), "refused the username or password"),
                (Subscriber(market.json), "does not speak SoupBinTCP"),
                (Subscriber(market.itch, snapshot=market.itch, **good), "not a snapshot service"),
                (Subscriber(unused.getsockname()), "no venue at 127.0.0.1.*connection refused"),
            ]:
                with pytest.raises(ClientError, match=words):
                    await feed.connect()


@pytest.mark.parametrize("by_mold", [False, True])
async def test_an_error_in_the_callback_reaches_whoever_waits(by_mold):
    async with open_market(heartbeat_seconds=0.05) as market:
        options = await start_mold(market) if by_mold else {}
        feed = Subscriber(market.itch, on_message=lambda message: message["nothing"], **options)
        with pytest.raises(KeyError, match="nothing"):
            async with feed:
                await feed.sync()


async def test_two_subscribers_share_a_multicast_group(request):
    if IN_NAMESPACE not in os.environ:
        run_in_a_loopback_namespace(f"{request.path}::{request.node.name}")
        return
    assert [name for _, name in socket.if_nameindex() if name != "lo" and is_up(name)] == []
    async with open_market(faults=PacketFaults(0.05), heartbeat_seconds=0.05) as market:
        options = await start_mold(market, ("239.1.2.3", 30001))
        async with (
            Subscriber(market.itch, **options) as one,
            Subscriber(market.itch, **options) as two,
        ):
            await market.trade_for_a_while(500)
            await asyncio.gather(one.sync(), two.sync())
        assert market.feed.status().mold.send_errors == 0
    assert ladders(one.books) == ladders(two.books) == market.ladders()


def is_up(interface):
    return subprocess.check_output(["ip", "link", "show", "dev", interface, "up"])


def run_in_a_loopback_namespace(test):
    """Multicast must not reach a real network."""
    enter = [
        "unshare",
        "--map-root-user",
        "--net",
        "sh",
        "-c",
        'ip link set lo up && exec "$@"',
        "-",
    ]
    if (
        not shutil.which("unshare")
        or subprocess.run([*enter, "true"], capture_output=True).returncode
    ):
        pytest.skip("cannot make a network namespace here")
    inner = subprocess.run(
        [*enter, sys.executable, "-P", "-m", "pytest", "-q", "-p", "no:cacheprovider", test],
        env=os.environ | {IN_NAMESPACE: "1"}, capture_output=True, text=True, timeout=2 * PATIENCE,
    )  # fmt: skip
    assert "1 passed" in inner.stdout, inner.stdout + inner.stderr
