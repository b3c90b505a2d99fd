"""Trading days and early closes, from the NYSE calendar of the `holidays` library.

Every function takes any venue time on the date in question.
"""

from __future__ import annotations

import re
from datetime import date
from functools import cache

from exchange.messages.eastern import to_date
from exchange.messages.units import DAY, HOUR, MINUTE

USUAL_CLOSE = 16 * HOUR
_SATURDAY = 5
# The library gives an early close's hour only in the day's name.
_CLOSES_AT = re.compile(r"close at (\d+):(\d\d)([ap])m")


@cache
def _named_days(year: int, category: str) -> dict[date, str]:
    from holidays import financial_holidays

    return dict(financial_holidays("NYSE", years=year, categories=category, language="en_US"))


def why_closed(time: int) -> str:
    """The name of the holiday or of the weekend's day, or "" on a trading day."""
    day = to_date(time)
    if day.weekday() >= _SATURDAY:
        return "Saturday" if day.weekday() == _SATURDAY else "Sunday"
    return _named_days(day.year, "public").get(day, "")


def is_trading_day(time: int) -> bool:
    return not why_closed(time)


def close_of(time: int) -> int:
    """The time of day at which Regular hours end, as `StartDay` takes it."""
    day = to_date(time)
    early = _CLOSES_AT.search(_named_days(day.year, "half_day").get(day, ""))
    if early is None:
        return USUAL_CLOSE
    hour = int(early[1]) % 12 + (12 if early[3] == "p" else 0)
    return hour * HOUR + int(early[2]) * MINUTE


def next_trading_day(time: int) -> int:
    """The midnight that starts the first trading day after this date."""
    return _first_trading_day(time + DAY, DAY)


def latest_trading_day(time: int) -> int:
    """The midnight that starts this date if it trades, else the last one that did."""
    return _first_trading_day(time, -DAY)


def _first_trading_day(time: int, step: int) -> int:
    while not is_trading_day(time):
        time += step
    return time - time % DAY
