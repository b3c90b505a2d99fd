"""Every format with named columns: TAQ, Daily TAQ, Databento's and Polygon's CSV, plain CSV.

A vendor's file holds the whole market, with rows that no venue here could use, so those are
left out and counted. In a plain file the same thing is a slip of the hand, and is refused.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain, islice
from typing import Final

from exchange.messages.commands import Quote, Sale
from exchange.messages.units import DAY, MAX_PRICE
from marketdata.tape.formats import conditions, databento
from marketdata.tape.formats.cells import Column
from marketdata.tape.formats.columns import QUOTE_COLUMNS, Header, Layout
from marketdata.tape.reading import reader
from marketdata.tape.reading.delimited import is_blank, rows
from marketdata.tape.reading.numerals import Numerals, TooFine, is_absent
from marketdata.tape.reading.ordering import Row, SortingReader
from marketdata.tape.reading.source import Source
from marketdata.tape.reading.times import Times, date_in_name, has_date
from marketdata.tape.symbols import is_series, symbol_in_name, tape_name, venue_name
from marketdata.tape.tick import TapeOptions

# From this date the consolidated tapes give quote sizes in shares.
_SHARES_SINCE: Final = 20_395 * DAY  # 2025-11-03
_SAMPLE_ROWS: Final = 200
_LOTS_EVIDENCE: Final = 10
_TOO_FINE: Final = -(2**62)


class TableReader(SortingReader):
    def __init__(self, source: Source, options: TapeOptions, header: Header) -> None:
        kinds = [name for name in ("quotes", "trades") if getattr(header, name)]
        super().__init__(source, options, f"{header.layout} {' and '.join(kinds)}")
        self._header = header
        self._plain = header.layout is Layout.PLAIN
        self._databento = header.layout is Layout.DATABENTO
        self._packed = header.layout is Layout.DAILY_TAQ
        self._numerals = Numerals("")
        self._day = -1
        self._only_symbol = ""
        self._only_instrument = ""
        self._lot = 0
        self._in_lots = header.layout in (Layout.TAQ, Layout.DAILY_TAQ, Layout.POLYGON)
        self._price_scale = 1
        self._attribution = databento.Attribution()
        self._time = header.index["time"]
        self._date = Column(header, "date", self._read_date)
        self._nanos = Column(header, "nanos", self._read_nanos)
        self._symbol = Column(header, "symbol", self._read_symbol)
        self._suffix = Column(header, "suffix", _read_note)
        self._venue = Column(header, "venue", self._read_venue)
        self._maker = Column(header, "maker", _read_note)
        self._bid = Column(header, "bid", self._read_price)
        self._ask = Column(header, "ask", self._read_price)
        self._price = Column(header, "price", self._read_trade_price)
        self._bid_size = Column(header, "bid_size", self._read_size)
        self._ask_size = Column(header, "ask_size", self._read_size)
        self._size = Column(header, "size", self._read_size)
        polygon = header.layout is Layout.POLYGON
        is_firm = conditions.is_firm_at_polygon if polygon else conditions.is_firm
        self._firm = Column(header, "condition", is_firm)
        self._cancel = Column(header, "cancel", str.strip)
        self._stands = Column(header, "correction", conditions.stands)
        self._action = Column(header, "action", str.strip)
        self._consolidated = Column(header, "record_type", databento.is_consolidated)
        self._instrument = Column(header, "instrument", str.strip)

    def records(self) -> Iterator[tuple[int, list[str]]]:
        """The data rows, each as wide as the header."""
        header = self._header
        width = len(header.cells)
        least = max(header.index.values()) + 1
        title = header.cells[self._time].strip()
        for line, cells in rows(self.source, header.delimiter, header.line):
            if len(cells) != width or not cells[self._time][:1].isdigit():
                first = cells[0].strip()
                if is_blank(cells) or first.startswith("#") or (self._packed and first == "END"):
                    continue
                if len(cells) < least or not is_blank(cells[width:]):
                    cause = f"the row has {len(cells)} cells, and the header has {width}"
                    raise self.source.fault(line, cause)
                if cells[self._time].strip() == title:
                    if [cell.strip() for cell in cells] == [cell.strip() for cell in header.cells]:
                        continue  # files joined end to end
                    raise self.source.fault(line, "a second, different header starts here")
            yield line, cells

    def named_symbol(self) -> str:
        return symbol_in_name(self.source.name)

    def fault(self, place: int, cause: object) -> ValueError:
        return self.source.fault(place, cause)

    def rows(self) -> Iterator[Row]:
        records = self.records()
        sample = list(islice(records, _SAMPLE_ROWS))
        if not sample:
            return
        self._settle([cells for _, cells in sample])
        quotes, trades = self._header.quotes, self._header.trades
        for place, cells in chain(sample, records):
            try:
                symbol = self._symbol_of(cells)
                if not symbol:
                    continue
                time = self._time_of(cells)
                traded = trades and (not quotes or self._is_trade(cells))
                venue = self._venue_of(cells, symbol, traded) if quotes else None
                if venue is not None:
                    yield time, place, self._quote_of(cells, symbol, venue, time)
                if traded and (sale := self._sale_of(cells, symbol)) is not None:
                    yield time, place, sale
            except ValueError as error:
                raise self.fault(place, error) from None
        if self.times.saw_local and "utc" not in self._header.name("time"):
            self.note_zone()
        self.note_dates()
        if self._numerals.saw_float_noise:
            self.assume("prices like 10.029999999999999 taken as the 10.03 that they stand for")

    def _settle(self, sample: list[list[str]]) -> None:
        """Decide, from the first rows and the flags, what no single row says."""
        header, options = self._header, self.options
        if "utc" in header.name("time") or self._databento:
            self.times = Times("UTC", options.date)
        prices = [each.text(cells) for cells in sample for each in (self._bid, self._ask)]
        prices += [self._price.text(cells) for cells in sample]
        for text in prices:
            self._numerals.learn(text)
        if not self._numerals.mark and header.delimiter != ";" and "," not in "".join(prices):
            self._numerals.mark = "."
        if self._databento and databento.is_fixed_point(prices):
            self._price_scale = databento.UNITS_IN_DOLLAR
        for cells in sample:
            self.times.learn(self._date.text(cells) or cells[self._time])
        first_time = sample[0][self._time].strip()
        if not header.has("date") and (
            not has_date(first_time) or (self._packed and first_time.isdigit())
        ):
            self._day = self.settle_day(date_in_name(self.source.name))
        elif options.date:
            self.assume("dates from its rows, not from --date")
        if not header.has("symbol"):
            self._only_symbol = self.settle_symbol(self.named_symbol())
            self._only_instrument = self._instrument.of(sample[0])
        elif options.symbol:
            self.assume("symbols from its rows, not from --symbol (--symbols picks some)")
        if header.layout is Layout.POLYGON:
            # Polygon has restated its older flat files in shares.
            sizes = [each.text(row) for row in sample for each in (self._bid_size, self._ask_size)]
            sizes = [size for size in sizes if size.strip("0. ")]
            in_hundreds = all(re.fullmatch(r"\s*\d+00(\.0*)?\s*", size) for size in sizes)
            self._in_lots = len(sizes) < _LOTS_EVIDENCE or not in_hundreds
        if header.name("bid_size").endswith("shares"):
            self._in_lots = False
        if self._plain and header.unused():
            self.assume(f"columns not used: {', '.join(map(repr, header.unused()[:20]))}")

    def _symbol_of(self, cells: list[str]) -> str:
        """Empty for a row that is left out."""
        symbol = self._only_symbol or self._symbol.of(cells)
        if self._only_instrument and self._instrument.of(cells) != self._only_instrument:
            raise ValueError("a second instrument_id, with no symbol column to name it")
        if symbol and (suffix := self._suffix.of(cells)):
            symbol = self._read_symbol(f"{symbol}.{suffix}")
        if symbol and self.picked(symbol):
            return symbol
        self.counts[reader.UNPICKED if symbol else reader.UNLISTABLE] += 1
        return ""

    def _time_of(self, cells: list[str]) -> int:
        day = self._date.of(cells)
        text = cells[self._time]
        time = self.times.packed(text, day) if self._packed else self.times.moment(text, day)
        return time + self._nanos.of(cells)

    def _is_trade(self, cells: list[str]) -> bool:
        if self._databento:
            return self._action.of(cells) == databento.TRADE
        return bool(_read_note(self._price.text(cells)))

    def _venue_of(self, cells: list[str], symbol: str, traded: bool) -> str | None:
        """Whose quote the row holds, or None if it holds none."""
        venue = self._venue.of(cells)
        if self._databento:
            named = self._attribution.venue(symbol, venue, self._consolidated.of(cells), traded)
            if named is None:
                self.counts[databento.REPEATED] += 1
            return named
        if traded and not any(_read_note(cells[self._header.index[c]]) for c in QUOTE_COLUMNS):
            return None
        maker = self._maker.of(cells)
        return venue_name(f"{venue}.{maker}") if maker else venue

    def _quote_of(self, cells: list[str], symbol: str, venue: str, time: int) -> Quote:
        if not self._firm.of(cells) or self._cancel.of(cells) == conditions.CANCELLED_QUOTE:
            # It still replaces its venue's last quote, which must not be left standing.
            self.counts[reader.NON_FIRM] += 1
            return Quote(symbol, venue, 0, 0, 0, 0)
        lot = 1
        if not is_series(symbol):
            lot = self._lot = self._lot or self._settle_lot(time)
        bid, ask = self._bid.of(cells), self._ask.of(cells)
        bid_size = self._shares(bid, self._bid_size.of(cells), lot)
        ask_size = self._shares(ask, self._ask_size.of(cells), lot)
        return self.quote(symbol, venue, bid, bid_size, ask, ask_size)

    def _settle_lot(self, time: int) -> int:
        return self.settle_lot(self._in_lots and time < _SHARES_SINCE)

    def _sale_of(self, cells: list[str], symbol: str) -> Sale | None:
        if not self._stands.of(cells):
            self.counts[reader.CANCELLED] += 1
            return None
        price = self._price.of(cells)
        if price == _TOO_FINE:
            self.counts[reader.TOO_FINE] += 1
            return None
        return self.sale(symbol, price, self._shares(price, self._size.of(cells), 1))

    def _shares(self, price: int, size: int | Decimal | str, lot: int) -> int:
        if isinstance(size, int):
            return size * lot
        if isinstance(size, str):
            if price and self._plain:
                raise ValueError("a price has no size")
            return 0
        if size < 0 or (size * lot != int(size * lot) and self._plain):
            raise ValueError(f"the size {size} is not a whole number of shares (see --sizes)")
        if size * lot != int(size * lot):
            self.counts[reader.FRACTIONAL] += 1
        return int(size * lot)

    def _read_size(self, text: str) -> int | Decimal | str:
        """Empty text for an empty cell."""
        if not _read_note(text):
            return ""
        size = self._numerals.decimal(text)
        return int(size) if size == int(size) else size

    def _read_price(self, text: str) -> int:
        if self._databento and text.strip() == str(databento.NO_PRICE):
            return 0
        price = self._numerals.price(text, self._price_scale)
        if self._plain and price > MAX_PRICE:
            raise ValueError(f"{text.strip()} is above the highest price, 200000")
        return price

    def _read_trade_price(self, text: str) -> int:
        try:
            return self._read_price(text)
        except TooFine:
            if self._plain:
                raise
            return _TOO_FINE

    def _read_symbol(self, text: str) -> str:
        """Empty for a vendor's name that is too long to list."""
        text = text.strip()
        # Vendors mark preferred shares, warrants and rights with a small letter or two.
        if text.islower() or re.search("[a-z]{3}" if not self._plain else "^[A-Z][a-z]+$", text):
            if not (self._plain or text.islower()):
                raise ValueError(f"{text[:50]!r} is not a ticker")
            self.assume("symbols put in capitals")
            text = text.upper()
        try:
            return tape_name(text)
        except ValueError:
            if self._plain or not re.fullmatch(r"[ -~]{9,}", text):
                raise
            return ""

    def _read_venue(self, text: str) -> str:
        return databento.venue_of(text) if self._databento else venue_name(text)

    def _read_date(self, text: str) -> int:
        return self.times.midnight(text) if self._header.has("date") else self._day

    def _read_nanos(self, text: str) -> int:
        nanos = self._numerals.whole(text) if _read_note(text) else 0
        if not 0 <= nanos < 1000:
            raise ValueError(f"{text!r} is not from 0 to 999")
        return nanos


def _read_note(text: str) -> str:
    return "" if is_absent(text) else text.strip()
