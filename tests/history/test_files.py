"""Each format of history, whole and damaged."""

import gzip
import tracemalloc
from collections import Counter
from contextlib import closing
from datetime import date
from types import SimpleNamespace

import pytest

import history_files as made
from exchange.messages.commands import Quote, Sale
from exchange.messages.events import CrossKind, Trading
from exchange.messages.recorded import (
    RecordedAdd,
    RecordedCancel,
    RecordedClear,
    RecordedCross,
    RecordedTrades,
    RecordedTrading,
)
from history_files import ADD, DELETE, HIDDEN, TEN, TEN_UTC, Core, message, recorded
from marketdata.tape.playing.tape import open_tape
from marketdata.tape.tick import TapeError, TapeOptions
from tape_files import HEADER, read, write

ROWS = [row for row in made.random_rows(1, 600) if row[1] != HIDDEN]
STOCK = b"XYZ     "


def commands(*paths, **options):
    return [command for _, command in recorded(*paths, **options)[0]]


def dbn(folder, rows):
    library = pytest.importorskip("databento_dbn")
    days = SimpleNamespace(start_date=date(2012, 7, 10), end_date=date(2012, 7, 11), symbol="7")
    data = library.Metadata(
        "TEST", TEN_UTC, library.SType.RAW_SYMBOL, library.SType.INSTRUMENT_ID, library.Schema.MBO,
        mappings=[SimpleNamespace(raw_symbol="XYZ", intervals=[days])],
    ).encode()  # fmt: skip
    for time, action, side, price, size, ref in made.mbo_records(rows):
        record = library.MBOMsg(
            publisher_id=2, instrument_id=7, ts_event=time, order_id=ref, price=price * 10**5,
            size=size, action=library.Action(action), side=library.Side(side), ts_recv=time,
        )  # fmt: skip
        data += bytes(record)
    return write(folder, data, "mbo.dbn")


@pytest.mark.parametrize("file", [made.itch, made.mbo, dbn])
def test_every_format_tells_the_same_day(tmp_path, file):
    assert recorded(file(tmp_path, ROWS)) == recorded(made.lobster(tmp_path, ROWS))


def test_as_a_tape_it_gives_its_top_of_book_and_trades(tmp_path):
    book, sales, tops = {}, [], {}
    for time, kind, ref, side, size, price in ROWS:
        book.setdefault(ref, [side * price, 0])[1] += size if kind == ADD else -size
        sales += [(TEN + time, Sale("XYZ", price, size))] * (kind == made.EXECUTE)
        top = []
        for sign in (1, -1):
            best = max((key for key, left in book.values() if left and key * sign > 0), default=0)
            top += [abs(best), sum(left for key, left in book.values() if key == best)]
        tops[TEN + time] = Quote("XYZ", "", *top)
    ticks = read(made.itch(tmp_path, ROWS))
    assert [tick for tick in ticks if isinstance(tick[1], Sale)] == sales
    quotes = {time: tick for time, tick in ticks if isinstance(tick, Quote)}
    quote = None
    for time, top in tops.items():
        assert (quote := quotes.get(time, quote)) == top


@pytest.mark.parametrize("start", ["10:00:00.0003", "09:30"])
def test_start_builds_the_book_and_holds_before_any_later_row(tmp_path, start):
    path, whole, late = made.lobster(tmp_path, ROWS), Core(), Core()
    earlier = [tick for tick in recorded(path)[0] if start > "10" and tick[0] < TEN + 300_000]
    whole.play(earlier)
    with closing(open_tape([], TapeOptions(start=start), histories=[path])) as tape:
        assert tape.symbols() == ["XYZ"]
        for played, (time, command) in enumerate(tape, 1):
            assert time == tape.first_time
            late.play([(time, command)])
            if tape.holds_after(command, played):
                break
    for buy in (True, False):
        assert late.view.queue("XYZ", buy) == whole.view.queue("XYZ", buy)


def test_itchs_other_messages_and_other_stocks(tmp_path):
    other = list(made.itch_messages(ROWS[:50], b"ABC     ", locate=2))
    messages = [
        message(b"S", 0, "c", b"O", locate=0),
        message(b"F", 1, "QcI8sI4s", 2**64 - 1, b"S", 100, STOCK, 100_100, b"MMKA"),
        message(b"A", 1, "QcI8sI", 5, b"B", 100, STOCK, 100_000),
        message(b"U", 2, "QQII", 5, 6, 100, 100_200),  # for a moment it crosses the offer
        message(b"U", 2, "QQII", 2**64 - 1, 7, 80, 100_300),
        *other,
        message(b"H", 3, "8sc5s", STOCK, b"P", b" LUDP"),
        message(b"C", 4, "QIQcI", 7, 30, 1, b"N", 100_400),
        message(b"Q", 4, "Q8sIQc", 500, STOCK, 100_400, 1, b"H"),
        message(b"Z", 5, "Q", 0),  # of some later version
        b"\0\0",
    ]
    path = write(tmp_path, gzip.compress(b"".join(messages)), "S071012-v50.txt.gz")
    ticks, summary = recorded(path, symbols=("XYZ",))
    assert [command for _, command in ticks] == [
        RecordedClear("XYZ"),
        RecordedAdd("XYZ", 2**64 - 1, False, 100, 100_100, firm="MMKA"),
        RecordedAdd("XYZ", 5, True, 100, 100_000),
        RecordedCancel("XYZ", 2**64 - 1, 100),
        RecordedAdd("XYZ", 6, True, 100, 100_200, 5),
        RecordedAdd("XYZ", 7, False, 80, 100_300, firm="MMKA"),
        RecordedTrading("XYZ", Trading.PAUSED),
        RecordedTrades("XYZ", -1, [(7, 30, 100_400)], True),
        RecordedCross("XYZ", 500, 100_400, CrossKind.REOPENING),
    ]
    assert summary == ["rows of other symbols left out: 50", "stale orders: 0", "unknown orders: 0"]


def test_a_recording_of_two_sessions_is_two_days(tmp_path):
    session = message(b"S", 0, "c", b"O", locate=0) + b"".join(made.itch_messages(ROWS[:20]))
    ticks, _ = recorded(write(tmp_path, session * 2, "2012071301.itch"))  # a Friday
    once, _ = recorded(write(tmp_path, session, "2012071601.itch"))
    assert ticks[-len(once) :] == once


def test_a_file_of_few_levels_gives_those_levels_at_every_time(tmp_path):
    book, rows, lines, wanted = Counter(), [], "", {}

    def best():
        keys = [sorted((k for k in +book if k * sign > 0), reverse=True)[:2] for sign in (1, -1)]
        return [[(abs(key), book[key]) for key in side] for side in keys]

    for number, row in enumerate(ROWS):
        before = best()
        book[row[3] * row[5]] += row[4] if row[1] == ADD else -row[4]
        if number > 100 and best() != before:
            rows.append(row)
            bids, asks = wanted[TEN + row[0]] = best()
            for level in range(2):
                ask, bid = [*asks, *[(9999999999, 0)] * 2], [*bids, *[(-9999999999, 0)] * 2]
                lines += "{},{},{},{}".format(*ask[level], *bid[level]) + ",\n"[level]
    core, seen = Core(), {}
    for tick in recorded(made.lobster(tmp_path, rows, lines))[0]:
        core.play([tick])
        seen[tick[0]] = [core.depth(1, 2), core.depth(-1, 2)]
    assert seen == wanted


@pytest.mark.parametrize("kind", [ADD, DELETE, made.EXECUTE])
def test_a_price_past_64_bits_is_left_out_like_any_that_is_too_high(tmp_path, kind):
    def day(price):
        rows = [(1, ADD, 1, 1, 100, 100_000), (2, kind, 2, 1, 100, price)]
        book = f"100100,100,100000,100\n100100,100,{price},100\n"
        return recorded(made.lobster(tmp_path, rows, book))

    assert day(2**64) == day(2**32)


def test_databentos_modify_clear_and_hidden_remainder(tmp_path):
    records = [
        ("A", "B", 100_000, 100, 1), ("M", "B", 100_000, 60, 1), ("M", "B", 100_100, 60, 1),
        ("T", "A", 100_100, 50, 0), ("F", "B", 100_100, 20, 1), ("M", "B", 100_100, 40, 1),
        ("R", "N", 0, 0, 0),
    ]  # fmt: skip
    assert commands(write(tmp_path, made.mbo_text((TEN_UTC, *each) for each in records)))[2:] == [
        RecordedCancel("XYZ", 1, 40),
        RecordedAdd("XYZ", 1, True, 60, 100_100, 1),
        RecordedTrades("XYZ", 1, [(-1, 30, 100_100), (1, 20, 100_100)]),
        RecordedCancel("XYZ", 1, 40),
    ]


@pytest.mark.parametrize(
    ("file", "damage", "place"),
    [
        (made.itch, lambda data: data[:-3], f"message {len(ROWS)}, at byte .*cut off"),
        (
            made.itch,
            lambda data: data[:38] + b"\0\x21A" + data[41:],
            "message 2, at byte 38: type A",
        ),
        (made.itch, lambda data: data[:38] + b"\x77" * 99, "message 2, at byte 38: no ITCH"),
        (made.itch, lambda data: gzip.compress(data)[:-200], r"message \d+, at byte .*cut off"),
        (made.lobster, lambda data: data[:-12], f"line {len(ROWS)}: the row has"),
        (made.lobster, lambda data: data + b"36001,1,5,1,1,0\n", "the direction 0"),
        (made.lobster, lambda data: gzip.compress(data)[:-200], r"cut off.*after line \d+"),
        (
            made.mbo,
            lambda data: data.replace(b",C,", b",?,", 1),
            r"line \d+: '\?' is not an action",
        ),
        (dbn, lambda data: data[:-3], r"cut off after record \d+"),
    ],
)
def test_damage_is_placed(tmp_path, file, damage, place):
    path = file(tmp_path, ROWS)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(TapeError, match=place):
        recorded(path)


def test_a_file_of_quotes_is_no_history(tmp_path):
    with pytest.raises(TapeError, match=r"no recorded orders.*--tape"):
        recorded(write(tmp_path, f"{HEADER}2012-07-10 10:00,XYZ,1,1,2,1\n"))


def test_memory_follows_the_resting_orders(tmp_path):
    def peak(count):
        rows = [(n, kind, n, 1, 1, 100 + n) for n in range(count) for kind in (ADD, DELETE)]
        path, core = made.itch(tmp_path, rows), Core()
        tracemalloc.start()
        with closing(open_tape([], histories=[path])) as tape:
            for tick in tape:
                core.play([tick])
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(5000) < 1.2 * peak(1500)
