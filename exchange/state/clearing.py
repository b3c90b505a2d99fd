"""Many orders that end together, and what is left to do about them."""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from exchange.messages.reasons import Reason
from exchange.state.accounts import Account
from exchange.state.book import Book
from exchange.state.order import Order


@final
class Clearing:
    """Its `books` are not settled, and nothing trades in them, until the last order has gone."""

    def __init__(self, orders: list[Order], reason: Reason, expires: bool) -> None:
        self.orders = orders  # the next to go is last
        self.reason = reason
        self.expires = expires  # or else they are cancelled
        self.newest = orders[0].id if orders else 0
        self.books: dict[int, Book] = {}  # by locate
        self.accounts: list[Account] = []  # whose orders they are
        self.then: Callable[[list[Book]], None] | None = None  # instead of settling the books
