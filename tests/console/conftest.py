"""Real Chromium, on pages of a venue that runs in the tests' own event loop."""

import shutil
from pathlib import Path

import pytest
import pytest_asyncio

from http_venue import open_api

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 30_000  # only a failing test waits this long


@pytest.fixture(autouse=True)
def no_token_from_outside(monkeypatch):
    monkeypatch.delenv("PEGBOARD_TOKEN", raising=False)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    playwright = pytest.importorskip("playwright.async_api")
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("there is no Chromium on PATH")
    playwright.expect.set_options(timeout=PATIENCE_MS)
    async with playwright.async_playwright() as driver:
        browser = await driver.chromium.launch(executable_path=executable, args=QUIET)
        yield browser
        await browser.close()


@pytest_asyncio.fixture(loop_scope="module")
async def page(browser):
    """Any test fails whose page throws, breaks its content policy, or asks another origin."""
    page = await browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(PATIENCE_MS)
    asked, errors = [], []

    def logged(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            errors.append(message.text)

    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", logged)
    yield page
    await page.close()
    assert errors == []
    (origin,) = {url.split("/")[2] for url in asked}
    assert origin.startswith("127.0.0.1:")


@pytest.fixture
def download(page):
    """Presses a button, and gives the text of the file that comes."""

    async def press(name):
        async with page.expect_download() as waited:
            await page.get_by_role("button", name=name).click()
        return Path(await (await waited.value).path()).read_bytes().decode()

    return press


@pytest_asyncio.fixture(loop_scope="module")
async def api():
    """XYZ is quoted 10.00 x 10.05, and the clock stands still."""
    async with open_api() as api:
        await api.quote("10.00", "10.05", venue="N", bid_size=700)
        yield api
