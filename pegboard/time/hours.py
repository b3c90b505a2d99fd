"""Which hours the simulated clock runs through, and where it lands when it skips."""

from __future__ import annotations

from exchange.messages.eastern import LAST_TIME
from exchange.messages.units import DAY, HOUR, MINUTE
from pegboard.time.calendar import close_of, is_trading_day, next_trading_day

_PRE_OPENING = 8 * HOUR
_OPEN = 9 * HOUR + 30 * MINUTE
_END = 17 * HOUR


def midnight_after(time: int) -> int:
    return time - time % DAY + DAY


def skips_at(time: int, regular_only: bool) -> int:
    """When a clock that runs on from `time` leaves the day.

    One that was set into After Hours runs through them, even if it would not enter them.
    """
    midnight, close = time - time % DAY, close_of(time)
    return midnight + (close if regular_only and time % DAY < close else _END)


def next_opening(time: int, regular_only: bool) -> int:
    """After the calendar's last day there is none, and the clock stops at its last instant."""
    return min(next_trading_day(time) + (_OPEN if regular_only else _PRE_OPENING), LAST_TIME - 1)


def first_open_time(time: int, regular_only: bool) -> int:
    """`time` itself, if the venue is open then."""
    if not is_trading_day(time) or time % DAY >= _END:
        return next_opening(time, regular_only)
    return next_opening(time - DAY, regular_only) if time % DAY < _PRE_OPENING else time
