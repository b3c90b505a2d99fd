"""Whoever trades with the client, and keeps a market in which its limit orders rest."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import count

from exchange.messages.commands import BadCommand, Cancel, ListInstrument, NewOrder, Quote, Register
from exchange.messages.events import Event
from exchange.messages.order_reports import Busted, Filled
from exchange.messages.settings import Instrument, Participant
from exchange.messages.terms import Lifetime, Routing, SelfTrade, Side, Terms
from exchange.messages.units import parse_price
from exchange.messages.view import OrderState
from gateway.codec.message import Fields
from pegboard.certify.verdicts import NotExercised
from pegboard.venue.venue import Venue

_STRANGER = Participant("CERTIFY.OTHER", "CERT")
_COLLEAGUE = "CERTIFY.SAME"  # of the client's own firm
_OWN_STOCK = "CERTIFY"
_CENT = 100
_HALF_SPREAD = 5 * _CENT
_USUAL_PRICE = 1000 * _CENT
_QUOTED_SIZE = 1_000_000
_MOST_SYMBOLS = 1000
# It takes only what is on our book, whatever the away market shows.
_TAKING = Terms(routing=Routing.BOOK_ONLY, sweep=True)


def sent(state: OrderState) -> NewOrder:
    assert state.order is not None
    return state.order


def symbol_in(order: Fields) -> str:
    name = order.get(48, order[55]) if (order[55], order.get(22)) == ("[N/A]", "8") else order[55]
    return f"{name}.{order[65]}" if 65 in order else name


class Counterparty:
    """Only `open`, `reduce` and `stir` commit: the rest may be called amid a client's request."""

    def __init__(self, venue: Venue, comp_id: str) -> None:
        self.positions: Counter[str] = Counter()  # the client's, by what it has been sent
        self._venue = venue
        self._view = venue.view
        self._comp_id = comp_id
        self._quotes: dict[str, tuple[int, int]] = {}
        self._ids = count(1)
        venue.listen(self._hear)

    def open(self) -> None:
        self._venue.act(Register(_STRANGER))
        for each in self._view.participants():
            if each.session == self._comp_id:
                self._venue.act(Register(Participant(_COLLEAGUE, each.firm)))
        for instrument in self._view.instruments():
            if instrument.prior_close and not instrument.underlying:
                self._quote(instrument.symbol, instrument.prior_close)
        self._venue.sequencer.commit()

    def make_room(self, order: Fields) -> None:
        """Lists a stock that the client names, and moves the away quote out of its limit's way."""
        symbol = symbol_in(order)
        with suppress(BadCommand, ValueError):  # the order is then rejected, with the reason
            price = parse_price(order.get(44, "0"))
            instrument = self._view.instrument(symbol)
            if instrument is None and len(self._quotes) < _MOST_SYMBOLS and 201 not in order:
                self._venue.sequencer.submit(ListInstrument(Instrument(symbol)))
            if instrument is None or not instrument.underlying:
                self._quote(symbol, price if price > 0 else 0, order.get(54) == "1")

    def resting(self, shares: int) -> OrderState | None:
        """An order of the client's that is first in its queue, with that many shares open."""
        for symbol in {sent(each).symbol for each in self._view.orders("", self._comp_id, 100)}:
            for buy in (True, False):
                for first in self._view.queue(symbol, buy, 1):
                    if sent(first).session == self._comp_id and first.leaves >= shares:
                        return first
        return None

    def working(self, client_id: str) -> OrderState | None:
        """The client's order on the book whose latest id this is."""
        state = self._view.order(self._comp_id, client_id)
        is_live = state and state.order and state.price and state.order.client_id == client_id
        return state if is_live else None

    def fill(self, state: OrderState, shares: int) -> Filled:
        """Orders that stand ahead of it are filled first."""
        order = sent(state)
        queue = self._view.queue(order.symbol, order.side is Side.BUY)
        place = [each.order_id for each in queue].index(state.order_id)
        ahead = sum(each.leaves for each in queue[:place])
        for event in self._take(_STRANGER.session, state, ahead + shares, _TAKING):
            if isinstance(event, Filled) and event.order_id == state.order_id:
                return event
        raise NotExercised("the order's own terms kept the counterparty from filling it")

    def reduce(self, state: OrderState, shares: int) -> None:
        """By self-trade prevention, which is how this venue restates any kind of order."""
        self._take(_COLLEAGUE, state, shares, replace(_TAKING, self_trade=SelfTrade.DECREMENT))
        self._venue.sequencer.commit()

    def stir(self) -> None:
        """Puts a few messages on the feed, in a stock that no rule or client has a price for."""
        if self._view.instrument(_OWN_STOCK) is None:
            self._venue.act(ListInstrument(Instrument(_OWN_STOCK)))
        name = str(next(self._ids))
        self._venue.act(NewOrder(_STRANGER.session, name, _OWN_STOCK, Side.BUY, 100, _USUAL_PRICE))
        self._venue.act(Cancel(_STRANGER.session, "", name))

    def _take(self, session: str, state: OrderState, shares: int, terms: Terms) -> list[Event]:
        order = sent(state)
        buy = order.side is not Side.BUY
        tick = _CENT if state.price >= 100 * _CENT else 1  # a midpoint can lie between two
        price = state.price + (-state.price % tick if buy else -(state.price % tick))
        contra = NewOrder(
            session, str(next(self._ids)), order.symbol, Side.BUY if buy else Side.SELL, shares,
            price, lifetime=Lifetime.IOC, terms=terms,
        )  # fmt: skip
        return list(self._venue.sequencer.apply(contra))

    def _quote(self, symbol: str, price: int, buy: bool = True) -> None:
        middle = (price or _USUAL_PRICE) // _CENT * _CENT
        low, high = max(0, middle - _HALF_SPREAD), middle + _HALF_SPREAD
        bid, ask = self._quotes.get(symbol, (low, high))
        if price and buy and price >= ask:
            ask = high
        elif price and not buy and price <= bid:
            bid = low
        sizes = _QUOTED_SIZE if bid else 0, _QUOTED_SIZE
        if self._quotes.get(symbol) != (bid, ask):
            self._venue.sequencer.submit(Quote(symbol, "", bid, sizes[0], ask, sizes[1]))
            self._quotes[symbol] = bid, ask

    def _hear(self, events: list[Event]) -> None:
        for event in events:
            fill = event.fill if isinstance(event, Busted) else event
            if isinstance(fill, Filled) and fill.order.session == self._comp_id:
                adds = (fill.order.side is Side.BUY) == (fill is event)
                self.positions[fill.order.symbol] += fill.last_quantity * (1 if adds else -1)
