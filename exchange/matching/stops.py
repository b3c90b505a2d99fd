"""Holding stop orders, and lining up those that a sale reaches."""

from __future__ import annotations

from exchange.matching.lifecycle import lift
from exchange.messages.terms import Kind
from exchange.state.book import Book
from exchange.state.order import Order, by_time, order_at
from exchange.state.side import BookSide


def is_stop(kind: Kind) -> bool:
    return kind is Kind.STOP or kind is Kind.STOP_LIMIT


def hold_stop(order: Order) -> None:
    side = order.side
    order.stopped = True
    level = order.level = side.stops.level(-side.key_of(order.request.terms.stop_price))
    level.append(order)


def elect(book: Book, price: int) -> None:
    """Line up the stops that a sale at this price reaches."""
    count = len(book.elected)
    _elect_on(book, book.bids, price)
    _elect_on(book, book.asks, price)
    if len(book.elected) > count:
        by_time(book.elected).reverse()


def _elect_on(book: Book, side: BookSide, price: int) -> None:
    while side.stops.top >= -side.key_of(price):
        first = side.stops.levels[-1].first
        assert first is not None
        order = order_at(first)
        lift(order)
        order.ahead = price  # free until it rests, so it carries the sale to the report
        book.elected.append(order)


def put_back(book: Book) -> None:
    """Trading has stopped, so elected stops wait for another sale."""
    while book.elected:
        order = book.elected.pop()
        order.ahead = 0
        hold_stop(order)
