"""What a cross meant for an order that it left on the book, which the core does not report."""

from __future__ import annotations

from exchange.messages.commands import NewOrder
from exchange.messages.events import Crossed, CrossKind
from exchange.messages.reasons import Reason
from exchange.messages.terms import Lifetime, Side


def takes_part(order: NewOrder, cross: CrossKind) -> bool:
    return order.lifetime is not Lifetime.ON_CLOSE or cross is CrossKind.CLOSING


def why_still_open(order: NewOrder, price: int, leaves: int, crossed: Crossed) -> Reason:
    kind, sign = str(crossed.cross), 1 if order.side is Side.BUY else -1
    if not crossed.quantity:
        return Reason("NOT_CROSSED.none", (kind,))
    if not price or order.terms.min_quantity or order.lifetime is Lifetime.FOK:
        return Reason(
            "NOT_CROSSED.apart", ("an order with no price yet, or a least size, sits out",)
        )
    if sign * price < sign * crossed.price:
        return Reason("NOT_CROSSED.price", (kind, crossed.price, price))
    return Reason("NOT_CROSSED.turn", (kind, crossed.price, crossed.quantity, leaves))
