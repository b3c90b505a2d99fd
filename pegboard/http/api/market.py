"""Instruments, books and trades, and the away market."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING, Annotated

from msgspec import Struct
from pydantic import Field

from exchange.messages import commands
from exchange.messages.eastern import format_time
from exchange.messages.units import SECOND
from pegboard.config.market import InstrumentTable
from pegboard.config.values import Count, Price, Table
from pegboard.http import ladder, shapes
from pegboard.http.api.lookups import OfSymbol, act, done, symbol_of
from pegboard.http.api.readers import read
from pegboard.http.reader.prints import Print
from pegboard.http.routing import Most, Name, Nothing, Routes, invalid
from pegboard.http.shapes import BestPrices, Done, Listing, Trade

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

routes = Routes()
Size = Annotated[Count, Field(ge=1)]
_MOST_BREACHES = 100


@routes("GET", "/instruments", "instruments")
def instruments(venue: Venue, asked: Nothing) -> list[Listing]:
    """List the stocks and option series."""
    return [shapes.listing(each) for each in venue.view.instruments()]


@routes("POST", "/instruments", "add-instrument")
def add_instrument(venue: Venue, asked: InstrumentTable) -> Listing:
    """List a stock or an option series. The fields are those of the config's [[instruments]]."""
    venue.add_instrument(asked)
    return shapes.listing(asked.instrument())


class BookQuery(OfSymbol):
    levels: Most = 20


@routes("GET", "/books/{symbol}", "book")
def book(venue: Venue, asked: BookQuery) -> ladder.Book:
    """Show a book with its hidden and discretionary size, the away quotes and the reference."""
    return ladder.book(venue.view, symbol_of(venue, asked.symbol), asked.levels)


@routes("GET", "/books/{symbol}/nbbo", "nbbo")
def nbbo(venue: Venue, asked: OfSymbol) -> BestPrices:
    """Show the national best bid and offer."""
    return shapes.best_prices(venue.view.book(symbol_of(venue, asked.symbol)).nbbo)


class AwayQuoteBody(OfSymbol):
    bid: Price | None = None
    bid_size: Count = 100
    ask: Price | None = None
    ask_size: Count = 100
    venue: Annotated[str, Field(pattern="^[!-~]{0,32}$")] = ""


@routes("POST", "/books/{symbol}/quote", "quote")
def quote(venue: Venue, asked: AwayQuoteBody) -> Done:
    """Replace both sides of an away venue's quote. A side that is left out is absent."""
    bid = (asked.bid, asked.bid_size) if asked.bid and asked.bid_size else (0, 0)
    ask = (asked.ask, asked.ask_size) if asked.ask and asked.ask_size else (0, 0)
    symbol = symbol_of(venue, asked.symbol)
    return act(venue, commands.Quote(symbol, asked.venue, *bid, *ask, restocks=True))


class SaleBody(OfSymbol):
    price: Price
    size: Size = 100


@routes("POST", "/books/{symbol}/sale", "sale")
def sale(venue: Venue, asked: SaleBody) -> Done:
    """Print a trade of another venue on the tape."""
    if not asked.price:
        raise invalid("price", "must be above zero")
    return act(venue, commands.Sale(symbol_of(venue, asked.symbol), asked.price, asked.size))


class BandsBody(OfSymbol):
    lower: Price
    upper: Price


@routes("POST", "/books/{symbol}/bands", "bands")
def bands(venue: Venue, asked: BandsBody) -> Done:
    """Give a stock its price bands for the day, in place of the computed ones."""
    return act(venue, commands.SetBands(symbol_of(venue, asked.symbol), asked.lower, asked.upper))


class BreakerBody(Table):
    level: Annotated[Count, Field(ge=1, le=3)]


@routes("POST", "/circuit-breaker", "circuit-breaker")
async def circuit_breaker(venue: Venue, asked: BreakerBody) -> Done:
    """Halt the whole market: at level 1 or 2 for 15 minutes, and at 3 for the day."""
    venue.act(commands.TripBreaker(asked.level))
    await venue.settled()
    return done(venue)


@routes("POST", "/books/{symbol}/halt", "halt")
def halt(venue: Venue, asked: OfSymbol) -> Done:
    """Halt an instrument, and with a stock its options."""
    return act(venue, commands.Halt(symbol_of(venue, asked.symbol)))


@routes("POST", "/books/{symbol}/resume", "resume")
def resume(venue: Venue, asked: OfSymbol) -> Done:
    """End a halt or a trading pause."""
    return act(venue, commands.Resume(symbol_of(venue, asked.symbol)))


@routes("POST", "/books/{symbol}/clear-slow", "clear-slow")
def clear_slow(venue: Venue, asked: OfSymbol) -> Done:
    """End the slow market that a liquidity replenishment point began."""
    return act(venue, commands.ClearSlow(symbol_of(venue, asked.symbol)))


class TradesQuery(Table):
    symbol: Name | None = None
    limit: Most = 100


@routes("GET", "/trades", "trades")
def trades(venue: Venue, asked: TradesQuery) -> list[Trade]:
    """List clients' latest trades that stand, newest first. The venue keeps 1,000."""
    symbol = asked.symbol and symbol_of(venue, asked.symbol)
    latest = reversed(venue.sequencer.exchange.market.trades)
    chosen = (fills for fills in latest if symbol in (None, fills[0].order.symbol))
    return [shapes.trade(fills) for fills in islice(chosen, asked.limit)]


class PrintsQuery(OfSymbol):
    limit: Most = 100


@routes("GET", "/books/{symbol}/prints", "prints")
async def prints(venue: Venue, asked: PrintsQuery) -> list[Print]:
    """List time and sales, newest first: every trade here, recorded ones too, and the tape's."""
    symbol = symbol_of(venue, asked.symbol)
    found: list[Print] = await read(venue, "symbol", "prints", symbol, asked.limit)
    return found


class Breach(Struct):
    start: str
    end: str | None


class Obligation(Struct):
    """`breaches` holds the latest hundred."""

    firm: str
    symbol: str
    owed_seconds: float
    met_seconds: float
    breach_count: int
    breaches: list[Breach]


@routes("GET", "/obligations", "obligations")
def obligations(venue: Venue, asked: Nothing) -> list[Obligation]:
    """Show how long each market maker has owed and kept a quote, up to the latest command."""
    return [
        Obligation(
            each.firm, each.symbol, each.owed / SECOND, each.met / SECOND, len(each.breaches),
            [
                Breach(format_time(start), format_time(end) if end else None)
                for start, end in each.breaches[-_MOST_BREACHES:]
            ],
        )
        for each in venue.view.obligations()
    ]  # fmt: skip
