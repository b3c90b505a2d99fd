"""What a report needs of a run, gathered in one pass. Memory follows fills, and not ticks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Final, final

from exchange.messages.commands import Command, Sale, SetRules
from exchange.messages.events import (
    Crossed,
    Displaced,
    Event,
    Executed,
    Listed,
    NbboChanged,
    Printed,
    Shown,
    Withdrawn,
)
from exchange.messages.order_reports import (
    Accepted,
    Busted,
    Cancelled,
    Expired,
    Filled,
    Liquidity,
    Reduced,
    Rejected,
    Replaced,
    Report,
    Repriced,
)
from exchange.messages.recorded import RecordedTrades
from exchange.messages.settings import Rules
from exchange.messages.terms import kind_name
from exchange.messages.units import DAY
from pegboard.play.residents.pit import PREFIX
from pegboard.results.curve import Curve
from pegboard.results.fills import Fill
from pegboard.results.market_day import MarketDay
from pegboard.results.tally import TALLIED, Mark, Position, Tally
from pegboard.sequencing.sequencer import Witness

Wanted = Callable[[str], bool]

# A run need not be given an entry that has no command or event of these classes.
HEEDED: Final = [
    *TALLIED, "Sale", "SetRules", "RecordedTrades", "Executed", "Printed", "Crossed", "Displaced",
    "Accepted", "Replaced", "Cancelled", "Expired", "Reduced", "Repriced", "Rejected",
]  # fmt: skip


def only(session: str | None) -> Wanted:
    """That session, or with None, all but the venue's own traders."""
    if session is None:
        return lambda name: not name.startswith(PREFIX)
    return lambda name: name == session


@final
class _Order:
    def __init__(self, kind: str, arrival: int, quantity: int, price: int, queued_at: int) -> None:
        self.kind = kind
        self.arrival = arrival
        self.quantity = quantity
        self.price = price
        self.queued_at = queued_at  # zero once it has had a fill from the queue


@final
class Activity:
    """One session's orders. The counts are by order type."""

    def __init__(self) -> None:
        self.orders: dict[str, int] = {}
        self.ordered: dict[str, int] = {}  # shares
        self.rejected: dict[str, int] = {}  # by reason code
        self.broken = 0


@final
class Course:
    """How one symbol went, for all the wanted sessions together."""

    def __init__(self, symbol: str, mark: Mark) -> None:
        self.symbol = symbol
        self.mark = mark
        self.midpoint = Curve()
        self.position = Curve()
        self.holders: list[Position] = []
        self.quantity = 0
        self.pnl = 0
        self.day = 0
        self.market: MarketDay | None = None  # that day's


@final
class Run(Witness):
    """Give `take` every entry in order, from a journal or as it happens.

    A day is a date's number, `time // DAY`.
    """

    def __init__(self, wanted: Wanted) -> None:
        self.tally = Tally()
        self.fills: dict[int, Fill] = {}  # by execution id, in order, without the broken ones
        self.sessions: defaultdict[str, Activity] = defaultdict(Activity)
        self.markets: dict[tuple[int, str], MarketDay] = {}  # by day and symbol
        self.courses: dict[str, Course] = {}
        self.pnl = Curve()
        self.max_drawdown = 0
        self.rules = Rules()
        self.rules_used: list[Rules] = []  # those that orders met
        self.has_history = False
        self.tape_filled = 0
        self.displaced = 0  # shares that a history executed, and that went to clients instead
        self.notes: list[str] = []  # what else the page should say was assumed
        self._wanted = wanted
        self._orders: dict[int, _Order] = {}
        self._day_ends: dict[int, int] = {}  # but for the latest day's
        self._latest = 0
        self._pnl = 0
        self._peak = 0
        # What the present entry has brought, which is counted when it is whole.
        self._moved: list[str] = []
        self._prints: list[Executed | Printed | Crossed] = []
        self._tape_matches: set[int] = set()
        self._new_fills: list[tuple[Fill, MarketDay]] = []

    def take(self, time: int, command: Command, events: list[Event]) -> None:
        if isinstance(command, Sale):
            self._note_time(time)
            if command.fills and (market := self.markets.get((time // DAY, command.symbol))):
                market.trade(command.quantity, command.price)
        elif isinstance(command, SetRules):
            self.rules = command.rules
        elif isinstance(command, RecordedTrades):
            self.has_history = True
        for event in events:
            if isinstance(event, (Shown, Withdrawn)):  # most are, and a final class is soon told
                continue
            if isinstance(event, (Executed, Printed, Crossed)):
                self._prints.append(event)
            elif isinstance(event, NbboChanged):
                self._quote(event)
            elif isinstance(event, Report):
                self._report(event)
            elif isinstance(event, Displaced):
                self.displaced += event.quantity
            elif isinstance(event, Listed):
                self._list(event)
        if self._prints or self._new_fills:
            self._count_trades()
        if self._moved:
            self._revalue(time)

    def day_end(self, day: int) -> int:
        """When its last quote, trade or fill came, or zero."""
        return self._latest if day == self._latest // DAY else self._day_ends.get(day, 0)

    def _note_time(self, time: int) -> None:
        if time // DAY != self._latest // DAY:
            self._day_ends[self._latest // DAY] = self._latest
        self._latest = time

    def _report(self, report: Report) -> None:
        if isinstance(report, (Accepted, Replaced)):
            self._enter(report)
        elif isinstance(report, Filled):
            self._fill(report)
        elif isinstance(report, (Cancelled, Expired, Reduced, Repriced)):
            self._track(report)
        elif isinstance(report, Busted):
            self._bust(report)
        elif isinstance(report, Rejected):
            self._reject(report)

    def _list(self, event: Listed) -> None:
        self.tally.hear(event)
        if event.instrument.splits and event.instrument.symbol in self.courses:
            self._moved.append(event.instrument.symbol)

    def _quote(self, event: NbboChanged) -> None:
        self.tally.hear(event)
        if not (event.bid and event.ask):
            return
        time, symbol = event.time, event.symbol
        day = time // DAY
        self._note_time(time)
        if (course := self.courses.get(symbol)) is not None:
            midpoint, market = course.mark.midpoint, self._market(course, day, False)
            if midpoint != market.midpoint:
                market.quote(time, midpoint)
                course.midpoint.add(time, midpoint)
                if course.quantity:
                    self._moved.append(symbol)

    def _market(self, course: Course, day: int, quoted: bool) -> MarketDay:
        market = course.market
        if market is None or course.day != day:
            market = MarketDay(course.mark.midpoint if quoted else 0)
            course.day, course.market, self.markets[day, course.symbol] = day, market, market
        return market

    def _join(self, report: Report) -> MarketDay:
        """From its first order on, a symbol is followed."""
        symbol, day = report.order.symbol, report.time // DAY
        is_new = symbol not in self.courses
        if is_new:
            self.courses[symbol] = Course(symbol, self.tally.marks[symbol])
        course = self.courses[symbol]
        market = self._market(course, day, course.mark.quoted_at // DAY == day)
        market.join(report.order.session)
        if is_new:
            course.position.add(report.time, 0)
            self._moved.append(symbol)
            if market.midpoint:
                course.midpoint.add(report.time, market.midpoint)
        if not self.rules_used or self.rules_used[-1] is not self.rules:
            self.rules_used.append(self.rules)
        return market

    def _order(self, report: Report) -> _Order:
        if (order := self._orders.get(report.order_id)) is None:
            request = report.order
            kind, arrival = kind_name(request.kind), self._join(report).midpoint
            order = _Order(kind, arrival, request.quantity, request.price, report.time)
            self._orders[report.order_id] = order
            activity = self.sessions[request.session]
            activity.orders[kind] = activity.orders.get(kind, 0) + 1
            activity.ordered[kind] = activity.ordered.get(kind, 0) + request.quantity
        return order

    def _enter(self, report: Accepted | Replaced) -> None:
        request = report.order
        if self._wanted(request.session):
            order = self._order(report)
            self.sessions[request.session].ordered[order.kind] += request.quantity - order.quantity
            if request.quantity >= order.quantity or request.price != order.price:
                order.queued_at = report.time
            self._track(report)

    def _track(self, report: Report) -> None:
        if not report.leaves:
            self._orders.pop(report.order_id, None)
        elif (order := self._orders.get(report.order_id)) is not None:
            order.quantity, order.price = report.order.quantity, report.order.price

    def _reject(self, report: Rejected) -> None:
        if self._wanted(report.order.session):
            counts = self.sessions[report.order.session].rejected
            code = "" if report.reason is None else report.reason.code
            counts[code] = counts.get(code, 0) + 1

    def _fill(self, report: Filled) -> None:
        session, symbol = report.order.session, report.order.symbol
        self.tally.hear(report)
        self._note_time(report.time)
        if _from_tape(report):
            self._tape_matches.add(report.match_id)
        if self._wanted(session):
            order, market = self._order(report), self._join(report)
            position = self.tally.position(session, symbol)
            if position not in self.courses[symbol].holders:
                self.courses[symbol].holders.append(position)
            fill = Fill(report, order.kind, position.mark.multiplier, order.arrival)
            if report.liquidity is Liquidity.ADDED and order.queued_at:
                fill.waited, order.queued_at = report.time - order.queued_at, 0
            market.follow(report.exec_id, fill)
            self.fills[report.exec_id] = fill
            self._new_fills.append((fill, market))
            self.tape_filled += fill.quantity if _from_tape(report) else 0
            self._track(report)
        if symbol in self.courses:  # even another's fill is the mark, until there is a midpoint
            self._moved.append(symbol)

    def _bust(self, report: Busted) -> None:
        fill, symbol = report.fill, report.order.symbol
        self.tally.hear(report)
        if market := self.markets.get((fill.time // DAY, symbol)):
            self._moved.append(symbol)
            if not _from_tape(fill):
                market.break_trade(fill.last_quantity, fill.last_price, fill.match_id)
        if self.fills.pop(fill.exec_id, None) is not None:
            self.sessions[fill.order.session].broken += 1
            self.tape_filled -= fill.last_quantity if _from_tape(fill) else 0
            self._track(report)

    def _count_trades(self) -> None:
        for trade in self._prints:
            market = self.markets.get((trade.time // DAY, trade.symbol))
            # A fill from the tape is the tape's own trade over again.
            counted = isinstance(trade, Executed) and not trade.printable  # by its cross
            if (
                market
                and trade.quantity
                and not counted
                and trade.match_id not in self._tape_matches
            ):
                market.trade(trade.quantity, trade.price, trade.match_id)
        for fill, market in self._new_fills:
            fill.traded = market.traded
        self._prints.clear()
        self._tape_matches.clear()
        self._new_fills.clear()

    def _revalue(self, time: int) -> None:
        for symbol in self._moved:
            course, quantity, pnl = self.courses[symbol], 0, 0
            for position in course.holders:
                quantity += position.quantity
                pnl += position.pnl
            if quantity != course.quantity:
                course.position.add(time, quantity)
            self._pnl += pnl - course.pnl
            course.quantity, course.pnl = quantity, pnl
        self._moved.clear()
        self._peak = max(self._peak, self._pnl)
        self.max_drawdown = max(self.max_drawdown, self._peak - self._pnl)
        self.pnl.add(time, self._pnl)


def _from_tape(fill: Filled) -> bool:
    return fill.reason is not None and fill.reason.code == "TAPE_FILL"
