"""What a report needs of a run, gathered in one pass. Memory follows fills, and not ticks."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from exchange.messages.commands import Command, Sale, SetRules
from exchange.messages.events import (
    Crossed,
    Displaced,
    Event,
    Executed,
    Listed,
    NbboChanged,
    Printed,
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
from exchange.messages.settings import Rules
from exchange.messages.terms import kind_name
from exchange.messages.units import DAY
from pegboard.play.residents.pit import PREFIX
from pegboard.results.fills import Fill
from pegboard.results.line import Line
from pegboard.results.market_day import MarketDay
from pegboard.results.tally import Position, Tally

Wanted = Callable[[str], bool]


def only(session: str | None) -> Wanted:
    """That session, or with None, all but the venue's own traders."""
    if session is None:
        return lambda name: not name.startswith(PREFIX)
    return lambda name: name == session


@dataclass(slots=True)
class _Order:
    kind: str
    arrival: int
    quantity: int
    price: int
    queued_at: int | None


@dataclass
class Activity:
    """One session's orders. The counts are by order type."""

    orders: Counter[str] = field(default_factory=Counter)
    ordered: Counter[str] = field(default_factory=Counter)  # shares
    rejected: int = 0
    broken: int = 0


@dataclass
class Course:
    """How one symbol went, for all the wanted sessions together."""

    midpoint: Line = field(default_factory=Line)
    position: Line = field(default_factory=Line)
    holders: set[Position] = field(default_factory=set)
    quantity: int = 0
    pnl: int = 0


class Run:
    """Give `take` every entry in order, from a journal or as it happens.

    A day is a date's number, `time // DAY`.
    """

    def __init__(self, wanted: Wanted) -> None:
        self.tally = Tally()
        self.fills: dict[int, Fill] = {}  # by execution id, in order, without the broken ones
        self.sessions: defaultdict[str, Activity] = defaultdict(Activity)
        self.markets: dict[tuple[int, str], MarketDay] = {}  # by day and symbol
        self.courses: dict[str, Course] = {}
        self.pnl = Line()
        self.max_drawdown = 0
        self.day_ends: dict[int, int] = {}  # when each day's last quote, trade or fill came
        self.rules = Rules()
        self.rules_used: list[Rules] = []  # those that orders met
        self.tape_filled = 0
        self.displaced = 0  # shares that a history executed, and that went to clients instead
        self.notes: list[str] = []  # what else the page should say was assumed
        self._wanted = wanted
        self._orders: dict[int, _Order] = {}
        self._pnl = self._peak = 0
        # What the present entry has brought, which is counted when it is whole.
        self._moved: set[str] = set()
        self._prints: list[Executed | Printed | Crossed] = []
        self._tape_matches: set[int] = set()
        self._new_fills: list[tuple[Fill, MarketDay]] = []
        self._handlers: dict[type, Callable[[Any], None]] = {
            NbboChanged: self._quote,
            Listed: self._list,
            Displaced: self._displace,
            Filled: self._fill,
            Busted: self._bust,
            Rejected: self._reject,
            **dict.fromkeys((Executed, Printed, Crossed), self._prints.append),
            **dict.fromkeys((Accepted, Replaced), self._enter),
            **dict.fromkeys((Cancelled, Expired, Reduced, Repriced), self._track),
        }

    @property
    def heeds(self) -> list[str]:
        """An entry with no command or event of these classes need not be given."""
        return [kind.__name__ for kind in (*self._handlers, Sale, SetRules)]

    def take(self, time: int, command: Command, events: list[Event]) -> None:
        kind = type(command)
        if kind is Sale or kind is SetRules:
            self._command(time, command)
        handlers = self._handlers
        for event in events:
            if (handler := handlers.get(type(event))) is not None:
                handler(event)
        if self._prints or self._new_fills:
            self._count_trades()
        if self._moved:
            self._revalue(time)

    def _command(self, time: int, command: Command) -> None:
        if isinstance(command, SetRules):
            self.rules = command.rules
        elif isinstance(command, Sale):
            self.day_ends[time // DAY] = time
            if command.fills and (market := self.markets.get((time // DAY, command.symbol))):
                market.trade(command.quantity, command.price)

    def _displace(self, event: Displaced) -> None:
        self.displaced += event.quantity

    def _list(self, event: Listed) -> None:
        self.tally.hear(event)
        if event.instrument.splits and event.instrument.symbol in self.courses:
            self._moved.add(event.instrument.symbol)

    def _quote(self, event: NbboChanged) -> None:
        self.tally.hear(event)
        if not (event.bid and event.ask):
            return
        time, symbol = event.time, event.symbol
        day = time // DAY
        self.day_ends[day] = time
        if (course := self.courses.get(symbol)) is not None:
            midpoint, market = self.tally.marks[symbol].midpoint, self._market(day, symbol, False)
            if midpoint != market.midpoint:
                market.quote(time, midpoint)
                course.midpoint.add(time, midpoint)
                if course.quantity:
                    self._moved.add(symbol)

    def _market(self, day: int, symbol: str, quoted: bool) -> MarketDay:
        if (market := self.markets.get((day, symbol))) is None:
            midpoint = self.tally.marks[symbol].midpoint if quoted else 0
            market = self.markets[day, symbol] = MarketDay(midpoint)
        return market

    def _join(self, report: Report) -> MarketDay:
        """From its first order on, a symbol is followed."""
        symbol, day = report.order.symbol, report.time // DAY
        market = self._market(day, symbol, self.tally.marks[symbol].quoted_at // DAY == day)
        market.join(report.order.session)
        if symbol not in self.courses:
            self.courses[symbol] = course = Course()
            course.position.add(report.time, 0)
            self._moved.add(symbol)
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
            activity.orders[kind] += 1
            activity.ordered[kind] += request.quantity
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
            self.sessions[report.order.session].rejected += 1

    def _fill(self, report: Filled) -> None:
        session, symbol = report.order.session, report.order.symbol
        self.tally.hear(report)
        self.day_ends[report.time // DAY] = report.time
        if _from_tape(report):
            self._tape_matches.add(report.match_id)
        if self._wanted(session):
            order, market = self._order(report), self._join(report)
            position = self.tally.position(session, symbol)
            self.courses[symbol].holders.add(position)
            fill = Fill(report, order.kind, position.mark.multiplier, order.arrival)
            if report.liquidity is Liquidity.ADDED and order.queued_at is not None:
                fill.waited, order.queued_at = report.time - order.queued_at, None
            market.follow(report.exec_id, fill)
            self.fills[report.exec_id] = fill
            self._new_fills.append((fill, market))
            self.tape_filled += fill.quantity * _from_tape(report)
            self._track(report)
        if symbol in self.courses:  # even another's fill is the mark, until there is a midpoint
            self._moved.add(symbol)

    def _bust(self, report: Busted) -> None:
        fill, symbol = report.fill, report.order.symbol
        self.tally.hear(report)
        if market := self.markets.get((fill.time // DAY, symbol)):
            self._moved.add(symbol)
            if not _from_tape(fill):
                market.break_trade(fill.last_quantity, fill.last_price, fill.match_id)
        if self.fills.pop(fill.exec_id, None) is not None:
            self.sessions[fill.order.session].broken += 1
            self.tape_filled -= fill.last_quantity * _from_tape(fill)
            self._track(report)

    def _count_trades(self) -> None:
        for trade in self._prints:
            market = self.markets.get((trade.time // DAY, trade.symbol))
            # A fill from the tape is the tape's own trade over again.
            counted = isinstance(trade, Executed) and not trade.printable  # by its cross
            if market and not counted and trade.match_id not in self._tape_matches:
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
