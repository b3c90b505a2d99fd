"""What comes back. Every message here is also checked against the stock dictionary."""

import pytest

from exchange.messages.commands import Bust, Sale, SwitchQuoter
from fix_venue import CROSS, Trader, Venue
from fix_wire import VERSIONS, assert_messages
from gateway.settings import Faults
from stock_dictionary import assert_stock_accepts


@pytest.fixture(params=VERSIONS)
def version(request):
    return request.param


@pytest.fixture
def venue():
    return Venue()


@pytest.fixture
def join(venue, version):
    traders = []

    def join(comp_id, **settings):
        traders.append(venue.trader(comp_id, version, **settings))
        return traders[-1]

    yield join
    for trader in traders:
        trader.read()
        assert_stock_accepts(trader.seen)


@pytest.fixture
def a(join):
    return join("A")


@pytest.fixture
def b(join):
    return join("B")


def either(version, on_42, later):
    return on_42 if version == "4.2" else later


def test_an_acknowledgement_comes_before_the_fills(version, a, b):
    assert_messages(
        a.order("38=300"),
        "35=8|150=0|39=0|11=a|55=XYZ|54=1|38=300|40=2|44=10.01|59=0|151=300|14=0|6=0|"
        f"60=20120710-14:00:00.000|20={either(version, '0', '')}",
    )
    a.order("11=b|44=10.02")
    assert_messages(
        b.order("54=2|38=300"),
        "150=0",
        f"{either(version, '150=1', '150=F|851=2')}|39=1|31=10.02|32=100|14=100|151=200|6=10.02",
        f"{either(version, '150=2', '150=F|851=2')}|39=2|31=10.01|32=200|151=0|6=10.013333333333",
    )
    assert_messages(a.read(), f"11=b|39=2|851={either(version, '', '1')}", "11=a|39=1|151=100|30=")
    exec_ids = [message[17] for message in a.seen + b.seen if 17 in message]
    assert len(set(exec_ids)) == len(exec_ids) == 7


def test_a_routed_fill_names_its_venue(venue, version, a):
    assert_messages(a.order("44=10.04"), "150=0", f"30=N|31=10.04|851={either(version, '', '3')}")
    venue.quote("ABC", "5.00", "5.01", venue="")
    assert_messages(a.order("11=b|55=ABC|40=1|44="), "150=0|40=1|44=", "30=AWAY")


def test_replace_and_cancel(version, a):
    order_id = a.order("1=ACCT")[0][37]
    assert_messages(
        a.replace("11=b|41=a|38=50"),
        f"150=5|39={either(version, '5', '0')}|11=b|41=a|37={order_id}|38=50|151=50|1=ACCT",
    )
    assert_messages(a.cancel("11=c|41=b"), f"150=4|39=4|11=c|41=b|37={order_id}|151=0|58=")


def test_refused_cancels_and_replaces(version, a):
    order_id = a.order()[0][37]
    assert_messages(a.cancel("11=b|41=z|55=NOPE"), "35=9|11=b|41=z|37=NONE|39=8|434=1|102=1")
    assert_messages(a.cancel("41=a"), f"35=9|102={either(version, '2', '6')}")
    assert_messages(a.cancel("11=c|41=a|54=8"), f"35=9|37={order_id}|39=0|102=2")
    assert_messages(a.replace("11=d|41=a|44=10.00001"), f"35=9|37={order_id}|39=0|434=2|102=2")
    a.cancel("11=e|41=a")
    assert_messages(a.replace("11=f|41=a"), "35=9|39=4|434=2|102=0")


def test_rejection_reasons(venue, version, a):
    a.order()
    assert_messages(a.order("44=10.02"), "150=8|103=6|37=1|39=0|44=10.01")
    assert venue.view.order("A", "a").price == 100_100
    assert_messages(a.order("11=b|55=NOPE"), "103=1|55=NOPE")
    assert_messages(a.order("11=c|38=0"), f"103={either(version, '0', '13')}")
    assert_messages(a.order("11=d|54=9|59=2"), f"54=9|103={either(version, '0', '11')}")
    assert_messages(a.order("11=e|44=10.011"), f"103={either(version, '0', '99')}")
    assert_messages(a.order("11=f|40=P|18=G"), "150=8|40=P|18=")
    venue.advance(8 * 3600)
    a.read()
    assert_messages(a.order("11=g"), "103=2")


@pytest.mark.parametrize(
    ("instruction", "echoed", "first", "then"),
    [("R", "R", "10.00", "11.00"), ("d", "", "10.00", "11.00"), ("M", "M", "10.02", "11.015"),
     ("Q", "", "9.20", "10.12")],
)  # fmt: skip
def test_a_peg_s_working_price(venue, version, a, instruction, echoed, first, then):
    [ack] = a.order(f"40=P|18={instruction}|44=12|59=5")
    venue.quote("XYZ", "11.00", "11.03")
    [moved] = a.read()
    assert_messages(
        [ack, moved],
        f"150=0|40=P|18={echoed}|44=12.00|59=5|839={either(version, '', first)}|9690=",
        f"150=D|378=3|39=0|44=12.00|839={either(version, '', then)}",
    )
    assert first in ack[58]
    assert then in moved[58]


def test_a_waiting_peg_has_no_working_price(a):
    assert_messages(a.order("55=ABC|40=P|18=R|44="), "150=0|839=|44=")


def test_restatements_can_be_switched_off(venue, join):
    quiet = join("Q", restate_pegs=False)
    quiet.order("40=P|18=R|44=")
    venue.quote("XYZ", "10.01", "10.04")
    assert quiet.read() == []


def test_custom_tags(venue, version):
    trader = venue.trader("C", version, custom_tags=True)
    assert_messages(trader.order("40=P|18=M|44="), "9690=10.02")
    assert_messages(trader.order("11=b|54=2"), "150=0", *["31=10.02"] * 2)
    assert sorted(message[9730] for message in trader.seen[-2:]) == ["A", "R"]


def test_expiry_trigger_and_self_trade_prevention(venue, a):
    assert_messages(
        a.order("59=6|126=20120710-14:00:05|38=500|111=100"),
        "59=6|111=100|126=20120710-14:00:05.000",
    )
    assert_messages(a.order("11=b|54=2|7928=DF"), "150=0", "11=a|150=D|378=5|151=400", "11=b|150=4")
    a.order("11=c|40=4|99=10.03|44=9.90")
    venue.advance(9)
    venue.submit(Sale("XYZ", 100_300, 100))
    assert_messages(
        a.read(), "11=a|150=C|39=C|60=20120710-14:00:05.000", "11=c|150=D|378=4|99=10.03"
    )


def test_a_broken_trade(venue, version, a, b):
    a.order("38=300")
    b.order("54=2")
    [fill] = a.read()
    venue.submit(Bust(1))
    broken = f"{either(version, '20=1', '150=H')}|19={fill[17]}|38=300|14=0|32=100|39=0"
    assert_messages(a.read(), broken, "150=D|378=5|38=200|151=200")


def test_the_quoter_s_orders_are_reported_like_the_firm_s_own(venue, a):
    venue.submit(SwitchQuoter("A", "XYZ", True))
    assert_messages(a.read(), "150=0|54=1|40=2|44=9.20", "150=0|54=2|40=2|44=10.84")


def test_reports_give_back_the_account_the_route_and_the_option_s_fields(version, a, b):
    fields = "1=ACCT|167=OPT|201=1|202=10|200=201208|205=18|44=1.05"
    back = "1=ACCT|128=FUND|57=DESK|55=XYZ|167=OPT|201=1|202=10|200=201208|"
    back += either(version, "205=18", "541=20120818")
    assert_messages(a.order(fields, header={115: "FUND", 50: "DESK"}), back)
    b.order("55=XYZC10|54=2|38=1|44=1.05")
    assert_messages(a.read(), f"32=1|{back}")
    assert_messages(a.cancel("11=x|41=z", header={50: "OTHER"}), "35=9|57=OTHER")
    assert_messages(a.cancel("11=b|41=a|167=OPT|201=1|202=10|541=20120818"), "150=4")


def test_order_status(version, a, b):
    def status(client_id):
        return a.send("H", f"11={client_id}|55=XYZ|54=1")

    a.order("38=300")
    a.order("11=b|44=10.02")
    b.order("54=2|38=200")
    a.read()
    assert_messages(
        status("a"), f"{either(version, '20=3|150=1', '150=I')}|17=0|39=1|151=200|44=10.01"
    )
    assert_messages(status("b"), "39=2|14=100|6=10.02|151=0|38=100")
    assert_messages(status("z"), "39=8|103=5|37=NONE")


def test_a_possible_resend_is_acted_on_once(venue, a):
    assert_messages(a.order(header={97: "Y"}), "150=0")
    assert_messages(a.order(header={97: "Y"}), "17=0|39=0|151=100")
    assert_messages(a.cancel("11=b|41=a", header={97: "Y"}), "150=4")
    assert_messages(a.cancel("11=b|41=a", header={97: "Y"}), "17=0|39=4")


def test_mass_cancel(version, a, b):
    def ask(fields, *expected, report, refusal=None):
        answer = a.send("q", f"{fields}|60=<NOW>")
        first = either(version, [refusal] if refusal else [], [f"35=r|{report}"])
        assert_messages(answer, *first, *expected)

    b.order()
    for fields in ("11=a", "11=b|54=2|44=10.03", "11=c|55=ABC"):
        a.order(fields)
    ask("11=q1|530=1|55=XYZ|54=2", "11=b|150=4", report="11=q1|530=1|531=1|533=1")
    ask("11=q2|530=1|55=NOPE", report="531=0|532=1", refusal="35=j|379=q2|380=2")
    ask("11=q3|530=3", report="531=0|532=0", refusal="35=j|372=q")
    ask("11=q4|530=7|55=XYZ", report="531=0", refusal="35=j")
    ask("11=q5|530=7", "11=a|150=4", "11=c|150=4", report="531=7|533=2")
    ask("11=q6|530=7", report="531=7|533=0", refusal="35=j|379=q6|380=0")
    assert b.read() == []


def test_an_unsupported_message_and_a_client_s_business_reject(a):
    assert_messages(a.send("R", "131=x|146=2|55=A|55=B"), "35=j|45=2|372=R|380=3")
    assert a.send("j", "372=8|380=0") == []


def test_an_auction(venue, version, a, join):
    responder = join("R", auction_notices=True)
    assert_messages(
        a.send("s", CROSS + "|9040=2|9044=1.02"),
        f"11=agency|150=0|44=|548={either(version, '', 'X1')}",
        "11=contra|150=0|44=1.05|40=2",
    )
    [notice] = responder.read()
    assert_messages(
        [notice], f"35=6|28=N|55=XYZC10|54=1|27=M|44=1.05|38={either(version, '', '60')}"
    )
    assert " 60 " in notice[58]
    response = "55=XYZC10|54=2|38=10|44=1.03"
    assert_messages(responder.order(f"{response}|23={notice[23]}|204=0"), "150=0")
    assert_messages(responder.replace(f"{response}|11=b|41=a|44=1.01"), "150=5")
    assert a.replace("11=better|41=contra|55=XYZC10|54=2|38=60|44=1.04")[0][150] == "5"
    assert venue.commands[-1].order.terms.not_worse_than == 10_200
    assert_messages(responder.read(), f"35=6|28=R|26={notice[23]}|44=1.04")
    a.read()
    venue.advance(1)
    assert_messages(responder.read(), "11=b|32=10|31=1.01|39=2")
    fills = [each.pick(32, 31) for each in a.read() if each[11] == "agency"]
    assert fills == ["32=10|31=1.01", "32=50|31=1.04"]


def test_drop_copies(a, b, join):
    own, everyone = join("D1", drop_copy=True, firm="A"), join("D2", drop_copy=True, copies=("*",))
    a.order(header={50: "DESK"})
    b.order("54=2")
    a.read()
    assert_messages(own.read(), "115=A|57=|150=0", f"115=A|17={a.seen[-1][17]}|32=100")
    assert sorted(message[115] for message in everyone.read()) == ["A", "A", "B", "B"]
    assert_messages(own.order(), "35=j|379=a")


@pytest.mark.parametrize("polite", [True, False])
def test_cancel_on_disconnect(venue, a, join, polite):
    careful = join("C", cancel_on_disconnect=True)
    for trader in (a, careful):
        trader.order()
        trader.send("5") if polite else trader.disconnect()
    assert [state.order.session for state in venue.view.orders()] == ["A"]
    careful.connect()
    careful.log_on()
    assert_messages(careful.send("2", "7=3|16=0")[-2:-1], "150=4|43=Y|11=a")


def test_cancel_on_disconnect_after_a_restart(venue, join):
    join("C", cancel_on_disconnect=True).order()
    venue.restart()
    venue.gateway.cancel_for_absent()
    assert venue.view.orders() == []


def test_reports_from_before_the_first_logon_come_in_that_logon_s_version(venue, version, a, b):
    venue.add("DROP", drop_copy=True, firm="A")
    a.order()
    b.order("54=2")
    venue.restart()
    late = Trader(venue.gateway.acceptor, "DROP", version)
    assert_messages(late.log_on(), "35=A|34=3")
    answer = late.send("2", "7=1|16=2")
    assert_messages(answer, "34=1|150=0|43=Y", f"34=2|150={either(version, '2', 'F')}")
    assert {message[8] for message in answer} == {late.seen[0][8]}
    assert_stock_accepts(answer)


def test_after_the_operator_s_reset_reports_wait_for_a_version_again(venue, a, b):
    a.order()
    a.disconnect()
    venue.gateway.reset_sequence("A")
    b.order("54=2")
    fresh = Trader(venue.gateway.acceptor, "A", "4.2")
    fresh.log_on()
    assert_messages(fresh.send("2", "7=1|16=1"), "8=FIX.4.2|150=2")


def test_client_text_comes_back_as_it_was_or_not_at_all(venue, a):
    for text in ("a=b 39=2", "caf\xc3\xa9", "{0}%s"):
        assert_messages(a.order(f"11={text}|1={text}"), f"11={text}|1={text}|39=0")
    a.seen.clear()
    for tag in (11, 55, 1):
        [reject] = a.order(f"{tag}=x\r\ny")
        assert reject.pick(35, 371) == f"35=3|371={tag}"
        assert b"\n" not in reject.raw


def test_the_core_s_text_cannot_add_a_field(venue, a):
    venue.quote("ABC", "5.00", "5.01", venue="X\x0139=8")
    fill = a.order("55=ABC|44=5.01")[-1]
    assert (fill[30], fill.all(39)) == ("X?39=8", ["2"])


def test_rejecting_the_next_order_on_request(venue, a):
    venue.gateway.reject_next("A")
    [report] = a.order()
    assert report[58].startswith("FAULT_ON_REQUEST: ")
    assert_messages(a.order("11=b"), "150=0")


def test_skipped_numbers_are_gap_filled(venue, a):
    venue.gateway.skip_outgoing("A", 3)
    assert_messages(a.order(), "34=5")
    assert_messages(a.send("2", "7=2|16=0"), "35=4|34=2|36=5", "35=8|34=5")


def test_the_same_seed_gives_the_same_faults():
    def run(seed):
        trader = Venue().trader(faults=Faults(seed=seed, skip_rate=0.3, reject_rate=0.3))
        return [trader.order(f"11={index}")[0].pick(34, 150) for index in range(30)]

    assert run(1) == run(1) != run(2)
    assert {outcome[-1] for outcome in run(1)} == {"0", "8"}


def test_pegs_that_move_together_are_each_restated_in_their_own_terms():
    venue = Venue()
    old, new = venue.trader("A", "4.2"), venue.trader("B", "4.4")
    terms = ["", "", "38=200", "44=10.50", "1=ACCT", "59=5", "111=100|38=300", ""]
    for number, fields in enumerate(terms):
        old.order(f"11=p{number}|40=P|18=R|44=|{fields}")
    new.order("40=P|18=R|44=")
    venue.quote("XYZ", "10.01", "10.04")
    venue.commit()
    plain = "150=D|38=100|44=|1=|59=0|111=|20=0"
    assert_messages(
        old.read(), f"11=p0|{plain}", f"11=p1|{plain}", "38=200|151=200", "38=100|44=10.50",
        "1=ACCT|44=", "59=5|1=", "111=100|59=0", f"11=p7|{plain}",
    )  # fmt: skip
    assert_messages(new.read(), "150=D|20=|839=10.01")
