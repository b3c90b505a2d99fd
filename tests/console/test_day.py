"""The day so far, time and sales, a coming cross, and one's own results."""

import re

import pytest

from exchange.messages.commands import NewOrder
from exchange.messages.terms import Side
from http_venue import open_api

expect = pytest.importorskip("playwright.async_api").expect
pytestmark = pytest.mark.asyncio(loop_scope="module")

BOX = "shape => { const box = shape.getBBox(); return [box.y, box.y + box.height] }"


async def test_a_page_that_opens_late_has_the_day_so_far_and_a_reload_keeps_it(api, page):
    await api.submit("buy", 9000, "9.97")
    await api.post("/api/clock", seconds=60)
    await api.post("/api/books/XYZ/sale", price="10.05", size=400)
    await api.post("/api/clock", seconds=60)
    await api.quote("9.95", "10.05", venue="N")
    await api.submit("sell", 100)
    await page.goto(api.url)
    await page.get_by_role("button", name="Day", exact=True).click()
    await page.reload()
    await expect(page.locator("#chart header")).to_contain_text("100 traded here · 400 on the tape")
    await expect(page.locator("#trades tbody tr")).to_have_text(
        ["10:02:009.97100CONSOLECONSOLE", "10:01:0010.05400On the tape"]
    )
    await expect(page.locator(".volume title")).to_have_text(
        [re.compile("10:01:00: 0 here and 400"), re.compile("10:02:00: 100 here and 0")]
    )
    # The offer stood at 10.05 throughout. The bid fell from 10.00 to our own order at 9.97.
    y_1005, _ = await page.locator(".day .best.sell").evaluate(BOX)
    y_1000, y_997 = await page.locator(".day .best.buy").evaluate(BOX)
    assert (y_997 - y_1000) / (y_1000 - y_1005) == pytest.approx(3 / 5, abs=0.03)
    assert await page.locator("path.own").evaluate(BOX) == [y_997, y_997]
    top, bottom = await page.locator(".heat .shade-5").evaluate(BOX)
    assert y_1000 < top < y_997 < bottom
    dots = page.locator(".trades circle")
    assert [float(await dot.get_attribute("cy")) for dot in await dots.all()] == [y_1005, y_997]
    await page.get_by_role("button", name="Clients'").click()
    await expect(page.locator("#trades tbody tr")).to_have_count(1)


async def test_a_limit_state_becomes_a_pause_whose_cross_is_shown_as_it_nears(page):
    async with open_api(rules={"rulebook": 2026}) as api:
        await api.post("/api/books/XYZ/sale", price="10.00")
        await api.submit("buy", 500, "11.00")
        await page.goto(f"{api.url}/?chart=day")
        await expect(page.locator("#top")).to_contain_text("Limit up")
        await expect(page.locator(".bands")).to_have_text("Bands 9.50 to 10.50")
        await expect(page.locator(".tag", has_text="Band")).to_have_count(2)
        await api.post("/api/clock", seconds=15)
        await api.submit("sell", 200, "10.80")
        await api.post("/api/clock", seconds=60)
        coming = page.locator(".coming")
        await expect(coming).to_contain_text("Reopening crossDue at 10:05:15, in 4:00")
        # Only at its own limit does the buyer keep shares, so that is the price.
        await expect(coming.locator("dd")).to_have_text(["11.00", "200", "300 to buy"])
        await expect(coming).to_contain_text("within 9.50 and 11.03")
        await api.post("/api/clock", seconds=240)
        await expect(page.locator("#trades tbody tr").first).to_have_text(
            "10:05:1511.00200Reopening cross"
        )
        await expect(coming).to_have_count(0)
        await expect(page.locator("path.cross")).to_have_count(1)
        await expect(page.locator("path.stopped")).to_have_attribute("d", re.compile("M"))


async def test_positions_are_shown_and_the_fills_and_report_download_with_a_token(page, download):
    async with open_api(http={"token": "sesame"}) as api:
        api.session.headers["Authorization"] = "Bearer sesame"
        await api.quote("10.00", "10.10")
        api.venue.act(NewOrder("ONE", "=1+1", "XYZ", Side.SELL, 300, 100_200))
        await api.submit("buy", 300)
        await page.goto(f"{api.url}/#token=sesame")
        await page.get_by_role("button", name="Positions").click()
        rows = page.locator("#orders tbody tr")
        await expect(rows.locator("td")).to_have_text(
            ["CONSOLE", "XYZ", "300", "10.02", "10.05", "0.00", "9.00",
             "ONE", "XYZ", "-300", "10.02", "10.05", "0.00", "-9.00"]
        )  # fmt: skip
        await page.get_by_label("Session", exact=True).select_option("ONE")
        await expect(rows).to_have_count(1)
        assert await download("Fills as CSV") == await api.get("/api/fills?session=ONE")
        assert "<html" in await download("Report")


async def test_a_story_keeps_up_with_an_order_that_the_list_has_no_room_for(api, page):
    for number in range(150):
        api.venue.act(NewOrder("ONE", str(number), "XYZ", Side.BUY, 100, 90_000))
    api.venue.act(NewOrder("ONE", "mine", "XYZ", Side.BUY, 1000, 100_100))
    await page.goto(api.url)
    await page.get_by_label("Find an order").fill("ONE mine")
    await page.keyboard.press("Enter")
    await expect(page.locator(".steps li")).to_have_count(1)
    # The page hears of no later time than it has, so only the story can tell it of one.
    frame = await api.get("/api/console")
    await page.route("**/api/console?*", lambda route: route.fulfill(json=frame))
    for count in (1, 2):
        await api.post("/api/clock", seconds=10)
        await api.submit("sell", 100)
        await expect(page.locator("#story")).to_contain_text(f"{count}00 filled")
        await expect(page.locator("#story")).to_contain_text(f"Up to 10:00:{count}0")
