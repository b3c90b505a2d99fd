"""Turns the events that concern one order into the steps of its story."""

from __future__ import annotations

from collections import deque

from exchange.messages import order_reports as reports
from exchange.messages.commands import AdvanceClock, Cancel, NewOrder, Replace
from exchange.messages.day_events import BandsChanged, CrossStep
from exchange.messages.eastern import format_time
from exchange.messages.events import (
    Crossed,
    Event,
    MidpointMoved,
    NbboChanged,
    QueueMoved,
    ShortSalesRestricted,
    Trading,
    TradingChanged,
)
from exchange.messages.order_reports import CancelRejected, Filled, Report, Status
from exchange.messages.reasons import Reason
from exchange.messages.terms import Kind, Side
from exchange.messages.units import format_clock, price_or_none
from pegboard.explain.crosses import outlasts_cross, takes_part, why_still_open
from pegboard.explain.midpoints import discretion, peg_change
from pegboard.explain.phrases import command_in_words, order_in_words
from pegboard.explain.shape import Entry, Step, Story
from pegboard.explain.summaries import is_from_cross, share_in_words, summary


class Teller:
    def __init__(self, first: Report) -> None:
        order = first.order
        self.story = Story(
            order_id=first.order_id,
            session=order.session,
            client_ids=[order.client_id],
            symbol=order.symbol,
            order=order_in_words(order),
            status=Status.NEW.value,
            filled=0,
            leaves=0,
            steps=[],
        )
        self._order: NewOrder = order
        self._price = 0
        self._band = 0  # the latest on its side, which has lapsed by the time of a reopening
        self._midpoint: MidpointMoved | None = None
        self._unfollowed: Event | None = None  # the latest that may have moved it silently
        self._fills: deque[Filled] = deque(maxlen=10_000)  # the latest
        self._restated = False
        self._discretion = ""
        self._restricted = False  # it is a short sale, under the price test
        self._best_bid = 0
        self._others: dict[int, Filled] = {}  # this command's fills of other orders, by trade
        self._allocating = False  # its auction is being allocated

    def read(self, entry: Entry) -> None:
        self._look_ahead(entry[2])
        for event in entry[2]:
            if self._unfollowed and self._unfollowed.time < event.time:
                self._follow_midpoint(entry)
            self._hear(entry, event)
        self._follow_midpoint(entry)

    def _look_ahead(self, events: list[Event]) -> None:
        self._others, self._allocating = {}, False
        for event in events:
            if isinstance(event, Filled):
                if event.match_id and event.order_id != self.story["order_id"]:
                    self._others[event.match_id] = event
            elif isinstance(event, NbboChanged) and event.symbol == self.story["symbol"]:
                self._best_bid = event.bid

    def _hear(self, entry: Entry, event: Event) -> None:
        story = self.story
        if isinstance(event, Report):
            if event.order_id == story["order_id"]:
                self.report(entry, event)
            elif self._allocating and isinstance(event, Filled):
                self._note_share(entry, event)
        elif isinstance(event, QueueMoved):
            if event.order_id == story["order_id"]:
                words = f"{event.ahead} shares ahead" if event.ahead else "first in its queue"
                self._add(entry, event, "queued", words, None)
        elif isinstance(event, CancelRejected):
            if event.order_id == story["order_id"]:
                request = f"{'replace' if event.replacing else 'cancel'} {event.client_id}"
                self._add(entry, event, "refused", f"{request} refused", event.reason)
                self._tell_of_race(entry, event)
        elif getattr(event, "symbol", None) == story["symbol"]:
            self._hear_of_market(entry, event)

    def _hear_of_market(self, entry: Entry, event: Event) -> None:
        live = self.story["leaves"] > 0
        if isinstance(event, MidpointMoved):
            self._midpoint = self._unfollowed = event
        elif isinstance(event, NbboChanged) and self._restricted:
            self._unfollowed = event
        elif isinstance(event, BandsChanged) and event.upper:
            self._band = event.upper if self._order.side is Side.BUY else event.lower
        elif isinstance(event, CrossStep) and live and takes_part(self._order, event.cross):
            self._add(
                entry, event, "cross", f"the {event.cross} cross seeks its price", event.reason
            )
        elif isinstance(event, Crossed) and live and outlasts_cross(self._order):
            why = why_still_open(self._order, self._price, self._band, self.story["leaves"], event)
            self._add(entry, event, "cross", f"{self.story['leaves']} did not trade in it", why)
        elif isinstance(event, TradingChanged) and live and event.reason:
            if event.trading is not Trading.QUOTING:  # it opens at once, for the same reason
                self._add(entry, event, "noted", f"trading is {event.trading}", event.reason)
        elif isinstance(event, ShortSalesRestricted) and event.lifted:
            self._restricted = False
        elif isinstance(event, ShortSalesRestricted) and self._order.side is Side.SHORT:
            self._follow_midpoint(entry)
            self._restricted = self._restated = True  # its every price is now reported
            self._unfollowed = event
            if live:
                self._add(entry, event, "noted", "short sales are now restricted", None)

    def _note_share(self, entry: Entry, fill: Filled) -> None:
        """What the other parties got says why this one got no more."""
        allocated = fill.reason is not None and fill.reason.code == "ALLOCATED"
        ours = fill.order.symbol == self.story["symbol"] and self._order.kind is not Kind.AGENCY
        if allocated and ours and fill.order.kind is not Kind.AGENCY:
            self._add(entry, fill, "allocated", share_in_words(fill), fill.reason)

    def report(self, entry: Entry, report: Report) -> None:
        story = self.story
        if isinstance(report, reports.Repriced):
            self._restated = True
        elif self._unfollowed is self._midpoint:
            self._follow_midpoint(entry)
        if report.order.kind is Kind.MDO:
            self._unfollowed = report
        if report.order.client_id != self._order.client_id:
            story["client_ids"].append(report.order.client_id)
        price_before = self._price
        self._order, self._price = report.order, report.price
        story["filled"], story["leaves"] = report.filled, report.leaves
        story["status"] = _status(report, story["status"])
        why, other = report.reason, None
        if isinstance(report, Filled):
            other = None if is_from_cross(report) else self._others.get(report.match_id)
            why = why or _met_at_midpoint(report, price_before)
        elif why and why.code == "AUCTION_ENDED":
            self._allocating = isinstance(report, reports.Noted)
        self._add(entry, report, type(report).__name__.lower(), summary(report, other), why)
        if isinstance(report, Filled):
            self._fills.append(report)
        elif isinstance(report, (reports.Cancelled, reports.Replaced)) and report.reason is None:
            self._tell_of_race(entry, report)

    def _tell_of_race(self, entry: Entry, answer: Event) -> None:
        """Of a cancel or a replace that was on its way when the order traded."""
        request = entry[1]
        if isinstance(request, Cancel | Replace) and request.sent_at:
            missed = [fill for fill in self._fills if fill.time > request.sent_at]
            if missed:
                what = "cancel" if isinstance(request, Cancel) else "replace"
                shares, first = sum(fill.last_quantity for fill in missed), missed[0].time
                lead, lag = (
                    _microseconds(first - request.sent_at),
                    _microseconds(answer.time - first),
                )
                sentence = (
                    f"it was sent at {format_clock(request.sent_at)}, {lead} µs before the order "
                    f"traded, and arrived {lag} µs after; {shares} filled while it was on its way"
                )
                why = Reason("LOST_RACE", (sentence,))
                self._add(entry, answer, "noted", f"the {what} was late by {lag} µs", why)

    def _follow_midpoint(self, entry: Entry) -> None:
        """Called once the order's own repricing, if it has any, has been heard."""
        event, self._unfollowed = self._unfollowed, None
        if not (event and self._midpoint and self.story["leaves"]):
            return
        change = None
        if self._order.kind is Kind.MIDPOINT_PEG and not self._restated:
            change = peg_change(self._order, self._price, self._midpoint)
        elif self._order.kind is Kind.MDO:
            short_bid = self._best_bid if self._restricted else 0
            now = discretion(self._order, self._price, self._midpoint, short_bid)
            change = now if self._price and now.summary != self._discretion else None
            self._discretion = now.summary if self._price else ""
        if change:
            self._price = change.price
            self._add(entry, event, change.event, change.summary, change.reason)

    def _add(self, entry: Entry, event: Event, name: str, words: str, why: Reason | None) -> None:
        time, command, _ = entry
        timed = event.time < time or isinstance(command, AdvanceClock)
        self.story["steps"].append(
            Step(
                time=format_time(event.time),
                event=name,
                summary=words,
                cause=f"the clock reached {format_clock(event.time)}"
                if timed
                else command_in_words(command),
                code=why.code if why else None,
                reason=why.sentence() if why else None,
                price=price_or_none(self._price) if self.story["leaves"] else None,
                filled=self.story["filled"],
                leaves=self.story["leaves"],
            )
        )


def _microseconds(nanos: int) -> str:
    return f"{nanos // 1000:,}.{nanos % 1000:03}".rstrip("0").removesuffix(".")


def _met_at_midpoint(fill: Filled, ranked_at: int) -> Reason | None:
    """Of two MDOs that meet, the core gives a reason only to the resting one."""
    sign = 1 if fill.order.side is Side.BUY else -1
    if fill.order.kind is Kind.MDO and ranked_at and fill.last_price * sign > ranked_at * sign:
        return Reason("DISCRETION.met", (ranked_at, fill.last_price))
    return None


_ENDINGS: dict[type, Status] = {
    reports.Rejected: Status.REJECTED,
    reports.Cancelled: Status.CANCELLED,
    reports.Expired: Status.EXPIRED,
}


def _status(report: Report, before: str) -> str:
    if isinstance(report, reports.Busted):
        return report.status.value
    if isinstance(report, reports.Noted):
        return before
    if type(report) in _ENDINGS:
        return _ENDINGS[type(report)].value
    if not report.filled:
        return Status.NEW.value
    return (Status.PARTLY_FILLED if report.leaves else Status.FILLED).value
