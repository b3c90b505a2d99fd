"""Conversions between venue times and UTC, for the edges. The core itself needs none."""

from __future__ import annotations

from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

from exchange.messages.units import DAY, HOUR, SECOND, format_clock

ZONE: Final = "America/New_York"
# The calendar runs from the start of 1971 to the end of 2099, well short of NEVER.
FIRST_TIME: Final = 365 * DAY
LAST_TIME: Final = 47_482 * DAY
_EPOCH: Final = datetime(1970, 1, 1)


def _nanos(span: timedelta | None) -> int:
    return 0 if span is None else span // timedelta(microseconds=1) * 1000


@lru_cache(maxsize=64)
def _offset_at_utc_hour(hour: int) -> int:
    moment = (_EPOCH + timedelta(hours=hour)).replace(tzinfo=UTC)
    return _nanos(moment.astimezone(ZoneInfo(ZONE)).utcoffset())


@lru_cache(maxsize=64)
def _offset_at_eastern_hour(hour: int) -> int:
    return _nanos((_EPOCH + timedelta(hours=hour)).replace(tzinfo=ZoneInfo(ZONE)).utcoffset())


def from_utc(utc_nanos: int) -> int:
    return utc_nanos + _offset_at_utc_hour(utc_nanos // HOUR)


def to_utc(time: int) -> int:
    return time - _offset_at_eastern_hour(time // HOUR)


def from_datetime(moment: datetime) -> int:
    """A moment with no offset is US Eastern."""
    wall = _nanos(moment.replace(tzinfo=None) - _EPOCH)
    return wall if moment.tzinfo is None else from_utc(wall - _nanos(moment.utcoffset()))


def midnight(day: date) -> int:
    return (day - _EPOCH.date()).days * DAY


def to_date(time: int) -> date:
    return _EPOCH.date() + timedelta(days=time // DAY)


def format_time(time: int) -> str:
    """ISO 8601 with no offset: 2012-07-10T10:00:01.5."""
    return f"{to_date(time).isoformat()}T{format_clock(time)}"


def format_nanos(time: int) -> str:
    """The same with all nine decimals, so that times sort as text."""
    return f"{format_time(time - time % SECOND)}.{str(SECOND + time % SECOND)[1:]}"


def parse_time(text: str) -> int:
    """Read ISO 8601 to the nanosecond. A time with no offset is US Eastern."""
    head, dot, tail = text.partition(".")
    offset = tail.lstrip("0123456789")
    digits = tail[: len(tail) - len(offset)]
    try:
        if dot and (not digits or head.count(":") != 2 or "." in offset):
            raise ValueError
        moment = datetime.fromisoformat(head + offset)
    except ValueError:
        raise ValueError(f"{text[:50]!r} is not a time like 2012-07-10T10:00:01.5") from None
    # The year comes first, since an offset can carry a date out of datetime's own range.
    if 1970 <= moment.year <= 2100 and FIRST_TIME <= (time := from_datetime(moment)) < LAST_TIME:
        return time + int(digits[:9].ljust(9, "0")) % SECOND
    raise ValueError(f"{text[:50]!r} is not a time from 1971 to 2099")
