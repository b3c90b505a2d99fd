"""Cancels, one at a time or many."""

from __future__ import annotations

from exchange.crosses.timetable import why_committed
from exchange.matching.lifecycle import cancel
from exchange.messages.commands import Cancel, MassCancel
from exchange.messages.order_reports import CancelRejected, MassCancelled, Status
from exchange.messages.reasons import Reason
from exchange.messages.terms import Side
from exchange.requests.clearing import clear
from exchange.requests.orders import use_up
from exchange.settle import is_buried, settle
from exchange.state.accounts import Account
from exchange.state.market import Market
from exchange.state.order import Order


def cancel_order(market: Market, request: Cancel) -> None:
    order = find_order(market, request)
    if isinstance(order, Reason):
        refuse(market, request, False, order)
    elif not order.cancellable:
        refuse(market, request, False, why_fixed(order))
    elif order.called and (reason := why_committed(market, order)) is not None:
        refuse(market, request, False, reason)
    else:
        cancel(market, order, None, request.client_id)
        if request.client_id:
            order.account.ids.add_cancel(request.client_id, order.request.client_id, order.slot)
        if not is_buried(order):
            settle(market, order.book)


def find_order(market: Market, request: Cancel) -> Order | Reason:
    """The live order that a cancel, or a replace put as one, is about."""
    account = market.find_account(request.session)
    if account is None:
        return Reason("NOT_PERMITTED.session", (request.session,))
    if request.client_id and account.ids.has(request.client_id):
        return Reason("DUPLICATE_ID", (request.client_id,))
    order = account.live.get(request.original_id)
    if order is None:
        return _why_gone(account, request.original_id)
    if request.symbol and request.symbol != order.book.symbol:
        return Reason("MISMATCH", ("symbol", order.book.symbol, request.symbol))
    side = request.side
    if side is not None and (side is Side.BUY) != (order.side.sign > 0):
        return Reason("MISMATCH", ("side", str(order.request.side), str(side)))
    return order


def refuse(market: Market, request: Cancel, replacing: bool, reason: Reason) -> None:
    order_id, status, latest = 0, Status.REJECTED, request.original_id
    account = market.accounts.get(request.session)
    if account is not None:
        latest = account.ids.latest(request.original_id)
        order, ended = account.live.get(latest), account.ids.finished(latest)
        if order is not None:
            order_id, status = order.id, Status.PARTLY_FILLED if order.filled else Status.NEW
        elif ended is not None:
            order_id, status = ended.order_id, ended.status
        use_up(account, request.client_id, latest if order_id else "")
    market.events.append(CancelRejected(
        market.time, request.session, request.client_id, latest,
        order_id, status, replacing, reason,
    ))  # fmt: skip


def why_fixed(order: Order) -> Reason:
    auction = order.book.auction
    return (
        Reason("NOT_PERMITTED.quoter") if auction is None else Reason("IN_AUCTION", (auction.id,))
    )


def mass_cancel(market: Market, request: MassCancel) -> None:
    account = market.accounts.get(request.session)
    symbol, side = request.symbol, request.side
    orders: list[Order] = []
    reason: Reason | None = None
    if account is None:
        reason = Reason("NOT_PERMITTED.session", (request.session,))
    elif account.ids.has(request.client_id):
        reason = Reason("DUPLICATE_ID", (request.client_id,))
    elif symbol and symbol not in market.books:
        reason = Reason("UNKNOWN_SYMBOL", (symbol,))
    else:
        book = market.books.get(symbol)
        orders = [
            order
            for order in cancellable_orders(market, account)
            if (book is None or order.book is book)
            and (side is None or (side is Side.BUY) == (order.side.sign > 0))
        ]
    if account is not None:
        use_up(account, request.client_id)
    market.events.append(MassCancelled(
        market.time, market.exec_id(), request.session, request.client_id,
        symbol, side, len(orders), reason,
    ))  # fmt: skip
    clear(market, orders, Reason("MASS_CANCEL", (request.client_id,)), False, request.most)


def cancellable_orders(market: Market, account: Account) -> list[Order]:
    return [
        order
        for order in account.live.values()
        if order.cancellable and not (order.called and why_committed(market, order))
    ]


def _why_gone(account: Account, client_id: str) -> Reason:
    latest = account.ids.latest(client_id)
    if latest in account.live:
        return Reason("UNKNOWN_ORDER.replaced", (client_id, latest))
    ended = account.ids.finished(latest)
    if ended is None or ended.order_id == 0:
        return Reason("UNKNOWN_ORDER", (client_id,))
    return Reason("TOO_LATE", (client_id, str(ended.status)))
