"""The names in a tape, and the instruments that they stand for."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterable
from datetime import date
from typing import Final, final

from exchange.messages.settings import Instrument

MAX_SYMBOL: Final = 8
_OCC: Final = re.compile(r"(?:O:)?([A-Z][A-Z0-9.]{0,5}) *(\d\d)(\d\d)(\d\d)([CP])(\d{8})")
_SYMBOL: Final = re.compile(r"[!-~]{1,8}")
_ALPHABET: Final = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ"
_NOT_TICKERS: Final = {"BBO", "CSV", "DATA", "JSON", "NBBO", "NYSE", "TAQ", "TXT", "US", "WRDS"}


def tape_name(text: str) -> str:
    """A stock's symbol (BRK A is BRK.A), or a series' OCC name of 21 characters."""
    text = text.strip()
    series = _series(text)
    if series:
        return occ_name(series)
    if not text:
        raise ValueError("the symbol is missing")
    symbol = re.sub(" +", ".", text)
    if not _SYMBOL.fullmatch(symbol):
        raise ValueError(
            f"{text[:50]!r} is neither a symbol of 1 to 8 ASCII characters nor an OCC name"
        )
    return symbol


def venue_name(text: str) -> str:
    venue = text.strip()
    if len(venue) > 32 or not (venue.isascii() and venue.isprintable()):
        raise ValueError(f"{venue[:50]!r} is not a venue of up to 32 ASCII characters")
    return venue


def is_series(name: str) -> bool:
    return len(name) > MAX_SYMBOL


def occ_name(series: Instrument) -> str:
    expiry = series.expiry[2:].replace("-", "")
    return f"{series.underlying:<6}{expiry}{'C' if series.call else 'P'}{series.strike // 10:08}"


def _series(name: str) -> Instrument | None:
    match = _OCC.fullmatch(name)
    if match is None:
        return None
    root, year, month, day, right, strike = match.groups()
    try:
        expiry = date(2000 + int(year), int(month), int(day)).isoformat()
    except ValueError:
        return None
    return Instrument(
        "", round_lot=1, underlying=root, expiry=expiry, call=right == "C", strike=int(strike) * 10
    )


@final
class Directory:
    """Gives each series a symbol that fits the feed: the one it is listed by, or a made one."""

    def __init__(self, listed: Iterable[Instrument]) -> None:
        self._instruments = {instrument.symbol: instrument for instrument in listed}
        self._symbols = {
            occ_name(instrument): symbol
            for symbol, instrument in self._instruments.items()
            if instrument.underlying
        }

    def symbol_of(self, name: str) -> str:
        """The symbol of the series with this OCC name."""
        if name not in self._symbols:
            series = _series(name)
            assert series is not None
            attempt = 0
            while (symbol := _made_symbol(series, name, attempt)) in self._instruments:
                attempt += 1
            self._symbols[name] = symbol
            self._instruments[symbol] = Instrument(
                symbol, round_lot=1, underlying=series.underlying, expiry=series.expiry,
                call=series.call, strike=series.strike,
            )  # fmt: skip
        return self._symbols[name]

    def instrument(self, symbol: str) -> Instrument:
        return self._instruments.get(symbol) or Instrument(symbol)


def _made_symbol(series: Instrument, name: str, attempt: int) -> str:
    """The root, C or P, and a hash: so a series has the same symbol in any tape, bar a clash."""
    symbol = series.underlying[: 4 if attempt < 8 else 2] + ("C" if series.call else "P")
    code = zlib.crc32(f"{name}{attempt}".encode())
    while len(symbol) < MAX_SYMBOL:
        code, digit = divmod(code, len(_ALPHABET))
        symbol += _ALPHABET[digit]
    return symbol


def symbol_in_name(name: str) -> str:
    """The one word of a file's name that looks like a ticker, as in quotes_AAPL.json, or ""."""
    words = set(re.findall(r"(?<![A-Za-z0-9])[A-Z]{1,5}(?:\.[A-Z])?(?![A-Za-z0-9])", name))
    words -= _NOT_TICKERS
    return words.pop() if len(words) == 1 else ""
