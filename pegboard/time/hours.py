"""Which hours the simulated clock runs through, and where it lands when it skips."""

from __future__ import annotations

from exchange.messages.eastern import LAST_TIME
from exchange.messages.hours import OPENING, open_hours
from exchange.messages.settings import Rules
from exchange.messages.units import DAY, MINUTE
from pegboard.time.calendar import close_of, is_trading_day, next_trading_day

# With crosses, Regular hours are joined early enough to enter the opening cross.
_BEFORE_THE_CROSS = 6 * MINUTE


def midnight_after(time: int) -> int:
    return time - time % DAY + DAY


def skips_at(time: int, regular_only: bool, rules: Rules) -> int:
    """When a clock that runs on from `time` leaves the day.

    One that was set into After Hours runs through them, even if it would not enter them.
    """
    midnight, close = time - time % DAY, close_of(time)
    return midnight + (close if regular_only and time % DAY < close else _end(rules))


def next_opening(time: int, regular_only: bool, rules: Rules) -> int:
    """After the calendar's last day there is none, and the clock stops at its last instant."""
    start = open_hours(rules.rulebook)[0]
    if regular_only:
        start = OPENING - (_BEFORE_THE_CROSS if rules.has_crosses() else 0)
    return min(next_trading_day(time) + start, LAST_TIME - 1)


def first_open_time(time: int, regular_only: bool, rules: Rules) -> int:
    """`time` itself, if the venue is open then."""
    if not is_trading_day(time) or time % DAY >= _end(rules):
        return next_opening(time, regular_only, rules)
    early = time % DAY < open_hours(rules.rulebook)[0]
    return next_opening(time - DAY, regular_only, rules) if early else time


def _end(rules: Rules) -> int:
    return open_hours(rules.rulebook)[1]
