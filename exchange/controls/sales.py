"""What a last sale sets off: a trading pause, the short-sale price test, and stops."""

from __future__ import annotations

from typing import Final

from exchange.controls import bands
from exchange.controls.halts import reopening_time, set_trading
from exchange.matching.stops import elect
from exchange.messages.events import Phase, ShortSalesRestricted, Trading
from exchange.messages.reasons import Reason
from exchange.messages.units import DOLLAR, WHOLE
from exchange.state.book import Book
from exchange.state.keys import price_of
from exchange.state.market import Market
from exchange.state.sale_log import Sold
from exchange.state.sale_window import SaleWindow

_TODAY_AND_NEXT: Final = 2


def act_on_sales(market: Market, book: Book) -> list[Book]:
    """Take in the book's new sales. Returns the option series that a pause has stopped."""
    sales, book.new_sales = book.new_sales, []
    before = book.trading
    in_hours = market.phase is Phase.REGULAR
    for sold in sales:
        price = book.last_sale = sold.price
        book.sold_today = True
        regular = sold.regular = sold.regular or in_hours
        book.sales.add(sold, market.time - _window_length(market))
        if regular:
            book.last_regular_sale = price
        if book.option:
            continue
        if regular and _restricts(market, book, price):
            _restrict(market, book)
        if book.trading is Trading.OPEN:
            if in_hours:
                elect(book, price)
            if book.history is None:
                sold.compared = True
                _test_pause(market, book, price)
                if market.modern and regular:
                    bands.note_sale(market, book, sold)
    return [] if book.trading is before else book.series


def forget_sale(market: Market, book: Book, broken: Sold) -> None:
    """Undo what a broken trade still does. Stops that it fired, and a pause, stand."""
    book.sales.remove(broken.match_id)
    book.last_sale = book.sales.last().price
    book.last_regular_sale = book.sales.last(regular_only=True).price
    book.sold_today = book.sales.last().time >= market.midnight
    book.window = _window_without(market, book, broken)
    if book.bands is not None:
        bands.forget_sale(book.bands, broken.match_id)
    if broken.regular and not book.option and _restricts(market, book, broken.price):
        book.restricting_sales -= 1
        if book.restricting_sales == 0:
            book.restricted_days = 1 if book.carried_over else 0
            book.wake_all = True
            market.events.append(ShortSalesRestricted(
                market.time, book.locate, book.symbol, book.carried_over, not book.carried_over
            ))  # fmt: skip


def _window_without(market: Market, book: Book, broken: Sold) -> SaleWindow:
    logged = [(sold.time, sold.price) for sold in book.sales.sales if sold.compared]
    older = [sale for sale in book.window.extremes() if sale != (broken.time, broken.price)]
    window = SaleWindow()
    for time, price in sorted(logged + older):
        window.add(time, price, _window_length(market))
    return window


def _window_length(market: Market) -> int:
    return bands.MEAN_OF if market.modern else market.rules.pause_window


def _restricts(market: Market, book: Book, price: int) -> bool:
    close = book.prior_close
    return price < close and (close - price) * WHOLE >= close * market.rules.short_sale_drop


def _restrict(market: Market, book: Book) -> None:
    book.restricting_sales += 1
    if book.restricted_days != _TODAY_AND_NEXT:
        book.restricted_days = _TODAY_AND_NEXT
        book.wake_all = True
        market.events.append(ShortSalesRestricted(market.time, book.locate, book.symbol, False))


def _test_pause(market: Market, book: Book, price: int) -> None:
    rules = market.rules
    low, high = book.window.add(market.time, price, _window_length(market))
    if market.modern or not (market.narrow and rules.trading_pauses):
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
    until = reopening_time(market, rules.pause_length)
    reason = Reason("PAUSED", (price, move, earlier, until))
    set_trading(market, book, Trading.PAUSED, reason, until)
