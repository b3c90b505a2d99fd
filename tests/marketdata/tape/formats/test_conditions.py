"""What a row's conditions mean. The expected values are the plans' own tables."""

import json
from datetime import date

import pytest

from exchange.messages.commands import Quote, Sale
from marketdata.tape.port import wire
from tape_files import HEADER, at, fault, play, read, write

TEN = 1341928800 * 10**9
# Whether it is a last sale, whether only as the day's first, and whether it fills.
REGULAR, ODD, OFF = (True, False, True), (False, False, True), (False, False, False)
LATE = (True, True, False)


def meanings(ticks):
    return [(sale.last_sale, sale.only_if_first, sale.fills) for _, sale in ticks]


def sides(ticks):
    return [(bool(quote.bid), bool(quote.ask)) for _, quote in ticks]


def daily_trades(folder, *rows):
    text = "Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price|Source of Trade\n"
    for time, venue, condition, source in rows:
        text += f"{time}00000000000|{venue}|XYZ|{condition}|100|10|{source}\n"
    return write(folder, text, "TRADE_20120710")


@pytest.mark.parametrize(
    ("source", "conditions", "meaning"),
    [
        ("C", ["    ", " F  ", "   E", "   K", " O  ", " 5  ", " 6  ", "   X"], REGULAR),
        ("C", ["   I", "  T ", " FTI"], ODD),
        ("C", ["   B", "C   ", "R   ", "   H", "   M", "   Q", "  U ", " 7 V", " 4 B"], OFF),
        ("C", ["  Z ", "   P", " 4  "], LATE),
        ("N", ["@   ", "@  A", "@  B", "@  D", "@F  ", "@  S", "Y   ", "@  1"], REGULAR),
        ("N", ["@  W", "@4 W", "N   "], OFF),
        ("N", ["@  G"], LATE),
    ],
)
def test_each_plans_sale_conditions(tmp_path, source, conditions, meaning):
    path = daily_trades(tmp_path, *[("1000", "N", each, source) for each in conditions])
    assert meanings(read(path)) == [meaning] * len(conditions)


def test_sold_last_goes_by_the_last_seller_on_cts_and_by_the_clock_on_utp(tmp_path):
    rows = [("1000", "N", "", "C"), ("1001", "N", "L", "C"), ("1002", "P", "L", "C")]
    rows += [("1500", "P", "@ L", "N"), ("1601", "P", "@ L", "N")]
    on_time = (True, False, False)
    assert meanings(read(daily_trades(tmp_path, *rows))) == [REGULAR, on_time, LATE, on_time, OFF]


@pytest.mark.parametrize(
    "header",
    ["DT,SYMBOL,PRICE,SIZE,COND,CORR"]
    + [f"time,sym,price,size,{name},note" for name in ("condition", "sale_cond", "ConditionCode")],
)
def test_with_no_source_the_at_sign_tells_the_plan(tmp_path, header):
    rows = "".join(f"2012-07-10 10:00,X,10,100,{each},0\n" for each in ("B", "@B", "Q", "I"))
    ticks, said = play(write(tmp_path, f"{header}\n{rows}"))
    assert meanings(ticks) == [OFF, REGULAR, OFF, ODD]
    assert "prints that are no last sale: 3" in said


def test_vendors_numbers_for_sale_conditions(tmp_path):
    codes = [[14], [2], [12, 37], [16], [32], [44]]
    results = [
        {"sip_timestamp": TEN + n, "price": 10, "size": 1, "conditions": each}
        for n, each in enumerate(codes)
    ]
    polygon = write(tmp_path, json.dumps({"results": results}), "XYZ.json")
    assert meanings(read(polygon)) == [REGULAR, OFF, ODD, OFF, LATE]
    flags = [f"{1 << bit:x}" for bit in (5, 20, 31, 26, 14)]
    rows = "".join(f"36000000,100000,1,N,{each},0\n" for each in flags)
    lean = write(tmp_path, rows, "20120710_xyz_Trade_Tick.csv")
    assert meanings(read(lean)) == [REGULAR, OFF, ODD, OFF, LATE]


def test_quote_conditions_by_plan_and_records_that_are_no_quotes(tmp_path):
    rows = ["R|C||", "E|C||", "F|C||", "F|N||", "Y|N||", "U|C||", "R|N|A|", "|C||M", "|C||0"]
    text = "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition|"
    text += "Source_Of_Quote|LULD_BBO_Indicator|Security_Status_Indicator\n"
    text += "".join(f"100000000000000|N|XYZ|9|1|11|1|{row}\n" for row in [*rows, "9|C||"])
    ticks, said = play(write(tmp_path, text, "BBO_20120710"))
    both, bid, ask, none = (True, True), (True, False), (False, True), (False, False)
    assert sides(ticks) == [both, ask, bid, none, both, none, ask, none]
    assert "band and status records left out: 2" in said


def test_vendors_numbers_for_quote_conditions(tmp_path):
    text = "ticker,ask_price,ask_size,bid_price,bid_size,conditions,sip_timestamp\n"
    text += "".join(f"X,11,1,9,1,{code},{TEN + code}\n" for code in (1, 6, 7, 15, 35))
    expected = [(True, True), (False, True), (True, False), (False, False)]
    assert sides(read(write(tmp_path, text))) == expected
    rows = [f"3600000{n},90000,1,0,0,N,{1 << bit:x},0\n" for n, bit in enumerate((0, 18, 10))]
    lean = write(tmp_path, "".join(rows), "20120710_xyz_Quote_Tick.csv")
    assert sides(read(lean)) == [(True, False), (False, False)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            "Date,Timestamp,EventType,Ticker,Price,Quantity,Exchange,Conditions\n"
            "20120710,10:00:00.000,TRADE,XYZ,10,100,NYSE,00000001\n"
            "20120710,10:00:00.000,QUOTE BID,XYZ,10,100,NYSE,00000001\n",
            "line 3: EventType: 'QUOTE BID' does not mark a trade",
        ),
        (
            "ts_recv,ts_event,rtype,publisher_id,instrument_id,price,quantity,stat_type,symbol\n"
            f"{TEN},{TEN},24,2,7,10.0,100,1,XYZ\n",
            "stat_type",
        ),
        (f"ts_recv,rtype,price,size,symbol\n{TEN},24,10.0,100,XYZ\n", "rtype: '24' marks"),
        ("time,symbol,side,price,size\n2012-07-10 10:00,X,bid,10,1\n", "side: 'bid' marks"),
        ("time,symbol,action,price,size\n2012-07-10 10:00,X,cancel,10,1\n", "action: 'cancel'"),
        ("time,symbol,cond,price,size\n2012-07-10 10:00,X,late,10,1\n", "cond: 'late' is not"),
        ("time,symbol,update_type,price,size\n2012-07-10 10:00,X,BID,10,1\n", "update_type: 'BID'"),
        ("time,symbol,event,type,price,size\n2012-07-10 10:00,X,tick,ask,10,1\n", "type: 'ask'"),
        ("time,symbol,status,price,size\n2012-07-10 10:00,X,Busted,10,1\n", "status: 'Busted'"),
        (f"msg kind,{HEADER}delete,2012-07-10 10:00,X,2,1,3,1\n", "msg kind: 'delete'"),
        (f"conditions,{HEADER}R N,2012-07-10 10:00,X,2,1,3,1\n", "conditions: 'R N'"),
        (
            f"level,{HEADER}1,2012-07-10 10:00,X,2,1,3,1\n2,2012-07-10 10:00,X,1,1,4,1\n",
            "line 3: level: '2' follows '1'",
        ),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_column_that_changes_a_rows_meaning_is_named(tmp_path, content, cause):
    assert cause in fault(write(tmp_path, content))


def test_columns_that_rule_no_row_out_are_passed_over(tmp_path):
    text = "time,symbol,price,size,order_type,status,aggressor\n2012-07-10 10:00,X,10,1,peg,ok,bid"
    assert meanings(read(write(tmp_path, text))) == [REGULAR]
    text = f"quote_type,conditions,{HEADER}NBBO,\"['R', 'Y']\",2012-07-10 10:00,X,2,1,0n,0N"
    assert sides(read(write(tmp_path, text))) == [(True, False)]


def test_beside_a_quote_a_trades_condition_is_its_own(tmp_path):
    rows = ["I,0,10,1", "@F,0,10,1", "E,0,10,1", ",1,10,1", "E,0,,"]
    text = f"cond,cancelled,price,size,{HEADER}"
    text += "".join(f"{row},2012-07-10 10:00,X,9,1,11,1\n" for row in rows)
    ticks = read(write(tmp_path, text))
    quotes = [tick for tick in ticks if isinstance(tick[1], Quote)]
    assert sides(quotes) == [(True, True)] * 4 + [(False, True)]
    assert meanings(tick for tick in ticks if tick not in quotes) == [ODD, REGULAR, REGULAR]


def test_sizes_change_unit_within_one_file(tmp_path):
    text = "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,SYM_ROOT\n"
    text += "20251103,9:30:00,N,10,300,11,100,XYZ\n20251031,9:30:00,N,10,3,11,1,XYZ\n"
    assert [quote.bid_size for _, quote in read(write(tmp_path, text))] == [300, 300]


@pytest.mark.parametrize(
    "text",
    [
        "time,sym,bid,bsize,ask,asize\n2025.05.23D",
        "date,time,sym,bid,bsize,ask,asize\n2025.05.23,0D",
    ],
)
def test_kdb_exports(tmp_path, text):
    assert read(write(tmp_path, f"{text}10:00:00.001037561,XYZ,10,3,10.03,1\n")) == [
        (at("10:00:00.001037561", "2025-05-23"), Quote("XYZ", "", 100000, 3, 100300, 1))
    ]


def test_links_to_one_file_are_as_many_days_as_their_names_make_them(tmp_path):
    def days(row):
        file = write(tmp_path, f"{HEADER}{row},XYZ,1,1,2,1\n", "latest.csv")
        ticks, said = play(*links, file, links[0])
        return [time for time, _ in ticks], said

    links = [tmp_path / f"quotes_2012071{n}.csv" for n in (0, 1)]
    for link in links:
        link.symlink_to("latest.csv")
    assert days("10:00")[0] == [at("10:00:00"), at("10:00:00", "2012-07-11")]
    times, said = days("2012-07-10 10:00")
    assert times == [at("10:00:00")]
    assert "quotes_20120711.csv, so played once" in said


@pytest.mark.parametrize("meaning", [REGULAR, ODD, OFF, LATE])
def test_a_tick_line_carries_a_prints_meaning(tmp_path, meaning):
    sale = Sale("XYZ", 100000, 5, *meaning, "N")
    line = wire.format_line(at("10:00:00"), sale, "XYZ")
    assert read(write(tmp_path, line), date=date(2012, 7, 10)) == [(at("10:00:00"), sale)]
    assert json.loads(line).get("sale", True) == ("first" if meaning == LATE else meaning[0])
