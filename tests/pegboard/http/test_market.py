"""Read-outs of the market, and orders from the console's session."""

import pytest
from prometheus_client.parser import text_string_to_metric_families

from pegboard.http.ladder import MOST_ORDERS


def rows(levels):
    return [tuple(level.values()) for level in levels]


async def test_the_ladder_tells_displayed_hidden_and_discretionary_size_apart(api):
    await api.quote("10.00", "10.05", venue="N", bid_size=700)
    await api.submit("buy", 300, type="mdo")
    await api.submit("buy", 500, "9.99", show=100)
    await api.submit("buy", 200, "10.01", hidden=True)
    await api.submit("sell", 400, "10.07", discretion="0.01")
    book = await api.get("/api/books/XYZ")
    assert rows(book["bids"]) == [
        ("10.025", 0, 0, 300),
        ("10.01", 0, 200, 300),
        ("10.00", 300, 0, 0),
        ("9.99", 100, 400, 0),
    ]
    assert rows(book["asks"]) == [("10.06", 0, 0, 400), ("10.07", 400, 0, 0)]
    away = {"venue": "N", "bid": "10.00", "bid_size": 700, "ask": "10.05", "ask_size": 100}
    assert book["away"] == [away]
    assert rows((await api.get("/api/books/XYZ?levels=1"))["bids"]) == [("10.025", 0, 0, 300)]
    nbbo = await api.get("/api/books/XYZ/nbbo")
    assert nbbo == {"bid": "10.00", "bid_size": 1000, "ask": "10.05", "ask_size": 100}


async def test_a_book_too_long_to_add_up_says_so_and_its_displayed_size_is_still_whole(api):
    first = await api.submit("buy", 200, "9.00", show=100)
    sent = api.venue.view.order("CONSOLE", first["client_id"]).order
    for number in range(MOST_ORDERS):
        api.venue.sequencer.submit(sent.resized(200, str(number)))
    book = await api.get("/api/books/XYZ")
    assert (book["partial"], book["bids"][0]["displayed"]) == (True, 100 * (MOST_ORDERS + 1))


async def test_a_price_given_as_a_number_is_exact(api):
    await api.ok("POST", "/api/books/XYZ/quote", b'{"bid": 0.1001, "ask": 199999.99}')
    nbbo = await api.get("/api/books/XYZ/nbbo")
    assert (nbbo["bid"], nbbo["ask"]) == ("0.1001", "199999.99")


@pytest.mark.parametrize(
    ("terms", "kind", "working_price"),
    [
        ({"price": "9.90"}, "limit", "9.90"),
        ({"price": "9.90", "expires_at": "2012-07-10T11:00:00"}, "limit", "9.90"),
        ({"stop_price": "11.00"}, "stop", None),
        ({"stop_price": "11.00", "price": "11.05"}, "stop_limit", None),
        ({"type": "primary_peg", "offset": "-0.02"}, "primary_peg", "9.98"),
        ({"type": "market_peg", "offset": -0.01}, "market_peg", "10.04"),
        ({"type": "midpoint_peg"}, "midpoint_peg", "10.025"),
        ({"type": "mdo"}, "mdo", "10.00"),
        ({"type": "maker_peg"}, "maker_peg", "9.20"),
        ({"type": "maker_peg", "maker_offset": 2.5, "reprice_at": 4}, "maker_peg", "9.75"),
        ({"quote_price": "9.90", "price": "10.02"}, "e_quote", "10.00"),
    ],
)
async def test_every_resting_order_type_is_entered_and_cancelled(api, terms, kind, working_price):
    await api.quote("10.00", "10.05")
    order = await api.submit("buy", 100, **terms)
    assert (order["status"], order["type"]) == ("new", kind)
    assert order["working_price"] == working_price
    assert await api.get("/api/orders?session=CONSOLE&symbol=XYZ") == [order | {"reason": None}]
    assert (await api.ok("DELETE", f"/api/orders/{order['order_id']}"))["status"] == "cancelled"
    assert await api.get("/api/orders") == []


async def test_a_market_order_trades_with_a_fix_client(api):
    async with api.fix() as client:
        resting = await client.submit("sell", 300, "XYZ", "10.02", client_id="a/{b} c")
        taken = await api.submit("buy", 100)
        await client.sync()
    assert (taken["status"], taken["filled"], resting.filled) == ("filled", 100, 100)
    (trade,) = await api.get("/api/trades?symbol=XYZ")
    assert (trade["price"], trade["quantity"]) == ("10.02", 100)
    assert [(each["session"], each["side"]) for each in trade["parties"]] == [
        ("ONE", "sell"),
        ("CONSOLE", "buy"),
    ]
    assert await api.get("/api/trades?symbol=ABC") == []
    seen = await api.get("/api/sessions/ONE/orders/a%2F%7Bb%7D%20c")
    assert (seen["status"], seen["leaves"]) == ("partly_filled", 200)
    assert (await api.send("DELETE", f"/api/orders/{resting.order_id}"))[0] == 404


async def test_the_markets_refusal_is_an_answer_and_spares_the_first_order(api):
    off_tick = await api.submit("buy", 100, "10.001")
    assert (off_tick["status"], off_tick["reason"].partition(":")[0]) == ("rejected", "OFF_TICK")
    await api.submit("buy", 100, "10.00", client_id="a")
    again = await api.submit("buy", 200, "10.00", client_id="a")
    assert (again["status"], again["reason"].partition(":")[0]) == ("rejected", "DUPLICATE_ID")
    assert [each["quantity"] for each in await api.get("/api/orders")] == [100]


async def test_an_auction_runs_is_answered_and_ends(api):
    await api.quote("1.00", "1.10", "XYZC10")
    cross = {"side": "buy", "quantity": 100, "symbol": "XYZ120818C00010000", "stop": "1.08"}
    agency, contra = await api.post("/api/auctions", **cross)
    (auction,) = await api.get("/api/auctions")
    assert (auction["stop"], auction["ends_at"]) == ("1.08", "2012-07-10T10:00:01")
    await api.submit("sell", 30, "1.05", "XYZC10", auction_id=auction["auction_id"])
    status, answer = await api.send("DELETE", f"/api/orders/{contra['order_id']}")
    assert (status, "IN_AUCTION" in answer["message"]) == (422, True)
    await api.post("/api/clock", seconds=1)
    trades = await api.get("/api/trades")
    assert [(each["price"], each["quantity"]) for each in trades] == [("1.08", 70), ("1.05", 30)]
    seen = await api.get(f"/api/sessions/CONSOLE/orders/{agency['client_id']}")
    assert seen["status"] == "filled"


async def test_a_story_is_told_by_either_id(api):
    await api.quote("10.00", "10.05")
    order = await api.submit("buy", 100, type="primary_peg", client_id="peg")
    await api.quote("10.01", "10.05")
    story = await api.get(f"/api/orders/{order['order_id']}/story")
    assert [step["price"] for step in story["steps"]] == ["10.00", "10.01"]
    latest = await api.get("/api/sessions/CONSOLE/orders/peg/story?last=1")
    assert latest == story | {"steps": story["steps"][-1:]}
    status, answer = await api.send("GET", "/api/orders/99/story")
    assert (status, answer["message"]) == (404, "order_id: the venue has no order 99")


async def test_a_story_is_told_in_a_folder_that_has_its_own_exchange(api, tmp_path, monkeypatch):
    (tmp_path / "exchange.py").write_text("raise SystemExit('the wrong one')")
    monkeypatch.chdir(tmp_path)
    await api.submit("buy", 100, "9.00")
    assert (await api.get("/api/orders/1/story"))["leaves"] == 100


async def test_obligations_count_a_breach(api):
    await api.quote("10.00", "10.05")
    await api.post("/api/clock", seconds=10)
    await api.put("/api/firms/FRMB/quoters/XYZ", on=True)
    await api.post("/api/clock", seconds=30)
    duty = next(each for each in await api.get("/api/obligations") if each["symbol"] == "XYZ")
    assert (duty["firm"], duty["owed_seconds"], duty["met_seconds"]) == ("FRMB", 40, 30)
    assert duty["breaches"] == [{"start": "2012-07-10T10:00:00", "end": "2012-07-10T10:00:10"}]


async def test_metrics_count_what_happened(api):
    async with api.fix() as client:
        await client.submit("sell", 300, "XYZ", "10.02")
        await api.submit("buy", 100)
        families = text_string_to_metric_families(await api.get("/metrics"))
    values = {(s.name, *s.labels.values()): s.value for each in families for s in each.samples}
    assert values["pegboard_orders_total",] == 2
    assert values["pegboard_trades_total",] == 1
    assert values["pegboard_live_orders", "ONE"] == 1
    assert values["pegboard_fix_logged_on", "ONE"] == 1
    assert values["pegboard_fix_logged_on", "TWO"] == 0
    assert values["pegboard_clock_seconds",] == 1_341_928_800  # 2012-07-10 14:00 UTC
