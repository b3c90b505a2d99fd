"""The consolidated quote of a tape's venues."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Final, final

from exchange.messages.commands import Quote
from exchange.messages.eastern import format_time
from exchange.messages.units import DAY, SECOND, format_price
from marketdata.tape.tick import Tick

_ROWS_A_PIECE: Final = 1000
_MOST_PRICES: Final = 32_768


def consolidate(ticks: Iterable[Tick]) -> Iterator[tuple[int, Quote]]:
    """Each change of a symbol's best prices or of the size at them. A day starts empty."""
    markets: dict[str, _Venues] = {}
    midnight = 0
    for time, command in ticks:
        if not isinstance(command, Quote):
            continue
        if time >= midnight:
            midnight = time - time % DAY + DAY
            markets.clear()
        venues = markets.get(command.symbol)
        if venues is None:
            venues = markets[command.symbol] = _Venues(command.symbol)
        if venues.take(command):
            yield time, venues.best


@final
class _Venues:
    def __init__(self, symbol: str) -> None:
        self.best = Quote(symbol, "", 0, 0, 0, 0)
        self._places: dict[str, int] = {}
        self._quotes: list[Quote] = []

    def take(self, new: Quote) -> bool:
        """Whether it changes the best."""
        place = self._places.get(new.venue)
        if place is None:
            self._places[new.venue] = len(self._quotes)
            self._quotes.append(new)
        else:
            self._quotes[place] = new
        bid = bid_size = ask = ask_size = 0
        for quote in self._quotes:
            if quote.bid > bid:
                bid, bid_size = quote.bid, quote.bid_size
            elif quote.bid == bid:
                bid_size += quote.bid_size
            if quote.ask and (quote.ask < ask or not ask):
                ask, ask_size = quote.ask, quote.ask_size
            elif quote.ask == ask:
                ask_size += quote.ask_size
        was = self.best
        same_bid = bid == was.bid and bid_size == was.bid_size
        if same_bid and ask == was.ask and ask_size == was.ask_size:
            return False
        self.best = Quote(new.symbol, "", bid, bid_size, ask, ask_size)
        return True


def write_csv(
    ticks: Iterable[Tick], cell_of: Callable[[str], str], write: Callable[[str], object]
) -> None:
    """`cell_of` spells a symbol. Rows before a bad one in a file are still written."""
    rows = ["time,symbol,bid,bid_size,ask,ask_size\n"]
    names: dict[str, str] = {}
    prices: dict[int, str] = {}
    second, clock = 0, ""
    try:
        for time, best in consolidate(ticks):
            nanos = time % SECOND
            if time - nanos != second:
                second = time - nanos
                clock = format_time(second)
            fraction = "." + str(SECOND + nanos)[1:].rstrip("0") if nanos else ""
            name = names.get(best.symbol)
            if name is None:
                name = names[best.symbol] = cell_of(best.symbol)
            bid, ask = _price(best.bid, prices), _price(best.ask, prices)
            rows.append(f"{clock}{fraction},{name},{bid},{best.bid_size},{ask},{best.ask_size}\n")
            if len(rows) == _ROWS_A_PIECE:
                piece, rows = "".join(rows), []
                write(piece)
    finally:
        write("".join(rows))


def _price(price: int, known: dict[int, str]) -> str:
    text = known.get(price)
    if text is None:
        if len(known) == _MOST_PRICES:
            known.clear()
        text = known[price] = format_price(price) if price else ""
    return text
