"""What clients and subscribers have been told, in the form of a snapshot's parts."""

from __future__ import annotations

from collections import Counter
from typing import Any, final

from exchange.controls.halts import cause_to_keep
from exchange.matching.stops import is_stop
from exchange.messages.commands import Command, NewOrder, Quote
from exchange.messages.day_events import Collared, Imbalance
from exchange.messages.events import (
    AuctionEnded,
    AuctionStarted,
    BookEvent,
    Crossed,
    DayStarted,
    Event,
    Executed,
    Listed,
    MidpointMoved,
    Moved,
    NbboChanged,
    Printed,
    ShortSalesRestricted,
    Shown,
    Shrunk,
    TradeBroken,
    TradingChanged,
    Withdrawn,
)
from exchange.messages.order_reports import (
    Accepted,
    Busted,
    Cancelled,
    CancelRejected,
    Expired,
    Filled,
    Liquidity,
    MassCancelled,
    Noted,
    Rejected,
    Replaced,
    Report,
    Repriced,
    Status,
    Triggered,
)
from exchange.messages.recorded import NO_REF, RecordedAdd
from exchange.messages.terms import Kind, Side
from exchange.messages.units import DAY
from exchange.requests.orders import LONGEST_ID
from exchange.state.client_ids import REFUSED, ending
from exchange.state.keys import ABSENT, price_of
from exchange.storage.snapshot import ORDER_FIELDS, State, request_in
from exchange.storage.stored_form import from_row, to_row

_COUNTERS = ("last_order_id", "last_exec_id", "last_match_id", "last_ref")
_TOLD_IF_ANY = ("why_stopped", "imbalance", "collar")


@final
class Reported:
    def __init__(self, state: State) -> None:
        self.counters: dict[str, int] = {name: state[name] for name in _COUNTERS}
        self.stamp: int = state["last_stamp"]
        self.used = {
            from_row(who).session: {name: fate for batch in used for name, fate in batch.items()}
            for who, used in state["accounts"]
        }
        self.trades: dict[int, list[object]] = {
            from_row(fills[0]).match_id: list(fills) for fills in state["trades"]
        }
        self.orders: dict[int, State] = {}
        self.pieces: dict[int, State] = {}  # by ref on the feed
        for order in orders_in(state):
            self.orders[order["id"]] = self.pieces[order["ref"]] = order
        self.same_day = True
        self.traded: Counter[tuple[str, str]] = Counter()  # new notional, by session and symbol
        self.taken: Counter[tuple[str, int, str]] = Counter()  # away size, by symbol, side, venue
        self.quotes: dict[tuple[str, int, str], tuple[int, int]] = {}  # their prices and sizes
        self.quoting = ""  # the venue of the latest quote
        self.books: dict[str, State] = {}
        for book in state["books"]:
            symbol = from_row(book["instrument"]).symbol
            for sign, side in zip((1, -1), book["sides"], strict=True):
                for venue, key, size, untaken in side["away"]:
                    self.quotes[symbol, sign, venue] = (price_of(key), size)
                    self.taken[symbol, sign, venue] = size - untaken
            told = ("auction", "trading", "paused_until", "restricted_days", "nbbo", "midpoint_sum")
            self.books[symbol] = {name: book[name] for name in told}
            self.books[symbol].update({name: book.get(name) for name in _TOLD_IF_ANY})

    def take(self, command: Command, events: list[Event]) -> None:
        if isinstance(command, Quote):
            self.quoting = command.venue
            self._quote(command, 1, command.bid, command.bid_size)
            self._quote(command, -1, command.ask, command.ask_size)
        for event in events:
            if isinstance(command, RecordedAdd):
                self._take_recorded(command, event)
            self._take_event(event)
        if isinstance(command, RecordedAdd) and command.older and ~command.ref in self.orders:
            self.orders[~command.ref]["stamp"] *= -1

    def _take_recorded(self, add: RecordedAdd, event: Event) -> None:
        """No report tells of a recorded order, so it is known by its piece on the feed."""
        old = self.orders.get(~add.old_ref) if add.old_ref != NO_REF else None
        if isinstance(event, Moved) and old is not None and event.old_ref == old["ref"]:
            del self.orders[old["id"]]
        elif not (isinstance(event, Shown) and event.order_id == ~add.ref):
            return
        request = NewOrder(add.firm, "", add.symbol, Side.BUY if add.buy else Side.SELL, 0)
        order = self.orders[~add.ref] = dict.fromkeys(ORDER_FIELDS, 0)
        order.update(id=~add.ref, request=request, key=add.price * _sign(request))
        if isinstance(event, Moved):
            self.pieces[event.old_ref] = order

    def _quote(self, quote: Quote, sign: int, price: int, size: int) -> None:
        whose = (quote.symbol, sign, quote.venue)
        if quote.restocks or self.quotes.get(whose) != (price, size):
            self.quotes[whose] = (price, size)
            del self.taken[whose]

    def _take_event(self, event: Event) -> None:
        if isinstance(event, Report):
            self._take_report(event)
        elif isinstance(event, BookEvent):
            self._take_display(event)
        elif isinstance(event, (CancelRejected, MassCancelled)):
            if isinstance(event, MassCancelled):
                self._count("last_exec_id", event.exec_id)
            named = (
                event.original_id if isinstance(event, CancelRejected) and event.order_id else ""
            )
            self._use_up(event.session, event.client_id, named)
        elif isinstance(event, DayStarted):
            self.used, self.trades, self.traded, self.same_day = {}, {}, Counter(), False
            self.quotes = {}
            self.orders = {number: order for number, order in self.orders.items() if number > 0}
        elif isinstance(event, TradeBroken):
            self.trades.pop(event.match_id, None)
        else:
            self._take_state(event)

    def _count(self, name: str, value: int) -> None:
        self.counters[name] = max(self.counters[name], value)

    def _use_up(self, session: str, client_id: str, named: str = "") -> None:
        if 0 < len(client_id) <= LONGEST_ID:
            self.used.setdefault(session, {}).setdefault(client_id, named or REFUSED)

    def _take_report(self, report: Report) -> None:
        request = report.order
        self._count("last_exec_id", report.exec_id)
        self._count("last_order_id", report.order_id)
        used = self.used.setdefault(request.session, {})
        if isinstance(report, Noted):
            return
        if isinstance(report, Rejected):
            self._use_up(request.session, request.client_id)
            return
        if isinstance(report, Filled):
            self._take_fill(report)
        if isinstance(report, Busted):
            self.traded[request.session, request.symbol] -= _value(report.fill)
        if isinstance(report, Replaced):
            used[report.original_id] = request.client_id
        if isinstance(report, Cancelled) and report.request_id:
            used[report.request_id] = request.client_id
        if report.leaves:
            self._update(report)
            return
        self.orders.pop(report.order_id, None)
        used[request.client_id] = ending(
            report.order_id, _status(report), request.quantity, report.filled, report.notional
        )

    def _take_fill(self, fill: Filled) -> None:
        self.traded[fill.order.session, fill.order.symbol] += _value(fill)
        if fill.reason is not None and fill.reason.code == "DISCRETION":
            self.orders[fill.order_id]["discretion_used"] += fill.last_quantity
        if fill.liquidity is Liquidity.ROUTED:
            self.taken[fill.order.symbol, -_sign(fill.order), fill.venue] += fill.last_quantity
        elif fill.reason is not None and fill.reason.key == "TAPE_FILL.crossed":
            self.taken[fill.order.symbol, -_sign(fill.order), self.quoting] += fill.last_quantity
        if fill.match_id:
            self._count("last_match_id", fill.match_id)
            self.trades.setdefault(fill.match_id, []).append(to_row(fill))

    def _update(self, report: Report) -> None:
        request = report.order
        if isinstance(report, Accepted):
            self.orders[report.order_id] = dict.fromkeys(ORDER_FIELDS, 0) | {
                "id": report.order_id,
                "shown_key": ABSENT,
            }
        order = self.orders[report.order_id]
        reentered = isinstance(report, Replaced) and not _keeps_time(request, order["request"])
        self.stamp += 1
        if reentered or isinstance(report, (Accepted, Triggered)):
            order["stamp"] = order["entered"] = self.stamp
        elif isinstance(report, Repriced) and request.kind is not Kind.MIDPOINT_PEG:
            order["stamp"] = self.stamp
        if reentered or isinstance(report, Accepted):
            order["risk_price"] = 0  # no report tells it
        order.update(request=request, filled=report.filled, notional=report.notional)
        order["key"] = report.price * _sign(request) if report.price else ABSENT
        if report.reason is not None and report.reason.code == "AWAITS_CROSS":
            order["called"] = True
        elif reentered:
            order["called"] = False
        order["stopped"] = is_stop(request.kind) and not report.price

    def _take_display(self, event: BookEvent) -> None:
        order: Any
        if isinstance(event, (Shown, Moved)):
            if isinstance(event, Shown):
                order = self.orders[event.order_id]
            else:
                order = self.pieces.pop(event.old_ref)
            self.stamp += 1
            order.update(ref=event.ref, shown=event.quantity, stamp=self.stamp)
            order["shown_key"] = event.price * _sign(order["request"])
            self.pieces[event.ref] = order
            self._count("last_ref", event.ref)
        elif isinstance(event, (Executed, Shrunk)):
            order = self.pieces[event.ref]
            order["shown"] -= event.quantity
            if order["id"] < 0 and not order["shown"]:
                del self.orders[self.pieces.pop(event.ref)["id"]]
        elif isinstance(event, Withdrawn):
            order = self.pieces.pop(event.ref)
            order.update(ref=0, shown=0)
            if order["id"] < 0:
                del self.orders[order["id"]]
        if isinstance(event, (Executed, Printed, Crossed)):
            self._count("last_match_id", event.match_id)
        if isinstance(event, Crossed):
            self.books[event.symbol]["imbalance"] = None

    def _take_state(self, event: Event) -> None:
        told: State
        if isinstance(event, Listed):
            nbbo = to_row(NbboChanged(0, event.instrument.symbol, 0, 0, 0, 0))
            told = {"auction": None, "restricted_days": 0, "nbbo": nbbo, "midpoint_sum": 0}
            self.books[event.instrument.symbol] = told | dict.fromkeys(_TOLD_IF_ANY)
            return
        if isinstance(event, TradingChanged):
            reason, until = event.reason, 0
            if reason is not None and (reason.code == "PAUSED" or reason.key == "HALTED.breaker"):
                until = int(reason.numbers[-1])
            elif reason is not None and reason.key == "HALTED.last_breaker":
                until = (event.time // DAY + 2) * DAY
            told = {"trading": str(event.trading), "paused_until": until}
            told.update(
                why_stopped=to_row(cause_to_keep(reason, until)), collar=None, imbalance=None
            )
        elif isinstance(event, Collared):
            told = {"paused_until": event.until, "collar": to_row(event)}
        elif isinstance(event, Imbalance):
            told = {"imbalance": to_row(event)}
        elif isinstance(event, ShortSalesRestricted):
            told = {"restricted_days": 0 if event.lifted else 1 if event.carried_over else 2}
        elif isinstance(event, AuctionStarted):
            told = {"auction": [int(event.auction_id), event.ends_at]}
        elif isinstance(event, AuctionEnded):
            told = {"auction": None}
        elif isinstance(event, NbboChanged):
            told = {"nbbo": to_row(event)}
        elif isinstance(event, MidpointMoved):
            told = {"midpoint_sum": event.bid + event.ask if 0 < event.bid <= event.ask else 0}
        else:
            return
        self.books.setdefault(event.symbol, {}).update(told)


def orders_in(state: State) -> list[State]:
    return [
        dict(
            zip(ORDER_FIELDS, [*row[1:], False, False, False], strict=False),
            request=request_in(row),
        )
        for row in state["orders"]
    ]


def _value(fill: Filled) -> int:
    return fill.last_quantity * fill.last_price


def _sign(request: NewOrder) -> int:
    return 1 if request.side is Side.BUY else -1


def _keeps_time(new: NewOrder, old: NewOrder) -> bool:
    if new.kind is Kind.CONTRA:
        return True
    same = old.resized(new.quantity, new.client_id)
    return new.quantity < old.quantity and same.values()[:-1] == new.values()[:-1]


def _status(report: Report) -> Status:
    if isinstance(report, Busted):
        return report.status
    if isinstance(report, (Filled, Replaced)):
        return Status.FILLED
    return Status.EXPIRED if isinstance(report, Expired) else Status.CANCELLED
