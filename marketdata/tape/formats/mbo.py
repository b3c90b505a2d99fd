"""Databento's market-by-order schema, in DBN or in a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from exchange.messages import eastern
from marketdata.tape.formats import databento
from marketdata.tape.formats.cells import Column
from marketdata.tape.formats.databento import DbnReader
from marketdata.tape.formats.table import TableReader
from marketdata.tape.history.mbo_actions import MboActions
from marketdata.tape.history.reader import HistoryReader
from marketdata.tape.history.record import Record
from marketdata.tape.minutes import Minutes
from marketdata.tape.reading.numerals import Numerals, TooFine, is_absent
from marketdata.tape.reading.reader import TOO_FINE, UNLISTABLE, UNPICKED, Reader

_ROWS_A_STOP: Final = 256


class _MboReader(HistoryReader):
    """Stands on the reader that the file would have had for another schema."""

    def __init__(self, inner: Reader, layout: str, as_tape: bool) -> None:
        super().__init__(inner.source, inner.options, layout, as_tape)
        inner.assumed, inner.settled = self.assumed, self.settled

    def wanted(self, symbol: str) -> bool:
        if symbol and self.picked(symbol):
            return True
        self.counts[UNPICKED if symbol else UNLISTABLE] += 1
        return False


@final
class DbnMboReader(_MboReader):
    def __init__(self, dbn: DbnReader, as_tape: bool) -> None:
        super().__init__(dbn, "Databento mbo, in DBN", as_tape)
        self._dbn = dbn

    def feed(self, record: Record) -> Iterator[None]:
        actions = MboActions(record)
        for number, each in enumerate(self._dbn.records(), 1):
            try:
                if int(each.rtype) != databento.MBO:
                    continue
                if not self.wanted(symbol := self._dbn.symbol_of(each)):
                    continue
                if not eastern.FIRST_TIME < each.ts_recv < eastern.LAST_TIME:
                    raise ValueError("its time is missing")
                actions.take(
                    eastern.from_utc(each.ts_recv), symbol,
                    databento.venue_of(str(each.publisher_id)), str(each.action), str(each.side),
                    each.order_id, each.size, databento.price_of(each.price), int(each.flags),
                )  # fmt: skip
            except TooFine:
                self.counts[TOO_FINE] += 1
            except ValueError as error:
                raise self.source.fault(0, f"record {number}: {error}") from None
            if number % _ROWS_A_STOP == 0:
                yield None
        actions.end_trade()


@final
class TableMboReader(_MboReader):
    def __init__(self, table: TableReader, as_tape: bool) -> None:
        super().__init__(table, "Databento mbo", as_tape)
        self._table = table

    def feed(self, record: Record) -> Iterator[None]:
        table, header = self._table, self._table.header
        if (begun := table.begin()) is None:
            return
        dialect, records = begun
        instruments = Column(header, "instrument", dialect.read_instrument)
        symbols = Column(header, "symbol", dialect.read_symbol)
        venues = Column(header, "venue", dialect.read_venue)
        prices = Column(header, "price", dialect.read_price)
        actions, sides = Column(header, "action", str.strip), Column(header, "side", str.strip)
        sizes, flags = Column(header, "size", _whole), Column(header, "flags", _whole)
        minutes, book = Minutes(), MboActions(record)
        for place, cells in records:
            if not table.is_data(place, cells):
                continue
            try:
                if dialect.only_instrument:
                    instruments.of(cells)
                if not self.wanted(symbol := dialect.only_symbol or symbols.of(cells)):
                    continue
                text = header.cell(cells, "time")
                if (time := minutes.recall(text)) < 0:
                    time = minutes.keep(table.times.moment(text, -1))
                book.take(
                    time, symbol, venues.of(cells), actions.of(cells), sides.of(cells),
                    _whole(header.cell(cells, "order")), sizes.of(cells), prices.of(cells),
                    flags.of(cells),
                )  # fmt: skip
            except TooFine:
                self.counts[TOO_FINE] += 1
            except ValueError as error:
                raise table.fault(place, error) from None
            if place % _ROWS_A_STOP == 0:
                yield None
        book.end_trade()


def _whole(text: str) -> int:
    if len(text) < 21 and text.isascii() and text.isdigit():
        return int(text)
    return 0 if is_absent(text) else Numerals(".").whole(text)
