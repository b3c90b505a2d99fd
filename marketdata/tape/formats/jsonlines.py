"""A file of the lines that the tick port takes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, final

from exchange.messages.commands import Quote, Sale
from exchange.messages.hours import OPENING
from marketdata.tape.port import wire
from marketdata.tape.reading import reader
from marketdata.tape.reading.eligibility import limits_of
from marketdata.tape.reading.ordering import Row, SortingReader
from marketdata.tape.reading.source import Source
from marketdata.tape.reading.times import date_in_name, has_date
from marketdata.tape.symbols import is_series, tape_name
from marketdata.tape.tick import TapeOptions, TickCommand


@final
class JsonLinesReader(SortingReader):
    """A line with no time happens at the latest time given before it, else at the first."""

    def __init__(self, source: Source, options: TapeOptions) -> None:
        super().__init__(source, options, "JSON lines")
        self._day = -1
        self._lot = self.settle_lot(False) if options.sizes else 1

    def rows(self) -> Iterator[Row]:
        time = next((time for _, time, _ in self._lines() if time is not None), None)
        if time is None:
            time = self.settle_day(date_in_name(self.source.name)) + OPENING
            self.assume("no line has a time, so all happen at 09:30")
        for line, given, fields in self._lines():
            time = time if given is None else given
            if fields["type"] == "time":
                self.clock_time = max(self.clock_time, time)
            try:
                command = self._command(fields)
            except ValueError as error:
                raise self.source.fault(line, error) from None
            if command is not None:
                yield time, line, command
        if self.times.saw_local:
            self.note_zone()
        self.note_dates()

    def _lines(self) -> Iterator[tuple[int, int | None, dict[str, Any]]]:
        for number, line in enumerate(self.source.lines(), 1):
            if not line.strip():
                continue
            try:
                fields = wire.parse_line(line)
                text = wire.text_of(fields, "time")
            except ValueError as error:
                raise self.source.fault(number, error) from None
            if self._day < 0 and 0 < text.find(":") < 3 and not has_date(text):
                self._day = self.settle_day(date_in_name(self.source.name))
            try:
                time = self.times.moment(text, self._day) if text else None
            except ValueError as error:
                raise self.source.fault(number, error) from None
            yield number, time, fields

    def _command(self, fields: dict[str, Any]) -> TickCommand | None:
        if fields["type"] in ("time", "sync", "instruments"):
            return None
        if fields["type"] == "circuit_breaker":
            return wire.command_of(fields, "")
        symbol = tape_name(wire.text_of(fields, "symbol") or self.options.symbol)
        if not self.picked(symbol):
            self.counts[reader.UNPICKED] += 1
            return None
        command = wire.command_of(fields, symbol)
        if isinstance(command, Quote):
            lot = 1 if is_series(symbol) else self._lot
            return self.quote(
                symbol, command.venue,
                command.bid, command.bid_size * lot, command.ask, command.ask_size * lot,
            )  # fmt: skip
        if isinstance(command, Sale):
            return self.sale(
                symbol, command.price, command.quantity, limits_of(command), command.venue
            )
        return command
