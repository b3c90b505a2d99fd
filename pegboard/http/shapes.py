"""What the API answers about the market. A price is an exact string, or null where none is."""

from __future__ import annotations

from msgspec import Struct

from exchange.messages.commands import NewOrder
from exchange.messages.eastern import format_time
from exchange.messages.events import NbboChanged
from exchange.messages.order_reports import Filled, Report, Status
from exchange.messages.settings import Instrument
from exchange.messages.terms import Side, kind_name
from exchange.messages.units import format_price, price_or_none
from exchange.messages.view import AuctionState, MarketView, OrderState
from pegboard.explain.phrases import order_in_words


class Done(Struct):
    """The action is in the journal, and its reports have been sent."""

    time: str


class Listing(Struct):
    symbol: str
    kind: str
    round_lot: int
    tier: int | None = None
    underlying: str | None = None
    expiry: str | None = None
    right: str | None = None
    strike: str | None = None


def listing(each: Instrument) -> Listing:
    if not each.underlying:
        return Listing(each.symbol, "stock", each.round_lot, each.tier)
    right, strike = "call" if each.call else "put", price_or_none(each.strike)
    return Listing(each.symbol, "option", 1, None, each.underlying, each.expiry, right, strike)


class BestPrices(Struct):
    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int


def best_prices(nbbo: NbboChanged) -> BestPrices:
    return BestPrices(
        price_or_none(nbbo.bid), nbbo.bid_size, price_or_none(nbbo.ask), nbbo.ask_size
    )


class Order(Struct):
    """Of an order that finished earlier, only its ids, status and quantities are kept."""

    order_id: int
    session: str
    client_id: str
    status: Status
    quantity: int
    filled: int
    leaves: int
    symbol: str | None = None
    side: Side | None = None
    type: str | None = None
    description: str | None = None
    limit: str | None = None
    working_price: str | None = None
    displayed_price: str | None = None
    displayed: int = 0
    discretion_to: str | None = None
    reason: str | None = None
    shares_ahead: int | None = None


def orders(view: MarketView, states: list[OrderState]) -> list[Order]:
    """With their places in their queues."""
    return placed(states, view.shares_ahead(states))


def placed(states: list[OrderState], places: list[int | None]) -> list[Order]:
    answers = [order(state) for state in states]
    for answer, ahead in zip(answers, places, strict=True):
        answer.shares_ahead = ahead
    return answers


def order(state: OrderState, session: str = "", client_id: str = "") -> Order:
    sizes = (state.status, state.quantity, state.filled, state.leaves)
    sent = state.order
    if sent is None:
        return Order(state.order_id, session, client_id, *sizes)
    return Order(
        state.order_id, sent.session, sent.client_id, *sizes,
        sent.symbol, sent.side, kind_name(sent.kind), order_in_words(sent),
        price_or_none(sent.price), price_or_none(state.price), price_or_none(state.displayed_price),
        state.displayed, price_or_none(state.reach),
    )  # fmt: skip


def finished_order(report: Report, status: Status) -> Order:
    """From the report that ended it."""
    sent: NewOrder = report.order
    answer = order(
        OrderState(report.order_id, status, sent.quantity, report.filled, report.notional, 0, sent)
    )
    answer.reason = report.reason.text() if report.reason else None
    return answer


class Party(Struct):
    order_id: int
    session: str
    side: Side
    liquidity: str


def party(fill: Filled) -> Party:
    return Party(fill.order_id, fill.order.session, fill.order.side, fill.liquidity.value)


class Trade(Struct):
    """A fill from the tape has one party."""

    match_id: int
    time: str
    symbol: str
    price: str
    quantity: int
    parties: list[Party]


def trade(fills: list[Filled]) -> Trade:
    first = fills[0]
    return Trade(
        first.match_id, format_time(first.time), first.order.symbol,
        format_price(first.last_price), first.last_quantity,
        list(map(party, fills)),
    )  # fmt: skip


class Auction(Struct):
    """The side is the agency order's."""

    auction_id: str
    symbol: str
    side: Side
    quantity: int
    stop: str
    ends_at: str
    responses: list[Order]


def auction(state: AuctionState, most_responses: int = 100) -> Auction:
    return Auction(
        state.auction_id, state.symbol, Side.BUY if state.buy else Side.SELL, state.quantity,
        format_price(state.stop), format_time(state.ends_at),
        [order(each) for each in state.responses[:most_responses]],
    )  # fmt: skip
