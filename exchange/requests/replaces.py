"""Replacing an order."""

from __future__ import annotations

from exchange.controls.access import count_order, risk_price
from exchange.controls.checks import check_open, check_order, check_quantity
from exchange.crosses.entry import must_wait
from exchange.crosses.timetable import why_committed
from exchange.matching.lifecycle import close_order, lift, open_order, retire, trim
from exchange.matching.stops import is_stop
from exchange.messages.commands import Cancel, NewOrder, Replace
from exchange.messages.order_reports import Replaced, Status
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, kind_name
from exchange.pegs.pricing import first_target
from exchange.pixl import entry as auctions
from exchange.requests.cancels import find_order, refuse, why_fixed
from exchange.requests.orders import enter, refusal, take_first_price
from exchange.settle import settle
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.watchlist import unfollow


def replace_order(market: Market, replace: Replace) -> None:
    order = find_order(market, as_cancel(replace))
    reason = order if isinstance(order, Reason) else _replace(market, order, replace.order)
    if reason is not None:
        refuse(market, as_cancel(replace), True, reason)
    elif isinstance(order, Order):
        settle(market, order.book)


def as_cancel(replace: Replace) -> Cancel:
    new = replace.order
    return Cancel(new.session, new.client_id, replace.original_id, new.symbol, new.side)


def _replace(market: Market, order: Order, request: NewOrder) -> Reason | None:
    kind = order.request.kind
    if kind is Kind.CONTRA:
        return _improve(market, order, auctions.improved_request(order, request))
    if kind is Kind.AGENCY or kind is Kind.QUOTER:
        return why_fixed(order)
    reason = why_committed(market, order) or check_quantity(request.quantity)
    if reason is not None:
        return reason
    if request.quantity <= order.filled:
        _end_as_filled(market, order, request.client_id)
        return None
    if _only_lowers(order.request, request):
        original_id = _rename(market, order, request, order.risk_price)
        _report(market, order, original_id, None)
        trim(market, order)
        return None
    return (
        check_open(market, order.book)
        or _check_change(order, request)
        or _reenter(market, order, request)
    )


def _end_as_filled(market: Market, order: Order, client_id: str) -> None:
    """Fills have overtaken the replace. Its sender wants no more than it has, on any terms."""
    request = order.request.resized(order.filled, client_id)
    _report(market, order, _rename(market, order, request, order.risk_price), None)
    retire(market, order, Status.FILLED)


def _only_lowers(old: NewOrder, new: NewOrder) -> bool:
    return (
        new.quantity < old.quantity
        and new.price == old.price
        and new.side is old.side
        and new.kind is old.kind
        and new.lifetime is old.lifetime
        and (new.terms is old.terms or new.terms == old.terms)
    )


def _check_change(order: Order, request: NewOrder) -> Reason | None:
    old, new = order.request.kind, request.kind
    if order.stopped:
        allowed = is_stop(new)
    else:
        allowed = new is old or (not order.pegged and (new is Kind.LIMIT or new is Kind.MARKET))
    if not allowed:
        return Reason("MISMATCH", ("order type", kind_name(old), kind_name(new)))
    old_id, new_id = order.request.terms.auction_id, request.terms.auction_id
    if old_id != new_id:
        return Reason("MISMATCH", ("auction", old_id or "none", new_id or "none"))
    return None


def _reenter(market: Market, order: Order, request: NewOrder) -> Reason | None:
    """The order loses its time. It is judged as a draft, so a refusal leaves it untouched."""
    reason = check_order(market, order.account, order.book, request)
    if reason is not None:
        return reason
    draft = Order(order.id, request, order.account, order.book)
    draft.leaves -= order.filled
    draft.risk_price = risk_price(draft)
    priced_now = order.pegged and not must_wait(draft)
    target = first_target(market, draft) if priced_now and request.kind is Kind.MAKER_PEG else None
    reason = refusal(market, draft, target, order.leaves * order.risk_price)
    if reason is not None:
        return reason

    lift(order)
    unfollow(order)
    old_stop = order.request.terms.stop_price
    original_id = _rename(market, order, request, draft.risk_price)
    order.stopped = is_stop(request.kind) and (
        order.stopped or request.terms.stop_price != old_stop
    )
    order.stamp = order.entered = market.stamp()
    order.key = draft.key
    count_order(market, order)
    if priced_now and target is None:
        target = first_target(market, order)
    _report(market, order, original_id, take_first_price(market, order, target))
    enter(market, order, target)
    return None


def _improve(market: Market, contra: Order, request: NewOrder) -> Reason | None:
    auction = contra.book.auction
    assert auction is not None
    reason = check_order(market, contra.account, contra.book, request) or (
        auctions.check_improvement(auction, request)
    )
    if reason is not None:
        return reason
    original_id = _rename(market, contra, request, contra.risk_price)
    improved = contra.limit != contra.key
    contra.key = contra.limit
    auction.stop = auction.agency.key = -contra.limit
    _report(market, contra, original_id, None)
    if improved:
        market.repriced(auction.agency, Reason("STOP_IMPROVED", (request.price,)))
        market.events.append(auction.notice(market.time))
    return None


def _rename(market: Market, order: Order, request: NewOrder, new_risk_price: int) -> str:
    """Give the order its new terms and id. Returns the old id."""
    original_id = order.request.client_id
    close_order(market, order)
    order.account.ids.settle(order.request.client_id, order.slot, request.client_id)
    order.adopt(request)
    order.leaves = request.quantity - order.filled
    order.risk_price = new_risk_price
    open_order(market, order)
    return original_id


def _report(market: Market, order: Order, original_id: str, reason: Reason | None) -> None:
    market.events.append(Replaced(
        market.time, market.exec_id(), order.id, order.request,
        order.filled, order.notional, order.leaves, order.working_price(),
        reason, original_id,
    ))  # fmt: skip
