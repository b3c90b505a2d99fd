"""The core's front door."""

from __future__ import annotations

from typing import final

from exchange.matching.queue_places import tell_places
from exchange.messages.commands import (
    AdvanceClock,
    Cancel,
    CancelOnDisconnect,
    Command,
    Cross,
    MassCancel,
    NewOrder,
    Quote,
    Refuse,
    Replace,
    Sale,
)
from exchange.messages.events import Event
from exchange.messages.reasons import Reason
from exchange.messages.recorded import Recorded
from exchange.requests import cancels, clearing, orders, recorded, replaces, ticks
from exchange.requests.operations import operate
from exchange.requests.schedule import advance
from exchange.state.book import Book
from exchange.state.market import Market


@final
class Exchange:
    """The same commands at the same times always give the same events."""

    def __init__(self) -> None:
        self.market = Market()

    def next_timer(self) -> int:
        """When something may next happen with no command: `NEVER`, or a time to advance to."""
        market = self.market
        return market.alarms.next if market.clearing is None else market.time

    def is_clearing(self) -> bool:
        """Whether a step has left orders to end. Until they have, the time stands still."""
        return self.market.clearing is not None

    def holds_up(self, session: str) -> bool:
        return clearing.holds_up(self.market, session)

    def lets_by(self, command: Command) -> bool:
        """Whether it can be applied between two steps, at the time of `next_timer`."""
        return clearing.lets_by(self.market, command)

    def is_last_sale(self, sale: Sale) -> bool:
        """Ask just before it is applied. May raise BadCommand."""
        return ticks.is_last_sale(self.market.book(sale.symbol), sale)

    def apply(self, command: Command, time: int) -> list[Event]:
        """Fire the timers due by `time`, then carry the command out. Time never runs back."""
        market = self.market
        market.events = []
        book: Book
        if isinstance(command, NewOrder):
            if market.clearing is None or time > market.time or not self.lets_by(command):
                advance(market, time)
            orders.new_order(market, command)
        elif isinstance(command, Cancel):
            if market.clearing is None or time > market.time or not self.lets_by(command):
                advance(market, time)
            cancels.cancel_order(market, command)
        elif isinstance(command, Recorded):
            book = recorded.check_recorded(market, command)
            advance(market, time)
            recorded.apply_recorded(market, book, command)
        elif isinstance(command, Quote):
            book = ticks.check_quote(market, command)
            advance(market, time)
            ticks.apply_quote(market, book, command)
        elif isinstance(command, Sale):
            book = ticks.check_sale(market, command)
            advance(market, time)
            ticks.apply_sale(market, book, command)
        elif isinstance(command, AdvanceClock):
            advance(market, time, command.most)
        elif isinstance(command, (Replace, Cross, Refuse, MassCancel, CancelOnDisconnect)):
            advance(market, time)
            _serve(market, command)
        else:
            operate(market, command, time)
        if market.stirred and market.clearing is None:
            tell_places(market)
        return market.events


def _serve(market: Market, command: Command) -> None:
    if isinstance(command, Replace):
        replaces.replace_order(market, command)
    elif isinstance(command, Cross):
        orders.new_cross(market, command)
    elif isinstance(command, Refuse):
        _refuse(market, command.request, command.reason)
    elif isinstance(command, MassCancel):
        cancels.mass_cancel(market, command)
    elif isinstance(command, CancelOnDisconnect) and command.session in market.accounts:
        live = cancels.cancellable_orders(market, market.accounts[command.session])
        reason = Reason("DISCONNECTED", (command.session,))
        clearing.clear(market, live, reason, False, command.most)


def _refuse(market: Market, request: Command, reason: Reason) -> None:
    if isinstance(request, NewOrder):
        orders.reject(market, request, reason)
    elif isinstance(request, Cross):
        orders.reject_cross(market, request, reason)
    elif isinstance(request, Replace):
        cancels.refuse(market, replaces.as_cancel(request), True, reason)
    elif isinstance(request, Cancel):
        cancels.refuse(market, request, False, reason)
