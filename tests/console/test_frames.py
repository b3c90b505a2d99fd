"""The frames that the page asks for, and the demo that fills them."""

import asyncio

import pytest

from exchange.messages.commands import NewOrder
from exchange.messages.terms import Kind, Lifetime, Side
from http_venue import open_api
from pegboard.config.demo import demo_data
from pegboard.http.frames import Frames

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def frame_when(api, condition):
    async with asyncio.timeout(30):
        while not condition(frame := await api.get("/api/console")):
            await asyncio.sleep(0.05)
    return frame


async def test_pages_share_a_frame_and_the_venue_stops_listening_when_they_go(api):
    frames, before = Frames(api.venue), api.venue.sequencer.listeners
    first, second = await asyncio.gather(frames.frame("XYZ"), frames.frame("XYZ"))
    assert first is second
    assert len(api.venue.sequencer.listeners) == len(before) + 1
    frames.rest()
    assert api.venue.sequencer.listeners == before


async def test_a_day_that_began_with_no_page_open_leaves_nothing_of_the_last(api):
    frames = Frames(api.venue)
    await frames.frame("XYZ")
    await api.submit("buy", 100, client_id="yesterday")
    assert b"yesterday" not in bytes(await frames.frame("ABC"))  # which takes in the events
    frames.rest()
    assert b"yesterday" in bytes(await frames.frame("XYZ"))
    frames.rest()
    await api.post("/api/reset")
    assert b"yesterday" not in bytes(await frames.frame("XYZ"))
    frames.rest()


async def test_a_busy_session_does_not_push_anothers_finished_order_off_the_list(api):
    await api.get("/api/console")
    await api.submit("buy", 100, "10.001", client_id="mine")
    for number in range(600):
        order = NewOrder("ONE", str(number), "XYZ", Side.BUY, 100, 90_000, Kind.LIMIT, Lifetime.IOC)
        api.venue.act(order)
    frame = await frame_when(api, lambda frame: frame["finished"])
    expected = [*map(str, range(599, 570, -1)), "mine"]
    assert [order["client_id"] for order in frame["finished"]] == expected


async def test_the_demo_has_pegs_and_each_kind_of_size_at_first_sight():
    async with open_api(base=demo_data() | {"listen": {}}) as api:
        frame = await frame_when(api, lambda frame: frame["orders"])
    assert {"mdo", "primary_peg", "maker_peg"} <= {order["type"] for order in frame["orders"]}
    levels = frame["book"]["bids"] + frame["book"]["asks"]
    for kind in ("displayed", "hidden", "discretionary"):
        assert any(level[kind] for level in levels), kind


async def test_a_frame_finds_a_symbols_orders_behind_thousands_and_gives_up_on_a_deep_queue(api):
    for number in range(3000):
        api.venue.sequencer.submit(NewOrder("ONE", str(number), "XYZ", Side.BUY, 100, 90_000))
    api.venue.act(NewOrder("ONE", "rare", "ABC", Side.BUY, 100, 10_000))
    await api.submit("buy", 100, "9.01")
    await api.submit("buy", 100, "9.00")
    rare = await api.get("/api/console?symbol=ABC")
    assert [order["client_id"] for order in rare["orders"]] == ["rare"]
    busy = await api.get("/api/console?symbol=XYZ")
    assert (len(busy["orders"]), busy["live_orders"]) == (100, 3002)
    assert [order["shares_ahead"] for order in busy["orders"][:4]] == [0, None, 0, 100]
    assert busy["book"]["bids"][1]["displayed"] == 300_100
