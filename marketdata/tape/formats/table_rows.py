"""Turns a table's rows into ticks. This runs for each row; `Dialect` for each new value."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Final, TypeAlias, final

from exchange.messages.commands import Quote, Sale
from exchange.messages.units import is_usable
from marketdata.tape.formats import conditions, databento, row_kinds
from marketdata.tape.formats.cells import Column
from marketdata.tape.formats.columns import QUOTE_COLUMNS, Header
from marketdata.tape.formats.dialect import TOO_FINE, Dialect, read_note
from marketdata.tape.minutes import Minutes
from marketdata.tape.reading import reader
from marketdata.tape.reading.eligibility import (
    BY_PLAN,
    NEITHER_SIDE,
    NO_LAST_SALE,
    ONLY_IF_FIRST,
    STRUCK,
    limited_sale,
)
from marketdata.tape.reading.reader import Reader
from marketdata.tape.symbols import MAX_SYMBOL, venue_name
from marketdata.tape.tick import TickCommand

_Reads: TypeAlias = dict[str, Callable[[str], int]]  # by column

# From this date the consolidated tapes give quote sizes in shares.
_SHARES_SINCE: Final = 1_762_128_000_000_000_000  # 2025-11-03
_MOST_NAMES: Final = 65_536


@final
class TableRows:
    def __init__(self, table: Reader, header: Header, dialect: Dialect) -> None:
        self._table = table
        self._dialect = dialect
        self._quotes: bool = header.quotes
        self._trades: bool = header.trades
        self._databento: bool = dialect.databento
        self._packed: bool = dialect.packed
        self._only_symbol: str = dialect.only_symbol
        self._only_instrument: str = dialect.only_instrument
        self._width = len(header.cells)
        self._time: int = header.index["time"]
        self._quote_cells: list[int] = [header.index[column] for column in QUOTE_COLUMNS]
        self._quote_kind: int = row_kinds.QUOTE
        self._trade_kind: int = row_kinds.TRADE
        self._too_fine: int = TOO_FINE
        self._longest_stock: int = MAX_SYMBOL
        self._picking = bool(table.options.symbols)
        self._picked: dict[str, bool] = {}
        self._unpicked = 0
        self._no_last_sale = 0
        self._suffixed: dict[str, str] = {}
        self._last_seller: dict[str, str] = {}
        self._minutes = Minutes()
        self._day = -1
        self._lot_before = self._lot_since = 0
        self._attribution = databento.Attribution()
        self._date = Column(header, "date", dialect.read_date)
        self._nanos = Column(header, "nanos", dialect.read_nanos)
        self._symbol = Column(header, "symbol", dialect.read_symbol)
        self._suffix = Column(header, "suffix", read_note)
        self._instrument = Column(header, "instrument", dialect.read_instrument)
        self._venue = Column(header, "venue", dialect.read_venue)
        self._trade_venue = Column(header, "venue", dialect.read_trade_venue)
        self._maker = Column(header, "maker", read_note)
        self._bid = Column(header, "bid", dialect.read_price)
        self._ask = Column(header, "ask", dialect.read_price)
        self._price = Column(header, "price", dialect.read_trade_price)
        self._priced = Column(header, "price", read_note)
        self._bid_size = Column(header, "bid_size", dialect.read_size)
        self._ask_size = Column(header, "ask_size", dialect.read_size)
        self._size = Column(header, "size", dialect.read_size)
        self._consolidated = Column(header, "record_type", databento.is_consolidated)
        self._kinds = _columns(header, {
            "event": dialect.read_event, "action": dialect.read_event,
            "side": row_kinds.of_side, "level": dialect.read_level,
            "record_type": dialect.read_record_type,
        })  # fmt: skip
        self._kinds += [Column(header, at, dialect.read_remark) for at in header.remarks]
        of_quotes: _Reads = {
            "condition": dialect.read_quote_condition, "status": conditions.of_status,
            "bands": conditions.of_band_indicator, "utp_bands": conditions.of_band_indicator,
            "cancel": conditions.of_quote_cancel, "void": _void_quote,
        }  # fmt: skip
        of_sales: _Reads = {
            "sale_condition": dialect.read_sale_condition,
            "correction": conditions.of_correction, "void": _void_sale,
        }  # fmt: skip
        self._quote_limits = _columns(header, of_quotes)
        self._sale_limits = _columns(header, of_sales)
        # In a trade's row, a column that could describe either describes the trade.
        shared = [header.index[column] for column in of_sales]
        own = {name: read for name, read in of_quotes.items() if header.index[name] not in shared}
        self._limits_beside_sale = _columns(header, own)

    def read(
        self,
        records: Iterator[tuple[int, list[str]]],
        is_data: Callable[[int, list[str]], bool],
        fault: Callable[[int, object], ValueError],
    ) -> Iterator[tuple[int, int, TickCommand]]:
        """`is_data` is asked about a row of another width, or whose time starts oddly."""
        for place, cells in records:
            if not self._is_usual(cells) and not is_data(place, cells):
                continue
            quote: Quote | None = None
            sale: Sale | None = None
            try:
                symbol = self._symbol_of(cells)
                if not symbol:
                    continue
                kind = _combined(self._kinds, cells)
                time = self._time_of(cells)
                traded = self._trades and (not self._quotes or self._is_trade(cells, kind))
                if self._quotes:
                    quote = self._quote_of(cells, symbol, time, traded)
                if traded:
                    sale = self._sale_of(cells, symbol, time)
            except ValueError as error:
                raise fault(place, error) from None
            if quote is not None:
                yield time, place, quote
            if sale is not None:
                yield time, place, sale
        if self._unpicked:
            self._table.counts[reader.UNPICKED] += self._unpicked
        if self._no_last_sale:
            self._table.counts[reader.NOT_SALES] += self._no_last_sale
        self._dialect.note_habits()

    def _is_usual(self, cells: list[str]) -> bool:
        if len(cells) != self._width:
            return False
        time = cells[self._time]
        return len(time) > 0 and 48 <= ord(time[0]) <= 57

    def _symbol_of(self, cells: list[str]) -> str:
        """Empty for a row that is left out."""
        symbol = self._only_symbol or self._symbol.of(cells)
        if self._only_instrument:
            self._instrument.of(cells)  # refuses another
        if symbol and self._suffix.text(cells) and (suffix := self._suffix.of(cells)):
            symbol = self._with_suffix(f"{symbol}.{suffix}")
        if not symbol:
            self._table.counts[reader.UNLISTABLE] += 1
        elif self._picking and not self._is_picked(symbol):
            self._unpicked += 1
            return ""
        return symbol

    def _with_suffix(self, name: str) -> str:
        if name not in self._suffixed:
            if len(self._suffixed) == _MOST_NAMES:
                self._suffixed.clear()
            self._suffixed[name] = self._dialect.read_symbol(name)
        return self._suffixed[name]

    def _is_picked(self, symbol: str) -> bool:
        picked = self._picked.get(symbol)
        if picked is None:
            if len(self._picked) == _MOST_NAMES:
                self._picked.clear()
            picked = self._picked[symbol] = self._table.picked(symbol)
        return picked

    def _time_of(self, cells: list[str]) -> int:
        day, text, minutes = self._date.of(cells), cells[self._time], self._minutes
        if day != self._day:
            self._day = day
            minutes.clear()
        time = minutes.recall_packed(text) if self._packed else minutes.recall(text)
        if time < 0:
            times = self._table.times
            read = times.packed if self._packed else times.moment
            time = minutes.keep(read(text, day))
        return time + self._nanos.of(cells)

    def _is_trade(self, cells: list[str], kind: int) -> bool:
        if self._databento:
            return kind == self._trade_kind
        return kind != self._quote_kind and bool(self._priced.of(cells))

    def _venue_of(self, cells: list[str], symbol: str, traded: bool) -> str | None:
        """Whose quote the row holds, or None if it holds none."""
        venue = self._venue.of(cells)
        if self._databento:
            named = self._attribution.venue(symbol, venue, self._consolidated.of(cells), traded)
            if named is None:
                self._table.counts[databento.REPEATED] += 1
            return named
        if traded and not any(read_note(cells[index]) for index in self._quote_cells):
            return None
        maker = self._maker.of(cells)
        return venue_name(f"{venue}.{maker}") if maker else venue

    def _quote_of(self, cells: list[str], symbol: str, time: int, traded: bool) -> Quote | None:
        venue = self._venue_of(cells, symbol, traded)
        if venue is None:
            return None
        limits = _combined(self._limits_beside_sale if traded else self._quote_limits, cells)
        if limits & BY_PLAN:
            limits = limits - BY_PLAN | self._dialect.quote_by_plan(cells)
        if limits >= NEITHER_SIDE:  # its prices may be anything
            return self._table.limited_quote(symbol, venue, 0, 0, 0, 0, limits)
        lot = 1 if len(symbol) > self._longest_stock else self._lot_at(time)
        bid, ask = self._bid.of(cells), self._ask.of(cells)
        bid_size = self._shares(bid, self._bid_size.of(cells), lot)
        ask_size = self._shares(ask, self._ask_size.of(cells), lot)
        if not limits and is_usable(bid, bid_size) and is_usable(ask, ask_size):
            return Quote(symbol, venue, bid, bid_size, ask, ask_size)
        return self._table.limited_quote(symbol, venue, bid, bid_size, ask, ask_size, limits)

    def _lot_at(self, time: int) -> int:
        if time < _SHARES_SINCE:
            if not self._lot_before:
                self._lot_before = self._table.settle_lot(self._dialect.in_lots)
            return self._lot_before
        if not self._lot_since:
            since = " from 2025-11-03" if self._dialect.in_lots else ""
            self._lot_since = self._table.settle_lot(False, since)
        return self._lot_since

    def _sale_of(self, cells: list[str], symbol: str, time: int) -> Sale | None:
        venue = self._trade_venue.of(cells)
        limits = _combined(self._sale_limits, cells)
        if limits & STRUCK:  # its price may be anything
            return self._table.sale(symbol, 0, 0, STRUCK)
        if limits & BY_PLAN:
            follows_own = self._last_seller.get(symbol) == venue
            limits = self._dialect.sale_by_plan(cells, time, follows_own)
        price = self._price.of(cells)
        if price == self._too_fine:
            self._table.counts[reader.TOO_FINE] += 1
            return None
        size = self._shares(price, self._size.of(cells), 1)
        if not limits & (NO_LAST_SALE | ONLY_IF_FIRST):
            self._last_seller[symbol] = venue
        if not is_usable(price, size):
            return self._table.sale(symbol, price, size)
        self._no_last_sale += limits & NO_LAST_SALE
        return limited_sale(symbol, price, size, limits, venue)

    def _shares(self, price: int, size: Any, lot: int) -> int:
        return size * lot if isinstance(size, int) else self._dialect.odd_shares(price, size, lot)


def _columns(header: Header, reads: _Reads) -> list[Column[int]]:
    return [Column(header, column, read) for column, read in reads.items() if header.has(column)]


def _combined(columns: list[Column[int]], cells: list[str]) -> int:
    bits = 0
    for column in columns:
        bits |= column.of(cells)
    return bits


def _void_quote(text: str) -> int:
    return NEITHER_SIDE if row_kinds.is_set(text) else 0


def _void_sale(text: str) -> int:
    return STRUCK if row_kinds.is_set(text) else 0
