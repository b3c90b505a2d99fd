"""An order's steps from opening to ending, each keeping the book, feed and account in line."""

from __future__ import annotations

from exchange.matching.depletion import note_depletion
from exchange.messages.events import Executed, Moved, Printed, Shown, Shrunk, Withdrawn
from exchange.messages.order_reports import Cancelled, Expired, Filled, Liquidity, Status
from exchange.messages.reasons import Reason
from exchange.messages.settings import Rules, TapeFills
from exchange.messages.terms import PLAIN, Kind, Side
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.watchlist import unfollow


def open_order(market: Market, order: Order) -> None:
    """Put a new or replaced order in its account's name."""
    request, firm = order.request, order.account.firm
    order.account.live[request.client_id] = order
    order.book.live_orders += 1
    order.slot = order.account.ids.add(request.client_id, None)
    firm.exposure += order.leaves * order.risk_price
    for duty in order.book.duties:
        if duty.firm is firm:
            order.duty = duty
    if request.terms.expires_at:
        market.alarms.at(request.terms.expires_at).expiring[order.id] = order


def close_order(market: Market, order: Order) -> None:
    """The reverse of `open_order`, except that its id stays used."""
    del order.account.live[order.request.client_id]
    order.book.live_orders -= 1
    if market.told:
        market.told.pop(order.id, None)
    order.account.firm.exposure -= order.leaves * order.risk_price
    if order.request.terms is not PLAIN:
        market.alarms.forget(order)


def rest(market: Market, order: Order, kept: bool = False) -> None:
    """Queue an order at its keys and publish what it displays: if `kept`, no more than before."""
    side, book = order.side, order.book
    order.banded = order.key == side.band and not order.pegged
    queues = market.rules.tape_fills is TapeFills.QUEUE
    if not order.recorded and (queues or book.history is not None):
        market.told[order.id] = 0
        level = side.ladder.level(order.key)
        level.stirs = market.stirred
    elif market.told and not order.recorded:  # the rules have changed since it last came to rest
        market.told.pop(order.id, None)
    if queues:
        size = side.away.size_at(order.key)
        order.ahead = size if size or order.key > side.away.best else -1
    if order.hidden:
        order.shown_key = ABSENT
        withdraw(market, order)
        side.add(order)
        return
    if kept and order.shown:
        order.shown = min(order.shown, order.leaves)
    else:
        order.shown = order.display_size()
        if order.request.side is Side.SHORT:
            order.shown_at_bid = order.shown_key >= -book.bids.away.best
    side.add(order)
    old_ref = order.ref
    order.ref = market.last_ref = market.last_ref + 1
    if old_ref:
        market.events.append(Moved(
            market.time, book.locate, book.symbol, old_ref, order.ref,
            order.shown, price_of(order.shown_key),
        ))  # fmt: skip
    else:
        market.events.append(shown_event(market.time, order))


def shown_event(time: int, order: Order) -> Shown:
    kind, book = order.request.kind, order.book
    firm = order.account.firm.name if kind is Kind.MAKER_PEG or kind is Kind.QUOTER else ""
    if order.recorded:
        firm = order.request.session
    return Shown(
        time, book.locate, book.symbol, order.ref, order.id, order.side.sign > 0,
        order.shown, price_of(order.shown_key), firm,
    )  # fmt: skip


def lift(order: Order) -> None:
    """Take an order out of its queue. The feed shows it until it rests again or is withdrawn."""
    level = order.level
    if level is None:
        if order.called:
            order.book.open_call().remove(order)
        return
    if order.grouped:
        order.side.midpoints.remove(order)
    elif order.stopped:
        level.remove(order)
        order.side.stops.prune(level)
        order.level = None
    else:
        order.side.remove(order)


def withdraw(market: Market, order: Order) -> None:
    if order.ref:
        book = order.book
        market.events.append(Withdrawn(market.time, book.locate, book.symbol, order.ref))
        order.ref = order.shown = 0


def reduce(market: Market, order: Order, quantity: int) -> None:
    """Take some of the open shares away, reserve first. The order keeps its time."""
    order.leaves -= quantity
    order.account.firm.exposure -= quantity * order.risk_price
    trim(market, order)


def trim(market: Market, order: Order) -> None:
    """Display no more than a queued order has left."""
    if order.level is not None:
        order.level.stir()
    if order.shown_level is not None and order.shown > order.leaves > 0:
        book, cut = order.book, order.shown - order.leaves
        order.side.shrink(order, order.leaves)
        market.events.append(Shrunk(market.time, book.locate, book.symbol, order.ref, cut))


def drop_recorded(market: Market, order: Order, quantity: int) -> None:
    """Take shares off a recorded order, which has no session to tell."""
    order.leaves -= quantity
    if order.leaves:
        trim(market, order)
        return
    lift(order)
    withdraw(market, order)
    history = order.book.history
    if history is not None:
        history.orders.pop(order.id, None)


def publish_trade(
    market: Market, resting: Order, quantity: int, price: int, match_id: int, printable: bool = True
) -> None:
    """Print a trade against a resting order's displayed size, and then against the rest."""
    book = resting.book
    displayed = min(quantity, resting.shown)
    if displayed:
        market.events.append(Executed(
            market.time, book.locate, book.symbol, resting.ref, displayed, price, match_id,
            price == price_of(resting.shown_key), printable,
        ))  # fmt: skip
        if market.modern and printable:
            note_depletion(market, resting, displayed)
        resting.side.shrink(resting, resting.shown - displayed)
        if resting.shown == 0:
            resting.ref = 0
    if quantity > displayed and printable:
        market.events.append(
            Printed(market.time, book.locate, book.symbol, quantity - displayed, price, match_id)
        )


def fill(
    market: Market, order: Order, quantity: int, price: int, match_id: int,
    liquidity: Liquidity, reason: Reason | None, venue: str = "",
) -> Filled:  # fmt: skip
    order.leaves -= quantity
    order.filled += quantity
    order.notional += quantity * price
    firm = order.account.firm
    firm.exposure += quantity * (price * order.book.multiplier) - quantity * order.risk_price
    report = Filled(
        market.time, market.exec_id(), order.id, order.request,
        order.filled, order.notional, order.leaves, order.working_price(), reason,
        quantity, price, match_id, liquidity, venue, _fee(market.rules, liquidity, quantity),
    )  # fmt: skip
    market.events.append(report)
    if order.leaves:
        trim(market, order)
    else:
        retire(market, order, Status.FILLED)
    return report


def fill_party(
    market: Market, fills: list[Filled], order: Order, quantity: int, price: int, match_id: int,
    liquidity: Liquidity, reason: Reason | None,
) -> None:  # fmt: skip
    """One side of a trade here. A client's report joins `fills`, by which it can be broken."""
    if order.recorded:
        drop_recorded(market, order, quantity)
        return
    if not fills:
        market.trades.append(fills)
    fills.append(fill(market, order, quantity, price, match_id, liquidity, reason))


def _fee(rules: Rules, liquidity: Liquidity, quantity: int) -> int | None:
    if not (rules.add_fee or rules.remove_fee or rules.route_fee or rules.cross_fee):
        return None
    if liquidity is Liquidity.ADDED:
        return quantity * rules.add_fee
    if liquidity is Liquidity.REMOVED:
        return quantity * rules.remove_fee
    return quantity * (rules.route_fee if liquidity is Liquidity.ROUTED else rules.cross_fee)


def cancel(market: Market, order: Order, reason: Reason | None, request_id: str = "") -> None:
    market.events.append(Cancelled(
        market.time, market.exec_id(), order.id, order.request,
        order.filled, order.notional, 0, order.working_price(), reason, request_id,
    ))  # fmt: skip
    retire(market, order, Status.CANCELLED)


def expire(market: Market, order: Order, reason: Reason) -> None:
    market.events.append(Expired(
        market.time, market.exec_id(), order.id, order.request,
        order.filled, order.notional, 0, order.working_price(), reason,
    ))  # fmt: skip
    retire(market, order, Status.EXPIRED)


def retire(market: Market, order: Order, status: Status) -> None:
    lift(order)
    unfollow(order)
    withdraw(market, order)
    close_order(market, order)
    order.account.ids.end(
        order.request.client_id, order.slot, order.id, status, order.request.quantity,
        order.filled, order.notional,
    )  # fmt: skip
    order.leaves = 0
    auction = order.book.auction
    if auction is not None:
        auction.forget(order)
