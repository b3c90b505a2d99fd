"""New orders and crosses."""

from __future__ import annotations

from typing import Final

from exchange.arrival import enter_limit, enter_peg, enter_stop
from exchange.controls.access import check_access, count_order, risk_price
from exchange.controls.checks import check_order
from exchange.crosses.entry import must_wait, wait, waiting_price
from exchange.matching.depletion import guard
from exchange.matching.lifecycle import open_order
from exchange.matching.stops import is_stop
from exchange.messages.commands import Cross, NewOrder
from exchange.messages.order_reports import Rejected
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind
from exchange.pegs.pricing import first_target
from exchange.pegs.target import Target
from exchange.pixl import entry as auctions
from exchange.settle import is_buried, settle
from exchange.state.accounts import Account
from exchange.state.client_ids import REFUSED
from exchange.state.keys import ABSENT
from exchange.state.market import Market
from exchange.state.order import Order

LONGEST_ID: Final = 128  # a longer one is refused before it gets here, and not worth its memory


def new_order(market: Market, request: NewOrder) -> None:
    order = _draft(market, request, market.last_order_id + 1)
    if isinstance(order, Reason):
        reject(market, request, order)
        return
    if request.kind is Kind.AGENCY or request.kind is Kind.CONTRA:
        reject(market, request, Reason("BAD_CROSS.alone"))
        return
    order.stopped = is_stop(request.kind)
    waits = must_wait(order)
    target = first_target(market, order) if order.pegged and not waits else None
    reason = refusal(market, order, target, 0)
    if reason is not None:
        reject(market, request, reason)
        return
    _admit(market, order)
    market.accepted(order, take_first_price(market, order, target))
    enter(market, order, target)
    if order.filled or not is_buried(order):
        settle(market, order.book)


def new_cross(market: Market, cross: Cross) -> None:
    agency = _draft(market, cross.agency, market.last_order_id + 1)
    contra = _draft(market, cross.contra, market.last_order_id + 2)
    if isinstance(agency, Reason):
        reject_cross(market, cross, agency)
    elif isinstance(contra, Reason):
        reject_cross(market, cross, contra)
    elif (reason := _cross_refusal(market, agency, contra)) is not None:
        reject_cross(market, cross, reason)
    else:
        _admit(market, agency)
        _admit(market, contra)
        auctions.start(market, agency, contra)
        settle(market, agency.book)


def reject(market: Market, request: NewOrder, reason: Reason) -> None:
    account = market.accounts.get(request.session)
    if account is not None:
        if account.ids.has(request.client_id):  # whatever else is wrong with it
            reason = Reason("DUPLICATE_ID", (request.client_id,))
        use_up(account, request.client_id)
    market.events.append(Rejected(market.time, market.exec_id(), 0, request, 0, 0, 0, 0, reason))


def reject_cross(market: Market, cross: Cross, reason: Reason) -> None:
    reject(market, cross.agency, reason)
    reject(market, cross.contra, reason)


def use_up(account: Account, client_id: str, named: str = "") -> None:
    """The id of a refused cancel or replace goes on standing for the order that it `named`."""
    if 0 < len(client_id) <= LONGEST_ID and not account.ids.has(client_id):
        account.ids.add(client_id, named or REFUSED)


def refusal(market: Market, order: Order, target: Target | None, freed: int) -> Reason | None:
    """What stands against an order, or a replace, whose own terms are in order."""
    if target is not None and target.cancel:
        return target.reason
    if order.request.terms.auction_id:
        reason = auctions.check_response(order)
        if reason is not None:
            return reason
    return check_access(market, order, freed)


def take_first_price(market: Market, order: Order, target: Target | None) -> Reason | None:
    """Returns why it has that price, unless it is simply its limit."""
    if target is not None:
        order.key = target.key
        return target.reason
    priced = order.request.price > 0 and not (order.stopped or order.pegged)
    order.key = order.limit if priced else ABSENT
    return waiting_price(market, order) if must_wait(order) else None


def enter(market: Market, order: Order, target: Target | None) -> None:
    auction = order.book.auction
    if target is not None:
        if order.request.terms.depletion_protection:
            guard(market, order.book, order.side)
        enter_peg(market, order, target)
    elif must_wait(order):
        wait(market, order)
    elif order.stopped:
        enter_stop(market, order)
    elif auction is not None and order.request.terms.auction_id:
        auction.responses[order.id] = order
    else:
        enter_limit(market, order)


def _draft(market: Market, request: NewOrder, order_id: int) -> Order | Reason:
    """An order that nothing knows of yet, or why there can be none."""
    account = market.find_account(request.session)
    if account is None:
        return Reason("NOT_PERMITTED.session", (request.session,))
    if account.ids.has(request.client_id):
        return Reason("DUPLICATE_ID", (request.client_id,))
    book = market.find_book(request.symbol)
    if book is None:
        return Reason("UNKNOWN_SYMBOL", (request.symbol,))
    reason = check_order(market, account, book, request)
    if reason is not None:
        return reason
    order = Order(order_id, request, account, book)
    order.risk_price = risk_price(order)
    return order


def _admit(market: Market, order: Order) -> None:
    market.last_order_id = order.id
    order.stamp = order.entered = market.stamp()
    count_order(market, order)
    open_order(market, order)


def _cross_refusal(market: Market, agency: Order, contra: Order) -> Reason | None:
    if agency.request.kind is not Kind.AGENCY or contra.request.kind is not Kind.CONTRA:
        return Reason("BAD_CROSS.alone")
    if agency.book is not contra.book:
        return Reason("BAD_CROSS.symbols", (agency.book.symbol, contra.book.symbol))
    if agency.account is contra.account and agency.request.client_id == contra.request.client_id:
        return Reason("DUPLICATE_ID", (agency.request.client_id,))
    same_firm = agency.account.firm is contra.account.firm
    return (
        auctions.check_cross(market, agency, contra)
        or check_access(market, agency)
        or check_access(market, contra, -agency.leaves * agency.risk_price if same_firm else 0)
    )
