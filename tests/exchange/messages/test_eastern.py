from calendar import timegm
from datetime import UTC, date, datetime
from random import Random

import pytest

from exchange.messages import eastern


def nanos(text):
    return timegm(datetime.fromisoformat(text).timetuple()) * 10**9


@pytest.mark.parametrize(
    ("utc", "wall"),
    [
        ("2012-07-10 13:30:00", "2012-07-10 09:30:00"),
        ("2012-01-10 14:30:00", "2012-01-10 09:30:00"),
        ("2012-07-11 03:59:59", "2012-07-10 23:59:59"),
        ("2012-03-11 06:59:59", "2012-03-11 01:59:59"),  # the clocks go forward
        ("2012-03-11 07:00:00", "2012-03-11 03:00:00"),
        ("2012-11-04 05:59:59", "2012-11-04 01:59:59"),  # and back
        ("2012-11-04 07:00:00", "2012-11-04 02:00:00"),
        ("2006-03-20 14:30:00", "2006-03-20 09:30:00"),  # before 2007 they did so in April
    ],
)
def test_utc_and_eastern(utc, wall):
    assert eastern.from_utc(nanos(utc) + 1) == nanos(wall) + 1
    assert eastern.to_utc(nanos(wall) + 1) == nanos(utc) + 1
    assert eastern.from_datetime(datetime.fromisoformat(utc).replace(tzinfo=UTC)) == nanos(wall)


def test_dates():
    assert eastern.midnight(date(2012, 7, 10)) == nanos("2012-07-10")
    assert eastern.to_date(nanos("2012-07-11") - 1) == date(2012, 7, 10)


@pytest.mark.parametrize(
    ("text", "fraction"),
    [
        ("2012-07-10T10:00:01", 0),
        ("2012-07-10 10:00:01.5", 500_000_000),
        ("2012-07-10T14:00:01.000000001Z", 1),
        ("2012-07-10T19:30:01.1234567899+05:30", 123_456_789),
    ],
)
def test_a_time_is_read_to_the_nanosecond(text, fraction):
    assert eastern.parse_time(text) == nanos("2012-07-10 10:00:01") + fraction


@pytest.mark.parametrize(
    "text", ["", "10:00", "2012-02-30T10:00", "2012-07-10T10:00:01.", "1970-01-01", "2100-01-01",
     "2012-07-10T10:00.5", "2012-07-10.5", "2012-07-10T10:00:01.5.5",
     "2099-12-31T23:00-12:00", "1971-01-01T00:00Z", "9999-12-31T23:00-12:00"],
)  # fmt: skip
def test_what_is_no_time_is_refused(text):
    with pytest.raises(ValueError, match="is not a time"):
        eastern.parse_time(text)


def test_times_read_back_as_written():
    random = Random(0)
    for _ in range(500):
        time = random.randrange(nanos("1971-01-01"), nanos("2100-01-01"))
        time -= time % random.choice([1, 1000, 10**9])
        assert eastern.parse_time(eastern.format_time(time)) == time
