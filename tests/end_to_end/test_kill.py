"""SIGKILL at seeded random moments under load loses nothing, and repeats nothing.

PEGBOARD_KILL_ROUNDS sets how many kills there are, and PEGBOARD_KILL_SEED the seed.
"""

import itertools
import os
import sys
import threading
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from random import Random

from plain_clients import FeedBook, FixClient, Subscriber, whole_feed
from venue_process import VenueProcess, run_pegboard

ROUNDS = int(os.environ.get("PEGBOARD_KILL_ROUNDS", 4))
SEED = int(os.environ.get("PEGBOARD_KILL_SEED", 1))
CONFIG = """
venue = { data_dir = "var", days_kept = 3 }
clock = { mode = "ticks", start = 2012-07-10T10:00:00 }
instruments = [{ symbol = "XYZ" }, { symbol = "BUSY" }]
sessions = [{ comp_id = "BUYER" }, { comp_id = "SELLER" }]
"""
# A third source of commits, so that a kill can come amid a run of ticks too.
QUOTES = b'{"type":"quote","symbol":"BUSY","bid":"5.00","bid_size":100}\n' * 100
# The venue, but always amid a snapshot.
PROGRAM = """
from pegboard.cli.main import main
from pegboard.journal import snapshots
from pegboard.venue import venue
snapshots.BYTES_PER_SNAPSHOT, venue._SNAPSHOT_POLL_SECONDS = 1, 0.01
main()
"""


def morning(week):
    """A Wednesday's, away from the holidays."""
    days = (date(2012, 7, 11) + timedelta(weeks=each) for each in itertools.count())
    open_days = (
        day
        for day in days
        if 2 <= day.month <= 11 and not (day.month in (6, 7) and (day.day < 6 or day.day == 19))
    )
    day = next(itertools.islice(open_days, week, None))
    return b'{"type":"time","time":"%sT10:00:00"}\n' % str(day).encode()


def trade_until_killed(venue, clients, live, random, ids, entered, next_day):
    """A `next_day` tick goes a few milliseconds before the kill."""

    def kill():
        if next_day:
            with venue.connect("ticks") as port:
                port.sendall(next_day)
                threading.Event().wait(lead)
        venue.process.kill()

    lead = random.uniform(0, 0.02)
    killer = threading.Timer(random.uniform(0.005, 0.15), kill)
    bursts = Random(random.random())
    with suppress(ConnectionError), venue.connect("ticks") as ticks:
        killer.start()
        while True:
            for side, client in enumerate(clients, 1):
                for _ in range(bursts.randint(1, 6)):
                    entered[side].append(client_id := f"o{next(ids)}")
                    price = f"40=2|44=10.0{bursts.randint(0, 4)}"
                    client.order(client_id, side, 100 * bursts.randint(1, 3), price)
                client.poll()
            live.poll()
            ticks.sendall(QUOTES)
            if bursts.random() < 0.3:
                bursts.choice(clients).sync()
    killer.join()
    venue.kill()


def answers(client):
    return [report for report in client.reports() if report[150] in "08"]


def check_everything_once(clients, entered, feed):
    reports = [report for client in clients for report in client.reports()]
    assert len({report[17] for report in reports}) == len(reports)
    assert {report[150] for report in reports} <= {"0", "F", "C", "8"}
    # The clock passes the evening in steps, and an order can come between two of them.
    assert all(report[58].startswith("CLOSED") for report in reports if report[150] == "8")
    trades = [
        (int.from_bytes(each[19:23]), int.from_bytes(each[23:31]))
        for each in feed
        if each[:1] == b"E"
    ]
    assert len({match for _, match in trades}) == len(trades)
    book = FeedBook(feed)
    fills = [[(int(each[32]), int(each[527])) for each in c.reports("F")] for c in clients]
    assert fills[0] == fills[1]
    assert fills[0][len(fills[0]) - len(trades) :] == trades
    for side, client in enumerate(clients, 1):
        assert [report[11] for report in answers(client)] == entered[side]
        endings = [report[11] for report in client.reports() if report[151] == "0"]
        assert len(set(endings)) == len(endings)
        leaves = {report[11]: int(report[151]) for report in client.reports()}
        resting = [size for each, _, size in book.orders.values() if each == b"?BS"[side:][:1]]
        assert Counter(resting) == Counter(size for size in leaves.values() if size)
    return len(fills[0])


def test_every_order_and_fill_is_there_exactly_once_after_each_kill(tmp_path):
    random, ids = Random(SEED), itertools.count(1)
    clients = [FixClient("BUYER", "4.4"), FixClient("SELLER", "5.0")]
    entered, feed, fills, seen = {1: [], 2: []}, [], 0, Counter()
    with VenueProcess(tmp_path, CONFIG, program=[sys.executable, "-c", PROGRAM]) as venue:
        for client in clients:
            client.connect(venue)
        for number in range(ROUNDS):
            next_day = morning(number // 4) if number % 4 == 2 else b""
            with Subscriber(venue, first=len(feed) + 1) as live:
                trade_until_killed(venue, clients, live, random, ids, entered, next_day)
            heard = feed + live.messages
            seen.update(path.name.split(".")[1] for path in tmp_path.glob("var/*.unfinished"))
            venue.start()
            if next_day:
                venue.ticks(next_day.strip())
            for client in clients:
                client.connect(venue)
            clients[0].sync()  # for the fills that the other's resent orders brought
            feed = whole_feed(venue)
            assert next_day or feed[: len(heard)] == heard
            fills += check_everything_once(clients, entered, feed)
            if number % 4 == 3:
                forget_earlier_days(clients, entered)
    print(f"kills that left a file unfinished: {dict(seen)}")
    assert fills
    assert run_pegboard("replay", tmp_path / "var").returncode == 0


def forget_earlier_days(clients, entered):
    """Their orders have all ended, and would only slow a long run's checks."""
    today = max(report[60][:8] for client in clients for report in client.reports())
    for side, client in enumerate(clients, 1):
        kept = {report[11] for report in answers(client) if report[60][:8] == today}
        client.received = [report for report in client.reports() if report[11] in kept]
        entered[side] = [each for each in entered[side] if each in kept]
