"""Stopping and resuming trading in an instrument and in its options."""

from __future__ import annotations

from typing import Final

from exchange.crosses.timetable import arm
from exchange.matching.stops import put_back
from exchange.messages.events import Trading, TradingChanged
from exchange.messages.reasons import Reason
from exchange.messages.units import MINUTE
from exchange.pixl.ending import end_on_halt
from exchange.state.book import Book
from exchange.state.market import Market
from exchange.state.sale_window import SaleWindow

_NO_REOPENING_BEFORE_CLOSE: Final = 10 * MINUTE


def reopening_time(market: Market, length: int) -> int:
    """A pause that would end in the last ten minutes lasts until the closing cross."""
    until = market.time + length
    late = until > market.close - _NO_REOPENING_BEFORE_CLOSE
    return market.close if late and market.rules.has_crosses() else until


def breaker_reason(market: Market) -> Reason:
    if market.breaker == 3:
        return Reason("HALTED.last_breaker")
    return Reason("HALTED.breaker", (market.breaker, market.breaker_until))


def set_trading(
    market: Market, book: Book, trading: Trading, reason: Reason, until: int = 0
) -> None:
    """It reopens by itself at `until`, if given. The caller settles it and its series."""
    cause = cause_to_keep(reason, until)
    # One halt can take over from another, and subscribers must hear that its end has changed.
    if trading is book.trading and cause != book.why_stopped:
        announce(market, book, trading, reason)
    book.own_trading, book.paused_until, book.why_stopped = trading, until, cause
    if book.call is not None:
        book.call.collar = None
        if trading is not book.trading:
            book.call.imbalance = None
    if until:
        market.alarms.at(until).books.append(book)
    for affected in [book, *book.series]:
        state = effective_trading(affected)
        if state is affected.trading:
            continue
        if state is not Trading.OPEN:
            end_on_halt(market, affected)
            put_back(affected)
            affected.window = SaleWindow()
            affected.sales.stop_comparing()
        affected.trading = state
        announce(market, affected, state, reason)
    if book.call is not None:
        arm(market, book)


def announce(market: Market, book: Book, trading: Trading, reason: Reason) -> None:
    if market.midnight >= 0:
        market.events.append(TradingChanged(market.time, book.locate, book.symbol, trading, reason))


def cause_to_keep(reason: Reason | None, until: int) -> Reason | None:
    """A band's or a circuit breaker's, which a late subscriber is told too."""
    return reason if until and reason is not None and reason.key != "PAUSED" else None


def effective_trading(book: Book) -> Trading:
    if book.own_trading is Trading.OPEN and book.underlying is not None:
        return book.underlying.own_trading
    return book.own_trading
