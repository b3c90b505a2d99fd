"""Market access checks: a firm's own limits on what it sends."""

from __future__ import annotations

from exchange.messages.reasons import Reason
from exchange.messages.settings import Limits
from exchange.messages.units import SECOND, WHOLE
from exchange.state.keys import ABSENT, price_of
from exchange.state.market import Market
from exchange.state.order import Order


def risk_price(order: Order) -> int:
    """What a share, or a contract, of the order is taken to be worth."""
    book, request = order.book, order.request
    price = request.price
    if price == 0:
        price = (
            request.terms.stop_price
            or price_of(book.opposite(order.side).national_key())
            or price_of(order.side.national_key())
            or book.last_sale
            or book.prior_close
        )
    return price * book.multiplier


def check_access(market: Market, order: Order, freed: int = 0) -> Reason | None:
    """`freed` is the exposure that the order takes over from the one that it replaces."""
    firm = order.account.firm
    if firm.killed:
        return Reason("RISK_KILL_SWITCH.blocked", (firm.name,))
    limits = firm.limits
    if limits is None:
        return None
    book, quantity = order.book, order.request.quantity
    if book.symbol in limits.restricted or book.instrument.underlying in limits.restricted:
        return Reason("RISK_RESTRICTED", (book.symbol, firm.name))
    if 0 < limits.max_quantity < quantity:
        return Reason("RISK_SIZE", (quantity, limits.max_quantity))
    if order.risk_price == 0 and (limits.max_notional or limits.max_exposure):
        return Reason("RISK_NOTIONAL.unknown")
    if 0 < limits.max_notional < quantity * order.risk_price:
        return Reason("RISK_NOTIONAL", (quantity * order.risk_price, limits.max_notional))
    exposure = firm.exposure - freed + order.leaves * order.risk_price
    if 0 < limits.max_exposure < exposure:
        return Reason("RISK_EXPOSURE", (exposure, limits.max_exposure))
    return _check_through(order, limits) or _check_rate(market, order, limits)


def count_order(market: Market, order: Order) -> None:
    firm = order.account.firm
    if firm.limits is not None and firm.limits.max_orders_per_second:
        firm.recent.append(market.time)


def _check_through(order: Order, limits: Limits) -> Reason | None:
    """A peg's limit is only a cap, and a stop's is for another time."""
    request = order.request
    if not limits.max_through or not request.price or order.pegged or request.terms.stop_price:
        return None
    contra = order.book.opposite(order.side).national_key()
    through: int = order.limit + contra
    if contra != ABSENT and through * WHOLE > limits.max_through * price_of(contra):
        return Reason("RISK_PRICE", (request.price, limits.max_through, price_of(contra)))
    return None


def _check_rate(market: Market, order: Order, limits: Limits) -> Reason | None:
    recent = order.account.firm.recent
    while recent and recent[0] <= market.time - SECOND:
        recent.popleft()
    if 0 < limits.max_orders_per_second <= len(recent):
        return Reason("RISK_RATE", (limits.max_orders_per_second,))
    return None
