"""The market maker quoter: the venue keeps a round lot on each side for a firm."""

from __future__ import annotations

from exchange.matching.discretion import reaching
from exchange.matching.lifecycle import cancel, open_order
from exchange.messages.commands import NewOrder
from exchange.messages.events import Phase
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, Side
from exchange.pegs.placing import place
from exchange.pegs.pricing import first_target
from exchange.state.accounts import Account
from exchange.state.book import Book
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.order import Order


def tend_quoters(market: Market, book: Book) -> bool:
    """Replace quotes that are missing or have traded. Says if anything changed."""
    if market.phase is not Phase.REGULAR:
        return False
    events = len(market.events)
    for quoter in book.quoters:
        if not quoter.account.firm.killed:
            quoter.bid = _tend(market, book, quoter.account, Side.BUY, quoter.bid)
            quoter.ask = _tend(market, book, quoter.account, Side.SELL, quoter.ask)
    return len(market.events) > events


def switch_off(market: Market, book: Book, firm: str) -> None:
    for quoter in [quoter for quoter in book.quoters if quoter.account.firm.name == firm]:
        book.quoters.remove(quoter)
        for order in quoter.live_orders():
            cancel(market, order, Reason("QUOTER.off"))


def _tend(
    market: Market, book: Book, account: Account, side: Side, order: Order | None
) -> Order | None:
    if order is not None and order.leaves:
        if not order.filled:
            return order
        cancel(market, order, Reason("QUOTER.refill", (order.filled,)))

    order_id = market.last_order_id + 1
    client_id = f"QUOTER-{order_id}"
    while account.ids.has(client_id):
        client_id += "+"
    session = account.participant.session
    request = NewOrder(session, client_id, book.symbol, side, book.round_lot, 0, Kind.QUOTER)
    order = Order(order_id, request, account, book)
    target = first_target(market, order)
    # Inside contra discretion it would trade and refill until that order was used up.
    if target.key == ABSENT or reaching(book.opposite(order.side), -target.key):
        return None
    market.last_order_id = order_id
    order.key = target.key
    order.risk_price = price_of(target.key)
    order.stamp = order.entered = market.stamp()
    open_order(market, order)
    market.accepted(order, target.reason)
    place(market, order, target)
    return order
