"""When a cross takes orders, and when it says how it stands."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.commands import NewOrder
from exchange.messages.events import CrossKind, Trading
from exchange.messages.hours import OPENING
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, Lifetime
from exchange.messages.units import MINUTE, NEVER, SECOND
from exchange.state.book import Book
from exchange.state.market import Market
from exchange.state.order import Order

_EARLY_SPACING: Final = 10 * SECOND


@final
class Timetable:
    def __init__(self, market: Market, opening: bool) -> None:
        self.kind = CrossKind.OPENING if opening else CrossKind.CLOSING
        at = self.at = market.midnight + OPENING if opening else market.close
        # No cancels or changes, and the first messages.
        self.fixed = at - (5 if opening else 10) * MINUTE
        # No market orders; limit orders are capped; a message each second.
        self.late = at - (2 if opening else 5) * MINUTE
        self.last_limit = at - (30 * SECOND if opening else 2 * MINUTE)

    def next_after(self, time: int) -> int:
        """Its next message, or else the cross itself."""
        if time < self.fixed:
            return self.fixed
        spacing = _EARLY_SPACING if time < self.late else SECOND
        return time - time % spacing + spacing if time < self.at else NEVER


def is_for_cross(request: NewOrder) -> bool:
    return request.lifetime is Lifetime.ON_OPEN or request.lifetime is Lifetime.ON_CLOSE


def timetable_of(market: Market, request: NewOrder) -> Timetable:
    return Timetable(market, request.lifetime is Lifetime.ON_OPEN)


def check_entry(market: Market, request: NewOrder) -> Reason | None:
    if not market.rules.has_crosses():
        return Reason("UNSUPPORTED.no_crosses")
    times = timetable_of(market, request)
    when = "open" if times.kind is CrossKind.OPENING else "close"
    if request.terms.imbalance_only:
        name, cut_off = "an imbalance-only order", times.at
    elif request.kind is Kind.MARKET:
        name, cut_off = f"a market-on-{when} order", times.late
    else:
        name, cut_off = f"a limit-on-{when} order", times.last_limit
    return (
        Reason("TOO_LATE.entry", (name, cut_off, market.time)) if market.time >= cut_off else None
    )


def why_committed(market: Market, order: Order) -> Reason | None:
    """An order whose cross has passed in a halt is free again."""
    if not (order.called and is_for_cross(order.request)):
        return None
    times = timetable_of(market, order.request)
    committed = times.fixed <= market.time <= times.at
    return Reason("TOO_LATE.change", (times.fixed,)) if committed else None


def awaits_reopening(market: Market, book: Book) -> bool:
    """Whether it takes orders although it does not trade."""
    return (
        book.trading is not Trading.OPEN
        and market.rules.has_crosses()
        and not book.option
        and book.history is None
    )


def arm(market: Market, book: Book) -> None:
    """Set the alarm for the book's next message or cross. With no orders there is none."""
    call, time, due = book.open_call(), market.time, NEVER
    if call.on_open:
        due = Timetable(market, True).next_after(time)
    if call.on_close:
        due = min(due, Timetable(market, False).next_after(time))
    stranded = len(call.on_open) > 0 and time >= market.midnight + OPENING
    if book.trading is not Trading.OPEN and (call.held or stranded):
        due = min(due, time - time % SECOND + SECOND)
    if due < NEVER and (due < call.due or call.due == 0):
        call.due = due
        market.alarms.at(due).calls.append(book)
