"""What a cross meant for an order that it left on the book, which the core does not report."""

from __future__ import annotations

from exchange.crosses.timetable import is_for_cross
from exchange.messages.commands import NewOrder
from exchange.messages.events import Crossed, CrossKind
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, Lifetime, Side


def takes_part(order: NewOrder, cross: CrossKind) -> bool:
    return order.lifetime is not Lifetime.ON_CLOSE or cross is CrossKind.CLOSING


def outlasts_cross(order: NewOrder) -> bool:
    """If not, the core cancels what is left of it, and says why."""
    fleeting = order.kind is Kind.MARKET or (
        order.kind is Kind.LIMIT and order.lifetime is Lifetime.IOC
    )
    return not is_for_cross(order) and (not fleeting or _sets_least_size(order))


def _sets_least_size(order: NewOrder) -> bool:
    return order.terms.min_quantity > 0 or order.lifetime is Lifetime.FOK


def why_still_open(order: NewOrder, price: int, band: int, leaves: int, crossed: Crossed) -> Reason:
    kind, sign = str(crossed.cross), 1 if order.side is Side.BUY else -1
    if not crossed.quantity:
        return Reason("NOT_CROSSED.none", (kind,))
    if not price or _sets_least_size(order):
        return Reason(
            "NOT_CROSSED.apart", ("an order with no price yet, or a least size, sits out",)
        )
    if price == band and order.kind in (Kind.LIMIT, Kind.STOP_LIMIT):
        price = order.price  # a band does not bind a cross
    if sign * price < sign * crossed.price:
        return Reason("NOT_CROSSED.price", (kind, crossed.price, price))
    return Reason("NOT_CROSSED.turn", (kind, crossed.price, crossed.quantity, leaves))
