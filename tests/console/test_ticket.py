"""Entering and cancelling orders on the page."""

import pytest

from pegboard.http.api.orders import AuctionTicket, Ticket

expect = pytest.importorskip("playwright.async_api").expect
pytestmark = pytest.mark.asyncio(loop_scope="module")

# A buy of 100, with the away market at 10.00 x 10.05 in a Tier 1 stock.
ENTRIES = [
    ("primary_peg", {"Offset": "-0.02"}, "accepted, working at 9.98"),
    ("market_peg", {"Offset": "-0.04"}, "accepted, working at 10.01"),
    ("midpoint_peg", {}, "accepted, working at 10.025"),
    ("mdo", {"Limit price": "9.97"}, "accepted, working at 9.97"),
    ("maker_peg", {"Own offset": "2.5", "Reprice at": "4"}, "accepted, working at 9.75"),
    ("e_quote", {"Quote price": "9.90", "Limit price": "10.02"}, "accepted, working at 10.00"),
    ("limit", {"Limit price": "9.5", "Quantity": "1,000"}, "accepted, working at 9.50"),
    ("stop", {"Stop price": "11", "Quantity": "100"}, "accepted."),
    ("stop_limit", {"Stop price": "11", "Limit price": "11.05"}, "accepted."),
    ("market", {}, "filled, 100 traded"),
]


async def send(page, kind, typed):
    await page.get_by_label("Order type").select_option(kind)
    for label, text in typed.items():
        await page.locator("#ticket").get_by_label(label, exact=label == "Quantity").fill(text)
    await page.locator("#ticket").get_by_label("Quantity", exact=True).press("Enter")
    return page.locator("#ticket .answer")


async def test_every_type_is_entered(api, page):
    await page.goto(api.url)
    for number, (kind, typed, outcome) in enumerate(ENTRIES, 1):
        await expect(await send(page, kind, typed)).to_contain_text(f"#{number} {outcome}")
    live = await api.get("/api/orders")
    assert [order["type"] for order in live] == [kind for kind, _, _ in ENTRIES[:-1]]
    assert live[6]["quantity"] == 1000


async def test_the_ticket_offers_every_term_that_the_api_takes(api, page):
    await page.goto(api.url)
    offered = {"side", "symbol", "type", "auction_id"}  # these are not typed
    for symbol in ("XYZ", "XYZC10"):
        await page.get_by_role("button", name=symbol, exact=True).click()
        await expect(page).to_have_title(f"Pegboard · {symbol}")
        types = page.get_by_label("Order type")
        for index in range(await types.locator("option").count()):
            await types.select_option(index=index)
            inputs = page.locator("#ticket form [name]")
            offered.update(await inputs.evaluate_all("all => all.map(each => each.name)"))
    assert offered == {*Ticket.model_fields, *AuctionTicket.model_fields}


async def test_a_refusal_says_why_and_keeps_what_was_typed(api, page):
    await page.goto(api.url)
    price = page.get_by_label("Limit price")
    answer = await send(page, "limit", {"Limit price": "10", "Quantity": "1.5"})
    await expect(answer).to_have_text("Quantity must be a whole number")
    answer = await send(page, "limit", {"Limit price": "ten", "Quantity": "100"})
    await expect(answer).to_contain_text("Limit price: ")
    await expect(price).to_have_attribute("aria-invalid", "true")
    await expect(price).to_have_value("ten")
    answer = await send(page, "limit", {"Limit price": "10.001"})
    await expect(answer).to_contain_text("Rejected. OFF_TICK")

    await page.locator("#ladder .half.sell tr.best").click()
    await expect(price).to_have_value("10.05")
    await page.get_by_role("button", name="Short", exact=True).click()
    await page.get_by_text("More terms").click()
    await page.get_by_label("Hidden").check()
    await expect(await send(page, "limit", {"Good until": "15:30"})).to_contain_text("accepted")
    await expect(page.get_by_text("More terms")).to_contain_text("1 set")
    (order,) = await api.get("/api/orders")
    assert order["description"] == "short 100 XYZ, limit 10.05, hidden, expires at 15:30:00"


async def test_own_orders_are_cancelled_by_keyboard_and_by_mouse(api, page):
    for price in ("9.01", "9.02", "9.03"):
        await api.submit("buy", 100, price)
    async with api.fix() as client:
        await client.submit("buy", 100, "XYZ", "9.04")
    await page.goto(api.url)
    rows = page.locator("#orders tbody tr")
    await expect(rows).to_have_count(4)
    await page.get_by_label("Session", exact=True).focus()
    for key in ("Tab", "ArrowDown", "Delete"):
        await page.keyboard.press(key)
    await expect(rows).to_contain_text(["9.01", "9.03", "9.04"])
    await expect(rows).to_have_count(3)
    await expect(rows.nth(1)).to_be_focused()
    await page.keyboard.press("Space")
    await expect(page.locator(".chip")).to_contain_text("#3 Buy Limit")
    await rows.first.get_by_role("button", name="Cancel").click()
    await expect(page.locator("#ticket .answer")).to_contain_text("#1 cancelled")
    await expect(rows.last.get_by_role("button", name="Cancel")).to_have_count(0)
    assert [order["limit"] for order in await api.get("/api/orders")] == ["9.04", "9.03"]


async def test_an_auction_is_started_and_a_waiting_response_answers_it(api, page):
    await api.quote("1.00", "1.10", "XYZC10")
    await page.goto(f"{api.url}/?symbol=XYZC10")
    answer = await send(page, "response", {"Quantity": "30", "Limit price": "1.05"})
    await expect(answer).to_contain_text("Waiting for an auction in XYZC10")
    await send(page, "auction", {"Quantity": "100", "Stop price": "1.08"})
    panel = page.locator("#auction")
    await expect(panel).to_contain_text("Buy 100 XYZC10, stop 1.08Running, 1.0 s left")
    await expect(panel.locator("td.number")).to_have_text(["30 at 1.05"])
    await api.post("/api/clock", seconds=1)
    await expect(panel.locator("td.number")).to_have_text(["30 at 1.05", "70 at 1.08"])
    await expect(panel).to_contain_text("Ended at 10:00:01")

    await page.get_by_role("button", name="XYZ", exact=True).click()
    await expect(page).to_have_title("Pegboard · XYZ")
    await panel.get_by_role("button", name="Respond").click()
    await expect(page.get_by_label("Quantity", exact=True)).to_be_focused()
    await page.keyboard.press("Enter")
    await expect(answer).to_contain_text("Waiting for an auction in XYZC10")


async def test_an_order_shows_its_place_and_is_amended_by_keyboard_and_all_are_cancelled(api, page):
    async with api.fix() as client:
        await client.submit("buy", 700, "XYZ", "9.50")
    await api.submit("buy", 300, "9.50")
    await api.submit("buy", 100, "4.00", "ABC")
    await page.goto(api.url)
    row = page.locator("#orders tbody tr", has_text="CONSOLE")
    await expect(row.get_by_title("would fill before it")).to_have_text("700")
    await row.press("a")
    await page.keyboard.press("Tab")
    await page.keyboard.type("9.511\n")
    await expect(page.locator("#amend").get_by_role("alert")).to_contain_text("OFF_TICK")
    await page.keyboard.press("Backspace")
    await page.keyboard.press("Enter")
    await expect(row.get_by_title("would fill before it")).to_have_text("first")
    await expect(row).to_be_focused()
    await page.get_by_role("button", name="Cancel all").click()
    await expect(row).to_have_count(0)
    left = [(each["session"], each["symbol"]) for each in await api.get("/api/orders")]
    assert left == [("ONE", "XYZ"), ("CONSOLE", "ABC")]
