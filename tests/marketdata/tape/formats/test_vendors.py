"""Databento, Polygon and JSON lines."""

import json
from datetime import date
from types import SimpleNamespace

import databento_dbn as dbn
import pytest
import zstandard

from exchange.messages.commands import Halt, Quote, Sale
from exchange.messages.settings import Instrument
from marketdata.tape.playing.tape import open_tape
from tape_files import at, fault, play, read, write

TEN = 1341928800 * 10**9  # 10:00 in New York on 2012-07-10
SERIES = "XYZ   120818C00010500"
XNAS, OPRA, XCBO = 2, 30, 22


def dbn_file(folder, records, symbol="XYZ", schema=dbn.Schema.MBP_1):
    interval = SimpleNamespace(start_date=date(2012, 7, 10), end_date=date(2012, 7, 11), symbol="7")
    metadata = dbn.Metadata(
        "TEST", TEN, dbn.SType.RAW_SYMBOL, dbn.SType.INSTRUMENT_ID, schema,
        mappings=[SimpleNamespace(raw_symbol=symbol, intervals=[interval])],
    )  # fmt: skip
    return write(folder, metadata.encode() + b"".join(map(bytes, records)), "ticks.dbn")


def top(nanos, publisher=XNAS, trade=0, ask=10_030_000_000):
    return dbn.MBP1Msg(
        publisher_id=publisher, instrument_id=7, ts_event=0, ts_recv=TEN + nanos, depth=0,
        price=10_015_000_000, size=trade, side=dbn.Side.NONE,
        action=dbn.Action.TRADE if trade else dbn.Action.ADD,
        levels=dbn.BidAskPair(bid_px=10 * 10**9, ask_px=ask, bid_sz=300, ask_sz=100),
    )  # fmt: skip


DATABENTO = [
    (at("10:00:00"), Quote("XYZ", "XNAS", 100000, 300, 0, 0)),
    (at("10:00:00.000000005"), Quote("XYZ", "XNAS", 100000, 300, 100300, 100)),
    (at("10:00:00.000000005"), Sale("XYZ", 100150, 40)),
]


def test_dbn(tmp_path):
    path = dbn_file(tmp_path, [top(0, ask=dbn.UNDEF_PRICE), top(5, trade=40)])
    assert read(path) == DATABENTO
    assert read(write(tmp_path, zstandard.compress(path.read_bytes()), "z")) == DATABENTO
    assert "cut off" in fault(write(tmp_path, path.read_bytes()[:-5], "short"))


@pytest.mark.parametrize("pretty", [True, False])
def test_the_csv_that_databentos_library_writes(tmp_path, pretty):
    source = dbn_file(tmp_path, [top(0, ask=dbn.UNDEF_PRICE), top(5, trade=40)])
    with (tmp_path / "out.csv").open("wb") as file:
        transcoder = dbn.Transcoder(
            file, dbn.Encoding.CSV, dbn.Compression.NONE,
            pretty_px=pretty, pretty_ts=pretty, map_symbols=True,
        )  # fmt: skip
        transcoder.write(source.read_bytes())
        transcoder.flush()
    assert read(tmp_path / "out.csv") == DATABENTO


def test_dbn_faults(tmp_path):
    assert "mbo schema is not read" in fault(dbn_file(tmp_path, [], schema=dbn.Schema.MBO))
    assert "record 2: its time" in fault(dbn_file(tmp_path, [top(2 * 10**9), top(0)]))
    assert "record 1: the price" in fault(dbn_file(tmp_path, [top(0, ask=10_030_000_001)]))


def test_opras_nbbo_does_not_count_beside_its_exchanges_quotes(tmp_path):
    both = dbn_file(tmp_path, [top(0, XCBO), top(0, OPRA)], SERIES)
    assert [quote.venue for _, quote in read(both)] == ["XCBO"]
    assert [quote.venue for _, quote in read(dbn_file(tmp_path, [top(0, OPRA)], SERIES))] == [""]


def test_a_series_gets_a_short_symbol_or_keeps_the_one_that_it_is_listed_by(tmp_path):
    path = dbn_file(tmp_path, [top(0, XCBO)], SERIES)
    terms = {"round_lot": 1, "underlying": "XYZ", "expiry": "2012-08-18", "strike": 105000}
    tape = open_tape([path])
    [(_, quote)] = tape
    assert quote.symbol.startswith("XYZC")
    assert len(quote.symbol) == 8
    assert tape.instruments(quote.symbol) == [Instrument("XYZ"), Instrument(quote.symbol, **terms)]
    assert tape.full_name(quote.symbol) == SERIES
    [(_, listed)] = open_tape([path], listed=[Instrument("MINE", **terms)])
    assert listed.symbol == "MINE"
    [(_, clashing)] = open_tape([path], listed=[Instrument(quote.symbol)])
    assert clashing.symbol != quote.symbol


def result(nanos, size):
    return {"ask_price": 10.03, "ask_size": 1, "bid_price": 10, "bid_size": size,
            "conditions": [1], "sip_timestamp": TEN + nanos}  # fmt: skip


@pytest.mark.parametrize("indent", [None, 2])
def test_polygon_replies_are_newest_first_and_may_be_one_long_line(tmp_path, indent):
    count = 2_000 if indent else 11_000
    results = [result(size // 2, size) for size in range(count, 0, -1)]
    link = "https://example.com/v3/quotes/XYZ?cursor=a"
    pages = [{"results": results[:5], "next_url": link}, {"status": "OK", "results": results[5:]}]
    path = write(tmp_path, "".join(json.dumps(page, indent=indent) for page in pages), "reply.json")
    assert indent or path.stat().st_size > 2**20
    assert read(path) == [
        (at("10:00:00") + size // 2, Quote("XYZ", "", 100000, size * 100, 100300, 100))
        for size in range(1, count + 1)
    ]


def test_a_bad_polygon_reply_is_named(tmp_path):
    text = json.dumps({"results": [result(1, 1), result(0, "many")]}, indent=1)
    assert "line 13: result 2: bid_size" in fault(write(tmp_path, text, "XYZ.json"))
    assert "not JSON" in fault(write(tmp_path, text.replace("many", "2")[:-4], "XYZ.json"))


def test_polygon_flat_files(tmp_path):
    header = "ticker,ask_exchange,ask_price,ask_size,bid_price,bid_size,conditions,sip_timestamp\n"
    rows = f'O:XYZ120818C00010500,302,0.25,4,0.2,5,,{TEN + 2}\nXYZ,8,10.03,1,10.0,3,"1,81",{TEN}\n'
    trades = (
        "ticker,conditions,correction,exchange,price,sip_timestamp,size\n"
        f'XYZ,"12,37",0,4,10.010000,{TEN + 1},10.000000\nXYZ,,8,4,10.02,{TEN + 1},10\n'
    )
    stock, sale, series = read(write(tmp_path, header + rows), write(tmp_path, trades, "t.csv"))
    assert stock == (at("10:00:00"), Quote("XYZ", "", 100000, 300, 100300, 100))
    assert sale == (at("10:00:00") + 1, Sale("XYZ", 100100, 10))
    assert series[1].values()[1:] == ["", 2000, 5, 2500, 4]
    ticks, said = play(write(tmp_path, header + f"XYZ,8,10.03,100,10.0,300,1,{TEN}\n" * 5))
    assert ticks == [stock] * 5
    assert "sizes in shares" in said


def test_json_lines(tmp_path):
    lines = """\
{"type":"quote","symbol":"XYZ","venue":"N","bid":0.1234,"bid_size":300,"ask":null}
{"type":"trade","symbol":"XYZ","price":"10.01","size":100,"time":"2012-07-10T10:00:01.5"}

{"type":"time","time":"2012-07-10T15:35:00"}
{"type":"sync"}
{"type":"halt","symbol":"XYZ"}
"""
    assert read(write(tmp_path, lines)) == [
        (at("10:00:01.5"), Quote("XYZ", "N", 1234, 300, 0, 0)),
        (at("10:00:01.5"), Sale("XYZ", 100100, 100)),
        (at("15:35:00"), Halt("XYZ")),
    ]
    misspelt = write(tmp_path, lines.replace('"price"', '"prize"'))
    assert "line 2: a trade line has no key 'prize'; did you mean 'price'?" in fault(misspelt)
