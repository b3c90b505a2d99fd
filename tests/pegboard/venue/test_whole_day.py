"""A day under the rulebook of 2026, through the venue's own doors."""

import pytest
from structlog.testing import capture_logs

from exchange.messages.events import Crossed, CrossKind
from http_venue import open_api
from open_venue import at, everything, open_venue
from pegboard.explain.story import story_by_client_id
from pegboard.explain.text import story_text
from pegboard.scenario.runner import check
from played import DEMO, play, played
from tape_files import HEADER, write

MODERN = {"rulebook": 2026}
QUIET = {"makers": 1, "value_traders": 1, "momentum_traders": 0, "noise_traders": 1}


@pytest.mark.parametrize(
    ("start", "stops", "end", "kind"),
    [
        ("09:24:00", ["09:28:30", "09:29:59.5", "09:30:00"], "09:30:02", CrossKind.OPENING),
        ("15:52:59", ["15:59:59.5"], "16:00:01", CrossKind.CLOSING),
    ],
)
def test_the_crowd_crosses_and_a_kill_changes_nothing(tmp_path, start, stops, end, kind):
    def run(stop=None, **more):
        with played(
            DEMO | {"instruments": DEMO["instruments"][:1]}, rules=MODERN, residents=QUIET,
            clock={"start": f"2012-07-10T{start}"}, tape={"speed": "max", "end": end}, **more,
        ) as (venue, heard):  # fmt: skip
            play(venue, stop and at(stop))
        return heard

    whole = run()
    (cross,) = [each for each in whole if isinstance(each, Crossed)]
    assert cross.cross is kind
    assert cross.quantity >= 100
    parts = [run(stop, venue={"data_dir": tmp_path}) for stop in [*stops, None]]
    assert [event for part in parts for event in part] == whole


async def test_a_limit_state_outlives_a_kill(tmp_path):
    async with open_api(tmp_path, rules=MODERN, crash=True) as api:
        await api.post("/api/books/XYZ/bands", lower="9.50", upper="10.50")
        await api.submit("buy", 100, "11.00")
        await api.post("/api/clock", seconds=14)
        before = everything(api.venue)
    async with open_api(tmp_path, rules=MODERN) as api:
        assert everything(api.venue) == before
        assert (await api.get("/api/books/XYZ"))["bands"]["limit_state"] == "up"
        await api.post("/api/clock", seconds=1)
        await api.submit("sell", 40, "10.80")
        await api.post("/api/clock", seconds=1)
        book = await api.get("/api/books/XYZ")
        assert (book["bands"], book["reopens_at"]) == (None, "2012-07-10T10:05:15")
        assert (book["collar"]["lower"], book["collar"]["upper"]) == ("9.50", "11.03")
        assert (book["imbalance"]["paired"], book["imbalance"]["near"]) == (40, "11.00")


async def test_a_circuit_breaker_halts_a_stock_that_is_listed_after_a_restart(tmp_path):
    async with open_api(tmp_path, rules=MODERN) as api:
        await api.post("/api/circuit-breaker", level=1)
    async with open_api(tmp_path, rules=MODERN) as api:
        await api.post("/api/instruments", symbol="NEW")
        assert (await api.get("/api/books/NEW"))["reopens_at"] == "2012-07-10T10:15:00"


@pytest.mark.parametrize(
    ("day", "rules", "hints"),
    [("2014-01-02", {}, 1), ("2013-12-31", {}, 0), ("2014-01-02", MODERN, 0)],
)
async def test_a_tape_from_after_2013_is_told_once_of_the_other_rulebook(
    tmp_path, day, rules, hints
):
    rows = [f"{date} 10:00,XYZ,10.00,100,10.01,100\n" for date in (day, "2014-01-03")]
    tape = {"files": [write(tmp_path, HEADER + "".join(rows))], "paused": True}
    with capture_logs() as logs:
        async with open_venue(base={}, rules=rules, tape=tape):
            pass
    assert sum("--rulebook 2026" in each["event"] for each in logs) == hints


async def test_bands_and_breakers_need_the_rulebook():
    async with open_api() as api:
        for path, body in [
            ("/api/circuit-breaker", {"level": 1}),
            ("/api/books/XYZ/bands", {"lower": "1", "upper": "2"}),
        ]:
            status, answer = await api.send("POST", path, body)
            assert status >= 400
            assert "rulebook of 2026" in str(answer)


def test_a_story_gives_each_step_to_the_price_and_why_shares_were_left():
    stage = check("""
        rules crosses
        at 9:20
        quote 10.00 x 10.10
        buy moo 500 market on_open
        sell a 300 @ 10.02 on_open
        sell b 300 @ 10.06 on_open
        at 9:30
        expect fill moo 500 @ 10.06
        expect fill a 300 @ 10.06
        expect fill b 200 @ 10.06
        expect cancelled b
    """)
    told = story_by_client_id(lambda _: stage.entries, "TRADER", "b")
    codes = [step["code"] for step in told["steps"] if step["code"]]
    assert codes == ["AWAITS_CROSS", *["CROSS_PRICE"] * 4, "CROSSED", "NOT_CROSSED"]
    for words in ("from 9.00 to 11.10", "500, trade from 10.06", "ran out before its last 100"):
        assert words in str(told)
    assert story_text(told).count("seeks its price") == 1
    assert "only 10.06 is the limit of an order that keeps shares" in str(told)


@pytest.mark.parametrize(
    ("order", "fills", "why"),
    [
        ("banded", 100, "at 10.80 ran out before its last 200"),
        ("low", 0, "was at 10.80, and it took part at 10.00"),
        ("ioc", 0, "was at 10.80, and it took part at 9.90"),
        ("whole", 0, "sits out"),
    ],
)
def test_a_story_says_once_why_a_reopening_left_shares(order, fills, why):
    stage = check("""
        rules rulebook=2026
        bands 9.50 x 10.50
        buy banded 300 @ 10.80
        buy low 100 @ 10.00
        halt
        buy ioc 100 @ 9.90 ioc
        buy whole 100 @ 11.00 fok
        sell s 100 @ 10.80
        resume
        expect fill banded 100 @ 10.80
        expect fill s 100 @ 10.80
        expect cancelled ioc,whole
    """)
    told = story_by_client_id(lambda _: stage.entries, "TRADER", order)
    (reason,) = [step["reason"] for step in told["steps"] if step["code"] == "NOT_CROSSED"]
    assert why in reason
    assert told["filled"] == fills
    assert [step["code"] for step in told["steps"]].count("RESUMED") <= 1
