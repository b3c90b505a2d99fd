"""Nasdaq ITCH 5.0 files, and recordings of our own feed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from typing import Final, final

from marketdata.tape.history.itch_messages import LENGTH_OF, ItchMessages
from marketdata.tape.history.reader import HistoryReader
from marketdata.tape.history.record import Record
from marketdata.tape.reading.reader import UNPICKED
from marketdata.tape.reading.source import DAMAGE, Source
from marketdata.tape.reading.times import date_in_name
from marketdata.tape.symbols import tape_name
from marketdata.tape.tick import TapeOptions

_CHUNK: Final = 32 * 1024
# Our own sessions' names, then the two ways that Nasdaq has named its files.
_DATED_NAMES: Final = (
    (r"(\d{8})[0-9A-Za-z]{2}(?![0-9A-Za-z])", "%Y%m%d"),
    (r"(\d{8})\.", "%m%d%Y"),
    (r"S(\d{6})-v", "%m%d%y"),
)


def is_itch(magic: bytes) -> bool:
    return len(magic) > 2 and magic[0] == 0 and 0 < magic[1] == LENGTH_OF[magic[2]]


def _date_in(name: str) -> date | None:
    for pattern, spelling in _DATED_NAMES:
        if found := re.match(pattern, name):
            with suppress(ValueError):
                day = datetime.strptime(found[1], spelling).date()
                if 1970 < day.year < 2100:
                    return day
    return date_in_name(name)


@final
class ItchReader(HistoryReader):
    def __init__(self, source: Source, options: TapeOptions, as_tape: bool) -> None:
        super().__init__(source, options, "ITCH 5.0", as_tape)
        self._day = self.settle_day(_date_in(source.name))

    def feed(self, record: Record) -> Iterator[None]:
        messages = ItchMessages(record, self._day, self._pick)
        rest = b""
        with self.source.open() as stream:
            try:
                while chunk := stream.read1(_CHUNK):
                    rest = messages.read(rest + chunk)
                    if messages.skipped:
                        self.counts[UNPICKED] = messages.skipped
                    yield None
                if rest:
                    raise ValueError("the file is cut off inside it")
            except (ValueError, *DAMAGE) as error:
                place = f"message {messages.count + 1}, at byte {messages.offset}"
                cause = error if isinstance(error, ValueError) else f"damaged or cut off ({error})"
                raise self.source.fault(0, f"{place}: {cause}") from None

    def symbols(self) -> list[str]:
        """A whole day is too long to read for this, once all that were picked have come."""
        found: dict[str, None] = {}
        for _, command in self.ticks():
            found[command.symbol] = None
            if len(found) == len(self.options.symbols):
                break
        return list(found)

    def _pick(self, stock: str) -> str:
        symbol = tape_name(stock)
        return symbol if self.picked(symbol) else ""
