"""What the page shows."""

import re

import pytest

from http_venue import open_api
from pegboard_client import ClientError

expect = pytest.importorskip("playwright.async_api").expect
pytestmark = pytest.mark.asyncio(loop_scope="module")

MARKUP = "<img/src=x/onerror=alert(1)><b>&amp;"


async def cells(rows):
    return [await row.locator("th, td").all_text_contents() for row in await rows.all()]


async def box(locator):
    """Its left, top, right and bottom, in the chart's pixels."""
    x, y, width, height = await locator.evaluate(
        "shape => { const box = shape.getBBox(); return [box.x, box.y, box.width, box.height] }"
    )
    return x, y, x + width, y + height


async def test_the_ladder_tells_each_kind_of_size_apart(api, page):
    await api.submit("buy", 300, type="mdo")
    await api.submit("buy", 1500, "9.99", show=100)
    await api.submit("sell", 200, "10.07", hidden=True)
    await api.submit("buy", 100, "9.00")
    await page.goto(api.url)
    bids, asks = (page.locator(f"#ladder .half.{side} tbody tr") for side in ("buy", "sell"))
    await expect(bids.first).to_be_visible()
    assert (await cells(asks))[-5:] == [
        ["10.08", "", "", "", "", ""],
        ["10.07", "", "", "200", "", ""],
        ["10.06", "", "", "", "", ""],
        ["10.05", "", "", "", "", "100N"],
        ["10.04", "", "", "", "", ""],
    ]
    assert (await cells(bids))[:8] == [
        ["10.03", "", "", "", "", ""],
        ["10.025", "", "", "", "300", ""],
        ["10.02", "", "", "", "300", ""],
        ["10.01", "", "", "", "300", ""],
        ["10.00", "", "300", "", "", "700N"],
        ["9.99", "", "100", "1,400", "", ""],
        ["nothing from 9.01 to 9.98"],
        ["9.00", "", "100", "", "", ""],
    ]
    await expect(page.locator(".quote")).to_contain_text(re.compile(r"10\.00 .1,000"))
    await api.post("/api/books/XYZ/halt")
    await expect(page.locator("#top")).to_contain_text("Halted")


async def test_the_chart_follows_an_mdo_with_its_discretion_and_its_fill(api, page):
    await api.submit("buy", 300, type="mdo")
    await page.goto(api.url)
    await expect(page.locator(".tag", has_text="10.00 MDO")).to_be_visible()
    await api.quote("10.02", "10.06", venue="N")
    await expect(page.locator(".tag", has_text="10.02 MDO")).to_be_visible()
    await api.submit("sell", 100, type="midpoint_peg")
    fill = page.locator(".fills circle")
    await expect(fill).to_contain_text("#1: 100 at 10.04")

    # The bid went from 10.00 to 10.02, the offer up to 10.06, and the midpoint up to 10.04.
    _, y_1002, _, y_1000 = await box(page.locator("path.best.buy"))
    _, y_1006, _, _ = await box(page.locator("path.best.sell"))
    y_1004 = (y_1002 + y_1006) / 2
    assert y_1006 < y_1002 < y_1000
    assert (await box(page.locator("path.order")))[1::2] == (y_1002, y_1000)
    assert (await box(page.locator("path.reach")))[1::2] == pytest.approx((y_1004, y_1000), abs=1)
    assert float(await fill.get_attribute("cy")) == pytest.approx(y_1004, abs=1)

    await page.get_by_label("Take #1 off the chart").click()
    await expect(page.locator("path.order")).to_have_count(0)
    await page.get_by_label("Chart #1", exact=True).click()  # its past is still there
    assert (await box(page.locator("path.order")))[1::2] == (y_1002, y_1000)


async def test_a_click_tells_the_story_which_goes_on_to_the_orders_end(api, page):
    await api.submit("buy", 100, type="primary_peg")
    await api.quote("10.01", "10.05", venue="N")
    await page.goto(api.url)
    await page.locator("#orders tbody tr").click()
    steps = page.locator(".steps li")
    await expect(steps).to_contain_text(["venue N quoted XYZ 100 @ 10.01", "accepted"])
    await api.submit("sell", 100)
    await expect(steps).to_have_count(3)
    await expect(page.locator("#story")).to_contain_text("Filled · 100 filled")
    await expect(page.locator("#trades tbody tr")).to_have_count(1)
    assert await cells(page.locator("#trades tbody tr")) == [
        ["10:00:00", "10.01", "100", "CONSOLE", "CONSOLE"]
    ]
    await page.get_by_label("Find an order").fill("99")
    await page.keyboard.press("Enter")
    await expect(page.locator("#story").get_by_role("alert")).to_contain_text("no order 99")


async def test_fix_messages_are_decoded_and_users_text_stays_text(api, page):
    await page.goto(api.url)
    with pytest.raises(ClientError):
        async with api.fix(MARKUP):
            pass
    (refused,) = await api.get("/api/refused-logons")
    await expect(page.locator(".refused")).to_contain_text(MARKUP)
    await expect(page.locator(".refused")).to_contain_text(refused["reason"])

    async with api.fix() as client:
        await client.submit("buy", 100, "XYZ", "9.00", client_id=MARKUP)
        await page.get_by_label("Find an order").fill(f"ONE {MARKUP}")
        await page.keyboard.press("Enter")
        await expect(page.locator(".steps li")).to_contain_text(f"ONE sent {MARKUP}")
        await page.locator("#sessions tr", has_text="Logged on").click()
        await page.locator("#messages tr", has_text=re.compile("New ?Order ?Single")).click()
        fields = await cells(page.locator(".decoded tbody tr"))
        assert ["11", "ClOrdID", MARKUP] in fields
        assert ["54", "Side", "1 buy"] in [[tag, name, text.lower()] for tag, name, text in fields]
    await expect(page.locator("#messages tbody tr").first).to_contain_text("Logout")
    await expect(page.locator("img")).to_have_count(1)  # the logo


async def test_the_token_comes_from_the_address_or_is_asked_for(page):
    async with open_api(http={"token": "se&sa#me%"}) as api:
        await page.goto(api.url)
        await page.get_by_role("textbox", name="Token").fill("wrong")
        await page.keyboard.press("Enter")
        await expect(page.get_by_role("alert")).to_contain_text("refused the last token")
        await page.get_by_role("textbox", name="Token").fill(" se&sa#me% ")
        await page.keyboard.press("Enter")
        await expect(page.locator("#top .lamp")).to_have_text("Live")

        await page.evaluate("sessionStorage.clear()")
        await page.goto(f"{api.url}/?symbol=ABC#token=se&sa#me%")
        await expect(page).to_have_title("Pegboard · ABC")
        assert page.url == f"{api.url}/?symbol=ABC"
        await page.reload()
        await expect(page.locator("#top .lamp")).to_have_text("Live")


async def test_a_new_day_and_a_venue_that_returns_start_the_page_afresh(page):
    async def chart_an_order(api):
        await api.submit("buy", 100, "9.00")
        await page.locator("#orders tbody .swatch").click()
        await expect(page.locator(".chip")).to_have_count(1)

    async with open_api() as api:
        await page.goto(api.url)
        await chart_an_order(api)
        await api.post("/api/clock", time="2012-07-11T10:00")
        await expect(page.locator("#notice")).to_contain_text("new trading day")
        await expect(page.locator(".chip, #orders tbody tr")).to_have_count(0)
        await chart_an_order(api)
    await expect(page.locator("#notice")).to_contain_text("did not answer")
    await expect(page.get_by_role("button", name="Buy XYZ")).to_be_disabled()
    async with open_api(listen={"http": api.url.removeprefix("http://")}):
        await expect(page.locator("#top time")).to_have_text("2012-07-10 10:00:00")
        await expect(page.locator(".chip")).to_have_count(0)
        await expect(page.get_by_role("button", name="Buy XYZ")).to_be_enabled()


async def test_a_venue_with_no_instrument_shows_the_first_that_is_listed(page):
    async with open_api(base={"clock": {"mode": "ticks", "start": "2012-07-10T10:00:00"}}) as api:
        await page.goto(api.url)
        await expect(page.locator("#ladder")).to_have_text("No instrument is listed yet.")
        await api.post("/api/instruments", symbol="NEW")
        await expect(page.locator("#chart")).to_contain_text("There is no quote yet.")


async def test_no_panel_leaves_a_narrow_window(api, page):
    await api.submit("buy", 1300, type="mdo")
    await page.goto(api.url)
    await expect(page.locator(".chip")).to_be_visible()
    for width in (1440, 1180, 1179, 760, 759, 360):
        await page.set_viewport_size({"width": width, "height": 700})
        assert await page.evaluate("document.documentElement.scrollWidth") == width
        clipped = (
            "all => all.filter(each => each.scrollWidth > each.clientWidth).map(each => each.id)"
        )
        assert await page.locator("section, .scroll").evaluate_all(clipped) == [], width
        assert await page.locator("#orders td.number").evaluate_all(clipped) == [], width
    await page.get_by_role("button", name="Controls").click()
    await expect(page.get_by_role("button", name="Kill")).to_be_visible()
    assert await page.locator("#controls .scroll").evaluate_all(clipped) == []
