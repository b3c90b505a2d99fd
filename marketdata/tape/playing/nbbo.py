"""The consolidated quote of a tape's venues."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final

from exchange.messages.commands import Quote
from exchange.messages.units import DAY
from marketdata.tape.tick import Tick

_EMPTY: Final = (0, 0, 0, 0)


def consolidate(ticks: Iterable[Tick]) -> Iterator[tuple[int, Quote]]:
    """Each change of a symbol's best prices or of the size at them. A day starts empty."""
    venues: dict[str, dict[str, Quote]] = {}
    shown: dict[str, tuple[int, int, int, int]] = {}
    day = 0
    for time, command in ticks:
        if not isinstance(command, Quote):
            continue
        if time // DAY != day:
            day = time // DAY
            venues.clear()
            shown.clear()
        quotes = venues.setdefault(command.symbol, {})
        quotes[command.venue] = command
        best = _best(quotes.values())
        if best != shown.get(command.symbol, _EMPTY):
            shown[command.symbol] = best
            yield time, Quote(command.symbol, "", *best)


def _best(quotes: Iterable[Quote]) -> tuple[int, int, int, int]:
    bid = bid_size = ask = ask_size = 0
    for quote in quotes:
        if quote.bid > bid:
            bid, bid_size = quote.bid, quote.bid_size
        elif quote.bid == bid:
            bid_size += quote.bid_size
        if quote.ask and (quote.ask < ask or not ask):
            ask, ask_size = quote.ask, quote.ask_size
        elif quote.ask == ask:
            ask_size += quote.ask_size
    return bid, bid_size, ask, ask_size
