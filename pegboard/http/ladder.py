"""A book as the operator sees it: displayed, hidden and discretionary size told apart."""

from __future__ import annotations

from collections import Counter

from msgspec import Struct

from exchange.messages.eastern import format_time
from exchange.messages.events import Trading
from exchange.messages.units import format_price, price_or_none
from exchange.messages.view import MarketView, OrderState
from pegboard.http.day_shapes import Bands, Collar, Imbalance, bands, collar, imbalance
from pegboard.http.shapes import BestPrices, best_prices

MOST_ORDERS = 2000  # on a side, with hidden or discretionary size that is added up


class Level(Struct):
    """Discretionary size is ranked at a worse price, and would trade at this one."""

    price: str
    displayed: int
    hidden: int
    discretionary: int


class AwayQuote(BestPrices):
    venue: str


class Book(Struct):
    """Where `partial` is true, the book has too many orders to add up all that is not displayed."""

    symbol: str
    trading: Trading
    nbbo: BestPrices
    reference_bid: str | None
    reference_ask: str | None
    last_sale: str | None
    prior_close: str | None
    short_sales_restricted: bool
    slow_bid: bool
    slow_ask: bool
    quoters: list[str]
    away: list[AwayQuote]
    bids: list[Level]
    asks: list[Level]
    partial: bool
    round_lot: int
    bands: Bands | None
    imbalance: Imbalance | None
    collar: Collar | None
    reopens_at: str | None


def book(view: MarketView, symbol: str, levels: int, most: int = MOST_ORDERS) -> Book:
    state = view.book(symbol)
    bids, asks = (view.undisplayed(symbol, buy, levels, most + 1) for buy in (True, False))
    away = [
        AwayQuote(price_or_none(bid), bid_size, price_or_none(ask), ask_size, venue)
        for venue, bid, bid_size, ask, ask_size in state.away
    ]
    return Book(
        symbol, state.trading, best_prices(state.nbbo),
        price_or_none(state.reference_bid), price_or_none(state.reference_ask),
        price_or_none(state.last_sale), price_or_none(state.prior_close),
        state.short_sales_restricted, state.slow_bid, state.slow_ask, state.quoters, away,
        _side(view, symbol, True, bids, levels), _side(view, symbol, False, asks, levels),
        max(len(bids), len(asks)) > most, state.instrument.round_lot,
        bands(state.bands), imbalance(state.imbalance), collar(state.collar),
        format_time(state.reopens_at) if state.reopens_at else None,
    )  # fmt: skip


def _side(
    view: MarketView, symbol: str, buy: bool, queue: list[OrderState], levels: int
) -> list[Level]:
    displayed = {level.price: level.quantity for level in view.depth(symbol, buy, levels)}
    hidden: Counter[int] = Counter()
    # Going from the best price, discretion starts at an order's reach and stops at its own price.
    changes: Counter[int] = Counter()
    for each in queue:
        if each.leaves > each.displayed:
            hidden[each.price] += each.leaves - each.displayed
        if each.reach and each.order:
            size = min(each.leaves, each.order.terms.discretion_size or each.leaves)
            changes[each.reach] += size
            changes[each.price] -= size
    rows, discretionary = [], 0
    for price in sorted({*displayed, *hidden, *changes}, reverse=buy):
        discretionary += changes[price]
        sizes = (displayed.get(price, 0), hidden[price], discretionary)
        if any(sizes):
            rows.append(Level(format_price(price), *sizes))
    return rows[:levels]
