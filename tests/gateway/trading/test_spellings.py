"""The standard's ways to ask for what we offer, and the form of all that we send."""

from itertools import pairwise
from xml.etree import ElementTree

import pytest

from exchange.messages.commands import Bust, ListInstrument
from exchange.messages.settings import Instrument
from fix_venue import CROSS, Trader, Venue
from fix_wire import assert_messages
from stock_dictionary import DICTIONARIES, assert_stock_accepts, import_quickfix

EDITIONS = {
    "FIX42.xml": ("4.2", ""), "FIX44.xml": ("4.4", ""), "FIX50.xml": ("5.0", "7"),
    "FIX50SP1.xml": ("5.0", "8"), "FIX50SP2.xml": ("5.0", "9"),
}  # fmt: skip


@pytest.fixture
def venue():
    return Venue()


@pytest.mark.parametrize("listed", ["BRK.B", "BRK/B", "BRK-B"])
def test_a_suffix_names_a_class_and_comes_back(venue, listed):
    venue.submit(ListInstrument(Instrument("BRK")))
    venue.submit(ListInstrument(Instrument(listed)))
    trader = venue.trader()
    assert_messages(trader.order("55=BRK|65=B"), "150=0|55=BRK|65=B")
    assert venue.view.order("A", "a").order.symbol == listed
    assert_messages(trader.order("11=b|55=BRK|65=A"), "150=8|103=1|65=A")
    assert_messages(trader.cancel("11=c|41=a|55=BRK|65=B"), "150=4|55=BRK|65=B")


@pytest.mark.parametrize(
    ("fields", "report"),
    [
        ("59=6|432=20120710", "150=0|59=0"),
        ("59=6|432=20130101", "150=0|59=0"),
        ("59=6|432=20120709", "150=8|103=4"),
        ("59=0|432=20120710", "150=8|103=11"),
        ("55=[N/A]|48=XYZ|22=8", "150=0|55=XYZ"),
        ("55=XYZ|461=OCASPS|541=20120818|202=10|44=1.00", "150=0"),
        ("55=XYZ|461=OPASPS|541=20120818|202=10|44=1.00", "150=8|103=1"),
        ("18=h|44=10.04|59=4|38=1", "150=0"),
        ("18=g|9303=B", "150=8|103=11"),
        ("110=50|9479=I", "150=0|110=50"),
        ("110=50", "150=8|103=11"),
    ],
)  # fmt: skip
def test_a_spelling(venue, fields, report):
    reports = venue.trader().order(fields)
    assert_messages(reports[:1], report)
    assert "F" not in [each[150] for each in reports]


def test_an_order_until_a_date_ends_with_the_day(venue):
    trader = venue.trader()
    trader.order("59=6|432=20130101")
    venue.advance(6 * 3600)
    assert_messages(trader.read(), "150=C")


def test_on_fix_5_an_order_id_alone_names_the_order(venue):
    trader, other = venue.trader("A", "5.0"), venue.trader("B", "5.0")
    trader.order()
    assert_messages(trader.replace("11=b|37=1|38=200"), "150=5|11=b|41=a")
    trader.order("11=later")
    assert_messages(other.cancel("11=c|37=1"), "35=9|37=NONE|41=NONE|102=1")
    assert_messages(trader.send("H", "37=1|55=XYZ|54=1"), "150=I|11=b|38=200")
    assert_messages(trader.cancel("11=c|37=1"), "150=4|11=c|41=b")
    assert_messages(trader.cancel("11=d|37=1"), "35=9|39=4|102=0")
    assert_messages(trader.cancel("11=e|37=2"), "150=4|41=later")
    assert_messages(trader.cancel("11=f"), "35=j|380=5")
    assert_stock_accepts(trader.seen + other.seen)


def everything_sent(venue, version, appl_ver_id):
    venue.add("A", auction_notices=True)
    trader = Trader(venue.gateway.acceptor, "A", version)
    logon = "98=0|108=30|" + (f"1137={appl_ver_id}" if appl_ver_id else "")
    assert_messages(trader.send("A", logon), f"35=A|1137={appl_ver_id}")
    trader.send("V", "262=m|263=1|264=0|267=3|269=0|269=1|269=2|146=1|55=XYZ")
    for number, fields in enumerate([
        "", "54=2|38=30", "40=4|99=10.03", "40=4|99=10.03|55=NONE", "40=3|44=", "44=",
        "59=6", "59=6|126=20120710-15:00:00|55=NONE", "40=P|18=M|44=", "44=10.00",
    ]):  # fmt: skip
        trader.order(f"11={number}|{fields}")
    trader.send("V", "262=n|263=0|264=0|267=3|269=0|269=1|269=2|146=1|55=XYZ")
    trader.send("V", "262=m|263=1|264=0|267=1|269=0|146=1|55=XYZ")
    trader.replace("11=r|41=0|38=200")
    trader.cancel("11=c|41=r")
    trader.cancel("11=d|41=r")
    venue.submit(Bust(1))
    trader.send("s", CROSS.replace("44=1.05", "9040=1"))
    venue.advance(1)
    trader.send("q", "11=q|530=7|60=<NOW>")
    trader.send("q", "11=p|530=1|55=NONE|60=<NOW>")
    trader.send("x", "320=x|559=4")
    return trader.seen


def members(root, element):
    """Its fields and groups, with components spelled out."""
    for member in element:
        if member.tag == "component":
            yield from members(root, root.find(f"components/*[@name='{member.get('name')}']"))
        else:
            yield member


@pytest.mark.parametrize("file", EDITIONS)
def test_group_fields_follow_the_dictionary(venue, file):
    import_quickfix()
    root = ElementTree.parse(DICTIONARIES / file).getroot()
    tags = {field.get("name"): int(field.get("number")) for field in root.find("fields")}
    sent, checked = everything_sent(venue, *EDITIONS[file]), set()
    assert_stock_accepts(sent, DICTIONARIES / file)
    for message in [each for each in sent if each[35] in "WXy"]:
        layout = root.find(f"messages/message[@msgtype='{message[35]}']")
        group = next(each for each in members(root, layout) if tags[each.get("name")] in (146, 268))
        order = [tags[each.get("name")] for each in members(root, group)]
        own = [tag for tag, _ in message.pairs]
        places = [
            order.index(tag) for tag in own[own.index(tags[group.get("name")]) :] if tag in order
        ]
        assert all(a < b or b == 0 for a, b in pairwise(places)), message
        checked.add(message[35])
    assert checked == set("WX" if file == "FIX42.xml" else "WXy")


# When a message has this field and value, the standard requires these too.
CONDITIONS = {
    (40, "2"): [44], (40, "3"): [99], (40, "4"): [44, 99], (59, "6"): [126], (150, "D"): [378],
    (150, "5"): [41], (150, "F"): [31, 32], (150, "H"): [19], (20, "1"): [19], (531, "0"): [532],
    (167, "OPT"): [200, 201, 202],
}  # fmt: skip


@pytest.mark.parametrize("file", EDITIONS)
def test_conditionally_required_fields_are_there(venue, file):
    sent = everything_sent(venue, *EDITIONS[file])
    for message in sent:
        for pair, required in CONDITIONS.items():
            assert pair not in message.pairs or set(required) <= set(message), message
        if message[35] == "W":
            assert len(message.all(269)) == len(message.all(270)) == len(message.all(271))
    snapshot = next(each for each in sent if each.get(262) == "n")
    assert snapshot.pairs[-4:-1] == [(269, "2"), (270, "10.01"), (271, "30")]


def test_the_logons_sub_ids_are_on_all_that_follows(venue):
    venue.add("A")
    trader = Trader(venue.gateway.acceptor, "A", "4.4")
    trader.log_on(header={50: "DESK", 57: "TEST", 142: "NY"})
    trader.order()
    trader.wait(37)
    trader.send("2", "7=1|16=0")
    trader.send("0", number=9)
    trader.send("1", "112=x")
    trader.send("5")
    assert {each[35] for each in trader.seen} == set("A012458")
    assert {each.pick(57, 50, 143) for each in trader.seen} == {"57=DESK|50=TEST|143=NY"}
    assert_stock_accepts(trader.seen)


def test_a_logon_with_789_above_a_gap_draws_no_resend_request(venue):
    trader = venue.trader()
    trader.disconnect()
    trader.connect()
    trader.next_out = 5
    assert_messages(trader.log_on("789=2"), "35=A|789=2")
    gap_fill = trader.send("4", "123=Y|36=6", number=2, header={43: "Y", 122: trader.now()})
    assert_messages(gap_fill + trader.order(), "150=0")
