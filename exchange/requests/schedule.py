"""The trading day: its start, its periods, and whatever else happens at a set time."""

from __future__ import annotations

from typing import Final

from exchange.controls.halts import effective_trading, set_trading
from exchange.controls.splits import apply_splits
from exchange.matching.lifecycle import lift
from exchange.messages.events import DayStarted, NbboChanged, Phase, PhaseChanged, Trading
from exchange.messages.reasons import Reason
from exchange.messages.terms import Lifetime
from exchange.messages.units import DAY, HOUR, MINUTE
from exchange.pixl.ending import end_on_time
from exchange.requests.clearing import begin, clear, go_on
from exchange.requests.listing import directory
from exchange.settle import settle_all
from exchange.state.alarms import Alarms
from exchange.state.book import Book
from exchange.state.client_ids import ClientIds
from exchange.state.duty import Duty
from exchange.state.market import OPENING, Market
from exchange.state.order import Order
from exchange.state.sale_log import Sold
from exchange.state.sale_window import SaleWindow
from exchange.state.side import BookSide

PRE_OPENING: Final = 8 * HOUR
NARROW_FROM: Final = 9 * HOUR + 45 * MINUTE
NARROW_ENDS_BEFORE_CLOSE: Final = 25 * MINUTE
END: Final = 17 * HOUR


def start_day(market: Market, close: int) -> None:
    midnight = market.time - market.time % DAY
    # Only a day that is started again before its end can still have orders.
    clear(market, _live_orders(market), Reason("EXPIRED.new_day"), True, 0, lambda books: None)
    for book in market.books.values():
        _reset(book, midnight != market.midnight and market.midnight >= 0)
        apply_splits(book, market.midnight if market.midnight >= 0 else midnight - DAY, midnight)
    for account in market.accounts.values():
        account.ids = ClientIds()
    for firm in market.firms.values():
        firm.exposure = 0
    market.trades.clear()
    market.alarms = Alarms()
    market.midnight, market.close = midnight, midnight + close
    market.phase, market.narrow = Phase.CLOSED, False
    set_day_alarms(market)

    market.events.append(DayStarted(market.time))
    for book in market.books.values():
        book.trading = effective_trading(book)
        market.events += directory(market, book)
    market.events += phases_so_far(market)
    market.phase, market.narrow = _period(market)
    settle_all(market, list(market.books.values()))


def set_day_alarms(market: Market) -> None:
    narrow = [market.midnight + NARROW_FROM, market.close - NARROW_ENDS_BEFORE_CLOSE]
    for time in [start for start, _ in _phase_starts(market)] + narrow:
        if time > market.time:
            market.alarms.at(time)


def phases_so_far(market: Market) -> list[PhaseChanged]:
    starts = _phase_starts(market)
    return [PhaseChanged(market.time, phase) for start, phase in starts if start <= market.time]


def advance(market: Market, time: int, most: int = 0) -> None:
    """With `most` it may stop short, and then leaves a clearing for the next step."""
    while market.clearing is not None or market.alarms.next <= time:
        if 0 < most <= len(market.events):
            if market.clearing is None:  # many alarms are due, each with little to do
                begin(market, [], Reason("EXPIRED.time", (market.time,)), True)
            return
        if market.clearing is None:
            _ring(market, most)
        else:
            go_on(market, most)
    if time > market.time:
        market.time = time


def expire_all(market: Market, most: int) -> None:
    clear(market, _live_orders(market), Reason("EXPIRED.new_day"), True, most)


def _ring(market: Market, most: int) -> None:
    """Do all that is due at the next alarm's time, and only then reprice."""
    market.time = market.alarms.next
    alarm = market.alarms.pop()

    def do_the_rest(touched: list[Book]) -> None:
        for book in alarm.books:
            _meet_deadlines(market, book)
            touched += [book, *book.series]
        phase, narrow = _period(market)
        if phase is not market.phase or narrow != market.narrow:
            _change_period(market, phase, narrow, most)
        else:
            settle_all(market, touched)

    reason = Reason("EXPIRED.time", (market.time,))
    clear(market, list(alarm.expiring.values()), reason, True, most, do_the_rest)


def _phase_starts(market: Market) -> list[tuple[int, Phase]]:
    return [
        (market.midnight + PRE_OPENING, Phase.PRE_OPENING),
        (market.midnight + OPENING, Phase.REGULAR),
        (market.close, Phase.AFTER_HOURS),
        (market.midnight + END, Phase.CLOSED),
    ]


def _period(market: Market) -> tuple[Phase, bool]:
    passed = phases_so_far(market)
    narrow = market.midnight + NARROW_FROM <= market.time < market.close - NARROW_ENDS_BEFORE_CLOSE
    return passed[-1].phase if passed else Phase.CLOSED, narrow


def _change_period(market: Market, phase: Phase, narrow: bool, most: int) -> None:
    """The new period holds at once, and is announced when the old one's orders have gone."""
    changed = phase is not market.phase
    market.phase, market.narrow = phase, narrow
    for book in market.books.values():
        book.wake_all = True

    def announce(_: list[Book]) -> None:
        if changed:
            market.events.append(PhaseChanged(market.time, phase))
        settle_all(market, list(market.books.values()))

    ending: list[Order] = []
    if phase is Phase.CLOSED:
        ending = _live_orders(market)
    elif phase is Phase.AFTER_HOURS:
        for account in market.accounts.values():
            ending += [order for order in account.live.values() if not _outlasts_close(order)]
    why = "EXPIRED.end" if phase is Phase.CLOSED else "EXPIRED.close"
    clear(market, ending, Reason(why, (market.time,)), True, most, announce)


def _outlasts_close(order: Order) -> bool:
    lifetime = order.request.lifetime
    return not order.book.option and (lifetime is Lifetime.EXTENDED or lifetime is Lifetime.UNTIL)


def _meet_deadlines(market: Market, book: Book) -> None:
    end_on_time(market, book)
    for side in (book.bids, book.asks):
        if side.slow_until <= market.time:
            side.slow_until = 0
    if 0 < book.paused_until <= market.time:
        set_trading(market, book, Trading.OPEN, Reason("RESUMED.pause"))


def _live_orders(market: Market) -> list[Order]:
    return [order for account in market.accounts.values() for order in account.live.values()]


def _reset(book: Book, next_day: bool) -> None:
    if book.history is not None:
        for order in book.history.orders.values():
            lift(order)  # the garbage collector would not undo their links
        book.history = None
    book.bids, book.asks = BookSide(1, book.round_lot), BookSide(-1, book.round_lot)
    book.nbbo = NbboChanged(0, book.symbol, 0, 0, 0, 0)
    book.window = SaleWindow()
    book.auction = None
    book.midpoint_sum = 0
    book.duties = [Duty(duty.firm) for duty in book.duties]
    book.paused_until = 0
    if book.own_trading is Trading.PAUSED:
        book.own_trading = Trading.OPEN
    if next_day:
        book.prior_close = book.last_regular_sale or book.prior_close
        book.last_regular_sale, book.sold_today = 0, False
        book.restricted_days = max(0, book.restricted_days - 1)
        book.restricting_sales, book.carried_over = 0, book.restricted_days > 0
        book.sales.sales = [Sold(0, book.last_sale, book.sales.last().quantity, 0)]
    book.sales.stop_comparing()
