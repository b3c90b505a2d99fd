"""Trading days, for tapes that must choose their own dates."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, TypeAlias

from exchange.messages import eastern
from exchange.messages.hours import OPENING, open_hours
from exchange.messages.units import DAY, HOUR

# Whether the market opens on a venue time's date.
Calendar: TypeAlias = Callable[[int], bool]

CLOSE: Final = 16 * HOUR
FIRST_ORDER, LAST_ORDER = open_hours(2012)  # when either rulebook takes orders


def is_weekday(time: int) -> bool:
    return eastern.to_date(time).weekday() < 5


def on_trading_day(time: int, trades_on: Calendar) -> int:
    """The same time of day, on its own date or else the next on which the market opens."""
    while not trades_on(time):
        time += DAY
    return time


def first_open_time(time: int, trades_on: Calendar) -> int:
    """`time` itself if the venue takes orders then, else the next opening bell."""
    if trades_on(time) and FIRST_ORDER <= time % DAY < LAST_ORDER:
        return time
    bell = time - time % DAY + OPENING
    return on_trading_day(bell if bell > time else bell + DAY, trades_on)
