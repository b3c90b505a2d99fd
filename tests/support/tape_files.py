"""Small tick files for tests, and their ticks in a form that is easy to write down."""

from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from marketdata.tape.playing.tape import open_tape
from marketdata.tape.tick import TapeError, TapeOptions

HEADER = "time,symbol,bid,bid_size,ask,ask_size\n"


def at(clock, day="2012-07-10"):
    """A venue time, worked out without the product."""
    whole, _, fraction = clock.partition(".")
    elapsed = datetime.fromisoformat(f"{day}T{whole}") - datetime(1970, 1, 1)
    return elapsed // timedelta(seconds=1) * 10**9 + int(fraction.ljust(9, "0"))


def write(folder, content, name="ticks.csv"):
    path = Path(folder, name)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def play(*paths, **options):
    """The ticks, then all that the tape said about them."""
    with closing(open_tape(paths, TapeOptions(**options))) as tape:
        return list(tape), "\n".join(tape.assumptions + tape.summary())


def read(*paths, **options):
    return play(*paths, **options)[0]


def fault(*paths, **options):
    with pytest.raises(TapeError) as caught:
        read(*paths, **options)
    return str(caught.value)
