"""Ending many orders at once, in steps if asked, and what may go on between the steps.

`most` bounds a step's events, and zero is no bound. Steps give the events that the whole would.
"""

from __future__ import annotations

from collections.abc import Callable

from exchange.matching.lifecycle import cancel, expire
from exchange.messages.commands import Cancel, Command, NewOrder
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, Side
from exchange.settle import settle_all
from exchange.state.accounts import Account
from exchange.state.book import Book
from exchange.state.clearing import Clearing
from exchange.state.market import Market
from exchange.state.order import Order


def clear(
    market: Market, orders: list[Order], reason: Reason, expires: bool, most: int,
    then: Callable[[list[Book]], None] | None = None,
) -> None:  # fmt: skip
    """All go, oldest first, before any book is repriced, so none trades on the way out."""
    begin(market, orders, reason, expires).then = then
    go_on(market, most)


def begin(market: Market, orders: list[Order], reason: Reason, expires: bool) -> Clearing:
    """Ends none yet."""
    books: dict[int, Book] = {}
    accounts: dict[Account, None] = {}
    last: Order | None = None
    in_order = True
    for order in orders:
        if last is None or order.book is not last.book:
            books[order.book.locate] = order.book
        if last is None or order.account is not last.account:
            accounts[order.account] = None
        if last is not None and order.id < last.id:
            in_order = False
        last = order
    if not in_order:
        orders.sort(key=_id)
    orders.reverse()
    clearing = market.clearing = Clearing(orders, reason, expires)
    clearing.books, clearing.accounts = books, list(accounts)
    return clearing


def go_on(market: Market, most: int) -> None:
    """One step. What follows the last may begin another clearing."""
    clearing = market.clearing
    assert clearing is not None
    while clearing.orders:
        if 0 < most <= len(market.events):
            return
        if clearing.expires:
            expire(market, clearing.orders.pop(), clearing.reason)
        else:
            cancel(market, clearing.orders.pop(), clearing.reason)
    market.clearing = None
    books = list(clearing.books.values())
    if clearing.then is None:
        settle_all(market, books)
    else:
        clearing.then(books)


def holds_up(market: Market, session: str) -> bool:
    """Whether its own orders are being cancelled. It hears of all before it is heard again."""
    clearing = market.clearing
    if clearing is None or clearing.expires:
        return False
    return market.accounts.get(session) in clearing.accounts


def lets_by(market: Market, command: Command) -> bool:
    """Whether a command has no use for the orders that are still to go, nor for the time."""
    clearing = market.clearing
    if clearing is None:
        return True
    if not isinstance(command, (NewOrder, Cancel)) or holds_up(market, command.session):
        return False
    account = market.accounts.get(command.session)
    if account is None:
        return True
    if isinstance(command, NewOrder):
        book = market.books.get(command.symbol)
        return not _is_metered(clearing, account) and (
            book is None or _stays_clear(clearing, book, command)
        )
    order = account.live.get(command.original_id)
    return order is None or order.id > clearing.newest or account not in clearing.accounts


def _is_metered(clearing: Clearing, account: Account) -> bool:
    """A rate is measured by the time, which stands still, and exposure by orders that will go."""
    limits = account.firm.limits
    if limits is None:
        return False
    shrinks = any(each.firm is account.firm for each in clearing.accounts)
    return limits.max_orders_per_second > 0 or (shrinks and limits.max_exposure > 0)


def _stays_clear(clearing: Clearing, book: Book, order: NewOrder) -> bool:
    if any(series.locate in clearing.books for series in book.series):
        return False  # a trade can pause the stock, which ends its series' auctions
    if book.locate not in clearing.books:
        return True
    if order.kind is not Kind.LIMIT or order.price <= 0 or order.terms.discretion:
        return False
    buys = order.side is Side.BUY
    contra = book.asks if buys else book.bids
    best: int = contra.best()
    key = order.price if buys else -order.price
    return book.auction is None and not contra.discretionary and key + best < 0


def _id(order: Order) -> int:
    return order.id
