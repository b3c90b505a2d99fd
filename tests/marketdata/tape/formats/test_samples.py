"""Real files, each against a few independent lines."""

import csv
import gzip
import json
import struct
from decimal import Decimal

import pytest
import zstandard

from exchange.messages.commands import Quote, Sale
from tape_files import at, read

HOUR = 3600 * 10**9


def units(dollars):
    return int(Decimal(dollars) * 10_000)


def side(price, size):
    return (price, size) if price and size else (0, 0)


def flat(ticks):
    return [[time, *tick.values()[: 6 if isinstance(tick, Quote) else 3]] for time, tick in ticks]


def table(path, opener=open, **dialect):
    with opener(path, "rt") as file:
        return list(csv.DictReader(file, **dialect))


def test_lobster(samples):
    messages = samples / "lobster/AMZN_2012-06-21_34200000_57600000_message_1.csv"
    book = messages.with_name(messages.name.replace("message", "orderbook"))
    expected = []
    for message, top in zip(messages.read_text().split(), book.read_text().split(), strict=True):
        seconds, kind, _, size, price, _ = message.split(",")
        ask, ask_size, bid, bid_size = map(int, top.split(","))
        time = at("00:00:00", "2012-06-21") + int(Decimal(seconds) * 10**9)
        if kind in "45":
            expected.append([time, "AMZN", int(price), int(size)])
        expected.append([time, "AMZN", "", bid, bid_size, ask, ask_size])
    assert flat(read(messages)) == expected


@pytest.mark.parametrize("year", [2008, 2018])
def test_taq_quotes(samples, year):
    path = samples / f"taq/quotes_{year}.csv.gz"
    expected = []
    for row in table(path, gzip.open):
        lot = 0 if row.get("MODE") == "15" else 100
        bid = side(units(row["BID"]), int(Decimal(row["BIDSIZ"]) * lot))
        ask = side(units(row["OFR"]), int(Decimal(row["OFRSIZ"]) * lot))
        expected.append([at(row["DT"][11:], row["DT"][:10]), "XXX", row["EX"], *bid, *ask])
    assert flat(read(path)) == expected


@pytest.mark.parametrize("year", [2008, 2018])
def test_taq_trades(samples, year):
    path = samples / f"taq/trades_{year}.csv.gz"
    expected = [
        (at(row["DT"][11:], row["DT"][:10]), units(row["PRICE"]), int(Decimal(row["SIZE"])))
        for row in table(path, gzip.open)
        if row.get("CORR", "0") == "0" and Decimal(row["PRICE"])
    ]
    assert [(time, sale.price, sale.quantity) for time, sale in read(path)] == expected


def test_daily_taq(samples):
    def time_of(row):
        text = row["Time"]
        return at(f"{text[:2]}:{text[2:4]}:{text[4:6]}.{text[6:]}", "2018-07-30")

    quotes = samples / "daily-taq/small_SPLITS_US_ALL_BBO_Z_20180730"
    expected = []
    for row in table(quotes, delimiter="|"):
        bid = side(units(row["Bid_Price"]), int(row["Bid_Size"]) * 100)
        ask = side(units(row["Offer_Price"]), int(row["Offer_Size"]) * 100)
        expected.append((time_of(row), Quote("Z", row["Exchange"], *bid, *ask)))
    assert read(quotes) == expected
    trades = samples / "daily-taq/small_EQY_US_ALL_TRADE_20180730"
    rows = table(trades, delimiter="|")
    assert flat(read(trades)) == [
        [time_of(row), "A", units(row["Trade Price"]), int(row["Trade Volume"])] for row in rows
    ]
    assert [(sale.venue, sale.last_sale) for _, sale in read(trades)] == [
        (row["Exchange"], not set(row["Sale Condition"]) & set("BIQT")) for row in rows
    ]


def test_databento_csv(samples):
    path = samples / "databento/AAPL_mbp10.csv"
    expected = []
    for row in table(path):
        time = at(row["ts_recv"][11:-1], row["ts_recv"][:10]) - 4 * HOUR
        bid = units(row["bid_px_00"]), int(row["bid_sz_00"])
        ask = units(row["ask_px_00"]), int(row["ask_sz_00"])
        expected.append((time, Quote("AAPL", "XNAS", *bid, *ask)))
        if row["action"] == "T":
            sale = Sale("AAPL", units(row["price"]), int(row["size"]), venue="XNAS")
            expected.append((time, sale))
    assert read(path) == expected


@pytest.mark.parametrize(
    ("name", "hours_behind"),
    [
        ("EQUS.MINI.mbp-1", 4), ("EQUS.MINI.tbbo", 4), ("OPRA.PILLAR.cbbo-1s", 5),
        ("OPRA.PILLAR.mbp-1", 5), ("OPRA.PILLAR.trades", 5), ("XNAS.ITCH.mbp-1", 5),
        ("XNAS.ITCH.tbbo", 5), ("test_data.cmbp-1.v3", 5),
    ],
)  # fmt: skip
def test_dbn_against_its_bytes(samples, name, hours_behind):
    pytest.importorskip("databento_dbn")
    path = samples / f"databento/{name}.dbn.zst"
    with zstandard.open(path) as file:
        data = file.read()
    expected = []
    offset = 8 + int.from_bytes(data[4:8], "little")
    while offset < len(data):
        words, kind, publisher, price, size, action, received = struct.unpack_from(
            "<BBH12xqIc3xQ", data, offset
        )
        time = received - hours_behind * HOUR
        if kind and (kind, publisher) != (1, 30):  # that one repeats the exchanges' quotes
            bid, ask, bid_size, ask_size = struct.unpack_from("<qqII", data, offset + 48)
            sides = [*side(bid // 10**5, bid_size), *side(ask // 10**5, ask_size)]
            expected.append([time, *sides])
        if action == b"T":
            expected.append([time, price // 10**5, size])
        offset += 4 * words
    numbers = [[time, *[n for n in tick.values() if type(n) is int]] for time, tick in read(path)]
    assert numbers == expected


def test_polygon(samples):
    def results(path):
        return json.loads(path.read_text(), parse_float=Decimal)["results"]

    quotes, trades = samples / "polygon/quotes_AAPL.json", samples / "polygon/trades_AAPL.json"
    expected = []
    for each in reversed(results(quotes)):
        bid = units(each["bid_price"]), each["bid_size"] * 100
        ask = units(each["ask_price"]), each["ask_size"] * 100
        expected.append((each["sip_timestamp"] - 4 * HOUR, Quote("AAPL", "", *bid, *ask)))
    assert read(quotes) == expected
    assert flat(read(trades)) == [
        [each["sip_timestamp"] - 4 * HOUR, "AAPL", units(each["price"]), each["size"]]
        for each in reversed(results(trades))
    ]
