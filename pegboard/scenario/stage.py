"""The venue on which one case is played, and the names that the scenario gives its orders."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages.commands import (
    AdvanceClock,
    Command,
    ListInstrument,
    NewOrder,
    Register,
    StartDay,
)
from exchange.messages.eastern import LAST_TIME, format_time, midnight
from exchange.messages.events import AuctionStarted, Event
from exchange.messages.order_reports import (
    Accepted,
    CancelRejected,
    Filled,
    Rejected,
    Replaced,
    Report,
)
from exchange.messages.reasons import Reason
from exchange.messages.settings import Instrument, Participant
from exchange.messages.terms import Kind, Side
from exchange.messages.units import HOUR
from exchange.messages.view import MarketView, OrderState
from pegboard.explain.shape import Entry
from pegboard.scenario.line import unknown
from pegboard.scenario.outcomes import Outcomes
from pegboard.time.calendar import close_of, is_trading_day, next_trading_day

DEFAULT_SESSION = "TRADER"
DEFAULT_STOCK = "XYZ"
DEFAULT_START = midnight(date(2012, 7, 10)) + 10 * HOUR


@dataclass
class Ticket:
    """An order under its name. `order` is as last accepted, or as sent if it never was."""

    order: NewOrder
    order_id: int = 0
    reason: Reason | None = None  # the latest that it was given
    match_id: int = 0  # of its latest trade here
    auction_id: str = ""


class Stage:
    def __init__(self) -> None:
        self._exchange = Exchange()
        self.view: MarketView = Inspector(self._exchange)
        self.time = 0  # zero until the first line that is not set-up
        self.entries: list[Entry] = []
        self.outcomes = Outcomes()
        self.tickets: dict[str, Ticket] = {}
        self.names: dict[int, str] = {}  # by order id
        self.agency: NewOrder | None = None  # waits for its contra order
        self.default_symbol = ""
        self._requests = 0
        self.apply(Register(Participant(DEFAULT_SESSION, "TRDR")))

    def symbol(self, given: str | None) -> str:
        listed = [instrument.symbol for instrument in self.view.instruments()]
        if given is not None and given not in listed:
            raise unknown("symbol", given, listed)
        return given or self.default_symbol

    def participant(self, given: str | None) -> Participant:
        sessions = {known.session: known for known in self.view.participants()}
        session = given or DEFAULT_SESSION
        if session not in sessions:
            raise unknown("session", session, sessions)
        return sessions[session]

    def firm(self, given: str) -> str:
        firms = {known.firm for known in self.view.participants()}
        if given not in firms:
            raise unknown("firm", given, firms)
        return given

    def ticket(self, name: str) -> Ticket:
        if name not in self.tickets:
            raise unknown("order", name, self.tickets)
        return self.tickets[name]

    def state(self, name: str) -> OrderState | None:
        """None for an order that was rejected, or that belongs to an earlier day."""
        ticket = self.ticket(name)
        state = self.view.order(ticket.order.session, ticket.order.client_id)
        return state if state and state.order_id == ticket.order_id else None

    def request_id(self, name: str) -> str:
        """A client id for a cancel or replace. No name has a slash, so none can clash."""
        self._requests += 1
        return f"{name}/{self._requests}"

    def open(self) -> None:
        if not self.time:
            self.move_to(DEFAULT_START)

    def move_to(self, time: int) -> None:
        """Starts every trading day on the way, since some state lasts for exactly one."""
        if time < self.time:
            raise ValueError(f"the clock cannot go back from {format_time(self.time)}")
        if time >= LAST_TIME:
            raise ValueError("the clock cannot go past the end of 2099")
        if not self.default_symbol:
            self.list_instrument(Instrument(DEFAULT_STOCK))
        if not self.time:
            self.time = time
            if is_trading_day(time):
                self.apply(StartDay(close_of(time)))
        while (morning := next_trading_day(self.time)) <= time:
            self.time = morning
            self.apply(StartDay(close_of(morning)))
        self.time = time
        self.apply(AdvanceClock())

    def list_instrument(self, instrument: Instrument) -> None:
        self.apply(ListInstrument(instrument))
        self.default_symbol = instrument.symbol

    def apply(self, command: Command) -> None:
        events = list(self._exchange.apply(command, self.time))
        self.entries.append((self.time, command, events))
        for event in events:
            self._observe(event)

    def _observe(self, event: Event) -> None:
        if isinstance(event, Report):
            self.outcomes.add(self._file(event), event)
        elif isinstance(event, CancelRejected):
            self.outcomes.add(event.client_id.partition("/")[0], event)
        elif isinstance(event, AuctionStarted) and self.agency:
            self.tickets[self.agency.client_id].auction_id = event.auction_id

    def _file(self, report: Report) -> str:
        order = report.order
        if isinstance(report, Rejected):
            self.tickets.setdefault(order.client_id, Ticket(order))
            return order.client_id
        if isinstance(report, Accepted):
            name = order.client_id
            if order.kind is Kind.QUOTER:
                side = "bid" if order.side is Side.BUY else "ask"
                name = f"{self.participant(order.session).firm}.{side}"
            self.names[report.order_id] = name
            self.tickets[name] = Ticket(order, report.order_id)
        name = self.names[report.order_id]
        ticket = self.tickets[name]
        if ticket.order_id == report.order_id:
            ticket.reason = report.reason or ticket.reason
            if isinstance(report, Replaced):
                ticket.order = order
            if isinstance(report, Filled) and report.match_id:
                ticket.match_id = report.match_id
        return name


Step = Callable[[Stage], None]
