"""An order's story, built from the entries of a scenario."""

import json
import random
import re
from pathlib import Path

import pytest

from exchange.messages.commands import NewOrder, Quote, Sale
from exchange.messages.terms import Kind, Side
from exchange.messages.units import HOUR, format_price, parse_price
from mirror import mirror
from pegboard.explain.story import story_by_client_id, story_by_order_id
from pegboard.explain.text import story_text
from pegboard.scenario.runner import check


def story(text, name, session="TRADER"):
    stage = check(text + "\nexpect market trading=open")
    return story_by_client_id(lambda _: stage.entries, session, name)


def column(told, *keys):
    return [tuple(step[key] for key in keys) for step in told["steps"]]


MAKER_PEG = """
session MAKER1 market_maker
quote 10.00 x 10.20 venue=N
buy bid-1 100 maker_peg by=MAKER1
at 10:00:05
quote 10.16 x 10.20 venue=N
quote 10.17 x 10.20 venue=N
at 15:40
"""


def test_each_price_has_its_cause_its_rule_and_its_numbers():
    told = story(MAKER_PEG, "bid-1", "MAKER1")
    assert column(told, "time", "price", "cause") == [
        ("2012-07-10T10:00:00", "9.20", "MAKER1 sent bid-1: buy 100 XYZ, Market Maker Peg"),
        ("2012-07-10T10:00:05", "9.36", "venue N quoted XYZ 100 @ 10.17 x 100 @ 10.20"),
        ("2012-07-10T15:35:00", "8.14", "the clock reached 15:35:00"),
    ]
    assert re.findall(r"[\d.]*\d%?", told["steps"][1]["reason"]) == [
        "10.17",
        "9.54%",
        "9.5%",
        "8%",
        "9.36",
    ]
    assert json.loads(json.dumps(told)) == told


def test_the_manuals_example_is_what_is_printed():
    page = (Path(__file__).parents[3] / "docs/explain.md").read_text()
    assert story_text(story(MAKER_PEG, "bid-1", "MAKER1")) in page


def test_a_timer_is_not_blamed_on_the_later_tick_that_fired_it():
    stage = check("buy b 100 @ 9.00 until=10:30\nexpect order b leaves=100")
    stage.time += HOUR
    stage.apply(Sale("XYZ", 100_000, 100))
    told = story_by_order_id(lambda _: stage.entries, 1)
    assert column(told, "event", "cause")[1:] == [("expired", "the clock reached 10:30:00")]
    assert told["status"] == "expired"


LIFE = """
buy b 100 @ 10.00
sell s 40 @ 10.00
expect fill s 40 @ 10.00 with=b
replace b @ 10.01
replace b @ 10.015
expect refused b
buy b 1 @ 9.00
expect rejected b
cancel b
"""


@pytest.mark.parametrize("client_id", ["b", "b/1", "b/2", "b/3"])
def test_any_of_its_client_ids_finds_the_whole_story(client_id):
    told = story(LIFE, client_id)
    assert told["client_ids"] == ["b", "b/1"]
    assert column(told, "event", "price", "filled", "leaves") == [
        ("accepted", "10.00", 0, 100),
        ("filled", "10.00", 40, 60),
        ("replaced", "10.01", 40, 60),
        ("refused", "10.01", 40, 60),
        ("cancelled", None, 40, 0),
    ]
    assert told["steps"][1]["cause"] == "TRADER sent s: sell 40 XYZ, limit 10.00"
    assert (told["status"], told["filled"]) == ("cancelled", 40)


def test_what_is_not_there_has_no_story():
    assert story(LIFE, "b", "OTHER") is None
    assert story(LIFE, "c") is None
    assert story(LIFE + "cancel_all\nbuy c 1 @ 9 ioc\nexpect cancelled c", "") is None
    assert story_by_order_id(lambda _: check(LIFE).entries, 99) is None


def test_a_rejected_order():
    told = story("buy b 100 @ 10.001\nexpect rejected b", "b")
    assert (told["order_id"], told["status"]) == (0, "rejected")
    assert column(told, "event", "code") == [("rejected", "OFF_TICK")]


def test_a_stop_a_routed_fill_and_a_bust():
    text = """
        quote 10.00 x 10.06 venue=N
        sell s 100 @ 10.05
        buy b 200 stop stop_price=10.04
        trade 300 @ 10.04
        expect fill b 100 @ 10.05 with=s
        expect fill b 100 @ 10.06 venue=N
        bust b
    """
    told = story(text, "b")
    assert column(told, "event", "filled") == [
        ("accepted", 0), ("triggered", 0), ("filled", 100), ("filled", 200), ("busted", 100),
    ]  # fmt: skip
    assert told["steps"][1]["cause"] == "the tape printed 300 XYZ @ 10.04"
    assert "100 @ 10.06 (routed to N)" in told["steps"][3]["summary"]


MDO = """
quote 10.00 x 10.03
buy m 100 @ 10.03 mdo
quote 10.00 x 10.04
quote 10.01 x 10.06
quote 10.01 x 10.07
quote 10.03 x 10.05
quote 10.02 x 10.03
quote 10.05 x 10.03
quote 10.02 x 10.03
quote 10.02 x none
"""


def test_an_mdos_discretion():
    assert [step["summary"] for step in story(MDO, "m")["steps"]] == [
        "accepted at 10.00", "discretion to 10.015",
        "discretion to 10.02",
        "priced at 10.01", "discretion to 10.03",
        "priced at 10.03", "no discretion",
        "priced at 10.02", "discretion to 10.025",
        "waiting, off the book",
        "priced at 10.02", "discretion to 10.025",
        "no discretion",
    ]  # fmt: skip


def test_a_selling_mdos_discretion():
    steps = story(mirror(MDO), "m")["steps"]
    assert [step["summary"].split()[-1] for step in steps if step["event"] == "discretion"] == [
        "9.985", "9.98", "9.97", "discretion", "9.975", "9.975", "discretion",
    ]  # fmt: skip


def test_a_second_mdo_learns_the_midpoint_that_was_recorded_before_it():
    told = story("quote 10.00 x 10.04\nbuy first 100 mdo\nbuy m 100 mdo", "m")
    assert column(told, "summary") == [("accepted at 10.00",), ("discretion to 10.02",)]


@pytest.mark.parametrize("side", [str, mirror])
def test_a_midpoint_peg_has_the_same_story_with_and_without_restatements(side):
    text = side("""
quote 10.00 x 10.03
buy p 100 @ 10.03 midpoint_peg by=S
quote 10.01 x 10.06
quote 10.01 x 10.03
quote 10.05 x 10.03
quote 10.00 x 10.02
quote 10.00 x none
quote 10.00 x 10.02
sell dark 100 @ 10.02 hidden
quote 10.00 x 10.05
expect fill p 100 @ 10.02 with=dark
quote 10.00 x 10.01
""")
    restated, silent = (
        story(f"session S restate_pegs={flag}\n{text}", "p", "S") for flag in ("yes", "no")
    )
    assert silent == restated
    assert len(silent["steps"]) == 9


def test_an_auctions_allocation_step_by_step():
    text = """
        stock XYZ
        option XYZC10 underlying=XYZ expiry=2012-08-18 right=call strike=10
        session A
        quote 1.00 x 1.10
        buy agency 100 agency
        sell contra 100 @ 1.09 contra
        replace contra @ 1.08
        sell public 20 @ 1.08 auction=agency capacity=customer
        sell a 100 @ 1.08 auction=agency by=A
        wait 1s
        expect fill agency 20 @ 1.08 with=public
        expect fill agency 40 @ 1.08 with=contra
        expect fill agency 40 @ 1.08 with=a
        expect cancelled a,contra
    """
    told = story(text, "agency")
    assert column(told, "code", "filled") == [
        ("AUCTION_STARTED", 0), ("STOP_IMPROVED", 0), ("AUCTION_ENDED", 0),
        ("ALLOCATED", 20), ("ALLOCATED", 60), ("ALLOCATED", 100),
    ]  # fmt: skip
    customer, initiator, rest = (step["reason"] for step in told["steps"][3:])
    assert "customer" in customer
    assert "50% of the 80" in initiator
    assert "pro rata" in rest


def test_a_response_is_told_where_the_rest_went():
    text = """
        stock XYZ
        option XYZC10 underlying=XYZ expiry=2012-08-18 right=call strike=10
        session A
        quote 1.00 x 1.10
        buy agency 100 agency
        sell contra 100 @ 1.08 contra auto_match
        sell best 30 @ 1.04 auction=agency
        sell next 40 @ 1.05 auction=agency
        sell late 100 @ 1.06 auction=agency by=A
        wait 1s
        expect fill agency 30 @ 1.04 with=best
        expect fill agency 30 @ 1.04 with=contra
        expect fill agency 20 @ 1.05 with=contra
        expect fill agency 20 @ 1.05 with=next
        expect cancelled contra,next,late
    """
    assert column(story(text, "late", "A"), "event", "summary", "filled")[2:] == [
        ("allocated", "TRADER best got 30 @ 1.04", 0),
        ("allocated", "TRADER contra got 30 @ 1.04", 0),
        ("allocated", "TRADER contra got 20 @ 1.05", 0),
        ("allocated", "TRADER next got 20 @ 1.05", 0),
        ("cancelled", "cancelled", 0),
    ]
    assert [step["event"] for step in story(text, "best")["steps"][2:]] == [
        "filled", "allocated", "allocated", "allocated",
    ]  # fmt: skip
    fills = [step["summary"] for step in story(text, "agency")["steps"][2:]]
    names = [re.search(r"against TRADER (\w+)", fill)[1] for fill in fills]
    assert names == ["best", "contra", "contra", "next"]


def test_a_halt_says_why_a_peg_stood_still():
    text = """
        stock ABC
        stock XYZ
        halt
        resume
        quote 10.00 x 10.04
        buy p 100 primary_peg
        halt symbol=ABC
        halt
        quote 10.01 x 10.04
        resume
        cancel p
        halt
        resume
    """
    assert column(story(text, "p"), "code", "price") == [
        ("PEGGED", "10.00"), ("HALTED", "10.00"), ("RESUMED", "10.00"), ("PEGGED", "10.01"),
        (None, None),
    ]  # fmt: skip


def test_an_incoming_mdo_is_told_that_it_used_discretion():
    text = """
        quote 10.00 x 10.03
        buy b 100 mdo
        sell s 100 mdo
        expect fill s 100 @ 10.015 with=b
    """
    fill = story(text, "s")["steps"][-1]
    assert "100 @ 10.015 against TRADER b" in fill["summary"]
    assert (fill["code"], re.findall(r"[\d.]*\d", fill["reason"])) == (
        "DISCRETION",
        ["10.03", "10.015"],
    )


def test_the_price_test_holds_a_short_mdos_discretion_only_once_it_applies():
    text = """
        stock XYZ prior_close=12.00
        session F floor_broker
        quote 10.00 x 10.08
        short m 100 mdo
        trade 100 @ 10.00
        quote 10.00 x 10.20
        buy e 100 @ 10.09 e_quote quote_price=10.06 by=F
        quote 10.00 x 10.10
        cancel e
        quote 10.10 x 10.10
    """
    steps = story(text, "m")["steps"]
    assert [step["summary"] for step in steps] == [
        "accepted at 10.08", "discretion to 10.04", "short sales are now restricted",
        "priced at 10.20", "discretion to 10.10", "discretion to 10.13",
        "priced at 10.10", "discretion to 10.08", "discretion to 10.05",
        "no discretion",
    ]  # fmt: skip
    held = [step["summary"] for step in steps if "short sale" in (step["reason"] or "")]
    assert held == ["no discretion"]


@pytest.mark.parametrize("seed", [*range(8), 34, 45])
def test_steps_that_are_worked_out_agree_with_the_book(seed):
    rng = random.Random(seed)
    stage = check("stock XYZ prior_close=12.00\nsession Q restate_pegs=no\nexpect book empty")
    compared = 0
    for number in range(80):
        price = 100_000 + 100 * rng.randrange(6)
        if number == 40:
            stage.apply(Sale("XYZ", price, 100))  # short sales are restricted by now
        elif rng.random() < 0.6:
            ask = rng.choice([0, price - 100, price, price + 100, price + 200, price + 500])
            stage.apply(Quote("XYZ", "N", price, 100, ask, 100))
        else:
            kind = rng.choice([Kind.MDO, Kind.MIDPOINT_PEG, Kind.LIMIT])
            limit = price if kind is Kind.LIMIT else rng.choice([0, price])
            side = rng.choice([Side.BUY, Side.SELL, Side.SHORT])
            stage.apply(NewOrder("Q", f"o{number}", "XYZ", side, 100, limit, kind))
        for state in stage.view.orders():
            steps = story_by_order_id(lambda _: stage.entries, state.order_id)["steps"]
            assert parse_price(steps[-1]["price"] or "0") == state.price
            if state.order.kind is Kind.MDO and state.price:
                told = [step["summary"] for step in steps if step["event"] == "discretion"]
                reach = f"discretion to {format_price(state.reach)}"
                assert ["no discretion", *told][-1] == (reach if state.reach else "no discretion")
                compared += 1
    assert compared
