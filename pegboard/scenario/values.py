"""The kinds of value in a scenario. Each reader raises ValueError with the form it wants."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from datetime import date
from typing import TypeVar

from exchange.messages.units import DOLLAR, HOUR, MINUTE, SECOND, format_price, parse_price

T = TypeVar("T")

# Far above any price or size that the core takes, so that it does the rejecting.
_LARGEST = 10**15
_UNITS = {"ms": SECOND // 1000, "s": SECOND, "m": MINUTE, "h": HOUR}


def _match(pattern: str, text: str, form: str) -> re.Match[str]:
    found = re.fullmatch(pattern, text, re.ASCII)
    if not found:
        raise ValueError(f"{text[:50]!r} is not {form}")
    return found


def count(text: str) -> int:
    return int(_match(r"\d{1,15}", text, "a whole number like 1000")[0])


def signed_amount(text: str) -> int:
    value = parse_price(text.removeprefix("$"))
    if abs(value) > _LARGEST:
        raise ValueError(f"{text!r} is too large")
    return value


def price(text: str) -> int:
    value = signed_amount(text)
    if value < 0:
        raise ValueError(f"{text!r} is negative")
    return value


def price_or_none(text: str) -> int:
    return 0 if text.lower() == "none" else price(text)


def spell_price(value: int) -> str:
    return format_price(value) if value else "none"


def percent(text: str) -> int:
    return price(_match(r"([\d.]+)%", text, "a percentage like 9.5%")[1])


def duration(text: str) -> int:
    found = _match(r"([\d.]{1,9})(ms|s|m|h)", text, "a duration like 500ms, 1.5s, 5m or 1h")
    return parse_price(found[1]) * _UNITS[found[2]] // DOLLAR


def clock(text: str) -> int:
    """Nanoseconds since midnight."""
    pattern = r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?"
    hours, minutes, seconds, fraction = _match(
        pattern, text, "a time like 9:45 or 15:35:00.5"
    ).groups("0")
    whole = int(hours) * HOUR + int(minutes) * MINUTE + int(seconds) * SECOND
    return whole + int(fraction.ljust(9, "0"))


def day(text: str) -> date:
    _match(
        r"(197[1-9]|19[89]\d|20\d\d)-\d\d-\d\d", text, "a date like 2012-07-10, from 1971 to 2099"
    )
    return date.fromisoformat(text)


def name(text: str) -> str:
    return _match(
        r"[A-Za-z][\w.-]{0,31}", text, "a name: a letter, then up to 31 letters, digits or _ . -"
    )[0]


def names(text: str) -> tuple[str, ...]:
    return tuple(name(part) for part in text.split(","))


def phrase(text: str) -> str:
    if not text.strip():
        raise ValueError("it is empty")
    return text


def choice(table: Mapping[str, T]) -> Callable[[str], T]:
    def read(text: str) -> T:
        if text.lower() not in table:
            raise ValueError(f"{text[:50]!r} is not one of {', '.join(table)}")
        return table[text.lower()]

    return read


def keywords(*words: str) -> Callable[[str], str]:
    return choice({word: word for word in words})


yes_no = choice({"yes": True, "no": False})
on_off = choice({"on": True, "off": False})
