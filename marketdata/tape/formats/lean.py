"""QuantConnect Lean's equity ticks: the NBBO one side a row, or trades."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final, final

from exchange.messages.units import DAY, MAX_QUANTITY
from marketdata.tape.formats.conditions import of_lean
from marketdata.tape.reading.eligibility import NO_ASK, NO_BID, NO_QUOTE
from marketdata.tape.reading.headerless import Grid
from marketdata.tape.reading.reader import NON_FIRM, NOT_QUOTES, UNPICKED, Reader
from marketdata.tape.reading.times import date_in_name
from marketdata.tape.tick import TapeOptions, Tick

SUSPICIOUS: Final = "rows flagged suspicious left out"
_MILLISECOND: Final = 1_000_000
_QUOTE_WIDTH: Final = 8
_TRADE_WIDTH: Final = 6
_TICKER: Final = re.compile(r"\d{8}_(.+)_(?:quote|trade)_tick", re.IGNORECASE)
# Lean's trades in options and futures have a stock's layout; only the name tells them apart.
_NOT_EQUITY: Final = re.compile(r"\d{8}_.+_tick_(?:quote|trade)_", re.IGNORECASE)


def is_lean(grid: Grid) -> bool:
    """Its rows start with a time of day, and end with an exchange, a condition and a flag."""

    def fits(row: list[str]) -> bool:
        exchange = row[grid.width - 3]
        in_day = grid.elapsed(row[0], _MILLISECOND) < DAY
        flagged = grid.whole(row[grid.width - 1]) in (0, 1)
        return in_day and flagged and (exchange.isalpha() or not exchange)

    return grid.width in (_QUOTE_WIDTH, _TRADE_WIDTH) and grid.looks_like(fits)


@final
class LeanReader(Reader):
    def __init__(self, grid: Grid, options: TapeOptions) -> None:
        self._quotes = grid.width == _QUOTE_WIDTH
        super().__init__(grid.source, options, f"Lean {'quotes' if self._quotes else 'trades'}")
        self._grid = grid
        if _NOT_EQUITY.match(self.source.name):
            raise self.source.fault(0, "these are an option's or a future's ticks, not a stock's")
        ticker = _TICKER.match(self.source.name)
        folder = self.source.path.absolute().parent
        in_folder = folder.name if folder.parent.name == "tick" else ""
        self._symbol = self.settle_symbol(ticker[1] if ticker else in_folder)
        self._day = self.settle_day(
            date_in_name(self.source.name) or date_in_name(self.source.path.name)
        )
        self._lot = self.settle_lot(False) if self._quotes else 1
        self.note_zone()

    def symbols(self) -> list[str]:
        return [self._symbol]

    def ticks(self) -> Iterator[Tick]:
        self.counts.clear()
        if not self.picked(self._symbol):
            self.counts[UNPICKED] = sum(1 for _ in self._grid.rows())
        elif self._quotes:
            yield from self._read_quotes()
        else:
            for time, (price, size), limits, venue in self._rows():
                sale = self.sale(self._symbol, price, size, limits, venue)
                if sale is not None:
                    yield time, sale

    def _read_quotes(self) -> Iterator[Tick]:
        bid = ask = (0, 0)
        held: int | None = None  # the time of a bid row, which an ask row may complete
        for time, (bid_price, bid_size, ask_price, ask_size), limits, _ in self._rows():
            if limits & NO_QUOTE:
                self.counts[NOT_QUOTES] += 1
                continue
            if limits:
                self.counts[NON_FIRM] += 1
            if held is not None and (time != held or bid_price or not ask_price):
                yield self._update(held, bid, ask)
            held = None
            if bid_price:
                bid = (0, 0) if limits & NO_BID else (bid_price, bid_size * self._lot)
            if ask_price:
                ask = (0, 0) if limits & NO_ASK else (ask_price, ask_size * self._lot)
                yield self._update(time, bid, ask)
            elif bid_price:
                held = time
            else:
                self.counts["rows with neither side left out"] += 1
        if held is not None:
            yield self._update(held, bid, ask)

    def _update(self, time: int, bid: tuple[int, int], ask: tuple[int, int]) -> Tick:
        return time, self.quote(self._symbol, "", bid[0], bid[1], ask[0], ask[1])

    def _rows(self) -> Iterator[tuple[int, list[int], int, str]]:
        """Each trusted row's time, prices and sizes, what its condition forbids, and venue."""
        grid = self._grid
        latest = 0
        for line, cells in grid.rows():
            try:
                if grid.whole(cells[grid.width - 1]):
                    self.counts[SUSPICIOUS] += 1
                    continue
                elapsed = grid.elapsed(cells[0], _MILLISECOND)
                if not latest <= elapsed < DAY:
                    raise ValueError(f"{cells[0][:50]!r} ms is out of time order or range")
                latest = elapsed
                numbers = [grid.whole(cell) for cell in cells[1 : grid.width - 3]]
                if min(numbers) < 0 or max(numbers[1::2]) * self._lot > MAX_QUANTITY:
                    raise ValueError("a price or size is negative or too large")
                limits = of_lean(cells[grid.width - 2], self._quotes)
            except ValueError as error:
                raise self.source.fault(line, error) from None
            venue = cells[grid.width - 3].strip()[:32]
            yield self.times.local(self._day + elapsed), numbers, limits, venue
