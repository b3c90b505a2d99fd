"""Orders and auctions. Those that are entered here belong to the session CONSOLE."""

from __future__ import annotations

import secrets
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from exchange.messages.commands import (
    STEP,
    Cancel,
    Command,
    Cross,
    MassCancel,
    NewOrder,
    Register,
    Replace,
)
from exchange.messages.events import Event
from exchange.messages.message import fields_of
from exchange.messages.order_reports import CancelRejected, Rejected, Report, Status
from exchange.messages.settings import Participant
from exchange.messages.terms import (
    PLAIN,
    Capacity,
    Kind,
    Lifetime,
    Routing,
    SelfTrade,
    Side,
    Terms,
    kind_name,
    protected_offset,
)
from exchange.messages.units import MAX_PRICE, parse_price
from pegboard.config.values import Count, Percent, Price, Table, VenueTime
from pegboard.http import shapes
from pegboard.http.api.lookups import OfSession, done, is_trader, symbol_of
from pegboard.http.api.market import Size
from pegboard.http.routing import Id, Most, Name, Nothing, Routes, invalid, unknown
from pegboard.http.shapes import Auction, Done, Order

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

routes = Routes()
CONSOLE = Participant("CONSOLE", "CONS", market_maker=True, floor_broker=True)
_KINDS = {kind_name(kind): kind for kind in Kind}

# These reach FIX fields, in drop copies.
_Word = Annotated[str, Field(pattern="^[!-~]{1,64}$")]
_Offset = Annotated[
    int,
    Field(ge=-MAX_PRICE, le=MAX_PRICE),
    BeforeValidator(lambda value: parse_price(str(value))),
    WithJsonSchema({"type": ["string", "number"], "pattern": r"^[-+]?[0-9]+(\.[0-9]{1,4})?$"}),
]


class OrdersQuery(Table):
    symbol: Name | None = None
    session: Name | None = None
    limit: Most = 1000


@routes("GET", "/orders", "orders")
def orders(venue: Venue, asked: OrdersQuery) -> list[Order]:
    """List live orders, waiting ones too, oldest first in each session."""
    symbol = symbol_of(venue, asked.symbol) if asked.symbol else ""
    if asked.session and asked.session != CONSOLE.session and not is_trader(venue, asked.session):
        raise unknown("session", f"there is no trading session {asked.session!r}")
    return shapes.orders(venue.view, venue.view.orders(symbol, asked.session or "", asked.limit))


class OfClientId(OfSession):
    client_id: Name


@routes("GET", "/sessions/{comp_id}/orders/{client_id}", "order")
def order(venue: Venue, asked: OfClientId) -> Order:
    """Show one of today's orders, live or finished, by any ClOrdID that it has had."""
    state = venue.view.order(asked.comp_id, asked.client_id)
    if state is None:
        field = "client_id" if is_trader(venue, asked.comp_id) else "comp_id"
        raise unknown(field, f"{asked.comp_id!r} has no order {asked.client_id!r} today")
    if state.order is None:
        return shapes.order(state, asked.comp_id, asked.client_id)
    return shapes.orders(venue.view, [state])[0]


class Ticket(Table):
    """The terms have the names and meanings of `pegboard send`'s flags."""

    side: Side
    quantity: Size
    symbol: Name
    price: Price | None = None
    type: (
        Literal[
            "limit", "market", "stop", "stop_limit", "primary_peg", "market_peg",
            "midpoint_peg", "mdo", "maker_peg", "e_quote",
        ]
        | None
    ) = None  # fmt: skip
    client_id: _Word | None = None
    lifetime: Literal["day", "extended", "ioc", "fok", "on_open", "on_close"] | None = None
    expires_at: VenueTime | None = None
    stop_price: Price | None = None
    hidden: bool = False
    show: Count | None = None
    discretion: Price | None = None
    routing: Routing | None = None
    cancel_on_lock: bool = False
    sweep: bool = False
    self_trade: SelfTrade | None = None
    needs_locate: bool = False
    offset: _Offset | None = None
    maker_offset: Percent | None = None
    reprice_at: Percent | None = None
    cancel_without_reference: bool = False
    quote_price: Price | None = None
    min_volume: Count | None = None
    min_quantity: Count | None = None
    imbalance_only: bool = False
    depletion_protection: bool = False
    min_contra: Count | None = None
    max_contra: Count | None = None
    discretion_size: Count | None = None
    capacity: Capacity | None = None
    auction_id: _Word | None = None

    def order(self, symbol: str) -> NewOrder:
        if self.price == 0:
            raise invalid("price", "must be above zero, or left out")
        if self.lifetime and self.expires_at:
            raise invalid("expires_at", "is a lifetime of its own, so leave lifetime out")
        given = {name: getattr(self, name, None) for name in fields_of(Terms)}
        if self.depletion_protection and self.offset is None:
            given["offset"] = protected_offset(self.side is Side.BUY)
        terms = Terms(**{name: value for name, value in given.items() if value is not None})
        lifetime = Lifetime.UNTIL if self.expires_at else Lifetime(self.lifetime or "day")
        return NewOrder(
            CONSOLE.session, self.client_id or _new_id(), symbol, self.side, self.quantity,
            self.price or 0, self._kind(), lifetime, _shared(terms),
        )  # fmt: skip

    def _kind(self) -> Kind:
        if self.type:
            return _KINDS[self.type]
        if self.depletion_protection:
            return Kind.MDO
        if self.quote_price:
            return Kind.PEGGING_QUOTE
        if self.stop_price:
            return Kind.STOP_LIMIT if self.price else Kind.STOP
        return Kind.LIMIT if self.price else Kind.MARKET


@routes("POST", "/orders", "submit")
def submit(venue: Venue, asked: Ticket) -> Order:
    """Enter an order. One that the market's rules refuse is answered with the status `rejected`."""
    sent = asked.order(symbol_of(venue, asked.symbol))
    return _outcome(venue, sent, _send(venue, sent))


class OfOrder(Table):
    order_id: Id


@routes("DELETE", "/orders/{order_id}", "cancel")
def cancel(venue: Venue, asked: OfOrder) -> Order:
    """Cancel a live order of the session CONSOLE."""
    sent = _own(venue, asked.order_id)
    return _change(venue, sent, Cancel(CONSOLE.session, "", sent.client_id))


class Amendment(OfOrder):
    quantity: Size | None = None
    price: Price | None = None


@routes("POST", "/orders/{order_id}/amend", "amend")
def amend(venue: Venue, asked: Amendment) -> Order:
    """Replace the quantity, fills included, or the limit of a live order of the session CONSOLE."""
    old = _own(venue, asked.order_id)
    if asked.price == 0:
        raise invalid("price", "must be above zero, or left out")
    if not (asked.quantity or asked.price):
        raise invalid("quantity", "give a quantity or a price")
    new = old.resized(asked.quantity or old.quantity, _new_id())
    new.price = asked.price or old.price
    return _change(venue, new, Replace(old.client_id, new))


class CancelAll(Table):
    symbol: Name | None = None


@routes("DELETE", "/orders", "cancel-all")
async def cancel_all(venue: Venue, asked: CancelAll) -> Done:
    """Cancel the live orders of the session CONSOLE: all, or those in one symbol."""
    symbol = symbol_of(venue, asked.symbol) if asked.symbol else ""
    _send(venue, MassCancel(CONSOLE.session, _new_id(), symbol, None, STEP))
    await venue.settled()
    return done(venue)


def _own(venue: Venue, order_id: int) -> NewOrder:
    for state in venue.view.orders(session=CONSOLE.session):
        if state.order_id == order_id and state.order:
            return state.order
    raise unknown("order_id", f"{CONSOLE.session} has no live order {order_id}")


def _change(venue: Venue, order: NewOrder, command: Command) -> Order:
    events = venue.act(command)
    for event in events:
        if isinstance(event, CancelRejected):
            raise invalid("order_id", event.reason.text())
    return _outcome(venue, order, events)


@routes("GET", "/auctions", "auctions")
def auctions(venue: Venue, asked: Nothing) -> list[Auction]:
    """List the running PIXL auctions, each with its first hundred responses."""
    return [shapes.auction(each) for each in venue.view.auctions()]


class AuctionTicket(Table):
    """The side, limit and capacity are the agency order's."""

    side: Literal["buy", "sell"]
    quantity: Size
    symbol: Name
    stop: Price | None = None
    limit: Price | None = None
    auto_match: bool = False
    not_worse_than: Price | None = None
    capacity: Capacity = Capacity.CUSTOMER
    contra_capacity: Capacity = Capacity.FIRM

    def cross(self, symbol: str) -> Cross:
        def one(buy: bool, price: int | None, kind: Kind, terms: Terms) -> NewOrder:
            return NewOrder(
                CONSOLE.session, _new_id(), symbol, Side.BUY if buy else Side.SELL, self.quantity,
                price or 0, kind, Lifetime.DAY, _shared(terms),
            )  # fmt: skip

        initiator = Terms(
            capacity=self.contra_capacity,
            auto_match=self.auto_match or bool(self.not_worse_than),
            not_worse_than=self.not_worse_than or 0,
        )
        return Cross(
            one(self.side == "buy", self.limit, Kind.AGENCY, Terms(capacity=self.capacity)),
            one(self.side != "buy", self.stop, Kind.CONTRA, initiator),
        )


@routes("POST", "/auctions", "start-auction")
def start_auction(venue: Venue, asked: AuctionTicket) -> list[Order]:
    """Start a PIXL auction. The answer is the agency order, then the contra order."""
    cross = asked.cross(symbol_of(venue, asked.symbol))
    events = _send(venue, cross)
    return [_outcome(venue, sent, events) for sent in (cross.agency, cross.contra)]


def _new_id() -> str:
    return f"web-{secrets.token_hex(5)}"


def _shared(terms: Terms) -> Terms:
    return PLAIN if terms == PLAIN else terms


def _send(venue: Venue, command: Command) -> list[Event]:
    if not is_trader(venue, CONSOLE.session):
        venue.sequencer.submit(Register(CONSOLE))
    return venue.act(command)


def _outcome(venue: Venue, sent: NewOrder, events: list[Event]) -> Order:
    name = (sent.session, sent.client_id)
    reports = [
        each
        for each in events
        if isinstance(each, Report) and (each.order.session, each.order.client_id) == name
    ]
    last, state = reports[-1], venue.view.order(*name)
    if isinstance(last, Rejected) or state is None:
        return shapes.finished_order(last, Status.REJECTED)
    if state.order is None:
        return shapes.finished_order(last, state.status)
    [answer] = shapes.orders(venue.view, [state])
    answer.reason = last.reason.text() if last.reason else None
    return answer
