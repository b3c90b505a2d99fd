"""Prices, percentages and times as integers, and their exact text forms."""

from __future__ import annotations

from math import gcd
from typing import Final

from exchange.messages.native import i64

DOLLAR: Final = 10_000
CENT: Final = 100
MAX_PRICE: Final = 2_000_000_000
MAX_QUANTITY: Final = 999_999_999
OPTION_MULTIPLIER: Final = 100

# Fees and P&L are in millionths of a dollar: real fees, and midpoints, have five decimals.
MONEY: Final = 1_000_000
MONEY_PER_PRICE: Final = 100

# Percentages carry four decimals, like prices, so one parser reads both.
PERCENT: Final = 10_000
WHOLE: Final = 1_000_000

# A venue time counts nanoseconds on the US Eastern wall clock since 1970-01-01, so the
# date is `time // DAY` and the time of day is `time % DAY`.
SECOND: Final = 1_000_000_000
MINUTE: Final = 60_000_000_000
HOUR: Final = 3_600_000_000_000
DAY: Final = 86_400_000_000_000
NEVER: Final = 4_600_000_000_000_000_000

_CENTS: Final = [f".{cents:02}" for cents in range(100)]


def is_usable(price: int, quantity: int) -> bool:
    return 0 < price <= MAX_PRICE and 0 < quantity <= MAX_QUANTITY


def whole_number(text: str) -> int:
    """The value of up to 18 digits, or -1."""
    size: i64 = len(text)
    if size == 0 or size > 18:
        return -1
    number: i64 = 0
    for index in range(size):
        digit: i64 = ord(text[index])
        if digit < 48 or digit > 57:
            return -1
        number = number * 10 + digit - 48
    return number


def parse_price(text: str) -> int:
    """Read a signed decimal as ten-thousandths. Raises ValueError rather than round."""
    return _parse_decimal(text, 4, "four")


def parse_fee(text: str) -> int:
    """Read dollars a share as millionths. Raises ValueError."""
    fee = _parse_decimal(text, 6, "six")
    if abs(fee) > 100 * MONEY:
        raise ValueError("a fee is in dollars a share, from -100 to 100")
    return fee


def parse_ratio(text: str) -> tuple[int, int]:
    """A split's new and old shares, from 4, 1.5, 3:2 or 1/10. Raises ValueError."""
    above, _, below = text.replace(":", "/").partition("/")
    try:
        new, old = parse_price(above.strip()), parse_price(below.strip() or "1")
    except ValueError:
        new = old = 0
    if not (0 < new <= MAX_QUANTITY and 0 < old <= MAX_QUANTITY):
        raise ValueError(f"{text[:50]!r} is not a ratio of new shares to old, like 4 or 1/10")
    return new // gcd(new, old), old // gcd(new, old)


def _parse_decimal(text: str, places: int, in_words: str) -> int:
    negative = text.startswith("-")
    whole, _, fraction = (text[1:] if negative or text.startswith("+") else text).partition(".")
    digits = whole + fraction
    if not (digits.isascii() and digits.isdigit()) or len(digits) > 40:
        raise ValueError(f"{text[:50]!r} is not a decimal number")
    fraction = fraction.rstrip("0")
    if len(fraction) > places:
        raise ValueError(f"{text!r} has more than {in_words} decimals")
    value = int(whole + fraction.ljust(places, "0"))
    return -value if negative else value


def format_price(price: int) -> str:
    """Two decimals, or as many more as the price needs: 10.00, 10.015, 0.1234."""
    if price < 0:
        return "-" + format_price(-price)
    if price % CENT == 0:
        return str(price // DOLLAR) + _CENTS[price % DOLLAR // CENT]
    fraction = str(price % DOLLAR + DOLLAR)
    return str(price // DOLLAR) + "." + fraction[1:3] + fraction[3:].rstrip("0")


def price_or_none(price: int) -> str | None:
    """For JSON, where the absent price, 0, is null."""
    return format_price(price) if price else None


def format_money(amount: int) -> str:
    """Like `format_price`, for millionths."""
    if amount < 0:
        return "-" + format_money(-amount)
    fraction = str(amount % MONEY + MONEY)
    return str(amount // MONEY) + "." + fraction[1:3] + fraction[3:].rstrip("0")


def format_percent(percent: int) -> str:
    return format_price(percent).rstrip("0").rstrip(".") + "%"


def format_clock(time: int) -> str:
    """The time of day, with a fraction only where there is one: 09:45:00, 10:00:01.5."""
    seconds, nanos = divmod(time % DAY, SECOND)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text}.{nanos:09}".rstrip("0") if nanos else text
