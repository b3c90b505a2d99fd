"""Reading scenario text: a bad line is named with its cause, and odd typing changes nothing."""

import pytest

from exchange.messages.message import fields_of
from exchange.messages.settings import Limits, Rules
from exchange.messages.terms import Terms
from pegboard.scenario import orders, setup
from pegboard.scenario.line import BadScenario
from pegboard.scenario.runner import check, run


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("byu b 100 @ 10", "unknown verb 'byu'; did you mean buy?"),
        ("buy b 100 @ 10 hiden", "did you mean hidden?"),
        ("buy b 100 @ 10 show", "show is written show=VALUE"),
        ("buy b 100 @ 10 show=", "show="),
        ("buy b 100 @ 10 ioc=yes", "ioc takes no value"),
        ("buy b 100 @ 10 show=1 show=2", "show is given twice"),
        ("buy b 100 @ 10 ioc fok", "ioc and fok cannot both be given"),
        ("buy b 100 @ 10 ioc until=11:00", "cannot both be given"),
        ("buy b 100 10.00", "'10.00' does not belong here"),
        ("buy 100 @ 10", "the order's name: '100' is not a name"),
        ("buy b", "the quantity is missing"),
        ("buy b 1,000 @ 10", "'1,000' is not a whole number"),
        ("buy b 100 @ 10,01", "'10,01' is not a decimal number"),
        ("buy b 100 @ 10.00001", "more than four decimals"),
        ("buy b 100 @ -10", "negative"),
        ("buy b 100 @ " + "9" * 30, "too large"),
        ("buy b 100 maker_peg maker_offset=2", "a percentage like 9.5%"),
        ("buy b 100 @ 10 by=NOBODY", "unknown session 'NOBODY'"),
        ("buy a 10 agency", "contra order on the next line"),
        ("sell c 10 @ 1 contra", "contra order on the next line"),
        ("replace ghost 100", "unknown order 'ghost'"),
        ("bust first", "no trade here"),
        ("quote 10.00 10.03", "an x between them"),
        ("quote 10.00 x 10.03 symbol=XYY", "did you mean XYZ?"),
        ("trade 100", "needs a price"),
        ("at 9:00", "cannot go back"),
        ("at 25:00", "not a time"),
        ("at 2012-02-30 10:00", "the date"),
        ("at 07/11/2012 10:00", "not a time"),
        ("wait 5", "a duration like"),
        ("wait 25h", "longest wait"),
        ("rules inward_point=2%", "did you mean inward_points?"),
        ("limits NOBODY max_quantity=1", "unknown firm"),
        ("option C underlying=XYZ", "needs expiry="),
        ("session S makes=XYZ", "needs market_maker"),
        ("expect", "expectation is missing"),
        ("expect order first", "checks nothing"),
        ("expect order first prize=9", "did you mean price?"),
        ("expect order frist leaves=1", "did you mean first?"),
        ("expect cancelled frist", "did you mean first?"),
        ('expect cancelled first saying=""', "it is empty"),
        ("expect market", "checks nothing"),
        ("expect book", "expect book empty"),
        ("expect reference 100 @ 9 x 10", "prices only"),
        ("expect bands 100 @ 9 x 10", "prices only"),
        ("first 1 | 9.00 |", "belong under `expect book`"),
        ("case", "needs a title"),
        ("# " + "x" * 2000, "longer than"),
    ],
)
def test_bad_line(line, cause):
    with pytest.raises(BadScenario) as error:
        check(f"buy first 1 @ 9\n\n{line}\nexpect order first leaves=1", "f")
    assert str(error.value).startswith("f, line 3: ")
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("b 1 | 9.00", "bids | price | offers"),
        ("b | 8.00 |", "not an order"),
        ("b 1 | 9.00 |", "must fall"),
        ("b 1 | |", "not a decimal"),
    ],
)
def test_bad_row_of_a_ladder(row, cause):
    with pytest.raises(BadScenario) as error:
        check(f"expect book\na 1 | 9.00 |\n{row}", "f")
    assert str(error.value).startswith("f, line 3: ")
    assert cause in str(error.value)


@pytest.mark.parametrize(
    "text", ["", "# a comment", "buy b 1 @ 9", "expect book empty\ncase idle\nwait 1s"]
)
def test_a_case_must_expect_something(text):
    with pytest.raises(BadScenario, match="nothing is checked"):
        check(text)


def test_a_bad_line_is_found_before_any_case_runs():
    with pytest.raises(BadScenario, match="line 4"):
        next(run("case one\nexpect book empty\ncase two\nexpect bok"))


def test_shared_lines_count_toward_the_limit_in_every_case():
    with pytest.raises(BadScenario, match="more than 100,000"):
        check("wait 1s\n" * 400 + "case c\nexpect book empty\n" * 400)


def test_typing_that_changes_nothing():
    check(
        "QUOTE\t$10.00 \u00d7 10.030\r\n"
        "  Buy b\u00a0100@10 Primary_Peg OFFSET = \u22120.01#a comment | with a bar\r"
        "buy x 1 @ 10.001\n"
        "Expect Rejected x saying=\u201c10.001\u201d\n"
        "Expect Book\n\n|10.00|\nb 100|9.99|\n"
    )


@pytest.mark.parametrize("quote", ["10.00\u00d710.03", "$10.00x$10.03", "5 @ 10.00x7 @ 10.03"])
def test_a_quote_with_no_spaces_as_the_filings_print_it(quote):
    check(f"quote {quote}\nbuy a1.5x2 1 @ 9\nexpect nbbo 10.00 x 10.03")


def test_every_term_and_setting_can_be_written():
    assert {*orders.TERMS, "routing", "expires_at", "auction_id"} == set(fields_of(Terms))
    assert set(setup.RULES) == set(fields_of(Rules))
    assert {*setup.LIMITS, "firm"} == set(fields_of(Limits))


def test_the_clock_stops_at_the_end_of_2099():
    last = "at 2099-12-31 23:59:59\nwait 999ms\nexpect market phase=closed\n"
    check(last)
    with pytest.raises(BadScenario, match="line 4: the clock cannot go past the end of 2099"):
        check(last + "wait 1ms")
