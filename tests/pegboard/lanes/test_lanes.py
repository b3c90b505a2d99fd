"""Lockstep and latency by hand: a client that is wired straight to the gateway."""

import json
from contextlib import contextmanager

import pytest
from structlog.testing import capture_logs

from exchange.messages.commands import Quote
from feed_wire import eventually
from fix_wire import Peer, assert_messages
from http_venue import open_api
from open_venue import at
from pegboard.config.load import ConfigError, make_config
from pegboard.explain.story import story_by_client_id
from pegboard.lanes import lockstep
from played import played

ORDER = "21=1|55=XYZ|54=1|38=100|40=2|60=<NOW>"
NBBO = "262=n|263=1|264=1|265=0|267=3|269=0|269=1|269=2|146=1|55=XYZ|207=NBBO"


def quote(clock, bid, ask="10.10"):
    return {"type": "quote", "time": f"2012-07-10T{clock}", "symbol": "XYZ"} | {
        "bid": bid, "bid_size": 100, "ask": ask, "ask_size": 100,
    }  # fmt: skip


def trade(clock, price, size=100):
    time = f"2012-07-10T{clock}"
    return {"type": "trade", "time": time, "symbol": "XYZ", "price": price, "size": size}


TAPE = [quote("10:00:00", "10.00"), quote("10:00:01", "10.01"), quote("10:00:01", "10.02")]
TAPE += [trade("10:00:02.5", "9.90"), quote("10:00:04", "10.03")]


class Client(Peer):
    """After each thing that it sends, the venue goes on as far as it may."""

    def __init__(self, venue, comp_id="ONE", old=None):
        super().__init__(venue.gateway.acceptor, comp_id)
        self.played, self.next_out = venue, old.next_out if old else 1

    def write(self, data):
        self.connection.receive(data)
        while self.connection.behind:
            self.played.sequencer.commit()
            self.connection.go_on()
        return self.settle()

    def settle(self):
        while self.played.agenda.take_turn():
            pass
        return self.read()

    def answer(self):
        return self.send("0", f"112={self.step()}")

    def step(self):
        return next(each[112] for each in reversed(self.seen) if each[35] == "1")


@pytest.fixture
def start(tmp_path):
    @contextmanager
    def start(*sessions, tape=TAPE, speed="max"):
        (tmp_path / "tape.jsonl").write_text("\n".join(map(json.dumps, tape)))
        base = {
            "venue": {"data_dir": tmp_path / "data"},
            "tape": {"files": [tmp_path / "tape.jsonl"], "speed": speed},
            "rules": {"tape_fills": "through"},
            "sessions": [
                {"comp_id": name, "lockstep": True} | keys
                for name, keys in zip(("ONE", "TWO"), sessions or [{}], strict=False)
            ],
        }
        with played(base) as (venue, _):
            venue.agenda.take_turn()
            yield venue

    return start


def test_each_step_holds_the_clock_and_brings_the_net_change(start):
    with start() as venue:
        client = Client(venue)
        assert (venue.clock.now(), venue.lockstep.waiting_for()) == (at("10:00:00"), ["ONE"])
        first = f"STEP 2012-07-10T10:00:00.000000000 {venue.feed.status().next_sequence}"
        assert_messages(client.log_on(), "35=A|96=LOCKSTEP step_ms=0", f"35=1|112={first}")
        assert client.send("V", NBBO) == client.send("D", f"11=a|44=9.95|{ORDER}") == []
        assert client.send("0", "112=another") == []
        assert_messages(client.answer(), "35=W|270=10.00", "35=8|150=0", "35=1")
        assert_messages(client.answer(), "35=W|270=10.02|273=14:00:01.000|207=NBBO", "35=1")
        fill, sale, _ = client.answer()
        assert (fill.pick(150, 60), sale.all(275)) == ("150=F|60=20120710-14:00:02.500", ["AWAY"])
        assert client.step().split()[1:] == [
            "2012-07-10T10:00:02.500000000", str(venue.feed.status().next_sequence),
        ]  # fmt: skip


def test_a_step_comes_at_each_multiple(start):
    with start({"step_ms": 1500}) as venue:
        client = Client(venue)
        client.log_on()
        while client.answer():
            pass
        times = [each[112].split()[1][11:21] for each in client.seen if each[35] == "1"]
        assert times == ["10:00:00.0", "10:00:01.5", "10:00:03.0"]
        assert venue.player.status().finished


def test_sessions_are_served_in_the_order_of_the_config(start):
    with start({}, {}) as venue:
        one, two = Client(venue), Client(venue, "TWO")
        assert_messages(two.log_on(), "35=A")
        one.log_on()
        two.read()
        for client in (two, one):
            client.send("D", f"11=a|44=9.95|{ORDER}")
            assert venue.view.orders() == []
            client.answer()
        assert [each.order.session for each in venue.view.queue("XYZ", True)] == ["ONE", "TWO"]


def test_a_drop_holds_the_clock_and_a_logout_releases_it(start):
    with start() as venue:
        client = Client(venue)
        client.log_on()
        client.send("V", NBBO)
        client.answer()
        step = client.step()
        client.disconnect()
        client.settle()
        assert (venue.clock.now(), venue.lockstep.waiting_for()) == (at("10:00:00"), ["ONE"])
        client.connect()
        assert_messages(client.log_on(), "35=A", f"35=1|112={step}")
        client.send("V", NBBO)  # as many a client does at each Logon
        assert_messages(client.answer(), "35=W|270=10.02", "35=1")
        client.send("D", f"11=a|44=9.95|{ORDER}")
        client.send("5")
        assert venue.view.order("ONE", "a").filled == 100
        assert (venue.player.status().finished, venue.lockstep.waiting_for()) == (True, [])


def test_a_restart_keeps_the_step_the_requests_and_the_subscriptions(start):
    with start() as venue:
        old = Client(venue)
        old.log_on()
        old.send("V", NBBO)
        old.answer()
        old.send("D", f"11=a|44=9.95|{ORDER}")
    with start() as venue:
        client = Client(venue, old=old)
        assert_messages(client.log_on(), "35=A", f"35=1|112={old.step()}")
        # The quotes are still true, so they come again. The step may have been gap-filled.
        resent = client.send("2", "7=3|16=0")
        assert_messages(resent, "35=W|43=Y", "35=4", "35=1")
        assert_messages(client.answer(), f"35=1|112={old.step()}")
        assert_messages(client.answer(), "35=8|150=0", "35=1")
        assert_messages(client.answer(), "35=W|270=10.02", "35=1")


def test_one_that_never_lets_the_clock_move_is_logged_out(start):
    with start() as venue:
        client = Client(venue)
        client.log_on()
        venue.lanes["ONE"].steps = lockstep.MOST_STEPS_AN_INSTANT - 2
        for _ in range(3):
            client.send("H", "11=a|55=XYZ|54=1")
            last = client.answer()[-1]
        assert (last[35], last[58][:22]) == ("5", "TOO_MANY: 10,000 steps")
        assert venue.player.status().finished


def test_a_cancel_that_is_sent_in_time_loses_the_race(start):
    latency = {"inbound_us": 700_000, "outbound_us": 200_000}
    with start({"step_ms": 1000, "latency": latency}) as venue:
        client = Client(venue)
        client.log_on()
        before = venue.feed.status().next_sequence
        client.send("D", f"11=a|44=9.95|{ORDER}")
        assert_messages(client.answer(), "35=8|60=20120710-14:00:00.700", "35=1")
        assert client.step().endswith(f"T10:00:00.900000000 {before + 1}")
        client.answer()
        client.answer()
        client.send("F", "11=b|41=a|55=XYZ|54=1|60=<NOW>")
        assert_messages(client.answer(), "35=8|150=F", "35=1")
        assert_messages(client.answer(), "35=9|60=20120710-14:00:02.700", "35=1")
        story = story_by_client_id(venue.storage.folder.today.entries, "ONE", "a")
    assert story["steps"][-1]["summary"] == "the cancel was late by 200,000 µs"
    assert "sent at 10:00:02, 500,000 µs before the order traded" in story["steps"][-1]["reason"]


def test_the_feeds_sequence_is_as_of_the_outbound_latency_ago(start):
    keys = {"step_ms": 500, "latency": {"outbound_us": 700_000}}
    with start(keys) as venue:
        old = Client(venue)
        old.log_on()
        opened = venue.feed.status().next_sequence
        old.answer()
        old.send("D", f"11=a|44=9.95|{ORDER}")
        old.answer()
    with start(keys) as venue:
        client = Client(venue, old=old)
        client.log_on()
        client.answer()
    steps = [each[112][16:].split() for each in old.seen + client.seen if each[35] == "1"]
    assert [(time[:10], int(sequence)) for time, sequence in steps] == [
        ("10:00:00.0", 1), ("10:00:00.5", 1), ("10:00:01.0", opened), ("10:00:01.0", opened),
        ("10:00:01.2", opened + 1),
    ]  # fmt: skip


@pytest.mark.parametrize("seed", [1, 2])
def test_without_lockstep_jitter_keeps_the_order_and_a_kill_loses_nothing(tmp_path, seed):
    latency = {"inbound_us": 100, "outbound_us": 100, "jitter_us": 500, "seed": seed}
    base = {
        "clock": {"mode": "ticks", "start": "2012-07-10T10:00:00"},
        "instruments": [{"symbol": "XYZ"}],
        "sessions": [{"comp_id": "ONE", "latency": latency}],
    }

    def run(folder, stops):
        seen, client = [], None
        for first, last in zip([0, *stops], [*stops, 60], strict=True):
            with played(base, venue={"data_dir": tmp_path / folder}) as (venue, _):
                client = Client(venue, old=client)
                client.log_on()
                for number in range(first, last):
                    if number < 30:
                        client.send("D", f"11={number}|44=9.95|{ORDER}")
                    venue.move_clock(at("10:00:00") + (number + 1) * 50_000)
                    client.settle()
                seen += [each[11] for each in client.seen if each[35] == "8"]
                entries = venue.storage.folder.today.entries(["Accepted"])
                times = [time - at("10:00:00") for time, _, _ in entries]
        return seen, times

    seen, times = run("whole", [])
    assert seen == [str(number) for number in range(30)]
    delays = [time - number * 50_000 for number, time in enumerate(times)]
    assert 100_000 <= min(delays) < max(delays) - 100_000 <= 500_000
    assert run("killed", [7, 20]) == (seen, times)


def test_a_fast_tape_without_lockstep_is_warned_of_once(start):
    with start({"lockstep": False}, speed=1.5) as venue, capture_logs() as logs:
        client = Client(venue)
        client.log_on()
        for name in "ab":
            client.send("D", f"11={name}|44=9.95|{ORDER}")
    assert sum("add --lockstep ONE" in each["event"] for each in logs) == 1


def test_the_nbbo_comes_as_increments_too(start):
    with start({"lockstep": False}, speed=0.001) as venue:
        client = Client(venue)
        client.log_on()
        client.send("V", NBBO.replace("265=0", "265=1"))
        venue.act(Quote("XYZ", "", 100_100, 300, 101_000, 100))
        (update,) = client.read()
    assert (update.all(279), update.all(270), update.all(271)) == (
        ["2", "0"], ["10.00", "10.01"], ["300"],
    )  # fmt: skip


def test_lockstep_cannot_hold_the_wall_clock():
    with pytest.raises(ConfigError, match="wall"):
        make_config({"clock": {"mode": "wall"}, "sessions": [{"comp_id": "A", "lockstep": True}]})


async def test_the_status_says_whom_it_waits_for_and_a_plain_client_trades_in_lockstep():
    async with open_api() as api:
        await api.post("/api/sessions", comp_id="ALGO", lockstep=True)
        assert (await api.get("/api/venue"))["waiting_for"] == ["ALGO"]
        async with api.fix("ALGO") as client:
            assert (await client.submit("buy", 100, "XYZ", "9.95")).status == "new"
        assert (await api.get("/api/venue"))["waiting_for"] == []


async def test_a_tape_that_waits_for_an_order_lets_one_with_latency_arrive(tmp_path):
    (tmp_path / "tape.jsonl").write_text("\n".join(map(json.dumps, TAPE)))
    tape = {"files": [tmp_path / "tape.jsonl"], "speed": "max", "wait_for": "ONE"}
    sessions = [{"comp_id": "ONE", "latency": {"inbound_us": 100}}]
    async with open_api(tape=tape, sessions=sessions) as api, api.fix() as client:
        assert (await client.submit("buy", 100, "XYZ", "9.95")).reports[0].kind == "accepted"


async def test_a_turned_away_tick_sleeps_while_a_client_holds_the_clock():
    async with open_api(sessions=[{"comp_id": "ONE", "lockstep": True}]) as api:
        venue, woken = api.venue, []
        assert not venue.ticks.admits(Quote("XYZ", "N", 1, 1, 2, 1), at("10:00:01"))
        venue.ticks.later(lambda: woken.append(venue.agenda.waiting))
        assert (await api.get("/api/venue"))["waiting_for"] == ["ONE"]
        assert not woken
        Client(venue).log_on()
        await eventually(lambda: woken)
