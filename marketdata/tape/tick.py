"""What a tape is made of, and what its user can say about it."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import TypeAlias

from exchange.messages.commands import Halt, Quote, Resume, Sale, SetBands, TripBreaker
from exchange.messages.recorded import Recorded

TickCommand: TypeAlias = Quote | Sale | Halt | Resume | SetBands | TripBreaker | Recorded
Tick: TypeAlias = tuple[int, TickCommand]


class TapeError(ValueError):
    """A tape that cannot be read. The message names the file, the place and the cause."""


@dataclass(frozen=True)
class TapeOptions:
    """The first four settle what a file cannot say. The rest choose what is played."""

    date: datetime.date | None = None
    symbol: str = ""
    timezone: str = ""  # of times that carry no offset; US Eastern if empty
    sizes: str = ""  # of quotes: "lots" or "shares"
    symbols: tuple[str, ...] = ()
    start: str = ""  # like `end`: a date and time, or a time on the tape's first day
    end: str = ""
    loop: bool = False
    expire_after: int = 0  # nanoseconds; zero: a quote stands until its venue replaces it
