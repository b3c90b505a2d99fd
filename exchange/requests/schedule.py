"""The trading day: its start, its periods, and whatever else happens at a set time."""

from __future__ import annotations

from exchange.controls.halts import effective_trading
from exchange.controls.round_lots import set_round_lot
from exchange.controls.splits import apply_splits
from exchange.matching.lifecycle import lift
from exchange.messages.day_events import BreakerLevels, BreakerTripped
from exchange.messages.events import DayStarted, Event, NbboChanged, Phase, PhaseChanged, Trading
from exchange.messages.hours import NARROW_ENDS_BEFORE_CLOSE, NARROW_FROM, OPENING, open_hours
from exchange.messages.reasons import Reason
from exchange.messages.terms import Lifetime
from exchange.messages.units import DAY
from exchange.pixl.ending import end_on_time
from exchange.requests import crossing, reopening
from exchange.requests.clearing import begin, clear, go_on
from exchange.requests.listing import directory
from exchange.settle import settle, settle_all
from exchange.state.alarms import Alarms
from exchange.state.book import Book
from exchange.state.client_ids import ClientIds
from exchange.state.duty import Duty
from exchange.state.market import Market
from exchange.state.order import Order
from exchange.state.sale_log import Sold
from exchange.state.sale_window import SaleWindow
from exchange.state.side import BookSide


def start_day(market: Market, close: int) -> None:
    midnight = market.time - market.time % DAY
    # Only a day that is started again before its end can still have orders.
    clear(market, _live_orders(market), Reason("EXPIRED.new_day"), True, 0, lambda books: None)
    for book in market.books.values():
        _reset(book, midnight != market.midnight and market.midnight >= 0)
        apply_splits(book, market.midnight if market.midnight >= 0 else midnight - DAY, midnight)
        set_round_lot(market, book)
    for account in market.accounts.values():
        account.ids = ClientIds()
    for firm in market.firms.values():
        firm.exposure = 0
    market.trades.clear()
    market.alarms = Alarms()
    market.midnight, market.close = midnight, midnight + close
    market.phase, market.narrow = Phase.CLOSED, False
    market.breaker = market.breaker_until = 0
    set_day_alarms(market)

    market.events.append(DayStarted(market.time))
    for book in market.books.values():
        book.trading = effective_trading(book)
        market.events += directory(market, book)
    market.events += breaker_levels(market)
    market.events += phases_so_far(market)
    market.phase, market.narrow = _period(market)
    settle_all(market, list(market.books.values()))


def set_day_alarms(market: Market) -> None:
    narrow = [market.midnight + NARROW_FROM, market.close - NARROW_ENDS_BEFORE_CLOSE]
    for time in [start for start, _ in _phase_starts(market)] + narrow:
        if time > market.time:
            market.alarms.at(time)


def breaker_levels(market: Market) -> list[Event]:
    events: list[Event] = []
    if market.modern:
        events.append(BreakerLevels(market.time, market.rules.index_close))
    if market.breaker:
        events.append(BreakerTripped(market.time, market.breaker))
    return events


def phases_so_far(market: Market) -> list[PhaseChanged]:
    starts = _phase_starts(market)
    if market.breaker == 3:
        starts = [*starts[:2], (0, Phase.CLOSED)]
    return [PhaseChanged(market.time, phase) for start, phase in starts if start <= market.time]


def advance(market: Market, time: int, most: int = 0) -> None:
    """With `most` it may stop short, and then leaves a clearing for the next step."""
    market.calm_since = market.time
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


def follow_period(market: Market, most: int) -> bool:
    """Says if it has changed, which settles every book."""
    phase, narrow = _period(market)
    changed = phase is not market.phase or narrow != market.narrow
    if changed:
        _change_period(market, phase, narrow, most)
    return changed


def _ring(market: Market, most: int) -> None:
    """Do all that is due at the next alarm's time, and only then reprice."""
    calls = market.alarms.at(market.alarms.next).calls
    if market.time < market.alarms.next:
        calls.sort(key=_locate, reverse=True)  # in listing order, which a restart does not lose
    market.time = market.alarms.next
    if calls:  # one at a time, so that `advance` can stop between two
        crossing.ring(market, calls.pop())
        return
    alarm = market.alarms.pop()
    if market.rules.has_crosses() or market.modern:
        alarm.books.sort(key=_locate)
    if alarm.books or alarm.expiring:
        market.calm_since = market.time

    def do_the_rest(touched: list[Book]) -> None:
        for book in alarm.books:
            _meet_deadlines(market, book)
            touched += [book, *book.series]
        if not follow_period(market, most):
            settle_all(market, touched)
            for book in alarm.books:
                reopening.meet_recorded(market, book)

    reason = Reason("EXPIRED.time", (market.time,))
    clear(market, list(alarm.expiring.values()), reason, True, most, do_the_rest)


def _locate(book: Book) -> int:
    return book.locate


def _phase_starts(market: Market) -> list[tuple[int, Phase]]:
    start, end = open_hours(market.rules.rulebook)
    return [
        (market.midnight + start, Phase.PRE_OPENING),
        (market.midnight + OPENING, Phase.REGULAR),
        (market.close, Phase.AFTER_HOURS),
        (market.midnight + end, Phase.CLOSED),
    ]


def _period(market: Market) -> tuple[Phase, bool]:
    passed = phases_so_far(market)
    narrow = market.midnight + NARROW_FROM <= market.time < market.close - NARROW_ENDS_BEFORE_CLOSE
    return passed[-1].phase if passed else Phase.CLOSED, narrow


def _change_period(market: Market, phase: Phase, narrow: bool, most: int) -> None:
    """The new period holds at once, and is announced when the old one's orders have gone."""
    changed = phase is not market.phase
    market.phase, market.narrow, market.calm_since = phase, narrow, market.time
    for book in market.books.values():
        book.wake_all = True

    def announce(_: list[Book]) -> None:
        if changed:
            market.events.append(PhaseChanged(market.time, phase))
        for book in market.books.values():
            settle(market, book)
            reopening.enter_held(market, book)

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
    if lifetime is Lifetime.ON_CLOSE:  # a recorded closing cross comes a moment after the close
        return order.book.history is not None
    return not order.book.option and (lifetime is Lifetime.EXTENDED or lifetime is Lifetime.UNTIL)


def _meet_deadlines(market: Market, book: Book) -> None:
    end_on_time(market, book)
    for side in (book.bids, book.asks):
        if side.slow_until <= market.time:
            side.slow_until = 0
        if side.guarded_until <= market.time:
            side.guarded_until = 0
    bands = book.bands
    if 0 < book.paused_until <= market.time:
        reopening.end_pause(market, book)
    elif bands is not None and 0 < bands.pauses_at <= market.time < market.close:
        bands.pauses_at = 0
        if market.rules.trading_pauses:
            reopening.pause_at_band(market, book, bands.now)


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
    if book.paused_until:
        book.own_trading = Trading.OPEN
    book.paused_until, book.why_stopped = 0, None
    book.bands = book.call = None
    if next_day:
        book.prior_close = book.last_regular_sale or book.prior_close
        book.last_regular_sale, book.sold_today = 0, False
        book.restricted_days = max(0, book.restricted_days - 1)
        book.restricting_sales, book.carried_over = 0, book.restricted_days > 0
        book.sales.sales = [Sold(0, book.last_sale, book.sales.last().quantity, 0)]
    book.sales.stop_comparing()
