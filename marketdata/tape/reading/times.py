"""Dates and times as files spell them, read to the nanosecond."""

from __future__ import annotations

import re
from datetime import date, datetime, timedelta
from typing import Final, final
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from exchange.messages import eastern
from exchange.messages.units import HOUR, MINUTE, SECOND
from marketdata.tape.reading.numerals import bare_digits
from marketdata.tape.tick import TapeError

_MONTHS: Final = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_CLOCK: Final = re.compile(
    r"(?:0D|(?P<date>.*?\d)(?:[TD]|,? +(?:at )?|[-:_]))??"  # kdb+ writes D, and 0D for no date
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*(?P<zone>Z|UTC|GMT|E[SD]?T)?(?P<offset>[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_WEEKDAY: Final = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? *", re.IGNORECASE)
_MIDNIGHT: Final = re.compile(r"[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? AM)$")
_NAMED_DATE: Final = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)(?!\d)")
_EPOCH_UNITS: Final = {10: SECOND, 13: 1_000_000, 16: 1_000, 19: 1}
_ZONE_OFFSETS: Final = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -5 * HOUR, "EDT": -4 * HOUR}


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo("UTC" if name.upper() == "UTC" else name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise TapeError(f"{name!r} is not a time zone like UTC or America/Chicago") from None


def date_in_name(name: str) -> date | None:
    """The date in a file's name, if it holds just one."""
    found = set()
    for year, _, month, day in _NAMED_DATE.findall(name):
        try:
            found.add(date(int(year), int(month), int(day)))
        except ValueError:
            continue
    return found.pop() if len(found) == 1 else None


def nanos_of(fraction: str) -> int:
    return int(fraction[:9].ljust(9, "0"))


def has_date(text: str) -> bool:
    match = _CLOCK.fullmatch(" ".join(text.split()))
    return match is None or match["date"] is not None


@final
class Times:
    """Reads one file's times. `hint`, a date that the file holds, tells 7/10 from 10/7."""

    def __init__(self, zone: str, hint: date | None) -> None:
        self._zone = zone_named(zone) if zone else None
        self._hint = hint
        self._day_first: bool | None = None
        self._days: dict[str, int] = {}
        self._second_key = ("", -1)
        self._second = 0
        self.saw_local = False
        self.date_example = ""  # how the first date whose order of parts is a habit was read

    def local(self, wall: int) -> int:
        """The venue time of a wall-clock time in the file's zone."""
        self.saw_local = True
        if self._zone is None:
            return wall
        moment = datetime(1970, 1, 1) + timedelta(seconds=wall // SECOND)
        return eastern.from_datetime(moment.replace(tzinfo=self._zone)) + wall % SECOND

    def moment(self, text: str, day: int) -> int:
        """`day` is the midnight of a time that has no date, or -1 if there is none."""
        head, dot, fraction = text.partition(".")
        if fraction.endswith("Z"):
            head, fraction = head + "Z", fraction[:-1]
        if head.count(":") < 2 or (dot and not (fraction.isdigit() and fraction.isascii())):
            return self._read(text, day)
        # Rows come many to a second, so the last second is kept.
        if (head, day) != self._second_key:
            self._second = self._read(text, day) - nanos_of(fraction)
            self._second_key = (head, day)
        return self._second + nanos_of(fraction)

    def packed(self, text: str, day: int) -> int:
        """Daily TAQ's HHMMSS and decimals. A spreadsheet drops its leading zero."""
        digits = text if text.isdigit() else bare_digits(text)
        if not digits.isdigit():
            return self.moment(text, day)
        if len(digits) % 3 == 2:
            digits = "0" + digits
        if len(digits) not in (6, 9, 12, 15):
            raise ValueError(f"{text[:50]!r} is not a time like 093000123456789")
        return self.moment(f"{digits[:2]}:{digits[2:4]}:{digits[4:6]}.{digits[6:] or 0}", day)

    def learn(self, text: str) -> None:
        """Take the order of day and month from a date or time, if it shows it."""
        match = _CLOCK.fullmatch(" ".join(text.split()))
        try:
            self.midnight((match["date"] or "") if match else text)
        except ValueError:
            return

    def midnight(self, text: str) -> int:
        day = self._days.get(text)
        if day is None:
            if len(self._days) > 1000:
                self._days.clear()
            day = self._days[text] = eastern.midnight(self._date(text))
        return day

    def _read(self, text: str, day: int) -> int:
        text = " ".join(text.split())
        match = _CLOCK.fullmatch(text) if ":" in text and len(text) < 80 else None
        if match is None:
            return _epoch(text)
        hour, minute, second = int(match["hour"]), int(match["minute"]), int(match["second"] or 0)
        if hour > (12 if match["half"] else 23) or minute > 59 or second > 59:
            raise ValueError(f"{text!r} is not a time of day")
        if match["half"]:
            hour = hour % 12 + (12 if match["half"] in "pP" else 0)
        if match["date"]:
            day = self.midnight(match["date"])
        elif day < 0:
            raise ValueError(f"{text!r} has no date; give one with --date")
        wall = day + hour * HOUR + minute * MINUTE + second * SECOND
        wall += nanos_of(match["fraction"] or "")
        zone, offset = (match["zone"] or "").upper(), match["offset"]
        if offset:
            east = int(offset[1:3]) * HOUR + int(offset[3:].lstrip(":") or 0) * MINUTE
            return eastern.from_utc(wall + east if offset[0] == "-" else wall - east)
        if zone in _ZONE_OFFSETS:
            time = eastern.from_utc(wall - _ZONE_OFFSETS[zone])
            if zone in ("EST", "EDT") and time != wall:
                # People write EST all year round, and some vendors mean it.
                raise ValueError(
                    f"{text!r} may be an hour out, since New York was not on {zone} then; "
                    "write ET for its clock, or an offset like -05:00"
                )
            return time
        return wall if zone else self.local(wall)

    def _date(self, text: str) -> date:
        bare = _MIDNIGHT.sub("", _WEEKDAY.sub("", bare_digits(text)[:80])).lower()
        parts: list[str] = re.findall(r"[0-9]+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)", "", bare))
        if len(parts) == 1 and len(parts[0]) == 8:
            parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
        fault = ValueError(f"{text[:50]!r} is not a date like 2012-07-10, from 1971 to 2099")
        if len(parts) != 3:
            _refuse_serial(text)
            raise fault
        if len(parts[0]) == 4 and parts[0].isdigit():
            readings = [_date_of(parts[0], parts[1], parts[2]), None]
        else:
            readings = [
                _date_of(parts[2], parts[0], parts[1]),
                _date_of(parts[2], parts[1], parts[0]),
            ]
            if "".join(parts).isdigit():
                return self._choose(text, readings[0], readings[1], fault)
        found = readings[0] or readings[1]
        if found is None:
            raise fault
        return found

    def _choose(
        self, text: str, month_first: date | None, day_first: date | None, fault: ValueError
    ) -> date:
        if self._day_first is None and month_first != day_first:
            if month_first is None or day_first is None:
                self._day_first = month_first is None
            elif self._hint in (month_first, day_first):
                self._day_first = self._hint == day_first
            elif "." in text:  # nobody writes the month first with dots
                self._day_first = True
            else:
                raise ValueError(
                    f"{text!r} may be {month_first} or {day_first}; say which with --date"
                )
        found = day_first if self._day_first else month_first
        if found is None:
            raise fault
        self.date_example = self.date_example or f"{text.strip()[:50]!r} read as {found}"
        return found


def _date_of(year: str, month: str, day: str) -> date | None:
    named = [name for name in _MONTHS if len(month) > 2 and name.startswith(month)]
    try:
        number = int(year)
        if len(year) == 2:
            number += 2000 if number < 71 else 1900
        found = date(number, _MONTHS.index(named[0]) + 1 if named else int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if 1970 < found.year < 2100 else None


def _refuse_serial(text: str) -> None:
    if re.fullmatch(r"\s*\d{1,5}([.,]\d+)?\s*", text):
        raise ValueError(
            f"{text[:50]!r} may count days, as a spreadsheet does, or seconds; "
            "write dates and times like 2012-07-10 and 10:00:01.5"
        )


def _epoch(text: str) -> int:
    """Seconds to nanoseconds since 1970 UTC, told apart by their length."""
    whole, _, fraction = bare_digits(text).replace(",", ".").partition(".")
    digits = whole + fraction
    if digits.isascii() and digits.isdigit() and len(whole) in _EPOCH_UNITS:
        unit = _EPOCH_UNITS[len(whole)]
        utc = int(whole) * unit + nanos_of(fraction) * unit // SECOND
        if utc < eastern.LAST_TIME:
            return eastern.from_utc(utc)
    _refuse_serial(text)
    if re.fullmatch(r"[\d.,]+[eE]\+?\d+", text):
        raise ValueError(f"{text[:50]!r} has lost digits, as long numbers do in a spreadsheet")
    raise ValueError(f"{text[:50]!r} is not a time like 2012-07-10T10:00:01.5 or 10:00:01.5")
