"""Five things that simulators often get wrong, seen over FIX, for every kind of order they touch.

The away market is 10.00 x 10.04.
"""

import pytest

from exchange.messages.commands import Sale
from fix_venue import Venue
from fix_wire import assert_messages

PEG = "40=P|44=10.00"
# Sells that rest, each with the price at which a buyer meets it.
RESTING = {
    "limit": ("44=10.02", "10.02"),
    "hidden": ("44=10.02|9479=I", "10.02"),
    "reserve": ("44=10.02|111=50", "10.02"),
    "discretionary": ("44=10.03|9622=0.01", "10.02"),
    "primary peg": (f"{PEG}|18=R", "10.04"),
    "market peg": (f"{PEG}|18=P|211=0.02", "10.02"),
    "midpoint peg": (f"{PEG}|18=M", "10.02"),
    "MDO": (f"{PEG}|18=d", "10.02"),
    "Market Maker Peg": (f"{PEG}|18=Q|7710=0|7711=1", "10.04"),
    "e-Quote": (f"{PEG}|18=R|7701=10.09", "10.04"),
}
every_resting_kind = pytest.mark.parametrize(("terms", "price"), RESTING.values(), ids=RESTING)


@pytest.fixture
def venue():
    return Venue()


@pytest.fixture
def a(venue):
    return venue.trader("A")


@pytest.fixture
def b(venue):
    return venue.trader("B")


@every_resting_kind
def test_a_replace_counts_earlier_fills(a, b, terms, price):
    a.order(f"54=2|{terms}")
    b.order(f"38=40|44={price}")
    assert_messages(a.read(), "150=F|14=40|151=60")
    assert_messages(a.replace(f"11=b|41=a|54=2|{terms}|44=10.01")[:1], "150=5|38=100|14=40|151=60")
    b.order("11=b|38=500|44=10.04|59=3|9303=B")
    assert_messages(a.read()[-1:], "11=b|39=2|14=100|151=0")


@pytest.mark.parametrize(
    "terms",
    ["", "9479=I", "111=50", "40=P|18=P", "40=P|18=R|9479=I|211=0.04", "40=P|18=M", "40=P|18=d"],
)
def test_an_order_that_a_replace_makes_marketable_trades(a, b, terms):
    b.order("54=2|44=10.02|9479=I")
    assert_messages(a.order(f"{terms}|44=5.00"), "150=0")
    assert_messages(a.replace(f"11=b|41=a|{terms}|44=10.02"), "150=5", "39=2|32=100|31=10.02")


@every_resting_kind
def test_a_cancel_just_after_the_last_fill_is_too_late(a, b, terms, price):
    order_id = a.order(f"54=2|{terms}")[0][37]
    b.order(f"44={price}")
    assert_messages(
        a.cancel("11=c|41=a|54=2")[-2:],
        "150=F|39=2|11=a|41=",
        f"35=9|11=c|41=a|37={order_id}|39=2|434=1|102=0",
    )


@pytest.mark.parametrize(
    "terms",
    ["44=10.02", "44=10.02|18=f", "44=10.01|9622=0.01", "44=10.02|9479=I", "40=1|44=|9303=B",
     "40=P|44=|18=P", "40=P|44=|18=M", "40=P|44=|18=d", "40=P|44=|18=R|9622=0.02"],
)  # fmt: skip
def test_an_ioc_for_10_against_5_leaves_nothing(venue, a, b, terms):
    b.order("54=2|38=5|44=10.02")
    assert_messages(
        a.order(f"38=10|59=3|{terms}"), "150=0", "32=5|31=10.02|151=5", "150=4|14=5|151=0"
    )
    assert venue.view.orders() == []


@pytest.mark.parametrize("terms", ["40=3|44=", "40=4|44=10.02"], ids=["stop", "stop-limit"])
@pytest.mark.parametrize("side", ["1", "2"])
@pytest.mark.parametrize("how", ["cancel", "replace and cancel", "mass cancel"])
def test_a_cancelled_stop_never_fires(venue, a, b, terms, side, how):
    stop = f"54={side}|99=10.02|{terms}"
    b.order(stop)
    a.order(stop)
    if how == "replace and cancel":
        a.replace(f"11=b|41=a|38=200|{stop}")
    if how == "mass cancel":
        answers = a.send("q", "11=c|530=7|60=<NOW>")
    else:
        answers = a.cancel(f"11=c|54={side}|41={'a' if how == 'cancel' else 'b'}")
    assert_messages(answers[-1:], "150=4")
    venue.submit(Sale("XYZ", 100_200, 100))
    assert a.read() == []
    assert b.read()[0][58].startswith("STOP_TRIGGERED")  # its twin, left alone, does fire
