"""Filling resting orders from the tape, as if they had been in the market that it records."""

from __future__ import annotations

from exchange.matching.lifecycle import fill, publish_trade
from exchange.matching.reserve import refill, reserve_key
from exchange.messages.events import Phase, Trading
from exchange.messages.order_reports import Liquidity
from exchange.messages.reasons import Reason
from exchange.messages.settings import TapeFills
from exchange.state.away import AwayQuote
from exchange.state.book import Book
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.side import BookSide


def fill_from_sale(market: Market, book: Book, price: int, quantity: int) -> None:
    for side in (book.bids, book.asks):
        key = price * side.sign
        if side.best() < key or not _can_fill(market, book, side):
            continue
        reason = Reason("TAPE_FILL.through", (price,))
        left = _fill_above(market, book, side, key, quantity, reason)
        if left and market.rules.tape_fills is TapeFills.QUEUE:
            _fill_queue(market, side, key, left)


def fill_from_quote(market: Market, book: Book, side: BookSide, quote: AwayQuote) -> None:
    """`quote` is new, and opposite to `side`."""
    if side.best() > -quote.key and _can_fill(market, book, side):
        book.measure()  # the price test and refills go by the new quote
        reason = Reason("TAPE_FILL.crossed", (price_of(quote.key),))
        quote.untaken = _fill_above(market, book, side, -quote.key, quote.untaken, reason)


def forget_queues(book: Book) -> None:
    """Nobody noted what was ahead of the resting orders, so the first trade at each must tell."""
    for order in book.bids.ranked_from(ABSENT) + book.asks.ranked_from(ABSENT):
        if not order.grouped:
            order.ahead = -1


def _can_fill(market: Market, book: Book, side: BookSide) -> bool:
    trades = market.phase is not Phase.CLOSED and book.trading is Trading.OPEN
    return trades and not side.slow_until and book.history is None


def _fill_above(
    market: Market, book: Book, side: BookSide, key: int, left: int, reason: Reason
) -> int:
    all_can = not (book.restricted_days or book.restless.orders)  # each takes a share at least
    for order in side.ranked_from(key + 1, left if all_can else 0):
        if left:
            left -= _fill(market, order, left, reason)
    return left


def _fill_queue(market: Market, side: BookSide, key: int, size: int) -> None:
    given = 0
    for order in side.ranked_from(key):
        if order.ahead < 0:
            order.ahead = side.away.size_at(key)
        passed = min(order.ahead, size - given)
        order.ahead -= passed
        if order.level is not None:
            order.level.stir()
        if size - given > passed:
            reason = Reason("TAPE_FILL.queue", (price_of(key),))
            given += _fill(market, order, size - given - passed, reason)


def _fill(market: Market, order: Order, most: int, reason: Reason) -> int:
    quantity = min(most, _available(order, reason))
    if quantity == 0 or most < order.minimum():
        return 0
    price, match_id = order.working_price(), market.match_id()
    publish_trade(market, order, quantity, price, match_id)
    market.trades.append([fill(market, order, quantity, price, match_id, Liquidity.ADDED, reason)])
    refill(market, order)
    return quantity


def _available(order: Order, reason: Reason) -> int:
    if -order.working_key() > order.book.opposite(order.side).band:
        return 0
    if order.restricted() and order.key >= -order.book.nbb:
        return 0 if order.shown_at_bid else order.shown
    # A crossing quote stands for an order that comes here, and so is no obstacle to itself.
    held = order.reserve is not None and reason.key != "TAPE_FILL.crossed"
    return order.shown if held and reserve_key(order) < order.key else order.leaves
