"""An order's `shares_ahead`, and its story."""

import history_files as made
from history_files import ADD, DELETE, EXECUTE, REDUCE
from http_venue import open_api


async def queue_story(api, order):
    story = await api.get(f"/api/orders/{order['order_id']}/story")
    return [
        (each["summary"], each["cause"]) for each in story["steps"] if each["event"] == "queued"
    ]


async def test_among_recorded_orders(tmp_path):
    rows = [(1, ADD, 1, 1, 300, 100_000), (2, ADD, 2, 1, 200, 100_000)]
    later = [(ADD, 3, 1, 900), (REDUCE, 2, 1, 50), (DELETE, 3, 1, 900), (EXECUTE, 1, 1, 300)]
    rows += [(2 * 10**9 + n, *row, 100_000) for n, row in enumerate(later)]
    tape = {"history": [made.lobster(tmp_path, rows)], "start": "10:00:01", "paused": True}
    async with open_api(tape=tape | {"speed": "max"}) as api:
        order = await api.submit("buy", 100, "10.00")
        hidden = await api.submit("buy", 100, "10.00", hidden=True)
        assert (order["shares_ahead"], hidden["shares_ahead"]) == (500, 600)
        api.venue.player.go()
        while not api.venue.player.status().finished:
            await api.venue.sequencer.turns.next()
        assert [each["shares_ahead"] for each in await api.get("/api/orders")] == [150, 250]
        story = await queue_story(api, order)
    assert story[0][0] == "500 shares ahead"
    assert story[1:] == [
        ("450 shares ahead", "in the history of XYZ, 50 shares were cancelled"),
        ("150 shares ahead", "in the history of XYZ, 300 shares traded at 10.00"),
    ]


async def test_under_tape_fills():
    async with open_api(rules={"tape_fills": "queue"}) as api:
        await api.quote("10.00", "10.05", bid_size=500)
        first = await api.submit("buy", 100, "10.00")
        second = await api.submit("buy", 100, "10.00")
        stop = await api.submit("buy", 100, stop_price="11.00")
        assert [each["shares_ahead"] for each in (first, second, stop)] == [500, 600, None]
        await api.post("/api/books/XYZ/sale", price="10.00", size=400)
        await api.ok("DELETE", f"/api/orders/{first['order_id']}")
        now = await api.get(f"/api/sessions/CONSOLE/orders/{second['client_id']}")
        story = await queue_story(api, second)
    assert now["shares_ahead"] == 100
    assert [words for words, _ in story] == [f"{n} shares ahead" for n in (600, 200, 100)]
    assert story[1][1] == "the tape printed 400 XYZ @ 10.00"
