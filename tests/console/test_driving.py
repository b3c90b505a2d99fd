"""Driving the venue from the page, and debugging a client there."""

import re

import pytest

from http_venue import open_api

expect = pytest.importorskip("playwright.async_api").expect
pytestmark = pytest.mark.asyncio(loop_scope="module")


async def act(page, name, **typed):
    form = page.locator("#controls form", has=page.get_by_role("button", name=name, exact=True))
    for field, text in typed.items():
        await form.locator(f"[name={field}]").fill(text)
    await form.get_by_role("button").press("Enter")
    return form.get_by_role("status")


async def test_a_tape_is_stepped_sped_and_played_and_opens_on_its_day(page, tmp_path):
    rows = [f"2012-07-10T1{hour}:00:00,XYZ,10.0{hour},100,10.09,100" for hour in range(3)]
    (tmp_path / "q.csv").write_text("\n".join(["time,symbol,bid,bid_size,ask,ask_size", *rows]))
    tape = {"files": [tmp_path / "q.csv"], "paused": True, "speed": 1}
    async with open_api(base={"clock": {"mode": "ticks"}}, tape=tape) as api:
        await page.goto(api.url)
        await expect(page.locator(".day .tag").last).to_have_text("10.00 NBB")
        await page.get_by_role("button", name="Step").click()
        await expect(page.locator("#top time b")).to_have_text("11:00:00")
        await page.get_by_role("button", name="Play").click()
        await page.get_by_role("button", name="Pause").click()
        await page.get_by_label("Speed").select_option("max")
        await page.get_by_role("button", name="Play").click()
        await expect(page.locator("#top")).to_contain_text("Tape finished")
        await expect(page.locator(".day .tag").last).to_have_text("10.02 NBB")


async def test_the_page_says_whom_a_venue_in_lockstep_waits_for(page):
    base = {"clock": {"mode": "simulated", "start": "2012-07-10T10:00:00"}}
    async with open_api(base=base, sessions=[{"comp_id": "ALGO", "lockstep": True}]) as api:
        await page.goto(api.url)
        await expect(page.locator("#top")).to_contain_text("Waits for ALGO")


async def test_a_stock_is_halted_a_firm_killed_and_faults_set_by_keyboard(api, page):
    await page.goto(api.url)
    async with api.fix() as client:
        order = await client.submit("buy", 200, "XYZ", "10.01")
        await api.submit("sell", 100)
        await page.get_by_role("button", name="Controls").press("Enter")
        for name, state in (("Halt", "halted"), ("Resume", "open")):
            await act(page, name)
            await expect(page.locator("#controls")).to_contain_text(f"XYZ is {state}")
        await expect(await act(page, "Break", match_id="1")).to_have_text("Done.")
        assert await api.get("/api/trades") == []
        await page.get_by_label("Firm").select_option("FRMA")
        await act(page, "Kill")
        await expect(page.locator("#controls h3", has_text="Kill")).to_contain_text("is on")
        await client.sync()
        assert order.status == "cancelled"
        await expect(await act(page, "Lift")).to_have_text("Done.")

        await page.get_by_label("FIX session", exact=True).select_option("ONE")
        await expect(await act(page, "Reject")).to_have_text("Done.")
        assert (await client.submit("buy", 100, "XYZ", "9.00")).status == "rejected"
        await expect(await act(page, "Skip", count="x")).to_have_text(
            "How many must be a whole number"
        )
        await expect(await act(page, "Skip", count="2")).to_have_text("Done.")
        await expect(await act(page, "Silence", seconds="0.01")).to_have_text("Done.")
        await act(page, "Set faults", delay_ms="5")
        await expect(page.locator("#controls")).to_contain_text("Standing now: delay_ms 5.")
        await expect(await act(page, "Set shares", drop="0.25")).to_have_text("Done.")
        assert api.venue.feed.faults.drop == 0.25
        await act(page, "Go forward", time="11:30")
        await expect(page.locator("#top time b")).to_have_text("11:30:00")
    await expect(await act(page, "Disconnect")).to_have_text("ONE is not logged on")


async def test_the_fix_log_is_filtered_and_exported(api, page, download):
    async with api.fix() as client:
        first = await client.submit("buy", 100, "XYZ", "9.00", client_id="first")
        await client.submit("buy", 100, "XYZ", "9.00", client_id="second")
        await client.cancel(first)
        await client.sync()  # a TestRequest, and its Heartbeat
    await page.goto(api.url)
    await page.locator("#sessions tr", has_text="ONE").first.click()
    rows = page.locator("#messages .pickable tr")
    await expect(rows.filter(has_text="Heartbeat").first).to_be_visible()
    await page.get_by_label("Hide heartbeats").check()
    await expect(rows.filter(has_text="Heartbeat")).to_have_count(0)
    await page.get_by_role("textbox", name="ClOrdID").fill("first")
    types = re.findall(r"Z (in |out) 8=.*?\|35=(\w)\|", await download("Export"))
    assert types == [("in ", "D"), ("out", "8"), ("in ", "F"), ("out", "8")]
    await page.get_by_label("Message type").select_option("F")
    await expect(rows).to_have_count(1)
