"""Formats with a header, and files as people save them."""

import bz2
import gzip
import lzma
from datetime import date

import pytest
import zstandard

from exchange.messages.commands import Quote, Sale
from tape_files import HEADER, at, fault, play, read, write

ROWS = """\
2012-07-10 10:00:01.5,XYZ,10.00,300,10.03,1200
2012-07-10 13:00:02,BIG,1234.5,100,,
"""
PLAIN = HEADER + ROWS
TICKS = [
    (at("10:00:01.5"), Quote("XYZ", "", 100000, 300, 100300, 1200)),
    (at("13:00:02"), Quote("BIG", "", 12345000, 100, 0, 0)),
]
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": PLAIN,
    "mark": PLAIN.encode("utf-8-sig"),
    "utf-16 tabs": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "old mac": PLAIN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1200", "1.200").replace("1234", "1.234"),
    "thousands commas": PLAIN.replace("1200", '"1,200"').replace("1234.5", '"$1,234.50"'),
    "header spelling": " Time , Ticker,Bid Price,BidSize,OFFER,Ask-Size\n" + ROWS,
    "title": ("Cotações, 10 July\n\nsep=,\n" + PLAIN).encode("cp1252"),
    "index": f",{HEADER}" + "".join(f"{n},{row}\n" for n, row in enumerate(ROWS.splitlines())),
    "blank rows": PLAIN.replace("\n", "\n,,,,,\n\n"),
    "joined files": HEADER + ROWS.replace("1200\n", "1200\n\ufeff" + HEADER),
    "note": PLAIN.replace("ask_size", "ask_size,note").replace("1200", '1200,"two\nlines"'),
    "float noise": PLAIN.replace("10.03", "10.029999999999999").replace("300", "300.0"),
    "small letters": PLAIN.replace("XYZ", "xyz"),
    "gzip": gzip.compress(PLAIN.encode("utf-16")),
    "zstd frames": zstandard.compress(HEADER.encode()) + zstandard.compress(ROWS.encode()),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_as_people_save_it(tmp_path, way):
    assert read(write(tmp_path, SAVED[way])) == TICKS


@pytest.mark.parametrize(
    "spelling",
    [
        "2012-07-23T13:00:01.5", "2012/7/23 13:00:01.500", "7/23/2012 1:00:01.5 PM",
        "23/07/12 13:00:01.5", "23.07.2012 13:00:01,5", "23JUL2012:13:00:01.5",
        "Mon, July 23rd, 2012 1:00:01.5pm", "20120723-13:00:01.5", "2012-07-23T17:00:01.5Z",
        "2012-07-23 12:00:01.5-05:00", "2012-07-23 13:00:01.5 EDT", "1343062801.5",
        "1343062801500", "1343062801500000000",
    ],
)  # fmt: skip
def test_spellings_of_a_time(tmp_path, spelling):
    path = write(tmp_path, f'{HEADER}"{spelling}",XYZ,1,1,2,1\n')
    assert read(path)[0][0] == at("13:00:01.5", "2012-07-23")


def test_day_and_month_are_never_guessed(tmp_path):
    path = write(tmp_path, PLAIN.replace("2012-07-10", "10/07/2012"))
    assert "line 2: '10/07/2012' may be 2012-10-07 or 2012-07-10" in fault(path)
    assert read(path, date=date(2012, 7, 10)) == TICKS
    path.write_text(path.read_text() + "13/07/2012 10:00,XYZ,1,1,2,1\n")
    assert read(path)[:2] == TICKS


def test_a_date_whose_order_is_a_habit_is_shown_as_it_was_read(tmp_path):
    for spelling, day in (("24-07-10", "2010-07-24"), ("07.10.2012", "2012-10-07")):
        _, said = play(write(tmp_path, PLAIN.replace("2012-07-10", spelling)))
        assert f"dates like '{spelling}' read as {day}" in said
    assert "dates like" not in play(write(tmp_path, PLAIN))[1]


def test_est_and_edt_hold_only_in_their_seasons(tmp_path):
    def file(time):
        return write(tmp_path, f"{HEADER}{time},XYZ,1,1,2,1\n")

    assert read(file("2012-01-10 10:00:00 EST"))[0][0] == at("10:00:00", "2012-01-10")
    for time in ("2012-07-10 10:00:00 EST", "2012-01-10 10:00:00 edt"):
        assert f"line 2: '{time}' may be an hour out" in fault(file(time))


def test_flags_settle_what_the_file_cannot_say(tmp_path):
    path = write(tmp_path, "time,bid,bid_size,ask,ask_size\n9:00,10,3,10.03,1\n")
    assert "--date" in fault(path)
    assert "--symbol" in fault(path, date=date(2012, 7, 10))
    flags = {"symbol": "XYZ", "timezone": "America/Chicago", "sizes": "lots"}
    ticks, said = play(path, date=date(2012, 7, 10), **flags)
    assert ticks == [(at("10:00:00"), Quote("XYZ", "", 100000, 300, 100300, 100))]
    assert "date 2012-07-10; symbol XYZ; quote sizes in lots of 100; times in America/Ch" in said


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PLAIN.replace("10.03", "10.03001"), "line 2: ask: '10.03001' has more than four decimals"),
        (PLAIN.replace("10.03", "ten"), "line 2: ask: 'ten' is not a number"),
        (PLAIN.replace("10.03", "-10.03"), "line 2: the price -10.03 is negative"),
        (PLAIN.replace("10.03", "200001"), "line 2: ask: 200001 is above the highest price"),
        (PLAIN.replace("10.03", "10,03"), "line 2: the row has 7 cells, and the header has 6"),
        (PLAIN.replace("1200", ""), "line 2: a price has no size"),
        (PLAIN.replace("1200", "1.5"), "line 2: the size 1.5 is not a whole number"),
        (PLAIN.replace("1200", "1e12"), "line 2: the size 1000000000000 is not from 0"),
        (PLAIN.replace("BIG", "FARTOOLONG"), "line 3: symbol: 'FARTOOLONG' is neither"),
        (PLAIN.replace("BIG", '"BIG'), "line 3: a quotation mark is not closed"),
        (PLAIN.replace("2012-07-10 13:00:02", "00:02.5"), "line 3: '00:02.5' is not a time"),
        (PLAIN.replace("2012-07-10 13:00:02", "41100.54"), "line 3: '41100.54' may count days"),
        (PLAIN.replace("2012-07-10 13:00:02", "1.34306E+18"), "has lost digits"),
        (PLAIN.replace(",ask_size", ",asks"), "line 1: the header has no column for ask_size"),
        (PLAIN.replace("ask_size", "ask_size,Bid"), "two columns named 'bid'"),
        (SEMICOLONS.replace("1234,5", "1234.5"), "line 3: bid: '1234.5' has a decimal point"),
        (HEADER.replace(",", ";") + "2012-07-10 10:00;X;1,234;1;;\n", "or a thousands mark"),
        ("time,symbol,open,high,low,close\n", "these are bars"),
        (ROWS, "no header names its columns"),
        (HEADER, "no tick to play"),
        ("\n", "the file is empty"),
        (PLAIN + "x" * (2**20 + 1), "line 4: the line is longer than 1 MiB"),
        (gzip.compress(PLAIN.encode())[:-9], "damaged or cut off"),
        (zstandard.compress(PLAIN.encode())[:-3], "damaged or cut off"),
        (b"PAR1\0\0", "Parquet"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_names_its_file_place_and_cause(tmp_path, content, cause):
    message = fault(write(tmp_path, content))
    assert "ticks.csv" in message
    assert cause in message


def test_wrds_is_sorted_by_symbol_and_sized_in_lots(tmp_path):
    ticks, said = play(
        write(
            tmp_path,
            "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,NATBBO_IND,SYM_ROOT,SYM_SUFFIX\n"
            "20120710,9:30:00.123456789,N,10.01,3,0,0,R,1,BRK,B\n"
            "20120710,9:30:02.000000000,N,10.02,1,10.04,1,N,1,BRK,B\n"
            "20120710,9:30:01.000000000,P,20.01,1,20.05,2,R,1,XYZ,\n"
            "20120710,9:30:01.000000000,P,20.01,1,20.05,2,R,1,FARTOOLONG,B\n",
        )
    )
    assert ticks == [
        (at("09:30:00.123456789"), Quote("BRK.B", "N", 100100, 300, 0, 0)),
        (at("09:30:01"), Quote("XYZ", "P", 200100, 100, 200500, 200)),
        (at("09:30:02"), Quote("BRK.B", "N", 0, 0, 0, 0)),
    ]
    for words in ("line 4", "non-firm quotes left out: 1", "zero price or size left out: 1"):
        assert words in said
    assert "cannot be listed: 1" in said


def test_monthly_taq(tmp_path):
    quotes = write(
        tmp_path,
        "SYMBOL,DATE,TIME,BID,OFR,BIDSIZ,OFRSIZ,MODE,EX,MMID\n"
        "XYZ,10JUL2012,9:30:00,10,10.05,0.5,2,12,T,NSDQ\nXYZ,10JUL2012,9:30:01,10,11,1,2,15,N,\n",
    )
    trades = write(
        tmp_path,
        "DT,SYMBOL,EX,PRICE,SIZE,COND,CORR\n2012-07-10 09:30:00,XYZ,N,10.01,136.5,E,0\n"
        "2012-07-10 09:30:00,XYZ,N,99,100,E,8\n2012-07-10 09:30:00,XYZ,N,0,100,E,0\n"
        "2012-07-10 09:30:00,XYZ,D,10.012345,100,E,0\n",
        "trades.csv",
    )
    ticks, said = play(quotes, trades)
    assert ticks == [
        (at("09:30:00"), Quote("XYZ", "T.NSDQ", 100000, 50, 100500, 200)),
        (at("09:30:00"), Sale("XYZ", 100100, 136, venue="N")),
        (at("09:30:01"), Quote("XYZ", "N", 0, 0, 0, 0)),
    ]
    for words in ("cancelled trades left out", "rounded down", "finer than $0.0001 left out"):
        assert f"{words}: 1" in said


@pytest.mark.parametrize(("day", "lot"), [("2025-10-31", 100), ("2025-11-03", 1)])
def test_daily_taq(tmp_path, day, lot):
    path = write(
        tmp_path,
        "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition|Source_Of_Quote\n"
        "093000000000001|N|BRK A|700000|1|0|0|R|C\n93001500000000|P|XYZ|.5|2|0.5001|3|R|N\n"
        "END|20251031|2||||||\n",
        f"SPLITS_US_ALL_BBO_X_{day.replace('-', '')}",
    )
    ticks, said = play(path)
    assert ticks == [
        (at("09:30:00.000000001", day), Quote("BRK.A", "N", 0, 0, 0, 0)),
        (at("09:30:01.5", day), Quote("XYZ", "P", 5000, 2 * lot, 5001, 3 * lot)),
    ]
    assert "prices above $200,000 left out: 1" in said


def test_a_taq_nbbo_file_gives_the_best_quote_not_the_one_that_moved_it(tmp_path):
    path = write(
        tmp_path,
        "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition|"
        "Best_Bid_Price|Best_Bid_Size|Best_Offer_Price|Best_Offer_Size\n"
        "100000000000000|N|XYZ|0|0|0|0|L|10|1|10.03|2\n",
        "EQY_US_ALL_NBBO_20120710",
    )
    assert read(path) == [(at("10:00:00"), Quote("XYZ", "", 100000, 100, 100300, 200))]


def test_one_table_may_mix_quotes_and_trades(tmp_path):
    header = HEADER.replace("\n", ",price,size\n")
    rows = "2012-07-10 10:00,X,1,1,2,1,,\n2012-07-10 10:01,X,,,,,1.5,7\n"
    assert [tick for _, tick in read(write(tmp_path, header + rows))] == [
        Quote("X", "", 10000, 1, 20000, 1),
        Sale("X", 15000, 7),
    ]


def test_a_table_of_numbers_alone_is_no_lobster_book(tmp_path):
    path = write(tmp_path, "timestamp,price,size,id\n1341928800000,10,300,1\n")
    assert read(path, symbol="XYZ") == [(at("10:00:00"), Sale("XYZ", 100000, 300))]


def test_a_json_list_is_named(tmp_path):
    assert "one JSON list" in fault(write(tmp_path, '[\n{"type":"halt","symbol":"XYZ"}\n]'))
