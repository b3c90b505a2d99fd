"""What the readers of all formats share: the user's flags, and the account that they give."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from itertools import groupby, islice
from typing import Final

from exchange.messages import eastern
from exchange.messages.commands import Quote, Sale
from exchange.messages.units import DAY, MAX_PRICE, MAX_QUANTITY, format_price, is_usable
from marketdata.tape.reading.eligibility import (
    NO_ASK,
    NO_BID,
    NO_LAST_SALE,
    NO_QUOTE,
    REGULAR,
    STRUCK,
    limited_sale,
)
from marketdata.tape.reading.source import Source
from marketdata.tape.reading.times import Times, date_in_name
from marketdata.tape.symbols import is_series, tape_name
from marketdata.tape.tick import TapeOptions, Tick

SHARES_IN_LOT: Final = 100

# The lines of the closing summary.
NON_FIRM: Final = "non-firm quotes left out"
ONE_SIDED: Final = "quotes with one side left out, by their conditions"
NOT_QUOTES: Final = "band and status records left out"
NOT_SALES: Final = "prints that are no last sale"
CANCELLED: Final = "cancelled trades left out"
EMPTY_SIDE: Final = "quote sides with a zero price or size left out"
EMPTY_TRADE: Final = "trades with a zero price or size left out"
TOO_FINE: Final = "trades priced finer than $0.0001 left out"
TOO_HIGH: Final = "prices above $200,000 left out"
FRACTIONAL: Final = "fractional sizes rounded down"
UNLISTABLE: Final = "rows left out whose symbol cannot be listed"
UNPICKED: Final = "rows of other symbols left out"


@lru_cache(maxsize=1)
def _picks_in(symbols: tuple[str, ...]) -> frozenset[str]:
    return frozenset(tape_name(symbol).upper() for symbol in symbols)


class Reader:
    """Reads one file, or one LOBSTER pair."""

    def __init__(self, source: Source, options: TapeOptions, layout: str) -> None:
        self.source = source
        self.options = options
        self.assumed = [sys.intern(f"read as {layout}")]  # thousands of files may say the same
        self.counts: Counter[str] = Counter()
        self.times = Times(options.timezone, options.date or date_in_name(source.name))
        self.is_history = False
        self.clock_time = 0  # the latest that it moves the clock to without a tick
        self.met: set[str] = set()  # the picked symbols that it has had rows of
        self.settled: list[object] = []  # the date and the symbol that its rows lack
        self._picks = _picks_in(options.symbols)

    def ticks(self) -> Iterator[Tick]:
        """The file's ticks in time order, the same at each call. Series go by OCC name."""
        raise NotImplementedError

    def symbols(self) -> list[str]:
        """All that its ticks will name. It may read the whole file."""
        return list({command.symbol: None for _, command in self.ticks()})

    def days(self) -> list[tuple[int, set[str]]]:
        """For each of its days: the first tick's time, and the files. It may read them whole."""
        dated = any(isinstance(each, date) for each in self.settled)
        by_day = groupby(islice(self.ticks(), 1 if dated else None), lambda tick: tick[0] // DAY)
        return [(next(ticks)[0], {str(self.source.path)}) for _, ticks in by_day]

    def assumptions(self) -> list[str]:
        return [f"{self.source.label}: {'; '.join(self.assumed)}"]

    def progress(self) -> float:
        return self.source.progress()

    def assume(self, note: str) -> None:
        if note not in self.assumed:
            self.assumed.append(sys.intern(note))

    def settle_day(self, named: date | None) -> int:
        """The midnight of a file whose rows have no date."""
        day = self.options.date or named
        if day is None:
            raise self.source.fault(0, "neither its rows nor its name give a date; use --date")
        self.assume(f"date {day}" + ("" if self.options.date else ", from its name (--date)"))
        self.settled.append(day)
        return eastern.midnight(day)

    def settle_symbol(self, named: str) -> str:
        """The symbol of a file whose rows have none."""
        if self.options.symbol:
            symbol = tape_name(self.options.symbol)
            self.assume(f"symbol {symbol}")
            return symbol
        try:
            symbol = tape_name(named.upper())
        except ValueError:
            raise self.source.fault(0, "it names no symbol; use --symbol") from None
        self.assume(f"symbol {symbol}, from its name (--symbol)")
        self.settled.append(symbol)
        return symbol

    def settle_lot(self, in_lots: bool, when: str = "") -> int:
        """The shares in one unit of a stock quote's size."""
        sizes = self.options.sizes or ("lots" if in_lots else "shares")
        unit = f"lots of {SHARES_IN_LOT}" if sizes == "lots" else sizes
        self.assume(f"quote sizes in {unit}" + ("" if self.options.sizes else f"{when} (--sizes)"))
        return SHARES_IN_LOT if sizes == "lots" else 1

    def note_zone(self) -> None:
        self.assume(f"times in {self.options.timezone or 'US Eastern (--timezone)'}")

    def note_dates(self) -> None:
        if self.times.date_example:
            self.assume(f"dates like {self.times.date_example}")

    def picked(self, name: str) -> bool:
        """Picking a stock picks its options too."""
        if not self._picks:
            return True
        root = name[:6].rstrip() if is_series(name) else ""
        picks = self._picks.intersection((name.upper(), root))
        self.met |= picks
        return bool(picks)

    def quote(
        self, symbol: str, venue: str, bid: int, bid_size: int, ask: int, ask_size: int
    ) -> Quote:
        if not is_usable(bid, bid_size):
            self._leave_out(bid, bid_size, EMPTY_SIDE)
            bid = bid_size = 0
        if not is_usable(ask, ask_size):
            self._leave_out(ask, ask_size, EMPTY_SIDE)
            ask = ask_size = 0
        return Quote(symbol, venue, bid, bid_size, ask, ask_size)

    def limited_quote(
        self, symbol: str, venue: str, bid: int, bid_size: int, ask: int, ask_size: int, limits: int
    ) -> Quote | None:
        """A side that is not eligible still replaces its venue's last, which must not stand."""
        if limits & NO_QUOTE:
            self.counts[NOT_QUOTES] += 1
            return None
        if limits & NO_BID and limits & NO_ASK:
            self.counts[NON_FIRM] += 1
            return Quote(symbol, venue, 0, 0, 0, 0)
        quote = self.quote(symbol, venue, bid, bid_size, ask, ask_size)
        if not limits:
            return quote
        self.counts[ONE_SIDED] += 1
        if limits & NO_BID:
            return Quote(symbol, venue, 0, 0, quote.ask, quote.ask_size)
        return Quote(symbol, venue, quote.bid, quote.bid_size, 0, 0)

    def sale(
        self, symbol: str, price: int, size: int, limits: int = REGULAR, venue: str = ""
    ) -> Sale | None:
        if limits & STRUCK:
            self.counts[CANCELLED] += 1
        elif is_usable(price, size):
            if limits & NO_LAST_SALE:
                self.counts[NOT_SALES] += 1
            return limited_sale(symbol, price, size, limits, venue)
        else:
            self._leave_out(price, size, EMPTY_TRADE)
        return None

    def _leave_out(self, price: int, size: int, if_empty: str) -> None:
        if price < 0:
            raise ValueError(f"the price {format_price(price)} is negative")
        if not 0 <= size <= MAX_QUANTITY:
            raise ValueError(f"the size {size} is not from 0 to {MAX_QUANTITY:,}")
        self.counts[TOO_HIGH if price > MAX_PRICE else if_empty] += 1
