"""Limit Up-Limit Down: the reference price, the bands around it, and limit states."""

from __future__ import annotations

from typing import Final

from exchange.messages.day_events import BandsChanged
from exchange.messages.events import Phase, Trading
from exchange.messages.hours import NARROW_ENDS_BEFORE_CLOSE
from exchange.messages.units import CENT, DOLLAR, MAX_PRICE, MINUTE, PERCENT, SECOND, WHOLE
from exchange.state.bands import Bands
from exchange.state.book import Book
from exchange.state.keys import UNLIMITED
from exchange.state.market import Market
from exchange.state.sale_log import Sold

MEAN_OF: Final = 5 * MINUTE
LOW_PRICE: Final = 3 * DOLLAR
_STANDS_FOR: Final = 30 * SECOND
_LOWEST_PRICE: Final = 75 * CENT
_LOWEST_WIDTH: Final = 15 * CENT
_LOWEST_SHARE: Final = 75 * PERCENT


def open_bands(book: Book) -> Bands:
    bands = book.bands = book.bands or Bands(book.symbol)
    return bands


def note_sale(market: Market, book: Book, sold: Sold) -> None:
    """A last sale of Regular hours, while the stock trades."""
    bands = open_bands(book)
    bands.sales.append(sold)
    bands.total += sold.price
    bands.review_at = 0
    if not bands.reference:
        bands.reference, bands.since = sold.price, market.time


def forget_sale(bands: Bands, match_id: int) -> None:
    for sold in [each for each in bands.sales if each.match_id == match_id]:
        bands.sales.remove(sold)
        bands.total -= sold.price
        bands.review_at = 0


def move_bands(market: Market, book: Book, bands: Bands) -> None:
    """Before anything is repriced. In a limit state computed bands stand still."""
    now = bands.now
    if not (market.modern and market.phase is Phase.REGULAR and book.trading is Trading.OPEN):
        bands.start_over()
        _publish(market, book, bands, 0, 0, 0, 0)
    elif bands.given[1]:
        _publish(market, book, bands, bands.given[0], bands.given[1], 0, now.limit)
    elif bands.reference and not now.limit:
        if bands.review_at <= market.time:
            _review(market, book, bands)
        lower, upper = _around(market, book, bands.reference)
        _publish(market, book, bands, lower, upper, bands.reference, 0)


def watch_limit(market: Market, book: Book, bands: Bands) -> bool:
    """Once the book is still. Says if a limit state has ended, which may move the bands."""
    now, limit = bands.now, 0
    if book.bids.national_key() >= book.bids.band:
        limit = 1
    elif book.asks.national_key() >= book.asks.band:
        limit = -1
    if limit == now.limit:
        return False
    bands.pauses_at = market.time + market.rules.limit_state_length if limit else 0
    if limit:
        market.alarms.at(bands.pauses_at).books.append(book)
    _publish(market, book, bands, now.lower, now.upper, now.reference, limit)
    return limit == 0


def rounded(amount: int, per: int, level: int) -> int:
    """`amount / per` to the nearest tick of a price at `level`, halves up."""
    tick = CENT if level >= DOLLAR else 1
    return (2 * amount + per * tick) // (2 * per * tick) * tick


def _review(market: Market, book: Book, bands: Bands) -> None:
    sales, time = bands.sales, market.time
    while sales and sales[0].time <= time - MEAN_OF:
        bands.total -= sales.popleft().price
    count = len(sales)
    mean = rounded(bands.total, count, 0) if count else bands.reference
    away = abs(bands.total - count * bands.reference)
    moved = mean != bands.reference and 100 * away >= count * bands.reference
    if moved and time >= bands.since + _STANDS_FOR:
        bands.reference, bands.since = mean, time
        moved = False
    if moved:
        bands.review_at = bands.since + _STANDS_FOR
    elif count and _may_move(book, bands.reference):
        bands.review_at = sales[0].time + MEAN_OF
    else:
        bands.review_at = market.close
        return
    alarm = market.alarms.at(bands.review_at)
    if not (alarm.books and alarm.books[-1] is book):
        alarm.books.append(book)


def _may_move(book: Book, reference: int) -> bool:
    """Whether any recent sale is far enough away for the mean to get there as others drop out."""
    low, high = book.window.range()
    return 100 * max(high - reference, reference - low) >= reference


def _around(market: Market, book: Book, reference: int) -> tuple[int, int]:
    rules, close = market.rules, book.prior_close or reference
    late = market.time >= market.close - NARROW_ENDS_BEFORE_CLOSE
    if close > LOW_PRICE:
        tier_1 = book.instrument.tier == 1
        width = reference * (rules.tier1_band if tier_1 else rules.tier2_band)
        late = late and tier_1
    elif close >= _LOWEST_PRICE:
        width = reference * rules.low_price_band
    else:
        width = min(_LOWEST_WIDTH * WHOLE, reference * _LOWEST_SHARE)
    width *= 2 if late else 1
    low, high = reference * WHOLE - width, reference * WHOLE + width
    lower, upper = rounded(low, WHOLE, low // WHOLE), rounded(high, WHOLE, high // WHOLE)
    return max(lower, 1), min(upper, MAX_PRICE)


def _publish(
    market: Market, book: Book, bands: Bands, lower: int, upper: int, reference: int, limit: int
) -> None:
    now = bands.now
    if lower != now.lower or upper != now.upper:
        place_bands(book, lower, upper)
        book.wake_all = True
    elif limit == now.limit and reference == now.reference:
        return
    bands.now = BandsChanged(market.time, book.symbol, lower, upper, reference, limit)
    market.events.append(bands.now)


def place_bands(book: Book, lower: int, upper: int) -> None:
    book.bids.band = book.ticks.passive(upper) if upper else UNLIMITED
    book.asks.band = book.ticks.passive(-lower) if upper else UNLIMITED
