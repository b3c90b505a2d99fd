from decimal import Decimal
from random import Random

import pytest

from exchange.messages.units import format_clock, format_percent, format_price, parse_price


@pytest.mark.parametrize(
    ("text", "price"),
    [
        ("10.015", 100_150), ("0.0001", 1), (".5", 5000), ("7.", 70_000), ("007", 70_000),
        ("+1", 10_000), ("-0.01", -100), ("-0", 0), ("1.230000000", 12_300),
    ],
)  # fmt: skip
def test_a_price_is_read_exactly(text, price):
    assert parse_price(text) == price


@pytest.mark.parametrize(
    "text",
    ["", ".", "-", "+-1", "1e3", "1,000", "1_0", " 1", "1.2.3", "nan", "\u0661", "\xb2", "1" * 41],
)
def test_what_is_not_a_plain_decimal_is_refused(text):
    with pytest.raises(ValueError, match="not a decimal number"):
        parse_price(text)


def test_a_fifth_decimal_is_refused_rather_than_rounded():
    with pytest.raises(ValueError, match="more than four decimals"):
        parse_price("10.00001")


def test_prices_are_written_as_decimal_would():
    random = Random(0)
    for _ in range(2000):
        price = random.randint(-(10**6), 10**6) * random.choice([1, 10, 100, 10_000])
        text = format_price(price)
        assert Decimal(text) * 10_000 == price == parse_price(text)
        decimals = -Decimal(text).normalize().as_tuple().exponent
        assert len(text.partition(".")[2]) == max(2, decimals)


@pytest.mark.parametrize(
    ("percent", "text"),
    [(0, "0%"), (95_000, "9.5%"), (200_000, "20%"), (1_000_000, "100%"), (1, "0.0001%")],
)
def test_percentages(percent, text):
    assert format_percent(percent) == text


@pytest.mark.parametrize(
    ("seconds", "nanos", "text"),
    [
        (0, 0, "00:00:00"),
        (35_100, 0, "09:45:00"),
        (36_010, 500_000_000, "10:00:10.5"),
        (86_399, 1, "23:59:59.000000001"),
        (86_400 + 60, 0, "00:01:00"),
    ],
)
def test_the_time_of_day(seconds, nanos, text):
    assert format_clock(seconds * 10**9 + nanos) == text
