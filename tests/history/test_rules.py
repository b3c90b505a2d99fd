"""The manual's sentences, one at a time."""

import pytest

from exchange.messages import commands as c
from exchange.messages.events import Crossed, CrossKind, Executed, Printed, Trading
from exchange.messages.settings import Rules, TapeFills
from exchange.messages.terms import Kind
from exchange.messages.units import DAY
from history_files import (
    ADD,
    CROSS,
    DELETE,
    EXECUTE,
    HALT,
    HIDDEN,
    Core,
    fills,
    itch,
    lobster,
    recorded,
)

BOOK = [(1, ADD, 1, 1, 100, 100_000), (1, ADD, 2, -1, 100, 100_400)]


@pytest.fixture
def opened(tmp_path):
    def play_the_book(*later, file=lobster):
        """The core after BOOK, the rest of the commands, and the summary."""
        ticks, summary = recorded(file(tmp_path, [*BOOK, *later]))
        core = Core()
        core.play(ticks[:3])
        return core, ticks[3:], summary

    return play_the_book


def test_one_share_behind_a_bid_for_1000_fills_one_share(opened):
    core, rest, _ = opened((2, EXECUTE, 1, 1, 1, 100_000))
    core.order(1, 1000, 100_100)
    assert fills(core.play(rest)) == [("1", 1, 100_100)]
    assert (core.depth(1), core.view.displaced()) == ([(100_100, 999), (100_000, 99)], 1)


def test_what_a_client_took_is_gone_and_its_execution_takes_what_else_rests(opened):
    core, rest, _ = opened((2, ADD, 3, -1, 30, 100_400), (3, EXECUTE, 2, -1, 100, 100_400))
    assert fills(core.order(1, 100, 100_400)) == [("1", 100, 100_400)]
    core.order(-1, 50, 100_400)
    core.order(-1, 50, 100_500)
    events = core.play(rest)
    assert [each.quantity for each in events if isinstance(each, Executed)] == [50, 30]
    assert core.depth(-1) == [(100_500, 50)]


def test_a_crossed_order_is_stale_and_an_unknown_one_prints_as_hidden(opened):
    later = [(2, ADD, 3, 1, 10, 100_400), (3, EXECUTE, 9, 1, 70, 100_000), (4, DELETE, 8, 1, 1, 1)]
    core, rest, summary = opened(*later)
    core.order(1, 100, 100_000)
    events = core.play(rest)
    assert [(type(e), e.quantity) for e in events if hasattr(e, "match_id")] == [(Printed, 70)]
    assert (core.depth(-1), summary) == ([], ["stale orders: 1", "unknown orders: 2"])


@pytest.mark.parametrize(
    ("price", "filled"),
    [(100_200, [("1", 60, 100_200)]), (100_100, [("1", 60, 100_200)]), (100_300, [])],
)
def test_a_hidden_trade_with_no_side_is_judged_by_the_midpoint(opened, price, filled):
    core, rest, _ = opened((2, HIDDEN, 0, 1, 60, price), file=itch)
    core.order(1, 100, 0, kind=Kind.MIDPOINT_PEG)
    assert fills(core.play(rest)) == filled


def test_a_recorded_halt_and_its_cross(opened):
    halt = [(2, HALT, 0, -1, 0, -1), (3, ADD, 3, -1, 40, 99_900), (4, CROSS, -1, 1, 25, 100_000)]
    core, rest, summary = opened(*halt, (5, HALT, 0, -1, 0, 1))
    core.order(1, 100, 100_100)
    assert fills(core.play(rest[:2])) == []
    assert (core.view.book("XYZ").trading, summary[0]) == (Trading.HALTED, "stale orders: 0")
    events = core.play(rest[2:])
    assert fills(events) == [("1", 25, 100_000), ("1", 40, 99_900)]
    crosses = [(e.quantity, e.cross) for e in events if isinstance(e, Crossed)]
    assert crosses == [(25, CrossKind.REOPENING)]


def test_a_history_has_no_computed_pause_or_tape_fills_and_never_slides(opened):
    core, rest, _ = opened((2, ADD, 3, 1, 10, 100_300))
    core.do(c.SetRules(Rules(tape_fills=TapeFills.THROUGH)))
    core.order(1, 100, 99_000)
    core.play(rest)
    events = core.do(c.Sale("XYZ", 100_000, 100)) + core.do(c.Sale("XYZ", 50_000, 100))
    assert fills(events + core.do(c.Quote("XYZ", "N", 90_000, 100, 100_100, 100))) == []
    assert (core.view.book("XYZ").trading, core.depth(1)[0]) == (Trading.OPEN, (100_300, 10))
    core.time += DAY
    core.do(c.StartDay())
    assert core.depth(1) == []


def test_a_book_file_supplies_older_orders_ahead_and_removes_the_newest_stale_ones(tmp_path):
    rows = [
        (1, ADD, 1, 1, 10, 100_000), (2, ADD, 2, 1, 20, 100_100), (3, DELETE, 2, 1, 20, 100_100),
        (4, EXECUTE, 9, 1, 50, 100_000), (5, DELETE, 8, -1, 100, 100_400),
    ]  # fmt: skip
    book = "100400,100,100000,310\n100400,100,100100,20\n100400,100,100000,305\n"
    book += "100400,100,100000,255\n9999999999,0,100000,255\n"
    ticks, summary = recorded(lobster(tmp_path, rows, book))
    core = Core()
    core.play(ticks)
    assert [each.leaves for each in core.view.queue("XYZ", True)] == [250, 5]
    assert (core.depth(-1), summary) == ([], ["stale orders: 1", "unknown orders: 2"])
