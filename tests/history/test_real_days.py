"""With no client, the feed shows exactly the record. An outside decoder reads the feed."""

import csv
import gzip
import json
from collections import Counter
from decimal import Decimal
from itertools import groupby

import pytest

import history_files as made
from plain_clients import FeedBook, FixClient, whole_feed
from tape_files import at
from venue_process import VenueProcess, run_pegboard

parser = pytest.importorskip("itch.parser", reason="itchfeed is not installed")
CONFIG = '[feed]\nrecord_dir = "itch"\n[[sessions]]\ncomp_id = "ONE"\n'


def play(folder, *flags, config=CONFIG):
    """The recording of the feed, and the closing summary."""
    folder.mkdir(exist_ok=True)
    (folder / "venue.toml").write_text(config)
    words = ["serve", "--config", "venue.toml", "--speed", "max", "--exit-at-end", *flags]
    done = run_pegboard(*words, cwd=folder)
    assert done.returncode == 0, done.stderr
    [ended] = [json.loads(line) for line in done.stderr.splitlines() if "has ended" in line]
    [recording] = (folder / "itch").iterdir()
    return recording, ended["summary"]


def decoded(path):
    """Each message, with the order that it names and the sizes by side and price after it."""
    orders, sizes = {}, {b"B": Counter(), b"S": Counter()}
    for each in parser.MessageParser().parse_stream(path.read_bytes()):
        kind, order = each.message_type, None
        if kind in b"AF":
            order = [each.buy_sell_indicator, each.price, each.shares]
            orders[each.order_reference_number] = order
            sizes[order[0]][order[1]] += order[2]
        elif kind in b"ECXD":
            order = orders[each.order_reference_number]
            size = getattr(each, "executed_shares", getattr(each, "cancelled_shares", order[2]))
            order[2] -= size
            sizes[order[0]][order[1]] -= size
            if not sizes[order[0]][order[1]]:
                del sizes[order[0]][order[1]]
        yield each, order, sizes


def best(sizes, levels):
    return sorted(sizes[b"B"].items(), reverse=True)[:levels], sorted(sizes[b"S"].items())[:levels]


def is_subsequence(wanted, given):
    given = iter(given)
    return all(each in given for each, _ in groupby(wanted))


def test_the_aapl_hours_executions(samples, tmp_path):
    [path] = samples.glob("order-by-order/AAPL*")
    added, expected = set(), []
    with gzip.open(path, "rt") as file:
        for seconds, kind, ref, size, price, _ in csv.reader(file):
            added.add(ref if kind == "1" else None)
            if kind == "4" and ref in added:
                expected.append((round(Decimal(seconds) * 10**9), int(size), int(price)))
    recording, summary = play(tmp_path, "--history", path)
    trades = [(m, order) for m, order, _ in decoded(recording) if m.message_type in b"EP"]
    assert len(expected) == 4055
    assert [(m.timestamp, m.executed_shares, order[1]) for m, order in trades if order] == expected
    assert len(trades) - 4055 == 2201 + 12
    assert summary == ["stale orders: 0", "unknown orders: 84", "displaced shares: 0"]


def test_arls_ten_levels(samples, tmp_path):
    def rows(schema):
        with gzip.open(samples / f"order-by-order/ARL_2025-07-17_{schema}.csv.gz", "rt") as file:
            return list(csv.DictReader(file))

    def levels(row, side):
        cells = [(row[f"{side}_px_0{n}"], row[f"{side}_sz_0{n}"]) for n in range(10)]
        return [(int(Decimal(price) * 10_000), int(size)) for price, size in cells if price]

    def clock(row):
        return at(row["ts_recv"][11:-1], "1970-01-01") - 4 * 3600 * 10**9

    times = {row["sequence"]: clock(row) for row in rows("mbo")}
    points = {row["sequence"]: (levels(row, "bid"), levels(row, "ask")) for row in rows("mbp10")}
    recording, _ = play(tmp_path, "--history", *samples.glob("order-by-order/ARL*mbo*"))
    seen = [(each.timestamp, best(sizes, 10)) for each, _, sizes in decoded(recording)]
    assert len(points) == 3360
    assert is_subsequence([(times[number], book) for number, book in points.items()], seen)


def test_amzns_top_of_book_at_every_row(samples, tmp_path):
    messages, book = sorted(samples.glob("lobster/AMZN*"))
    expected = []
    for message, top in zip(messages.read_text().split(), book.read_text().split(), strict=True):
        ask, ask_size, bid, bid_size = map(int, top.split(","))
        time = round(Decimal(message.split(",")[0]) * 10**9)
        expected.append((time, ([(bid, bid_size)], [(ask, ask_size)])))
    recording, _ = play(tmp_path, "--history", messages, book)
    assert is_subsequence(expected, ((m.timestamp, best(s, 1)) for m, _, s in decoded(recording)))


def displayed(recording):
    data, book, at = recording.read_bytes(), FeedBook(), 0
    while at < len(data):
        end = at + 2 + int.from_bytes(data[at : at + 2])
        book.take(data[at + 2 : end])
        at = end
    return sorted(book.orders.values(), key=lambda order: order[:2])


def test_our_own_recording_of_the_demo_plays_back_to_the_same_book(tmp_path):
    demo = '[venue]\ndemo = true\n[clock]\nstart = 2012-07-10T10:00:00\n[feed]\nrecord_dir = "itch"'
    ports = [
        f"--listen={n}=127.0.0.1:0" for n in ("fix", "ticks", "itch", "snapshot", "json", "http")
    ]
    first, _ = play(tmp_path / "first", "--end", "10:02", *ports, config=demo)
    second, summary = play(tmp_path / "second", "--history", first)
    assert len(displayed(first)) > 30
    assert displayed(second) == displayed(first)
    assert summary == ["stale orders: 0", "unknown orders: 0", "displaced shares: 0"]


def test_a_killed_venue_goes_on_with_the_same_day(tmp_path):
    rows = [(row[0] * 2000, *row[1:]) for row in made.random_rows(3, 500)]
    flags = [
        "--history",
        made.lobster(tmp_path, rows),
        "--start",
        "10:00:00.1",
        "--wait-for",
        "ONE",
    ]

    def day(name, killed):
        (tmp_path / name).mkdir()
        with VenueProcess(tmp_path / name, CONFIG, *flags, "--data-dir", "data") as venue:
            client = FixClient("ONE").connect(venue)
            client.ask("1", 1, 100_000, "40=2|44=10.00")
            if killed:
                count = len(client.reports())
                client.wait_for(lambda _: len(client.reports()) > count + 5)
                venue.kill()
                venue.start()
            venue.wait_for_log("the tape has ended")
            client.close()
            [ended] = [line for line in venue.log.splitlines() if "has ended" in line]
            return whole_feed(venue), json.loads(ended)["summary"]

    feed, summary = day("killed", True)
    assert (feed, summary) == day("whole", False)
    assert summary[-1] != "displaced shares: 0"
