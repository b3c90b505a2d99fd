"""Who takes part in each kind of cross, and among which prices it chooses."""

from __future__ import annotations

from typing import Final

from exchange.crosses.interest import BOOK, CROSS, Interest, called_lots, resting_lots
from exchange.crosses.price import Bounds, Outcome, find_price
from exchange.messages.day_events import Imbalance
from exchange.messages.events import CrossKind, Trading
from exchange.messages.hours import OPENING
from exchange.messages.reasons import Reason
from exchange.messages.units import DOLLAR, MAX_PRICE, WHOLE
from exchange.state.book import Book
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.order import Order

_LEAST_THRESHOLD: Final = DOLLAR // 2


def called_orders(market: Market, book: Book, kind: CrossKind) -> list[Order]:
    """An on-open order whose cross was missed in a halt joins the one that ends the halt."""
    call = book.open_call()
    orders = list(call.held.values())
    if kind is CrossKind.OPENING or market.time >= market.midnight + OPENING:
        orders += call.on_open.values()
    return orders + list(call.on_close.values()) if kind is CrossKind.CLOSING else orders


def work_out(market: Market, book: Book, kind: CrossKind) -> Outcome:
    book.measure()
    stopped = book.trading is not Trading.OPEN
    bounds = _near_last_sale(book) if stopped else _thresholds(market, book)
    orders, role = called_orders(market, book, kind), CROSS if stopped else BOOK
    buys = called_lots(book, book.bids, orders) + resting_lots(book, book.bids, bounds.low, role)
    sells = called_lots(book, book.asks, orders) + resting_lots(book, book.asks, -bounds.high, role)
    outcome = find_price(Interest(buys), Interest(sells), bounds, book.ticks)
    if not outcome.volume:
        outcome.steps = [Reason("CROSS_PRICE.none")]
    if bounds.high < MAX_PRICE:
        ends = (book.ticks.aggressive(bounds.low), int(book.ticks.passive(bounds.high)))
        outcome.steps.insert(0, Reason("CROSS_PRICE.range", ends))
    return outcome


def imbalance(market: Market, book: Book, kind: CrossKind, with_prices: bool) -> Imbalance:
    near = far = 0
    if book.trading is not Trading.OPEN:
        paired = work_out(market, book, kind)
        near = far = paired.price if paired.volume else 0
    else:
        book.measure()
        orders, bounds = called_orders(market, book, kind), _thresholds(market, book)
        buys = Interest(called_lots(book, book.bids, orders))
        sells = Interest(called_lots(book, book.asks, orders))
        paired = find_price(buys, sells, _inside_quote(book, bounds), book.ticks)
        if with_prices:
            alone, whole = find_price(buys, sells, bounds, book.ticks), work_out(market, book, kind)
            near, far = whole.price if whole.volume else 0, alone.price if alone.volume else 0
    return Imbalance(
        market.time, book.locate, book.symbol, kind, paired.volume, paired.excess, paired.price,
        near, far,
    )  # fmt: skip


def _thresholds(market: Market, book: Book) -> Bounds:
    for bid, ask, name in [
        (price_of(book.bids.quote_key), price_of(book.asks.quote_key), "our quote's midpoint"),
        (book.nbbo.bid, book.nbbo.ask, "the NBBO's midpoint"),
        (book.last_sale, book.last_sale, "the last sale"),
        (book.prior_close, book.prior_close, "the prior close"),
    ]:
        if bid and ask:
            width = max(_LEAST_THRESHOLD, (bid + ask) * market.rules.cross_threshold // (2 * WHOLE))
            low, high = max(min(bid, ask) - width, 1), min(max(bid, ask) + width, MAX_PRICE)
            return Bounds(low, high, bid + ask, name)
    return Bounds(1, MAX_PRICE, 0, "so the lowest is taken")


def _near_last_sale(book: Book) -> Bounds:
    name = "the last sale" if book.last_sale else "the prior close"
    return Bounds(1, MAX_PRICE, 2 * (book.last_sale or book.prior_close), name)


def _inside_quote(book: Book, wide: Bounds) -> Bounds:
    """Where we have no side, the NBBO's stands in."""
    bid, ask = book.bids.quote_key, book.asks.quote_key
    low = book.nbbo.bid if bid == ABSENT else price_of(bid)
    high = book.nbbo.ask if ask == ABSENT else price_of(ask)
    low, high = low or wide.low, high or wide.high
    return Bounds(min(low, high), max(low, high), wide.twice_anchor, wide.anchor_name)
