"""A report's page, in a browser that has no network."""

import pytest

from http_venue import open_api
from pegboard.cli.report import write_and_tell
from pegboard.results.recorded import read_run
from pegboard.results.run import only

MARKUP = "</script><b>&amp;</b>"


@pytest.mark.asyncio(loop_scope="module")
async def test_it_draws_offline_and_keeps_text_as_text(browser, tmp_path):
    async with open_api(tmp_path / "data") as api:
        await api.quote("10.00", "10.04")
        await api.submit("buy", 100, "10.04", client_id=MARKUP)
        await api.post("/api/clock", seconds=60)
        await api.quote("10.10", "10.14")
    write_and_tell(read_run(tmp_path / "data", only(None))[0], tmp_path, MARKUP)
    page = await browser.new_page(offline=True, timezone_id="Asia/Tokyo")
    asked, errors, url = [], [], (tmp_path / "report.html").as_uri()
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    await page.goto(url)
    assert await page.inner_text("h1") == MARKUP
    assert await page.inner_text("dd") == "$8.00"
    assert await page.locator(".js-plotly-plot").count() == 4
    prices = page.locator(".plot").nth(1)
    await prices.evaluate("plot => Plotly.Fx.hover(plot, [{curveNumber: 1, pointNumber: 0}])")
    label = await prices.locator(".hovertext").text_content()
    assert (MARKUP in label, "10:00" in label) == (True, True)
    await page.close()
    assert (asked, errors) == ([url], [])
