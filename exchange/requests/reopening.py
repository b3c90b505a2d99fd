"""Pausing at a band, halting the whole market, and how trading starts again."""

from __future__ import annotations

from typing import Final

from exchange.controls.bands import LOW_PRICE, rounded
from exchange.controls.halts import announce, breaker_reason, reopening_time, set_trading
from exchange.crosses.execution import carry_out, tell_steps
from exchange.crosses.interest import Allotment, Interest
from exchange.crosses.price import Outcome
from exchange.crosses.pricing import work_out
from exchange.crosses.timetable import awaits_reopening
from exchange.matching.stops import put_back
from exchange.matching.sweep import sweep
from exchange.messages.commands import BadCommand
from exchange.messages.day_events import BandsChanged, BreakerTripped, Collared
from exchange.messages.events import CrossKind, Trading
from exchange.messages.hours import OPENING
from exchange.messages.reasons import Reason
from exchange.messages.units import CENT, DAY, MAX_PRICE, MINUTE, WHOLE, format_clock
from exchange.pegs.pricing import first_target
from exchange.requests.orders import enter
from exchange.settle import settle, settle_all
from exchange.state.book import Book
from exchange.state.keys import ABSENT, UNLIMITED
from exchange.state.market import Market
from exchange.state.order import by_time

_LOW_PRICE_STEP: Final = 15 * CENT
_LAST_BREAKER_BEFORE_CLOSE: Final = 35 * MINUTE


def halt(market: Market, book: Book, reason: Reason, until: int = 0) -> None:
    set_trading(market, book, Trading.HALTED, reason, until)
    settle_all(market, [book, *book.series])


def pause_at_band(market: Market, book: Book, bands: BandsChanged) -> None:
    """The caller settles the book and its series."""
    until, up = reopening_time(market, market.rules.pause_length), bands.limit > 0
    hit = bands.upper if up else bands.lower
    reason = Reason("PAUSED.band", ("bid" if up else "offer", hit, until))
    set_trading(market, book, Trading.PAUSED, reason, until)
    if awaits_reopening(market, book):
        first = Collared(0, book.locate, book.symbol, hit, bands.lower, bands.upper, -1, 0)
        _widen(market, book, first, up, until)


def end_pause(market: Market, book: Book) -> None:
    """Its time has come. The caller settles the book and its series."""
    why = book.why_stopped
    reason = Reason("RESUMED.breaker" if why and why.code == "HALTED" else "RESUMED.pause")
    if not awaits_reopening(market, book):
        _open(market, book, reason)
        return
    kind = CrossKind.CLOSING if market.time == market.close else CrossKind.REOPENING
    outcome = work_out(market, book, kind)
    if kind is CrossKind.CLOSING:
        carry_out(market, book, kind, outcome)
        set_trading(market, book, Trading.OPEN, Reason("RESUMED.closing"))
    elif not _extend(market, book, outcome):
        _reopen(market, book, outcome, reason)


def resume(market: Market, book: Book, reason: Reason) -> None:
    """By the operator's word or the record's, which no collar holds back."""
    if awaits_reopening(market, book) and market.midnight >= 0:
        _reopen(market, book, work_out(market, book, CrossKind.REOPENING), reason)
    else:
        _open(market, book, reason)
    settle_all(market, [book, *book.series])
    for each in [book, *book.series]:
        meet_recorded(market, each)


def meet_recorded(market: Market, book: Book) -> None:
    """Orders recorded in a halt may have reached clients' orders, which take them at its end."""
    if book.history is not None and book.trading is Trading.OPEN:
        for side in (book.bids, book.asks):
            contra = book.opposite(side).best()
            for order in [] if contra == ABSENT else side.ranked_from(-contra):
                if order.leaves and not order.recorded:
                    sweep(market, order, order.working_key())
        settle(market, book)


def check_breaker(market: Market, level: int, time: int) -> None:
    if not market.modern:
        raise BadCommand("circuit breakers need the rulebook of 2026")
    if level not in (1, 2, 3):
        raise BadCommand("a circuit breaker's level is 1, 2 or 3")
    if level <= market.breaker:
        raise BadCommand(f"a level {market.breaker} circuit breaker has already tripped today")
    last = market.close - (0 if level == 3 else _LAST_BREAKER_BEFORE_CLOSE)
    if not market.midnight + OPENING <= time < last + (0 if level == 3 else 1):
        hours = f"from 09:30 until {format_clock(last)}"
        raise BadCommand(f"a level {level} circuit breaker trips only {hours}, on a trading day")


def trip_breaker(market: Market, level: int) -> None:
    """A stock that somebody has halted stays so until they resume it."""
    until = market.midnight + 2 * DAY if level == 3 else market.time + market.rules.breaker_length
    market.breaker, market.breaker_until = level, until
    market.events.append(BreakerTripped(market.time, level))
    reason = breaker_reason(market)
    for book in market.books.values():
        if not book.option and (book.trading is Trading.OPEN or book.paused_until):
            halt(market, book, reason, until)


def _extend(market: Market, book: Book, outcome: Outcome) -> bool:
    collar = book.open_call().collar
    if collar is None:
        return False
    until = reopening_time(market, market.rules.pause_length)
    buyers_left = _leaves_market(outcome.buys, outcome.bought)
    if outcome.volume and not collar.lower <= outcome.price <= collar.upper:
        up = outcome.price > collar.upper
        why = Reason("CROSS_PRICE.collar", (outcome.price, collar.lower, collar.upper, until))
    elif buyers_left or _leaves_market(outcome.sells, outcome.sold):
        up, why = buyers_left, Reason("CROSS_PRICE.market", (until,))
    else:
        return False
    tell_steps(market, book, CrossKind.REOPENING, [*outcome.steps, why])
    book.paused_until = until
    market.alarms.at(until).books.append(book)
    _widen(market, book, collar, up, until)
    return True


def _leaves_market(interest: Interest, allotment: Allotment) -> bool:
    return interest.keeps_shares(allotment, UNLIMITED)


def _widen(market: Market, book: Book, old: Collared, up: bool, until: int) -> None:
    step = rounded(old.reference * market.rules.collar_step, WHOLE, old.reference)
    step = _LOW_PRICE_STEP if old.reference <= LOW_PRICE else step
    upper = min(old.upper + step, MAX_PRICE) if up else old.upper
    lower = old.lower if up else max(old.lower - step, 1)
    collar = book.open_call().collar = Collared(
        market.time, book.locate, book.symbol, old.reference, lower, upper, old.extension + 1, until
    )
    market.events.append(collar)


def _reopen(market: Market, book: Book, outcome: Outcome, reason: Reason) -> None:
    if book.trading is Trading.HALTED:
        announce(market, book, Trading.QUOTING, reason)
    if outcome.buys.lots or outcome.sells.lots:
        carry_out(market, book, CrossKind.REOPENING, outcome)
    _open(market, book, reason)


def _open(market: Market, book: Book, reason: Reason) -> None:
    set_trading(market, book, Trading.OPEN, reason)
    enter_held(market, book)


def enter_held(market: Market, book: Book) -> None:
    """Oldest first, as if they came now. Stops that the cross has reached come after them."""
    call = book.call
    if call is None or not call.held or book.trading is not Trading.OPEN:
        return
    book.releases_held = True
    settle(market, book)
    for order in by_time(list(call.held.values())):
        if book.trading is not Trading.OPEN:
            put_back(book)
            break
        call.remove(order)
        order.stamp = order.entered = market.stamp()
        target = first_target(market, order) if order.pegged else None
        if target is not None and not target.cancel:
            order.key = target.key
            market.repriced(order, target.reason)
        enter(market, order, target)
        settle(market, book)
    book.releases_held = False
    settle(market, book)
