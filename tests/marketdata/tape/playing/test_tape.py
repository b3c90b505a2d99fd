"""Order, the options that choose what is played, and the consolidated quote."""

import random
import subprocess
import sys
from itertools import islice

import pytest

from exchange.messages.commands import Quote, SetBands, TripBreaker
from marketdata.tape.playing.nbbo import consolidate
from marketdata.tape.playing.tape import open_tape
from marketdata.tape.tick import TapeOptions
from tape_files import HEADER, at, fault, play, read, write

SECOND = 10**9


def quotes(folder, *rows, name="ticks.csv"):
    """Each row is a time, a symbol, a venue and a bid's size."""
    lines = ["time,symbol,venue,bid_size,bid,ask,ask_size"]
    lines += [f"{'' if '-' in row else '2012-07-10T'}{row.replace(' ', ',')},1,," for row in rows]
    return write(folder, "\n".join(lines), name)


def brief(ticks):
    return [(time, quote.symbol, quote.venue, quote.bid_size) for time, quote in ticks]


def test_files_merge_by_time_and_ties_keep_the_order_given(tmp_path):
    one = quotes(tmp_path, "10:00 A N 1", "10:02 A N 2", name="one.csv")
    two = quotes(tmp_path, "10:00 B N 3", "10:01 B N 4", name="two.csv")
    tape = open_tape([two, one])
    assert [quote.bid_size for _, quote in tape] == [3, 1, 4, 2]
    assert [quote.bid_size for _, quote in tape] == [3, 1, 4, 2]
    assert tape.progress() == 1


def test_newest_first_is_played_backward_ties_too(tmp_path):
    ticks, said = play(quotes(tmp_path, "10:01 A N 3", "10:00 A N 2", "10:00 A N 1"))
    assert [quote.bid_size for _, quote in ticks] == [1, 2, 3]
    assert "newest first" in said


def test_a_long_shuffled_file_sorts_stably(tmp_path):
    chance = random.Random(1)
    rows = [(second, size) for size in range(1, 9) for second in range(2500)]
    rows += [(chance.randrange(2500), size) for size in range(9, 5000)]
    lines = [f"10:{second // 60:02}:{second % 60:02} A N {size}" for second, size in rows]
    expected = [(at("10:00:00") + second * SECOND, "A", "N", n) for second, n in sorted(rows)]
    assert brief(read(quotes(tmp_path, *lines))) == expected


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
def test_memory_is_flat(tmp_path):
    def peak_kib(count):
        rows = [f"{1341928800_000 + n % 5000},A,{n % 9000}.5,1,," for n in range(count)]
        script = (
            "import sys; from marketdata.tape.playing.tape import open_tape\n"
            "print(sum(1 for _ in open_tape(sys.argv[1:])), open('/proc/self/status').read())"
        )
        command = [sys.executable, "-c", script, write(tmp_path, HEADER + "\n".join(rows))]
        words = subprocess.check_output(command, text=True, cwd=tmp_path).split()
        assert int(words[0]) == count
        return int(words[words.index("VmHWM:") + 1])

    # Holding the longer file's ticks would take some 30 MiB more.
    assert peak_kib(170_000) < peak_kib(17_000) + 4096


def test_symbols_are_picked_and_a_missing_one_is_reported(tmp_path):
    path = quotes(tmp_path, "10:00 A N 1", "10:01 B N 2", "10:02 A120818C00010000 C 3")
    ticks, said = play(path, symbols=("a", "Q"))
    assert [quote.bid_size for _, quote in ticks] == [1, 3]
    assert "rows of other symbols left out: 1\nno tick found for Q" in said


def test_a_late_start_opens_with_the_quotes_that_stood(tmp_path):
    path = quotes(
        tmp_path, "2012-07-09T15:00 A Z 9", "09:00 A N 1", "09:10 A P 2", "09:20 A N 3",
        "09:21 A Y 4", "09:22 A Y 0", "10:30 A P 5", "11:00 A P 6", "11:01 A P 7",
    )  # fmt: skip
    assert brief(read(path, start="2012-07-10 10:00", end="11:00")) == [
        (at("10:00:00"), "A", "P", 2),
        (at("10:00:00"), "A", "N", 3),
        (at("10:30:00"), "A", "P", 5),
        (at("11:00:00"), "A", "P", 6),
    ]
    assert "no tick between --start and --end" in fault(path, start="2012-07-11")
    assert "is before --start" in fault(path, start="16:00", end="15:00")
    assert "--start: " in fault(path, start="noon")


def test_a_late_start_keeps_the_bands_and_a_day_that_has_ended(tmp_path):
    lines = [
        '{"type":"bands","symbol":"A","lower":1,"upper":2,"time":"2012-07-10T10:00:00"}',
        '{"type":"circuit_breaker","level":1,"time":"2012-07-10T10:10:00"}',
        '{"type":"circuit_breaker","level":3,"time":"2012-07-10T10:30:00"}',
        '{"type":"halt","symbol":"A","time":"2012-07-10T12:00:00"}',
    ]
    ticks, said = play(write(tmp_path, "\n".join(lines), "day.jsonl"), start="11:00")
    assert "circuit breakers before --start left out: 1" in said
    assert ticks[:2] == [
        (at("11:00:00"), SetBands("A", 10_000, 20_000)),
        (at("11:00:00"), TripBreaker(3)),
    ]


def test_a_stale_quote_is_withdrawn_at_its_exact_time(tmp_path):
    path = quotes(tmp_path, "10:00:00 A N 1", "10:00:01 A P 2", "10:00:05 A N 3", "10:01 A Z 4")
    ticks, said = play(path, expire_after=5 * SECOND)
    assert brief(ticks)[2:] == [
        (at("10:00:05"), "A", "N", 3),
        (at("10:00:06"), "A", "P", 0),
        (at("10:00:10"), "A", "N", 0),
        (at("10:01:00"), "A", "Z", 4),
    ]
    assert "stale quotes expired: 2" in said
    late = read(path, expire_after=5 * SECOND, start="10:00:07")
    assert brief(late)[:2] == [(at("10:00:07"), "A", "N", 3), (at("10:00:10"), "A", "N", 0)]


def test_a_loop_goes_straight_on_until_the_close_and_then_skips_the_weekend(tmp_path):
    path = quotes(tmp_path, "2012-07-13T11:00 A N 1", "2012-07-13T13:00 A N 2")
    friday = [at(clock, "2012-07-13") for clock in ("11:00:00", "13:00:00", "13:00:01", "15:00:01")]
    ticks = islice(open_tape([path], TapeOptions(loop=True)), 5)
    assert [time for time, _ in ticks] == [*friday, at("11:00:00", "2012-07-16")]


@pytest.mark.parametrize(
    ("clock", "first"),
    [
        (at("09:00:00", "2012-07-09"), at("10:00:00")),
        (at("09:00:00", "2012-07-20"), at("10:00:00", "2012-07-20")),
        (at("11:00:00", "2012-07-20"), at("11:00:00", "2012-07-20")),
        (at("15:59:00", "2012-07-20"), at("10:00:00", "2012-07-23")),
    ],
)
def test_a_shift_never_starts_behind_the_clock(tmp_path, clock, first):
    tape = open_tape([quotes(tmp_path, "10:00 A N 1", "12:00 A N 2")])
    tape.shift_to(clock)
    assert tape.first_time == first
    assert [time for time, _ in tape] == [first, first + 7200 * SECOND]


def test_the_consolidated_quote_adds_up_sizes_and_starts_each_day_empty():
    today, tomorrow = at("10:00:00"), at("10:00:00", "2012-07-11")
    ticks = [
        (today, Quote("A", "N", 100, 1, 105, 2)),
        (today, Quote("A", "P", 99, 5, 106, 5)),
        (today, Quote("A", "P", 100, 5, 0, 0)),
        (today, Quote("A", "N", 0, 0, 0, 0)),
        (tomorrow, Quote("A", "Z", 90, 1, 95, 1)),
    ]
    assert [best.values()[2:6] for _, best in consolidate(ticks)] == [
        [100, 1, 105, 2],
        [100, 6, 105, 2],
        [100, 5, 0, 0],
        [90, 1, 95, 1],
    ]
