"""What the opening and the closing cross do at each of their times."""

from __future__ import annotations

from exchange.crosses.execution import carry_out
from exchange.crosses.pricing import imbalance, work_out
from exchange.crosses.timetable import Timetable, arm
from exchange.matching.lifecycle import cancel
from exchange.messages.day_events import Imbalance
from exchange.messages.events import CrossKind, Trading
from exchange.messages.hours import OPENING
from exchange.messages.reasons import Reason
from exchange.state.book import Book
from exchange.state.call import Call
from exchange.state.market import Market


def ring(market: Market, book: Book) -> None:
    """The change of period, which follows a cross, settles the book."""
    call, time = book.open_call(), market.time
    if call.due == 0 or call.due > time:
        return
    call.due = 0
    if book.history is not None:
        return
    opening, closing = Timetable(market, True), Timetable(market, False)
    times = opening if time <= opening.at else closing
    orders = call.on_open if times is opening else call.on_close
    if book.trading is not Trading.OPEN:
        _while_stopped(market, book, call, closing)
    elif orders and time == times.at:
        carry_out(market, book, times.kind, work_out(market, book, times.kind))
        call.references = []
    elif orders and times.fixed <= time < times.at:
        message = _tell(market, book, times.kind, time >= times.late, time == times.late)
        caps = time == times.late or (time == times.fixed and times is closing)
        if caps and message.reference:
            call.references.append(message.reference)
    arm(market, book)


def _while_stopped(market: Market, book: Book, call: Call, closing: Timetable) -> None:
    into_close = book.paused_until == closing.at
    if market.time == closing.at:
        for order in [] if into_close else list(call.on_close.values()):
            cancel(market, order, Reason("NOT_CROSSED.halt", (str(closing.kind),)))
    elif market.time != book.paused_until and (call.held or call.on_open or call.on_close):
        kind = CrossKind.CLOSING if into_close else CrossKind.REOPENING
        _tell(market, book, kind, True, market.time == market.midnight + OPENING)


def _tell(market: Market, book: Book, kind: CrossKind, with_prices: bool, anew: bool) -> Imbalance:
    """While the clock leaps over many messages, each repeats the one before."""
    call = book.open_call()
    last = call.imbalance
    if anew or last is None or last.time <= market.calm_since:
        message = imbalance(market, book, kind, with_prices)
    else:
        message = Imbalance(
            market.time, book.locate, book.symbol, kind, last.paired, last.excess, last.reference,
            last.near, last.far,
        )  # fmt: skip
    call.imbalance = message
    market.events.append(message)
    return message
