"""Lines that a client sends: orders, crosses, replaces and cancels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from exchange.messages.commands import (
    Cancel,
    CancelOnDisconnect,
    Cross,
    MassCancel,
    NewOrder,
    Replace,
)
from exchange.messages.terms import (
    PLAIN,
    Capacity,
    Kind,
    Lifetime,
    Routing,
    SelfTrade,
    Side,
    kind_name,
    protected_offset,
)
from exchange.messages.units import DAY
from pegboard.scenario import values
from pegboard.scenario.line import Line, Reader
from pegboard.scenario.stage import Stage, Step, Ticket
from pegboard.scenario.values import choice, count, percent, price, yes_no

KINDS = {kind_name(kind): kind for kind in Kind if kind is not Kind.QUOTER}
LIFETIMES = {str(lifetime): lifetime for lifetime in Lifetime if lifetime is not Lifetime.UNTIL}
ROUTINGS = {str(routing): routing for routing in Routing if routing is not Routing.DEFAULT}
TERMS: dict[str, Reader] = {
    "hidden": yes_no,
    "show": count,
    "cancel_on_lock": yes_no,
    "sweep": yes_no,
    "self_trade": choice({str(mode): mode for mode in SelfTrade}),
    "needs_locate": yes_no,
    "stop_price": price,
    "offset": values.signed_amount,
    "discretion": price,
    "maker_offset": percent,
    "reprice_at": percent,
    "cancel_without_reference": yes_no,
    "quote_price": price,
    "min_volume": count,
    "min_quantity": count,
    "imbalance_only": yes_no,
    "depletion_protection": yes_no,
    "min_contra": count,
    "max_contra": count,
    "discretion_size": count,
    "capacity": choice({str(capacity): capacity for capacity in Capacity}),
    "auto_match": yes_no,
    "not_worse_than": price,
}


@dataclass
class _Given:
    """What a line says about an order. All else stays as it is in the order that it changes."""

    quantity: int | None
    price: int | None
    kind: Kind | None
    lifetime: Lifetime | None
    until: int | None
    auction: str | None
    terms: dict[str, Any]

    def over(self, old: NewOrder, client_id: str, stage: Stage) -> NewOrder:
        terms = dict(self.terms)
        if self.until is not None:
            terms["expires_at"] = stage.time // DAY * DAY + self.until
        elif self.lifetime:
            terms["expires_at"] = 0
        if self.auction:
            # An agency order that started no auction leaves its name, which the core rejects.
            terms["auction_id"] = stage.ticket(self.auction).auction_id or self.auction
        if terms.get("depletion_protection") and not old.terms.depletion_protection:
            terms.setdefault("offset", protected_offset(old.side is Side.BUY))
        changed = replace(old.terms, **terms)
        return NewOrder(
            old.session,
            client_id,
            old.symbol,
            old.side,
            old.quantity if self.quantity is None else self.quantity,
            old.price if self.price is None else self.price,
            self.kind or old.kind,
            self.lifetime or old.lifetime,
            PLAIN if changed == PLAIN else changed,
        )


def _given(line: Line, quantity: int | None) -> _Given:
    limit = line.at_price()
    kind = line.one_of(KINDS)
    lifetime: Lifetime | None = line.one_of(LIFETIMES)
    until = line.option("until", values.clock)
    if until is not None:
        if lifetime:
            raise ValueError(f"until= and {lifetime} cannot both be given")
        lifetime = Lifetime.UNTIL
    terms = line.options(TERMS)
    if routing := line.one_of(ROUTINGS):
        terms["routing"] = routing
    return _Given(
        quantity, limit, kind, lifetime, until, line.option("auction", values.name), terms
    )


def _order(side: Side, line: Line) -> Step:
    name = line.word("the order's name", values.name)
    given = _given(line, line.word("the quantity", count))
    by = line.option("by", values.name)
    symbol = line.option("symbol", values.name)

    def step(stage: Stage) -> None:
        session = stage.participant(by).session
        blank = NewOrder(session, name, symbol or stage.default_symbol, side, 0)
        order = given.over(blank, name, stage)
        if order.kind is Kind.AGENCY:
            stage.agency = order
        elif order.kind is not Kind.CONTRA:
            stage.apply(order)
        elif stage.agency:
            stage.apply(Cross(stage.agency, order))
            stage.agency = None

    line.opens_cross = given.kind is Kind.AGENCY
    line.closes_cross = given.kind is Kind.CONTRA
    return step


def replace_order(line: Line) -> Step:
    name = line.word("the order's name", values.name)
    given = _given(line, line.word("the quantity", count) if line.peek()[:1].isdigit() else None)

    def step(stage: Stage) -> None:
        old = stage.ticket(name).order
        stage.apply(Replace(old.client_id, given.over(old, stage.request_id(name), stage)))

    return step


def cancel(line: Line) -> Step:
    name = line.word("the order's name", values.name)
    by = line.option("by", values.name)

    def step(stage: Stage) -> None:
        # A name that was never sent is for the venue to refuse.
        unsent = Ticket(NewOrder(stage.participant(by).session, name, "", Side.BUY, 0))
        order = stage.tickets.setdefault(name, unsent).order
        session = unsent.order.session if by else order.session
        stage.apply(Cancel(session, stage.request_id(name), order.client_id))

    return step


def cancel_all(line: Line) -> Step:
    side = line.one_of({"buy": Side.BUY, "sell": Side.SELL})
    by = line.option("by", values.name)
    symbol = line.option("symbol", values.name)

    def step(stage: Stage) -> None:
        only = stage.symbol(symbol) if symbol else ""
        stage.apply(MassCancel(stage.participant(by).session, stage.request_id(""), only, side))

    return step


def disconnect(line: Line) -> Step:
    session = line.word("the session", values.name)
    return lambda stage: stage.apply(CancelOnDisconnect(stage.participant(session).session))


VERBS: dict[str, Callable[[Line], Step]] = {
    **{str(side): partial(_order, side) for side in Side},
    "replace": replace_order,
    "cancel": cancel,
    "cancel_all": cancel_all,
    "disconnect": disconnect,
}
