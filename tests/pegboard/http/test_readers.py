"""What the journal's readers give: time and sales, the day's chart, and stories that go on."""

import pytest

from exchange.messages.commands import NewOrder
from exchange.messages.events import CrossKind
from exchange.messages.recorded import HIDDEN, RecordedAdd, RecordedCross, RecordedTrades
from exchange.messages.terms import Side
from http_venue import open_api
from pegboard.explain.sources import Wanted, from_folder
from pegboard.http.api import readers
from pegboard.http.reader.answers import Answers
from pegboard.http.reader.columns import MOST_COLUMNS

TEN = 36_000_000  # o'clock, in milliseconds


def answers(api):
    return Answers(api.venue.storage.folder.path)


async def test_time_and_sales_has_clients_recorded_and_tape_trades_and_drops_a_broken_one(api):
    await api.submit("sell", 500, "10.02", show=100)
    await api.submit("buy", 100)
    await api.post("/api/books/XYZ/sale", price="10.01", size=7)
    await api.post("/api/books/ABC/sale", price="5.00")
    api.venue.act(RecordedAdd("XYZ", 1, True, 300, 100_000))
    api.venue.act(RecordedTrades("XYZ", 1, [(1, 200, 100_000)]))
    api.venue.act(RecordedTrades("XYZ", 0, [(HIDDEN, 30, 100_050)]))
    api.venue.act(RecordedCross("XYZ", 9000, 100_100, CrossKind.CLOSING))
    prints = await api.get("/api/books/XYZ/prints")
    assert [
        (each["price"], each["quantity"], each["venue"], each["cross"], each["taker"])
        for each in prints
    ] == [
        ("10.01", 9000, None, "closing", None),
        ("10.005", 30, None, None, None),
        ("10.00", 200, None, None, "sell"),
        ("10.01", 7, "", None, None),
        ("10.02", 100, None, None, "buy"),
    ]
    assert [len(each["parties"]) for each in prints] == [0, 0, 0, 0, 2]
    await api.post(f"/api/trades/{prints[-1]['match_id']}/bust")
    assert await api.get("/api/books/XYZ/prints") == prints[:-1]
    day = await api.get("/api/console/day?symbol=XYZ&span=day")
    assert day["volume"] == {"here": 9230, "away": 7}
    assert [each["here"] for each in day["chart"]["columns"]] == [9230]
    await api.post("/api/reset")
    assert await api.get("/api/books/XYZ/prints") == []


async def test_a_column_has_what_stood_at_its_end(api):
    await api.quote("10.00", "10.06", bid_size=700)
    await api.submit("buy", 300, type="primary_peg")
    await api.submit("sell", 100, type="midpoint_peg")
    await api.post("/api/clock", seconds=5)
    await api.quote("10.02", "10.06", bid_size=400)
    await api.submit("sell", 100)
    first, second = answers(api).day("XYZ", "minutes")["chart"]["columns"]
    assert (first.at, second.at) == (TEN, TEN + 5000)
    assert dict(first.end.depth) == {100_000: 1000, 100_600: 100}
    assert dict(second.end.depth) == {100_200: 600, 100_600: 100}
    assert first.end.orders == [("CONSOLE", False, 100_300), ("CONSOLE", True, 100_000)]
    assert second.end.orders == [("CONSOLE", False, 100_400), ("CONSOLE", True, 100_200)]
    assert (first.here, second.here, second.notional) == (0, 100, 100 * 100_200)
    assert sorted(second.fills) == [("CONSOLE", False, 100_200), ("CONSOLE", True, 100_200)]


async def test_a_long_day_keeps_its_volume_in_a_bounded_chart(api):
    reader = answers(api)
    for _ in range(1000):
        api.venue.move_clock(api.venue.clock.now() + 1_000_000_000)
        api.venue.act(RecordedTrades("XYZ", 0, [(HIDDEN, 10, 100_000)]))
    reader.prints("XYZ", 1)
    day, minutes = (reader.day("XYZ", span)["chart"] for span in ("day", "minutes"))
    assert (day["width"], sum(each.here for each in day["columns"])) == (4000, 10_000)
    assert len(day["columns"]) <= MOST_COLUMNS
    assert [each.at for each in minutes["columns"]] == [TEN + 1000 * s for s in range(700, 1001)]


async def test_a_story_that_goes_on_is_the_one_told_afresh_and_skips_others_orders(
    api, monkeypatch
):
    reader, folder = answers(api), api.venue.storage.folder.path
    await api.quote("10.00", "10.06")
    await api.submit("buy", 900, type="mdo")
    assert len(reader.story("1", None, None)["steps"]) > 0
    for quantity in (800, 700):
        await api.post("/api/orders/1/amend", quantity=quantity)
        await api.quote("10.01", f"10.0{quantity // 100}")
        await api.submit("sell", 100)
    await api.post("/api/trades/1/bust")
    await api.ok("DELETE", "/api/orders/1")
    afresh = from_folder(Wanted("1"), folder, None)
    assert reader.story("1", None, None) == afresh
    assert (afresh["status"], afresh["filled"]) == ("cancelled", 100)

    for number in range(50):
        api.venue.act(NewOrder("ONE", f"n{number}", "ABC", Side.BUY, 1, 10_000))
    monkeypatch.setattr("pegboard.journal.recorded_days.read_entry", pytest.fail)
    assert reader.story("1", None, None) == afresh


async def test_a_reader_that_has_rested_starts_again_and_ends_with_the_venue():
    async with open_api() as api:
        await api.get("/api/books/XYZ/prints")
        (link,) = readers._links[api.venue].values()
        first = link._process
        link.rest()
        await api.post("/api/books/XYZ/sale", price="10.01")
        assert len(await api.get("/api/books/XYZ/prints")) == 1
        second = link._process
    assert first is not second
    assert None not in (first.wait(30), second.wait(30))
