"""Each event's message, field by field, as an outside decoder reads it."""

import json

import pytest

from exchange.messages import events
from exchange.messages.commands import NewOrder
from exchange.messages.eastern import parse_time
from exchange.messages.events import Phase, Trading
from exchange.messages.order_reports import Accepted
from exchange.messages.reasons import Reason
from exchange.messages.settings import Instrument
from exchange.messages.terms import Side
from marketdata.feed import itch, lines

TIME = parse_time("2012-07-10T10:00:01.000000005")
NANOS = 36_001_000_000_005
HEAD = (TIME, 7, "XYZ")
STOCK = b"XYZ     "
SERIES = Instrument("XYZC10", underlying="XYZ", expiry="2012-08-18", strike=100_000)

CASES = [
    (events.DayStarted(TIME), b"S", {"event_code": b"O"}, {"type": "day"}),
    *[
        (events.PhaseChanged(TIME, Phase(name)), b"S", {"event_code": code}, {"phase": name})
        for name, code in [
            ("pre_opening", b"S"), ("regular", b"Q"), ("after_hours", b"M"), ("closed", b"E"),
        ]
    ],
    (
        events.Listed(TIME, 7, Instrument("XYZ", tier=2, round_lot=40)), b"R",
        {
            "stock": STOCK, "market_category": b"Q", "financial_status_indicator": b"N",
            "round_lot_size": 40, "round_lots_only": b"N", "issue_classification": b"C",
            "issue_sub_type": b"Z ", "authenticity": b"P", "short_sale_threshold_indicator": b"N",
            "ipo_flag": b"N", "luld_ref": b"2", "etp_flag": b"N", "etp_leverage_factor": 0,
            "inverse_indicator": b"N",
        },
        {"type": "instrument", "kind": "stock", "tier": 2, "round_lot": 40},
    ),
    (
        events.Listed(TIME, 7, SERIES), b"R",
        {"stock": b"XYZC10  ", "round_lot_size": 1, "issue_classification": b"Q", "luld_ref": b" "},
        {"kind": "option", "underlying": "XYZ", "right": "call", "strike": "10.00"},
    ),
    *[
        (
            events.TradingChanged(*HEAD, Trading(name), None), b"H",
            {"stock": STOCK, "trading_state": state, "reason": reason},
            {"type": "trading", "state": name},
        )
        for name, state, reason in [
            ("open", b"T", b"    "), ("halted", b"H", b"    "), ("paused", b"P", b"T5  "),
        ]
    ],
    *[
        (
            events.ShortSalesRestricted(*HEAD, carried), b"Y",
            {"stock": STOCK, "reg_sho_action": action}, {"carried_over": carried},
        )
        for carried, action in [(False, b"1"), (True, b"2")]
    ],
    *[
        (
            events.MakerRegistered(*HEAD, "MM", active), b"L",
            {"mpid": b"MM  ", "stock": STOCK, "market_participant_state": state},
            {"type": "maker", "firm": "MM", "active": active},
        )
        for active, state in [(True, b"A"), (False, b"W")]
    ],
    (
        events.Shown(*HEAD, 2**40, 5, True, 999_999_999, 2_000_000_000, ""), b"A",
        {
            "order_reference_number": 2**40, "buy_sell_indicator": b"B", "shares": 999_999_999,
            "stock": STOCK, "price": 2_000_000_000,
        },
        {"type": "add", "side": "buy", "size": 999_999_999, "price": "200000.00", "ref": 2**40},
    ),
    (
        events.Shown(*HEAD, 11, 5, False, 100, 1234, "MMKA"), b"F",
        {"buy_sell_indicator": b"S", "shares": 100, "price": 1234, "attribution": b"MMKA"},
        {"side": "sell", "price": "0.1234", "firm": "MMKA"},
    ),
    (
        events.Executed(*HEAD, 11, 30, 100_100, 9, True), b"E",
        {"order_reference_number": 11, "executed_shares": 30, "match_number": 9},
        {"type": "trade", "size": 30, "price": "10.01", "ref": 11, "match": 9},
    ),
    (
        events.Executed(*HEAD, 11, 30, 100_150, 9, False), b"C",
        {"executed_shares": 30, "match_number": 9, "printable": b"Y", "execution_price": 100_150},
        {"type": "trade", "price": "10.015", "ref": 11},
    ),
    (
        events.Shrunk(*HEAD, 11, 25), b"X", {"order_reference_number": 11, "cancelled_shares": 25},
        {"type": "reduce", "ref": 11, "size": 25},
    ),
    (events.Withdrawn(*HEAD, 11), b"D", {"order_reference_number": 11}, {"type": "delete"}),
    (
        events.Moved(*HEAD, 11, 12, 70, 100_200), b"U",
        {
            "order_reference_number": 11, "new_order_reference_number": 12, "shares": 70,
            "price": 100_200,
        },
        {"type": "replace", "old_ref": 11, "ref": 12, "size": 70, "price": "10.02"},
    ),
    (
        events.Printed(*HEAD, 60, 100_050, 10), b"P",
        {
            "order_reference_number": 0, "buy_sell_indicator": b"B", "shares": 60, "stock": STOCK,
            "price": 100_050, "match_number": 10,
        },
        {"type": "trade", "ref": None, "match": 10},
    ),
    (events.TradeBroken(*HEAD, 10), b"B", {"match_number": 10}, {"type": "break", "match": 10}),
]  # fmt: skip
each_case = pytest.mark.parametrize(("event", "kind", "itch_fields", "json_fields"), CASES)


@each_case
def test_itchfeed_reads_what_the_event_said(event, kind, itch_fields, json_fields):
    message = (
        pytest.importorskip("itch.parser").MessageParser().get_message_type(itch.encode(event))
    )
    assert (message.message_type, message.timestamp) == (kind, NANOS)
    assert (message.stock_locate, message.tracking_number) == (0 if kind == b"S" else 7, 0)
    assert {name: getattr(message, name) for name in itch_fields} == itch_fields


@each_case
def test_the_json_line_says_the_same(event, kind, itch_fields, json_fields):
    line = json.loads(lines.encode(event, 42))
    assert (line["seq"], line["time"]) == (42, "2012-07-10T10:00:01.000000005")
    assert {name: line[name] for name in json_fields} == json_fields


def test_the_cases_cover_every_type_that_we_send():
    assert {kind for _, kind, _, _ in CASES} == {bytes([each]) for each in b"SRHYLAFECXDUPB"}


def test_private_events_show_on_neither_feed():
    for event in (
        Accepted(TIME, 1, 1, NewOrder("T", "1", "XYZ", Side.BUY, 100), 0, 0, 100, 100_000, None),
        events.MidpointMoved(TIME, "XYZ", 100_000, 100_100),
    ):
        assert (itch.encode(event), lines.encode(event)) == (b"", b"")
    assert b"777" not in lines.encode(events.Shown(*HEAD, 1, 777, True, 100, 100_000, ""))


@pytest.mark.parametrize(
    ("event", "fields"),
    [
        (
            events.NbboChanged(TIME, "XYZ", 100_000, 300, 0, 0),
            {"type": "nbbo", "bid": "10.00", "bid_size": 300, "ask": None, "ask_size": 0},
        ),
        (
            events.AuctionStarted(TIME, "XYZ", "A1", True, 60, 10_500, TIME + 999_999_995),
            {
                "type": "auction", "id": "A1", "side": "buy", "size": 60, "stop": "1.05",
                "ends": "2012-07-10T10:00:02",
            },
        ),
        (
            events.AuctionEnded(TIME, "XYZ", "A1", Reason("OVER.variant", ("private words",))),
            {"type": "auction_end", "id": "A1", "reason": "OVER"},
        ),
    ],
)  # fmt: skip
def test_quotes_and_auctions_are_json_only(event, fields):
    assert itch.encode(event) == b""
    time = "2012-07-10T10:00:01.000000005"
    assert json.loads(lines.encode(event)) == fields | {"symbol": "XYZ", "time": time}
