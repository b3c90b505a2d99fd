"""A strategy with no `on_report` has its reports read late, to the same effect."""

import pytest

from pegboard_client._strategy.trader import Trader


def trader_with_order(on_report=None):
    trader = Trader(lambda message_type, fields: 1, lambda: "20120710-14:00:00", on_report)
    return trader, trader.submit("buy", 100_000, "XYZ", "10.00", "a", {})


def fill(count, more="54=1"):
    text = f"37=1|11=a|17={count}|150=F|39=1|32=1|31=10|55=XYZ|{more}|14={count}|"
    return text.replace("|", "\x01")


@pytest.mark.parametrize("on_report", [None, lambda report: None])
@pytest.mark.parametrize(
    ("more", "positions"), [("54=1", {"XYZ": 1}), ("54=2", {"XYZ": -1}), ("54=1|201=1", {})]
)
def test_a_fill_counts_as_it_says_though_an_older_order_had_the_id(on_report, more, positions):
    trader, _ = trader_with_order(on_report)
    trader.hear("8", fill(1, more))
    assert trader.positions == positions


def test_an_order_with_many_fills_keeps_few_unread():
    trader, order = trader_with_order()
    for count in range(1, 1001):
        trader.hear("8", fill(count))
    assert len(order._unread) < 100
    assert [report.filled for report in order.reports] == list(range(1, 1001))
    assert (order.filled, trader.positions) == (1000, {"XYZ": 1000})
