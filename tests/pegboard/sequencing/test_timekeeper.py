"""The three clocks, their timers and the change of day."""

import asyncio
import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from exchange.messages.commands import AdvanceClock, BadCommand, NewOrder, Quote, Sale
from exchange.messages.eastern import from_datetime
from exchange.messages.events import DayStarted, Phase, PhaseChanged
from exchange.messages.order_reports import Expired
from exchange.messages.settings import Rules
from exchange.messages.terms import Lifetime, Side, Terms
from exchange.messages.units import HOUR, SECOND
from open_venue import at, open_venue
from pegboard.journal.recorded_days import recorded_days
from pegboard.time import calendar
from pegboard.time.hours import first_open_time

QUOTE = Quote("XYZ", "", 100_000, 100, 100_300, 100)


def until(moment):
    terms = Terms(expires_at=moment)
    return NewOrder("ONE", "a", "XYZ", Side.BUY, 100, 90_000, lifetime=Lifetime.UNTIL, terms=terms)


async def hear(venue, kind):
    """The events up to and with the next of this kind."""
    heard = []
    venue.listen(heard.extend)
    async with asyncio.timeout(30):
        while kind not in map(type, heard):
            await asyncio.sleep(0.005)
    return heard[: list(map(type, heard)).index(kind) + 1]


def test_the_calendar_knows_holidays_closures_and_early_closes():
    assert calendar.why_closed(at("12:00", "2012-07-04")) == "Independence Day"
    assert calendar.next_trading_day(at("12:00", "2012-10-26")) == at("00:00", "2012-10-31")
    assert calendar.latest_trading_day(at("23:00", "2024-03-31")) == at("00:00", "2024-03-28")
    closes = [calendar.close_of(at("10:00", day)) for day in ("2012-07-03", "2012-07-05")]
    assert closes == [13 * HOUR, 16 * HOUR]


@pytest.mark.parametrize(
    ("start", "regular_only", "expected"),
    [
        (at("16:30"), True, at("16:30")),
        (at("07:59"), False, at("08:00")),
        (at("03:00"), True, at("09:30")),
        (at("17:00", "2012-07-13"), False, at("08:00", "2012-07-16")),
        (at("17:00", "2012-07-03"), True, at("09:30", "2012-07-05")),
    ],
)
def test_the_simulated_clock_starts_when_the_venue_is_open(start, regular_only, expected):
    assert first_open_time(start, regular_only, Rules()) == expected


async def test_a_timer_fires_at_its_exact_time_with_nothing_arriving():
    async with open_venue(clock={"mode": "simulated", "speed": 1000}) as venue:
        moment = venue.clock.now() + 300 * SECOND + 1
        venue.act(until(moment))
        assert (await hear(venue, Expired))[-1].time == moment


@pytest.mark.parametrize("in_turns", [False, True])
async def test_a_simulated_clock_runs_on_from_a_move_to_a_timers_very_time(in_turns):
    async with open_venue(clock={"mode": "simulated"}) as venue:
        venue.act(until(at("15:00")))
        venue.move_clock(at("15:00"), in_turns)
        await venue.settled()
        assert venue.clock.pace() >= at("15:00")


@pytest.mark.parametrize(("regular_only", "opening"), [(False, "08:00"), (True, "09:30")])
async def test_the_simulated_clock_ends_the_day_and_skips_the_weekend(regular_only, opening):
    clock = {"mode": "simulated", "start": "2012-07-13T14:00:00", "speed": 20_000}
    async with open_venue(clock=clock | {"regular_hours_only": regular_only}) as venue:
        *friday, monday = await hear(venue, DayStarted)
    phases = [(each.time, each.phase) for each in friday if isinstance(each, PhaseChanged)]
    assert phases[-1] == (at("17:00", "2012-07-13"), Phase.CLOSED)
    assert at(opening, "2012-07-16") <= monday.time < at("17:00", "2012-07-16")


async def test_the_wall_clock_tells_eastern_time_and_cannot_be_moved():
    def eastern_now():
        now = datetime.fromtimestamp(time.time(), ZoneInfo("America/New_York"))
        return from_datetime(now.replace(tzinfo=None))

    async with open_venue(base={"clock": {"mode": "wall"}}) as venue:
        assert eastern_now() - 1000 <= venue.clock.now() <= eastern_now() + 1000
        with pytest.raises(BadCommand, match="cannot be moved"):
            venue.move_clock(venue.clock.now() + HOUR)


async def test_a_late_tick_is_applied_at_the_present_time_and_counted():
    async with open_venue() as venue:
        venue.ticks.submit_tick(QUOTE, at("09:59:59"))
        assert (venue.view.book("XYZ").nbbo.bid, venue.view.now()) == (100_000, at("10:00"))
        assert venue.ticks.late == 1
        with pytest.raises(BadCommand, match="cannot go back"):
            venue.move_clock(at("09:59:59"))


async def test_each_trading_day_has_its_own_journal_and_feed_session(tmp_path):
    async with open_venue(tmp_path, crash=True, venue={"days_kept": 2}) as venue:
        for day in ("2012-07-12", "2012-07-13"):
            venue.ticks.submit_tick(Sale("XYZ", 100_500, 100), at("10:00", day))
        friday = venue.journal.stream("")
        venue.move_clock(at("10:00", "2012-07-14"))
        assert venue.view.phase() is Phase.CLOSED
        events = [each[11:] for each in friday.read(1, 99) if each[:1] == b"S"]
        assert events == [b"O", b"S", b"Q", b"M", b"E", b"C"]
    async with open_venue(tmp_path, venue={"days_kept": 2}) as venue:
        assert venue.clock.now() == at("10:00", "2012-07-14")
        venue.ticks.submit_tick(QUOTE, at("09:00", "2012-07-16"))
        assert (venue.view.phase(), venue.feed.status().session) == (
            Phase.PRE_OPENING,
            "2012071604",
        )
        assert venue.view.book("XYZ").prior_close == 100_500
    assert [day.date for day in recorded_days(tmp_path)] == ["2012-07-13", "2012-07-16"]


async def test_between_the_ticks_of_a_paced_tape_timers_still_fire(tmp_path):
    rows = [f"2012-07-10T{clock},XYZ,10.00,100,10.03,100" for clock in ("10:00:00", "15:00:00")]
    (tmp_path / "day.csv").write_text("\n".join(["time,symbol,bid,bid_size,ask,ask_size", *rows]))
    async with open_venue(tape={"files": [tmp_path / "day.csv"], "paused": True}) as venue:
        venue.act(until(at("10:00:05")))
        assert (venue.tape().status().paused, venue.tape().status().played) == (True, 1)
        venue.tape().set_speed(100)
        venue.tape().go()
        assert (await hear(venue, Expired))[-1].time == at("10:00:05")
        assert venue.tape().status().played == 1


async def test_what_a_timer_did_is_never_recorded_as_a_commands_doing():
    async with open_venue() as venue:
        venue.act(until(at("10:00:05")))
        venue.ticks.submit_tick(QUOTE, at("10:00:05"))
        venue.ticks.commit()
        *_, timer, tick = venue.storage.folder.today.entries()
    assert (type(timer[1]), tick[1]) == (AdvanceClock, QUOTE)
    assert Expired in map(type, timer[2])


async def test_a_tapes_last_time_line_moves_the_clock(tmp_path):
    quote = '{"type":"quote","symbol":"XYZ","bid":"10","bid_size":100,"time":"2012-07-10T10:00:00"}'
    (tmp_path / "day.jsonl").write_text(quote + '\n{"type":"time","time":"2012-07-10T16:30:00"}\n')
    async with open_venue(tape={"files": [tmp_path / "day.jsonl"]}) as venue, asyncio.timeout(30):
        while not venue.tape().status().finished:
            await asyncio.sleep(0.005)
        assert (venue.clock.now(), venue.view.phase()) == (at("16:30"), Phase.AFTER_HOURS)


async def test_a_held_tape_stands_at_its_first_quote_by_the_time_the_venue_is_ready(tmp_path):
    lines = [
        '{"type":"trade","symbol":"XYZ","price":"10","size":100,"time":"2012-07-10T09:30:00"}',
        '{"type":"quote","symbol":"XYZ","bid":"10","bid_size":100,"time":"2012-07-10T11:00:00"}',
        '{"type":"quote","symbol":"XYZ","bid":"11","bid_size":100,"time":"2012-07-10T11:00:00"}',
    ]
    (tmp_path / "day.jsonl").write_text("\n".join(lines))
    async with open_venue(tape={"files": [tmp_path / "day.jsonl"], "wait_for": "ONE"}) as venue:
        status = venue.tape().status()
        assert (status.paused, status.waiting_for, status.speed) == (True, "ONE", 1)
        assert (venue.clock.now(), venue.view.book("XYZ").nbbo.bid) == (at("11:00"), 100_000)


async def test_the_simulated_clock_stops_at_the_end_of_2099_and_can_restart_there(tmp_path):
    clock = {"mode": "simulated", "start": "2099-12-31T16:59:59", "speed": 1000}
    last = at("23:59:59.999999999", "2099-12-31")
    for _start in range(2):
        async with open_venue(tmp_path, clock=clock, tape={"synthetic": True}) as venue:
            async with asyncio.timeout(30):
                while venue.clock.now() < last or not venue.tape().status().finished:
                    await asyncio.sleep(0.005)
            assert (venue.clock.now(), venue.view.phase()) == (last, Phase.CLOSED)
