import sys
from datetime import date
from types import SimpleNamespace

import pytest
import zstandard

from exchange.messages.commands import Quote, Sale
from exchange.messages.settings import Instrument
from marketdata.tape.playing.tape import open_tape
from tape_files import at, fault, read, write

dbn = pytest.importorskip("databento_dbn")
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
    (at("10:00:00.000000005"), Sale("XYZ", 100150, 40, venue="XNAS")),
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
    assert "status schema is not read" in fault(dbn_file(tmp_path, [], schema=dbn.Schema.STATUS))
    assert "record 2: its time" in fault(dbn_file(tmp_path, [top(2 * 10**9), top(0)]))
    assert "record 1: the price" in fault(dbn_file(tmp_path, [top(0, ask=10_030_000_001)]))
    assert "damaged" in fault(dbn_file(tmp_path, [b"\7" + bytes(top(0))[1:28]]))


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


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    path = dbn_file(tmp_path, [top(0)])
    monkeypatch.setitem(sys.modules, "databento_dbn", None)
    assert "pip install databento-dbn; Python 3.14 or older" in fault(path)


@pytest.mark.parametrize("more", ["", ",order_id"])
def test_with_no_symbol_column_a_second_instrument_is_refused(tmp_path, more):
    rows = "".join(f"{TEN},{number},T,B,10.0,1{more and ',0'}\n" for number in (7, 7, 8))
    path = write(tmp_path, f"ts_recv,instrument_id,action,side,price,size{more}\n{rows}")
    assert "line 4: instrument_id: there is a second" in fault(path, symbol="XYZ")
