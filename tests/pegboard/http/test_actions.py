"""The operator's actions and faults, as a FIX client and a subscriber see them."""

import asyncio

import pytest

from http_venue import open_api
from open_venue import everything, open_venue
from pegboard_client import ClientError, Subscriber


async def test_a_halt_rejects_orders_until_the_resume(api):
    await api.post("/api/books/XYZ/halt")
    assert (await api.get("/api/books/XYZC10"))["trading"] == "halted"
    assert (await api.submit("buy", 100, "9.00"))["reason"].startswith("HALTED")
    await api.post("/api/books/XYZ/resume")
    assert (await api.submit("buy", 100, "9.00"))["status"] == "new"


async def test_the_clock_moves_and_its_timers_fire(api):
    await api.quote("10.00", "10.05")
    await api.submit("buy", 100, type="maker_peg")
    assert await api.post("/api/clock", time="15:35") == {"time": "2012-07-10T15:35:00"}
    assert (await api.get("/api/orders"))[0]["working_price"] == "8.00"
    assert await api.post("/api/clock", seconds="0.5") == {"time": "2012-07-10T15:35:00.5"}
    await api.post("/api/clock", time="2012-07-11T09:00")
    assert await api.post("/api/clock", time="9:15") == {"time": "2012-07-11T09:15:00"}
    assert (await api.get("/api/venue"))["phase"] == "pre_opening"
    assert await api.get("/api/orders") == []


async def test_a_sale_triggers_a_stop(api):
    await api.quote("10.00", "10.05")
    await api.submit("buy", 100, stop_price="10.04", client_id="stop")
    await api.post("/api/books/XYZ/sale", price="10.04")
    assert (await api.get("/api/sessions/CONSOLE/orders/stop"))["status"] == "filled"


async def test_the_tape_is_paused_and_sped():
    async with open_api(tape={"synthetic": True}) as api:
        played = (await api.post("/api/tape/pause"))["played"]
        assert (await api.post("/api/tape/speed", speed="max"))["speed"] == "max"
        assert (await api.get("/api/venue"))["tape"]["played"] == played
        await api.post("/api/tape/go")
        async with asyncio.timeout(30):
            while (await api.get("/api/venue"))["tape"]["played"] < played + 200:
                pass


async def test_a_new_session_trades_a_new_instrument(api):
    await api.post("/api/instruments", symbol="BRK/B", tier=2)
    await api.post("/api/sessions", comp_id="NEW", password="sesame")
    with pytest.raises(ClientError):
        await api.fix("NEW", password="wrong").connect()
    async with api.fix("NEW", password="sesame") as client:
        assert (await client.submit("buy", 100, "BRK/B", "5.00")).status == "new"
    assert (await api.get("/api/books/BRK%2FB/nbbo"))["bid"] == "5.00"
    assert [each["comp_id"] for each in await api.get("/api/refused-logons")] == ["NEW"]
    messages = await api.get("/api/sessions/NEW/messages")
    assert "sesame" not in str(messages)
    assert {"tag": 54, "name": "Side", "value": "1"}.items() <= next(
        field for each in messages for field in each["fields"] if field["tag"] == 54
    ).items()
    status = await api.post("/api/sessions/NEW/reset-sequence")
    assert (status["next_in"], status["next_out"]) == (1, 1)


async def test_limits_and_the_kill_switch(api):
    async with api.fix() as client:
        resting = await client.submit("buy", 100, "XYZ", "9.00")
        await api.put("/api/firms/FRMA/limits", max_quantity=500)
        assert (await client.submit("buy", 600, "XYZ", "9.00")).text.startswith("RISK_")
        await api.put("/api/firms/FRMA/kill-switch", on=True)
        await client.sync()
        assert resting.status == "cancelled"
        firm = (await api.get("/api/firms"))[0]
        assert (firm["firm"], firm["killed"], firm["max_quantity"]) == ("FRMA", True, 500)
        await api.put("/api/firms/FRMA/kill-switch", on=False)
        assert (await client.submit("buy", 100, "XYZ", "9.00")).status == "new"


async def test_a_reset_empties_the_day(api):
    await api.quote("10.00", "10.05")
    await api.submit("buy", 100, "9.00", client_id="a")
    session = (await api.get("/api/feed"))["session"]
    await api.post("/api/reset")
    book = await api.get("/api/books/XYZ")
    assert book["bids"] == book["away"] == []
    assert (await api.get("/api/feed"))["session"] != session
    assert (await api.submit("buy", 100, "9.00", client_id="a"))["status"] == "new"


async def test_actions_are_in_the_journal_when_they_are_answered(tmp_path):
    async with open_api(tmp_path, crash=True) as api:
        await api.post("/api/instruments", symbol="NEW")
        await api.post("/api/sessions", comp_id="NEW")
        await api.quote("10.00", "10.05")
        await api.put("/api/firms/FRMB/quoters/XYZ", on=True)
        await api.submit("buy", 100, type="mdo")
        await api.post("/api/books/ABC/halt")
        await api.post("/api/clock", seconds=5)
        before = everything(api.venue)
    async with open_venue(tmp_path) as venue:
        assert everything(venue) == before


async def test_a_client_recovers_from_each_fault_of_its_session(api):
    async with api.fix() as client:
        await api.post("/api/sessions/ONE/reject-next")
        assert (await client.submit("buy", 100, "XYZ", "9.00")).status == "rejected"
        await api.post("/api/sessions/ONE/skip", count=3)
        order = await client.submit("buy", 100, "XYZ", "9.00")
        assert order.status == "new"
        assert "|35=2|" in str(await api.get("/api/sessions/ONE/messages"))

        assert (await api.post("/api/sessions/ONE/silence", seconds=600))["silent"]
        await api.submit("sell", 100, "9.00")
        await api.post("/api/sessions/ONE/disconnect")
        with pytest.raises(ClientError):
            await client.until(lambda: False, 10)
        assert order.filled == 0
        await client.connect()
        assert order.filled == 100


async def test_standing_faults_are_set_and_ended(api):
    async with api.fix() as client:
        await api.put("/api/sessions/ONE/faults", reject_rate=1, seed=7)
        assert (await client.submit("buy", 100, "XYZ", "9.00")).status == "rejected"
        await api.put("/api/sessions/ONE/faults")
        assert (await client.submit("buy", 100, "XYZ", "9.00")).status == "new"
    await api.put("/api/feed/faults", drop=0.25, seed=3)
    assert (api.venue.feed.faults.drop, api.venue.feed.faults.seed) == (0.25, 3)


async def test_a_bust_reaches_fix_and_the_feed(api):
    heard = []
    itch = tuple(api.venue.addresses["itch"])
    async with api.fix() as client, Subscriber(itch, on_message=heard.append) as feed:
        order = await client.submit("buy", 100, "XYZ", "9.00")
        await api.submit("sell", 100)
        (trade,) = await api.get("/api/trades")
        await api.post(f"/api/trades/{trade['match_id']}/bust")
        await client.sync()
        await feed.sync()
    assert (order.reports[-1].kind, order.filled) == ("busted", 0)
    assert [each.type for each in heard[-2:]] == ["B", "Y"]  # it had restricted short sales
    assert await api.get("/api/trades") == []


@pytest.mark.parametrize(
    "tables",
    [
        {"clock": {"mode": "ticks"}},
        {"clock": {"mode": "simulated", "start": "2012-07-10T10:00:00"}},
        {
            "clock": {"mode": "simulated", "start": "2012-07-10T10:00:00"},
            "sessions": [{"comp_id": "ONE", "lockstep": True}],
        },
    ],
    ids=["ticks", "simulated", "paced"],
)
async def test_a_step_plays_one_instant_of_a_paused_tape(tmp_path, tables):
    rows = [("10:00:00", 1), ("10:20:00", 2), ("10:20:00", 3), ("10:40:00", 4), ("11:00:00", 5)]
    lines = [f"2012-07-10T{time},XYZ,10.0{cents},100,10.09,100" for time, cents in rows]
    (tmp_path / "q.csv").write_text("\n".join(["time,symbol,bid,bid_size,ask,ask_size", *lines]))
    tape = {"files": [tmp_path / "q.csv"], "paused": True, "speed": 1}
    async with open_api(base=tables, tape=tape) as api:
        if "sessions" in tables:
            api.venue.agenda.wait(False)  # as its client's answer would
        for bid, played in (("10.03", 3), ("10.04", 4)):
            await api.post("/api/tape/step")
            async with asyncio.timeout(30):
                while (await api.get("/api/books/XYZ/nbbo"))["bid"] != bid:
                    pass
            now = (await api.get("/api/venue"))["tape"]
            assert (now["played"], now["paused"]) == (played, True)


async def test_orders_are_amended_and_all_cancelled(api):
    for symbol in ("XYZ", "XYZ", "ABC"):
        await api.submit("buy", 300, "9.00", symbol)
    smaller = await api.post("/api/orders/1/amend", quantity=200)
    assert (smaller["leaves"], smaller["limit"], smaller["shares_ahead"]) == (200, "9.00", 0)
    assert (await api.post("/api/orders/1/amend", quantity=400))["shares_ahead"] == 300
    moved = await api.post("/api/orders/1/amend", price="9.01")
    assert (moved["leaves"], moved["working_price"]) == (400, "9.01")
    status, refusal = await api.send("POST", "/api/orders/1/amend", {"price": "9.011"})
    assert (status, refusal["message"].startswith("order_id: OFF_TICK")) == (422, True)
    await api.ok("DELETE", "/api/orders?symbol=XYZ")
    assert [order["symbol"] for order in await api.get("/api/orders")] == ["ABC"]
    await api.ok("DELETE", "/api/orders")
    assert await api.get("/api/orders") == []


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"quantity": "1.5"}, "quantity: must be a whole number"),
        ({"quantity": 0}, "quantity: must be at least 1"),
        ({"quantity": 10**10}, "quantity: must be at most 999,999,999"),
        ({"hidden": "perhaps"}, "hidden: must be true or false"),
        ({"side": "up"}, "side: must be 'buy', 'sell', 'short' or 'short_exempt'"),
        ({"symbol": ""}, "symbol: must not be empty"),
    ],
)  # fmt: skip
async def test_a_bad_value_is_refused_in_plain_words(api, given, message):
    order = {"side": "buy", "quantity": 100, "symbol": "XYZ"}
    assert (await api.send("POST", "/api/orders", order | given))[1]["message"] == message
