"""LOBSTER and Lean."""

import gzip
import zipfile
from datetime import date

import pytest

from exchange.messages.commands import Halt, Quote, Resume, Sale
from tape_files import at, fault, play, read, write

NAME = "XYZ_2012-07-10_34200000_57600000_{}_2.csv"
MESSAGES = """\
34200.5,1,11,300,100000,1
34201.000000001,1,12,100,100300,-1
34202,4,12,40,100300,-1
34203.25,7,0,0,-1,-1
34204.25,7,0,0,0,-1
34205.25,7,0,0,1,-1
"""
EMPTY_LEVEL = "9999999999,0,-9999999999,0"
TOPS = ["9999999999,0,100000,300", "100300,100,100000,300"] + ["100300,60,100000,300"] * 4
BOOK = "".join(f"{top},{EMPTY_LEVEL}\n" for top in TOPS)
LAST = Quote("XYZ", "", 100000, 300, 100300, 60)
LOBSTER = [
    (at("09:30:00.5"), Quote("XYZ", "", 100000, 300, 0, 0)),
    (at("09:30:01.000000001"), Quote("XYZ", "", 100000, 300, 100300, 100)),
    (at("09:30:02"), Sale("XYZ", 100300, 40)),
    (at("09:30:02"), LAST),
    (at("09:30:03.25"), Halt("XYZ")),
    (at("09:30:03.25"), LAST),
    (at("09:30:04.25"), LAST),
    (at("09:30:05.25"), Resume("XYZ")),
    (at("09:30:05.25"), LAST),
]


def pair(folder, messages=MESSAGES, book=BOOK):
    return write(folder, messages, NAME.format("message")), write(
        folder, book, NAME.format("orderbook")
    )


@pytest.mark.parametrize("given", [(0, 1), (1, 0), (0,), (1,), (0, 1, 0)])
def test_a_pair_reads_the_same_however_it_is_named(tmp_path, given):
    halves = pair(tmp_path)
    assert read(*[halves[index] for index in given]) == LOBSTER


def test_a_row_that_holds_only_its_index_is_blank(tmp_path):
    rows = [f"{number},{row}" for number, row in enumerate(MESSAGES.splitlines())]
    assert read(*pair(tmp_path, "\n".join([*rows, "6"]))) == LOBSTER


def test_a_pair_in_an_archive_with_its_readme(tmp_path):
    with zipfile.ZipFile(tmp_path / "day.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(NAME.format("message"), MESSAGES)
        archive.writestr(NAME.format("orderbook"), BOOK)
        archive.writestr("LOBSTER_SampleFiles_ReadMe.txt", "words")
        archive.writestr("__MACOSX/._x", b"\0\5")
    assert read(tmp_path / "day.zip") == LOBSTER


def test_a_half_finds_a_compressed_partner_or_says_that_it_has_none(tmp_path):
    messages = write(tmp_path, MESSAGES, NAME.format("message"))
    assert "with no book file, for its top of book" in play(messages)[1]
    write(tmp_path, gzip.compress(BOOK.encode()), NAME.format("orderbook") + ".gz")
    assert read(messages) == LOBSTER


def test_halves_of_different_days_are_not_paired(tmp_path):
    messages = write(tmp_path, MESSAGES, NAME.format("message"))
    book = write(tmp_path, BOOK, NAME.format("orderbook").replace("07-10", "07-11"))
    assert "give its message file too" in fault(messages, book)


def test_renamed_halves_need_flags(tmp_path):
    halves = write(tmp_path, MESSAGES, "a.csv"), write(tmp_path, BOOK, "b.csv")
    assert "--symbol" in fault(*halves)
    assert "--date" in fault(*halves, symbol="XYZ")
    assert read(*halves, symbol="XYZ", date=date(2012, 7, 10)) == LOBSTER


def indexed(text, first):
    return "".join(f"{first + n},{line}\n" for n, line in enumerate(text.splitlines()))


@pytest.mark.parametrize(
    "saved",
    [
        "Time,Type,Order ID,Size,Price,Direction\n" + MESSAGES,
        "XYZ on 10 July,,,,,\n,,,,,\n" + MESSAGES + ",,,,,\n\n",
        "0,1,2,3,4,5\n" + MESSAGES,
        ",0,1,2,3,4,5\n" + indexed(MESSAGES, 0),
        ",time,type,id,size,price,direction\n" + indexed(MESSAGES, 500),
        indexed(MESSAGES, 1),
        MESSAGES.replace(",", ";").replace(".", ","),
        MESSAGES.replace("\n", ",null\n"),
        MESSAGES.replace(",", "\t").encode("utf-16"),
    ],
)
def test_messages_as_people_save_them(tmp_path, saved):
    assert read(*pair(tmp_path, saved)) == LOBSTER


@pytest.mark.parametrize(
    ("messages", "book", "cause"),
    [
        (MESSAGES, BOOK[: BOOK.rindex("100300")], "message_2.csv, line 6: "),
        (MESSAGES, BOOK + BOOK, "orderbook_2.csv, line 7: "),
        (MESSAGES.replace("34202,", "34200,"), BOOK, "line 3: '34200' seconds is out of time"),
        (MESSAGES.replace("34200.5", "NaN"), BOOK, "line 1: the time is missing"),
        (MESSAGES, BOOK.replace("100300,100", "10.03,100"), "line 2: '10.03' is not a whole"),
        (MESSAGES.replace(",4,12,40,", ",4,40,"), BOOK, "line 3: the row has 5 cells"),
    ],
)
def test_a_bad_lobster_row_is_named(tmp_path, messages, book, cause):
    assert cause in fault(*pair(tmp_path, messages, book))


def test_lean_joins_a_bid_row_to_the_ask_row_of_its_time(tmp_path):
    with zipfile.ZipFile(tmp_path / "20120710_quote.zip", "w") as archive:
        archive.writestr(
            "20120710_xyz_Quote_Tick.csv",
            "36000000,0,0,100500,100,Q,1,0\n"
            "36000001,100000,300,0,0,P,1,0\n36000001,0,0,100300,200,P,1,0\n"
            "36000002,990000,100,0,0,P,1,1\n"
            "36000003,100100,100,0,0,N,1,0\n36000004.5,0,0,100200,100,N,1,0\n"
            "36000005,100100,400,0,0,N,1,0\n",
        )
    trades = write(tmp_path, "36000002,100300,50,D,20002020,0\n", "20120710_xyz_Trade_Tick.csv")
    ticks, said = play(tmp_path / "20120710_quote.zip", trades)
    assert ticks == [
        (at("10:00:00"), Quote("XYZ", "", 0, 0, 100500, 100)),
        (at("10:00:00.001"), Quote("XYZ", "", 100000, 300, 100300, 200)),
        (at("10:00:00.002"), Sale("XYZ", 100300, 50, last_sale=False, venue="D")),
        (at("10:00:00.003"), Quote("XYZ", "", 100100, 100, 100300, 200)),
        (at("10:00:00.0045"), Quote("XYZ", "", 100100, 100, 100200, 100)),
        (at("10:00:00.005"), Quote("XYZ", "", 100100, 400, 100200, 100)),
    ]
    assert "rows flagged suspicious left out: 1" in said


@pytest.mark.parametrize("contract", ["american_call_100000_20120818", "201209"])
def test_leans_options_and_futures_are_not_taken_for_the_stock(tmp_path, contract):
    folder = tmp_path / "tick" / "xyz"
    folder.mkdir(parents=True)
    path = write(folder, "36000002,10500,5,W,,0\n", f"20120710_xyz_tick_trade_{contract}.csv")
    assert "an option's or a future's ticks" in fault(path)
