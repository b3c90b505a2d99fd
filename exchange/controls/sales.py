"""What a last sale sets off: a trading pause, the short-sale price test, and stops."""

from __future__ import annotations

from typing import Final

from exchange.controls.halts import set_trading
from exchange.matching.stops import elect
from exchange.messages.events import Phase, ShortSalesRestricted, Trading
from exchange.messages.reasons import Reason
from exchange.messages.units import DOLLAR, WHOLE
from exchange.state.book import Book
from exchange.state.keys import price_of
from exchange.state.market import Market

_TODAY_AND_NEXT: Final = 2


def act_on_sales(market: Market, book: Book) -> list[Book]:
    """Take in the book's new sales. Returns the option series that a pause has stopped."""
    sales, book.new_sales = book.new_sales, []
    before = book.trading
    for price in sales:
        book.last_sale = price
        book.sold_today = True
        if market.phase is Phase.REGULAR:
            book.last_regular_sale = price
        if book.option:
            continue
        _test_short_sales(market, book, price)
        if book.trading is Trading.OPEN:
            if market.phase is Phase.REGULAR:
                elect(book, price)
            if book.history is None:
                _test_pause(market, book, price)
    return [] if book.trading is before else book.series


def _test_short_sales(market: Market, book: Book, price: int) -> None:
    close = book.prior_close
    if book.restricted_days == _TODAY_AND_NEXT or close == 0 or market.phase is not Phase.REGULAR:
        return
    if price <= close and (close - price) * WHOLE >= close * market.rules.short_sale_drop:
        book.restricted_days = _TODAY_AND_NEXT
        book.wake_all = True
        market.events.append(ShortSalesRestricted(market.time, book.locate, book.symbol, False))


def _test_pause(market: Market, book: Book, price: int) -> None:
    rules = market.rules
    low, high = book.window.add(market.time, price, rules.pause_window)
    if not (market.narrow and rules.trading_pauses):
        return
    if book.instrument.tier == 1:
        move = rules.tier1_pause
    elif (book.prior_close or price_of(book.bids.reference) or price) < DOLLAR:
        move = rules.subdollar_pause
    else:
        move = rules.tier2_pause
    if (price - low) * WHOLE >= low * move:
        earlier = low
    elif (high - price) * WHOLE >= high * move:
        earlier = high
    else:
        return
    book.paused_until = market.time + rules.pause_length
    market.alarms.at(book.paused_until).books.append(book)
    reason = Reason("PAUSED", (price, move, earlier, book.paused_until))
    set_trading(market, book, Trading.PAUSED, reason)
