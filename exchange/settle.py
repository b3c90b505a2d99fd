"""What follows any change to a book, until it is still."""

from __future__ import annotations

from exchange.arrival import fire_next_stop
from exchange.controls.bands import move_bands, watch_limit
from exchange.controls.obligation import review
from exchange.controls.sales import act_on_sales
from exchange.matching.discretion import reaching
from exchange.matching.sweep import sweep
from exchange.messages.events import NbboChanged, Phase, Trading
from exchange.messages.terms import Kind
from exchange.pegs.equote_watch import foresee_reference, quotes_may_move
from exchange.pegs.midpoint import announce_midpoint
from exchange.pegs.quoter import tend_quoters
from exchange.pegs.repricing import needs_round, reprice
from exchange.pixl.ending import end_if_outbid
from exchange.state.book import Book
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.order import Order, by_time


def settle(market: Market, book: Book) -> None:
    if market.clearing is not None and book.locate in market.clearing.books:
        book.measure()
        return
    while True:
        if book.new_sales:
            for series in act_on_sales(market, book):
                settle(market, series)
        bands = book.bands
        if bands is not None:
            move_bands(market, book, bands)
        book.measure()
        if book.trading is not Trading.OPEN or market.phase is Phase.CLOSED:
            break
        if book.followers and quotes_may_move(book):
            foresee_reference(book)
        announce_midpoint(market, book)
        if needs_round(book) and reprice(market, book):
            continue
        if book.quoters and tend_quoters(market, book):
            continue
        if (book.bids.discretionary or book.asks.discretionary) and _use_discretion(market, book):
            continue
        if book.elected and not book.releases_held:
            fire_next_stop(market, book)
        elif book.auction is not None and end_if_outbid(market, book):
            continue
        elif bands is None or not watch_limit(market, book, bands):
            break
    _publish_nbbo(market, book)
    if book.duties:
        review(market, book)


def is_buried(order: Order) -> bool:
    """Whether an order can come and go with nothing to settle.

    It is behind a round lot that no peg holds up, so it is no part of any best price, and
    nothing is there that looks deeper into the book.
    """
    book, side = order.book, order.side
    return (
        order.limit < side.unpegged_key
        and order.duty is None
        and not (order.pegged or order.discretionary or side.stale or book.wake_all)
        and (book.followers == 0 or not (book.pegging_quotes.orders or book.restless.orders))
        and not book.opposite(side).discretionary
    )


def settle_all(market: Market, books: list[Book]) -> None:
    """Each once, in listing order."""
    by_locate = {book.locate: book for book in books}
    for locate in sorted(by_locate):
        settle(market, by_locate[locate])


def _use_discretion(market: Market, book: Book) -> bool:
    """Let the oldest resting order that has something inside its range take it."""
    takers: list[Order] = []
    for side in (book.bids, book.asks):
        contra = book.opposite(side)
        if side.slow_until or not side.discretionary:
            continue
        if side.best() >= -contra.best():  # an order with a minimum hides what is behind it
            takers += side.discretionary.values()
        elif contra.best() != ABSENT:
            takers += reaching(side, -contra.best())
        if ABSENT < contra.midpoint <= contra.mdo_bound and reaching(contra, contra.midpoint):
            at_midpoint = reaching(side, side.midpoint)
            takers += [order for order in at_midpoint if order.request.kind is Kind.MDO]
    return any(sweep(market, order, order.key) for order in by_time(takers))


def _publish_nbbo(market: Market, book: Book) -> None:
    bid_key, ask_key = book.bids.national_key(), book.asks.national_key()
    bid, bid_size = price_of(bid_key), book.bids.national_size(bid_key)
    ask, ask_size = price_of(ask_key), book.asks.national_size(ask_key)
    last = book.nbbo
    if bid != last.bid or ask != last.ask or bid_size != last.bid_size or ask_size != last.ask_size:
        book.nbbo = NbboChanged(market.time, book.symbol, bid, bid_size, ask, ask_size)
        market.events.append(book.nbbo)
