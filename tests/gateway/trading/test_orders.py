"""Each order field reaches the core as the right command, or is refused by name."""

import pytest

from exchange.messages.eastern import parse_time
from exchange.messages.terms import PLAIN, Capacity, Kind, Lifetime, Routing, SelfTrade, Side, Terms
from fix_venue import CROSS, Venue
from fix_wire import VERSIONS, assert_messages

SERIES = "167=OPT|201=1|202=10|44=1.01"


@pytest.fixture
def venue():
    return Venue()


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("", {"symbol": "XYZ", "side": Side.BUY, "quantity": 100, "price": 100_100, "echo": b""}),
        ("38=00200.00|44=010.0100", {"quantity": 200, "price": 100_100}),
        ("40=1|44=", {"kind": Kind.MARKET, "price": 0}),
        ("40=1|44=0", {"kind": Kind.MARKET, "price": 0}),
        ("40=3|44=|99=11", {"kind": Kind.STOP, "terms": Terms(stop_price=110_000)}),
        ("40=4|99=11", {"kind": Kind.STOP_LIMIT, "terms": Terms(stop_price=110_000)}),
        ("59=1", {"lifetime": Lifetime.DAY}),
        ("59=3", {"lifetime": Lifetime.IOC}),
        ("59=4", {"lifetime": Lifetime.FOK}),
        ("59=5", {"lifetime": Lifetime.EXTENDED}),
        ("59=6|126=20120710-15:00:00.5",
         {"lifetime": Lifetime.UNTIL,
          "terms": Terms(expires_at=parse_time("2012-07-10T11:00:00.5"))}),
        ("54=5|114=Y", {"side": Side.SHORT, "terms": Terms(needs_locate=True)}),
        ("54=6", {"side": Side.SHORT_EXEMPT}),
        ("38=500|111=100", {"terms": Terms(show=100)}),
        ("9479=I", {"terms": Terms(hidden=True)}),
        ("9479=R", {"terms": Terms(cancel_on_lock=True)}),
        ("9622=0.02", {"terms": Terms(discretion=200)}),
        ("388=0|389=0.02", {"terms": Terms(discretion=200)}),
        ("54=2|44=10.04|388=0|389=-0.02", {"terms": Terms(discretion=200)}),
        ("9303=R", {"terms": Terms(routing=Routing.ROUTABLE)}),
        ("9303=B", {"terms": Terms(routing=Routing.BOOK_ONLY)}),
        ("9303=P", {"terms": Terms(routing=Routing.POST_ONLY)}),
        ("18=6", {"terms": Terms(routing=Routing.POST_ONLY)}),
        ("18=1 f", {"terms": Terms(sweep=True)}),
        ("7928=NF", {"terms": Terms(self_trade=SelfTrade.CANCEL_NEWEST)}),
        ("7928=OF", {"terms": Terms(self_trade=SelfTrade.CANCEL_OLDEST)}),
        ("7928=BF", {"terms": Terms(self_trade=SelfTrade.CANCEL_BOTH)}),
        ("7928=DF", {"terms": Terms(self_trade=SelfTrade.DECREMENT)}),
        ("40=P|18=R|211=-0.01", {"kind": Kind.PRIMARY_PEG, "terms": Terms(offset=-100)}),
        ("40=P|18=P|44=", {"kind": Kind.MARKET_PEG, "price": 0}),
        ("40=P|18=M", {"kind": Kind.MIDPOINT_PEG}),
        ("40=P|18=d", {"kind": Kind.MDO}),
        ("40=P|18=Q|7710=2.5|7711=4|7712=C",
         {"kind": Kind.MAKER_PEG,
          "terms": Terms(maker_offset=25_000, reprice_at=40_000, cancel_without_reference=True)}),
        ("40=P|18=Q|7710=0|7711=1", {"terms": Terms(maker_offset=0, reprice_at=10_000)}),
        ("40=P|18=R|38=900|7701=9.90|7702=200|9622=0.01|7703=300|7704=400|7705=500",
         {"kind": Kind.PEGGING_QUOTE,
          "terms": Terms(quote_price=99_000, min_volume=200, discretion=100, min_contra=300,
                         max_contra=400, discretion_size=500)}),
        ("55=XYZC10|44=1.01|204=0", {"terms": Terms(capacity=Capacity.CUSTOMER)}),
        ("55=XYZC10|44=1.01|204=5", {"terms": Terms(capacity=Capacity.MARKET_MAKER)}),
        ("55=XYZC10|44=1.01|204=8", {"terms": Terms(capacity=Capacity.PROFESSIONAL)}),
        ("55=XYZ   120818C00010000|44=1.01", {"symbol": "XYZC10"}),
        (f"{SERIES}|541=20120818", {"symbol": "XYZC10"}),
        (f"{SERIES}|200=201208|205=18", {"symbol": "XYZC10"}),
        (f"{SERIES}|200=20120818", {"symbol": "XYZC10"}),
        (f"55=XYZC10|{SERIES}|200=201208", {"symbol": "XYZC10"}),
        ("167=CS|15=USD|110=0|47=A|100=N|58=any\ntext", {"symbol": "XYZ"}),
    ],
)  # fmt: skip
def test_fields_become_the_order(venue, version, fields, expected):
    answer = venue.trader(version=version).order(fields)
    assert answer[0].pick(35, 150) == "35=8|150=0", answer
    assert {name: getattr(venue.commands[-1], name) for name in expected} == expected


def test_fix_50_s_own_spellings(venue):
    venue.trader(version="5.0").order("40=P|1094=5|38=500|1138=100")
    assert (venue.commands[-1].kind, venue.commands[-1].terms) == (
        Kind.PRIMARY_PEG,
        Terms(show=100),
    )


def test_orders_share_their_strings_and_terms(venue):
    trader = venue.trader()
    for index, fields in enumerate(["", "111=0|9479=S|204=1|114=N", "9479=I", "9479=I"]):
        trader.order(f"11={index}|{fields}")
    plain, spelt_out, hidden, hidden_too = venue.commands[-4:]
    assert plain.terms is spelt_out.terms is PLAIN
    assert hidden.terms is hidden_too.terms
    assert plain.symbol is hidden.symbol
    assert plain.session is hidden.session


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("fields", "code", "named"),
    [
        ("55=NOPE", "UNKNOWN_SYMBOL", "NOPE"),
        ("44=10.015", "OFF_TICK", "10.015"),
        ("44=10.00001", "OFF_TICK", "(44)"),
        ("44=-1", "BAD_PRICE", "(44)"),
        ("40=P|18=R|44=0", "BAD_PRICE", "(44)"),
        ("44=" + "9" * 30, "BAD_PRICE", "(44)"),
        ("44=" + "9" * 5000, "BAD_PRICE", "(44)"),
        ("38=0", "BAD_QUANTITY", "0"),
        ("38=", "BAD_QUANTITY", "(38)"),
        *[(f"38={bad}", "BAD_QUANTITY", "(38)") for bad in ("-5", "1.5", "1000000000", "9" * 5000)],
        ("54=8", "UNSUPPORTED", "(54)"),
        ("40=B", "UNSUPPORTED", "no crosses"),
        ("40=7", "UNSUPPORTED", "(40)"),
        ("59=2", "UNSUPPORTED", "no crosses"),
        ("18=G", "UNSUPPORTED", "(18)"),
        ("110=50", "CONTRADICTION", "minimum quantity"),
        ("168=20120710-15:00:00", "UNSUPPORTED", "(168)"),
        ("15=EUR", "UNSUPPORTED", "(15)"),
        ("167=FUT", "UNSUPPORTED", "(167)"),
        ("65=A", "UNKNOWN_SYMBOL", "XYZ.A"),
        *[(f"{tag}=7", "UNSUPPORTED", f"({tag})") for tag in (204, 7712, 7928, 9303, 9479)],
        ("388=4|389=0.01", "UNSUPPORTED", "(388)"),
        ("40=P", "CONTRADICTION", "(18)"),
        ("40=P|18=R M", "CONTRADICTION", "(18)"),
        ("18=M", "CONTRADICTION", "40=P"),
        ("18=6|9303=R", "CONTRADICTION", "9303"),
        ("388=0|389=-0.01", "CONTRADICTION", "positive for a buy"),
        ("54=2|388=0|389=0.01", "CONTRADICTION", "negative for a sell"),
        ("388=0|389=0.01|9622=0.02", "CONTRADICTION", "differ"),
        ("388=0", "CONTRADICTION", "(389)"),
        ("40=1", "CONTRADICTION", ""),
        ("211=0.01", "CONTRADICTION", ""),
        ("99=11", "CONTRADICTION", ""),
        ("7710=2", "CONTRADICTION", ""),
        ("7712=L", "CONTRADICTION", ""),
        ("126=20120710-15:00:00", "CONTRADICTION", ""),
        ("126=99991231-23:59:59", "CONTRADICTION", ""),
        (f"{SERIES}|541=20120819", "UNKNOWN_SYMBOL", "2012-08-19"),
        (SERIES, "UNKNOWN_SYMBOL", "541"),
        (f"{SERIES}|541=20120818|200=201209", "CONTRADICTION", "one date"),
        ("55=XYZC10|201=0", "CONTRADICTION", "XYZC10"),
        ("55=XYZC10|167=CS", "CONTRADICTION", "167"),
        ("11=" + "x" * 129, "TOO_LONG", "(11)"),
        ("1=" + "x" * 600, "TOO_LONG", "Account"),
    ],
    ids=lambda value: value[:30],
)
def test_an_unfit_order_is_rejected_with_its_cause(venue, version, fields, code, named):
    [report] = venue.trader(version=version).order(fields)
    assert report.pick(35, 150, 39, 151) == "35=8|150=8|39=8|151=0"
    assert report[58].startswith(f"{code}: ")
    assert named in report[58]
    assert report[54] == (fields[3] if fields.startswith("54=") else "1")
    assert venue.view.orders() == []


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("54=2", "54=1", "BAD_CROSS"),
        ("54=2", "54=8", "UNSUPPORTED"),
        ("550=1", "550=0", "CONTRADICTION"),
        ("549=1", "549=2", "UNSUPPORTED"),
        ("40=2", "40=1", "UNSUPPORTED"),
        ("55=XYZC10", "55=NOPE", "UNKNOWN_SYMBOL"),
        ("38=60|204=1", "38=6.5|204=1", "BAD_QUANTITY"),
        ("44=1.05", "44=1.05|9040=2", "CONTRADICTION"),
        ("44=1.05", "44=1.05|9044=1.02", "CONTRADICTION"),
        ("38=60|204=1", "38=61|204=1", ""),
        ("44=1.05", "44=1.11", ""),
        ("44=1.05", "44=1.05|7720=1.04", ""),
        ("44=1.05", "44=1.05|9479=I", ""),
    ],
)
def test_both_sides_of_a_refused_cross_are_answered(venue, version, old, new, code):
    answer = venue.trader(version=version).send("s", CROSS.replace(old, new))
    assert sorted(report.pick(11, 150) for report in answer) == [
        "11=agency|150=8",
        "11=contra|150=8",
    ]
    assert all(report[58].startswith(code) for report in answer)
    assert venue.view.auctions() == []


def test_a_cross_without_two_sides(venue):
    trader = venue.trader()
    assert_messages(trader.send("s", CROSS.replace("552=2", "552=3")), "35=3|371=552|373=16")
    one = CROSS.replace("552=2", "552=1").replace("54=2|11=contra|38=60|204=1|", "")
    assert_messages(trader.send("s", one), "11=agency|150=8")
    none = "548=X|549=1|550=1|552=0|55=XYZC10|40=2|60=<NOW>"
    assert_messages(trader.send("s", none), "35=j|379=X")


def test_the_agency_side_is_the_one_that_550_names_and_auto_match_is_the_contra_s(venue):
    venue.trader().send("s", CROSS.replace("550=1", "550=2") + "|7720=1.01|9040=2|9044=1.08")
    agency, contra = venue.commands[-1].agency, venue.commands[-1].contra
    assert (agency.client_id, agency.kind, agency.price, agency.terms) == (
        "contra", Kind.AGENCY, 10_100, PLAIN,
    )  # fmt: skip
    assert (contra.kind, contra.price) == (Kind.CONTRA, 10_500)
    assert contra.terms == Terms(capacity=Capacity.CUSTOMER, auto_match=True, not_worse_than=10_800)
    assert len(venue.view.auctions()) == 1
