"""Polygon and JSON lines."""

import json

import pytest

from exchange.messages.commands import Halt, Quote, Sale
from tape_files import at, fault, play, read, write

TEN = 1341928800 * 10**9  # 10:00 in New York on 2012-07-10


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
    assert sale == (at("10:00:00") + 1, Sale("XYZ", 100100, 10, last_sale=False))
    assert series[1].values()[1:6] == ["", 2000, 5, 2500, 4]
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
