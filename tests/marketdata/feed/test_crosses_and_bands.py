"""Crosses, bands and circuit breakers on the feed, read by somebody else's decoder."""

import json
from decimal import Decimal

import pytest

from feed_wire import itch_file
from marketdata.feed import itch, lines
from pegboard.scenario.runner import check

OPENING = """
rules rulebook=2026 index_close=5000
at 9:20
quote 10.00 x 10.10
sell rests 100 @ 10.04
buy moo 500 market on_open
sell a 300 @ 10.02 on_open
sell b 300 @ 10.11 on_open
at 9:30
expect fill moo 500 @ 10.11
expect fill a 300 @ 10.11
expect fill rests 100 @ 10.11
expect fill b 100 @ 10.11
expect cancelled b
"""


def events_of(scenario):
    return [event for _, _, events in check(scenario).entries for event in events]


def decoded(scenario, kinds):
    parser = pytest.importorskip("itch.parser").MessageParser()
    sent = [message for event in events_of(scenario) if (message := itch.encode(event))]
    found = list(parser.parse_stream(itch_file(sent)))
    assert len(found) == len(sent)
    return [each for each in found if each.message_type in kinds]


def json_lines(scenario, kind):
    found = [json.loads(line) for event in events_of(scenario) if (line := lines.encode(event))]
    return [each for each in found if each["type"] == kind]


def test_imbalances_come_every_ten_seconds_then_every_second():
    messages = decoded(OPENING, b"I")
    seconds = [each.timestamp / 1e9 - 9 * 3600 for each in messages]
    assert seconds == [*range(25 * 60, 28 * 60, 10), *range(28 * 60, 30 * 60)]
    # Inside 10.00 by 10.04 only a's 300 pair. With no book, b is needed for the other 200.
    for each, prices in ((messages[0], (0, 0)), (messages[-1], (101_100, 101_100))):
        assert (each.paired_shares, each.imbalance_shares) == (300, 200)
        assert (each.imbalance_direction, each.cross_type) == (b"B", b"O")
        assert (each.near_price, each.far_price) == prices
    assert json_lines(OPENING, "imbalance")[-1].items() >= {
        "paired": 300, "imbalance": 200, "side": "buy", "near": "10.11", "cross": "opening",
    }.items()  # fmt: skip


def test_the_cross_prints_once():
    executed, cross = decoded(OPENING, b"CQEP")
    assert (executed.message_type, executed.printable, executed.executed_shares) == (
        b"C",
        b"N",
        100,
    )
    assert (cross.shares, cross.cross_price, cross.cross_type) == (500, 101_100, b"O")


def test_circuit_breakers():
    scenario = OPENING + "circuit_breaker 1\nwait 15m\nexpect market trading=open"
    levels, tripped = decoded(scenario, b"VW")
    assert (levels.level1_price, levels.level2_price, levels.level3_price) == (
        4650 * 10**8, 4350 * 10**8, 4000 * 10**8,
    )  # fmt: skip
    assert tripped.breached_level == b"1"
    assert [(each.trading_state, each.reason) for each in decoded(scenario, b"H")][1:] == [
        (b"H", b"MWC1"), (b"Q", b"MWCQ"), (b"T", b"    "),
    ]  # fmt: skip
    assert [each["level"] for each in json_lines(scenario, "circuit_breaker")] == [1]


@pytest.mark.parametrize(
    ("second", "causes"),
    [
        ("circuit_breaker 2", ["level 1", "level 2"]),
        ("halt\nhalt", ["level 1", "operator"]),
    ],
)
def test_a_halt_that_takes_over_from_a_circuit_breaker_is_told_once(second, causes):
    scenario = f"rules rulebook=2026\ncircuit_breaker 1\n{second}\nexpect market trading=halted"
    told = [each for each in json_lines(scenario, "trading") if each["state"] == "halted"]
    assert all(cause in each["reason"] for cause, each in zip(causes, told, strict=True))


def pause_at(lower, upper, up, extended=False):
    quote = f"{upper} x none" if up else f"none x {lower}"
    text = f"rules rulebook=2026\nbands {lower} x {upper}\nquote {quote}\nwait 15s\n"
    if extended:
        text += f"{'buy' if up else 'sell'} m 100 market\nwait 5m\n"
    return text + "expect market trading=paused"


def collar(message):
    prices = (
        message.auction_collar_reference_price, message.upper_auction_collar_price,
        message.lower_auction_collar_price,
    )  # fmt: skip
    return (*(Decimal(each) / 10_000 for each in prices), message.auction_collar_extention)


# As Nasdaq sent them: the reference, the upper and the lower collar, and the extension.
@pytest.mark.parametrize(
    "real",
    ["13.34 14.01 10.92 0", "27.02 33.02 25.67 0", "3.82 4.01 3.12 0", "7.88 8.27 6.44 0",
     "27.02 33.02 24.32 1"],
)  # fmt: skip
def test_real_collars(real):
    reference, upper, lower, extension = expected = tuple(map(Decimal, real.split()))
    up = upper - reference < reference - lower
    bands = (lower, reference) if up else (reference, upper)
    scenario = pause_at(*bands, up, extended=bool(extension))
    assert collar(decoded(scenario, b"J")[-1]) == expected
    assert decoded(scenario, b"H")[-1].reason == b"LUDP"
    states = [each["limit_state"] for each in json_lines(scenario, "bands")]
    assert states == [None, "up" if up else "down", None]
