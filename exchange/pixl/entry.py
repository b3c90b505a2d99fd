"""Starting an auction, responding to one, and improving its stop."""

from __future__ import annotations

from dataclasses import replace

from exchange.messages.commands import NewOrder
from exchange.messages.reasons import Reason
from exchange.messages.terms import Capacity, Kind
from exchange.pixl.allocation import Share
from exchange.pixl.ending import trade
from exchange.pixl.stop_range import StopRange
from exchange.state.auction import Auction
from exchange.state.keys import price_of
from exchange.state.market import Market
from exchange.state.order import Order


def check_cross(market: Market, agency: Order, contra: Order) -> Reason | None:
    book, terms = agency.book, contra.request.terms
    if agency.side is contra.side:
        return Reason("BAD_CROSS.sides", (str(agency.request.side),))
    if agency.leaves != contra.leaves:
        return Reason("BAD_CROSS.sizes", (agency.leaves, contra.leaves))
    if book.auction is not None:
        return Reason("AUCTION_RUNNING", (book.auction.id, book.symbol, book.auction.ends_at))
    if market.time >= market.close - market.rules.auction_length:
        return Reason("CLOSED.auction", (market.close,))
    if _both_customers(agency, contra):
        return _check_customer_cross(agency, contra)
    stops = StopRange(agency)
    if not contra.request.price and not (terms.auto_match and stops.bounded):
        return Reason("BAD_STOP.missing", (stops.words(),))
    stop = stop_of(agency, contra)
    if terms.not_worse_than and terms.not_worse_than * agency.side.sign > stop:
        return Reason("BAD_CROSS.not_worse_than", (terms.not_worse_than, price_of(stop)))
    return stops.check(stop)


def stop_of(agency: Order, contra: Order) -> int:
    return -contra.limit if contra.request.price else StopRange(agency).high


def start(market: Market, agency: Order, contra: Order) -> None:
    """Both orders are open, and not yet acknowledged."""
    stop = stop_of(agency, contra)
    agency.key, contra.key = stop, -stop
    if _both_customers(agency, contra):
        market.accepted(agency, None)
        market.accepted(contra, None)
        reason = Reason("CUSTOMER_CROSS", (agency.leaves, price_of(stop)))
        trade(market, agency, Share(contra, agency.leaves, stop, reason), stop)
        return
    book = agency.book
    auction = book.auction = Auction(
        agency, contra, stop, market.time + market.rules.auction_length
    )
    market.alarms.at(auction.ends_at).books.append(book)
    reason = Reason("AUCTION_STARTED", (auction.id, price_of(stop), auction.ends_at))
    market.accepted(agency, reason)
    market.accepted(contra, reason)
    market.events.append(auction.notice(market.time))


def check_response(order: Order) -> Reason | None:
    """A response that replaces another has that one's id."""
    book, request = order.book, order.request
    auction = book.auction
    if auction is None or auction.id != request.terms.auction_id:
        return Reason("UNKNOWN_AUCTION", (request.terms.auction_id, book.symbol))
    agency = auction.agency
    if order.side is agency.side:
        return Reason("BAD_RESPONSE.side", (str(agency.request.side),))
    national = order.side.national_key()
    if order.limit < national:
        return Reason("BAD_RESPONSE.price", (request.price, price_of(national)))
    total = order.leaves
    for other in auction.responses.values():
        if other.account.firm is order.account.firm and other.key == order.limit:
            total += 0 if other.id == order.id else other.leaves
    if total > agency.leaves:
        return Reason("BAD_RESPONSE.size", (total, request.price, agency.leaves))
    return None


def improved_request(contra: Order, request: NewOrder) -> NewOrder:
    """The contra order after a replace, which need not repeat what it leaves alone."""
    terms = contra.request.terms
    if request.terms.auto_match:
        terms = replace(terms, auto_match=True, not_worse_than=request.terms.not_worse_than)
    kind = Kind.CONTRA if request.kind is Kind.LIMIT else request.kind
    return NewOrder(
        request.session, request.client_id, request.symbol, request.side, request.quantity,
        request.price or contra.working_price(), kind, request.lifetime, terms, request.echo,
    )  # fmt: skip


def check_improvement(auction: Auction, request: NewOrder) -> Reason | None:
    contra, sign = auction.contra, auction.agency.side.sign
    old, new = contra.request.terms, request.terms
    stop = request.price * sign
    narrower = new.not_worse_than and (
        not old.not_worse_than or new.not_worse_than * sign > old.not_worse_than * sign
    )
    if (
        request.kind is not Kind.CONTRA
        or request.quantity != contra.leaves
        or stop > auction.stop
        or new.auto_match != old.auto_match
        or narrower
        or (stop == auction.stop and new.not_worse_than == old.not_worse_than)
    ):
        return Reason("IN_AUCTION.improve", (auction.id, price_of(auction.stop)))
    stops = StopRange(auction.agency)
    stops.high = auction.stop  # the guarantee stands, wherever the far side has gone since
    return None if stop == auction.stop else stops.check(stop)


def _both_customers(agency: Order, contra: Order) -> bool:
    return (
        agency.request.terms.capacity is Capacity.CUSTOMER
        and contra.request.terms.capacity is Capacity.CUSTOMER
    )


def _check_customer_cross(agency: Order, contra: Order) -> Reason | None:
    book, price = agency.book, contra.request.price
    if not price or contra.request.terms.auto_match:
        return Reason("BAD_CROSS.customer_terms")
    if -contra.limit > agency.limit:
        return Reason("BAD_CROSS.limit", (price, agency.request.price))
    for side in (book.bids, book.asks):
        key = price * side.sign
        if key < side.national_key():
            return Reason("BAD_CROSS.outside", (price, book.nbbo.bid, book.nbbo.ask))
        for order in side.ranked_from(key):
            if order.request.terms.capacity is Capacity.CUSTOMER:
                return Reason("BAD_CROSS.customer", (price, order.working_price()))
    return None
