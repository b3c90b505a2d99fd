"""Stopping and resuming trading in an instrument and in its options."""

from __future__ import annotations

from exchange.matching.stops import put_back
from exchange.messages.events import Trading, TradingChanged
from exchange.messages.reasons import Reason
from exchange.pixl.ending import end_on_halt
from exchange.state.book import Book
from exchange.state.market import Market
from exchange.state.sale_window import SaleWindow


def set_trading(market: Market, book: Book, trading: Trading, reason: Reason) -> None:
    """The caller settles the book and its series afterwards."""
    book.own_trading = trading
    if trading is not Trading.PAUSED:
        book.paused_until = 0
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
        if market.midnight >= 0:
            market.events.append(
                TradingChanged(market.time, affected.locate, affected.symbol, state, reason)
            )


def effective_trading(book: Book) -> Trading:
    if book.own_trading is Trading.OPEN and book.underlying is not None:
        return book.underlying.own_trading
    return book.own_trading
