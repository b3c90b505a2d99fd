"""Finds one order in a day's recorded entries, and has its story told."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from exchange.messages import order_reports as reports
from exchange.messages.day_events import BandsChanged, CrossStep
from exchange.messages.events import (
    Event,
    MidpointMoved,
    NbboChanged,
    QueueMoved,
    ShortSalesRestricted,
    TradingChanged,
)
from exchange.messages.order_reports import Busted, CancelRejected, Report
from exchange.messages.terms import Kind, Side
from pegboard.explain.shape import Entry, Story
from pegboard.explain.teller import Teller
from pegboard.journal.bookmark import Bookmark
from pegboard.journal.recorded_days import RecordedDay

# Reads a day from its start each time that it is called. It may skip the entries that mention
# none of the given ids and class names, as `RecordedDay.entries` does.
Reader = Callable[[Sequence[str | int]], Iterable[Entry]]
# Tells the story of an order, given its first report.
Tell = Callable[[Report], Story]


def story_by_order_id(read: Reader, order_id: int, told: Tell | None = None) -> Story | None:
    for _, _, events in read([order_id]) if 0 < order_id < 2**63 else []:
        for event in events:
            if isinstance(event, reports.Accepted) and event.order_id == order_id:
                return told(event) if told else tell(read, event)
    return None


def story_by_client_id(
    read: Reader, session: str, client_id: str, told: Tell | None = None
) -> Story | None:
    """By the id of the order, or of any replace or cancel that was aimed at it."""
    rejection = None
    for entry in read([client_id]) if client_id else []:
        for event in entry[2]:
            if _request_of(event) != (session, client_id):
                continue
            if isinstance(event, (Report, CancelRejected)) and event.order_id:
                return story_by_order_id(read, event.order_id, told)
            if isinstance(event, reports.Rejected) and rejection is None:
                rejection = tell_rejection(entry, event)
    return rejection


def _request_of(event: Event) -> tuple[str, str] | None:
    if isinstance(event, reports.Cancelled):
        return event.order.session, event.request_id
    if isinstance(event, Report):
        return event.order.session, event.order.client_id
    return (event.session, event.client_id) if isinstance(event, CancelRejected) else None


def tell_rejection(entry: Entry, rejected: Report) -> Story:
    teller = Teller(rejected)
    teller.report(entry, rejected)
    return teller.story


def tell(read: Reader, first: Report) -> Story:
    teller = Teller(first)
    for entry in read([first.order_id, *_market_news(first)]):
        teller.read(entry)
    return teller.story


class Following:
    """A story that goes on as its day's journal grows."""

    def __init__(self, day: RecordedDay, first: Report) -> None:
        self.day, self.first = day, first
        self._teller = Teller(first)
        # A small order id is somewhere in almost every entry, so it looks for the ClOrdID.
        unnamed = (QueueMoved, CancelRejected, Busted)
        self._others = [*_market_news(first), *(kind.__name__ for kind in unnamed)]
        self._bookmark = Bookmark([first.order.client_id, *self._others])

    def story(self, last: int | None) -> Story:
        """Steps before the `last` so many are forgotten."""
        story = self._teller.story
        for commit in self._bookmark.commits([self.day]):
            for entry in commit:
                self._teller.read(entry)
                self._bookmark.mentioning = [story["client_ids"][-1], *self._others]
            if last:
                del story["steps"][:-last]
        return story


def _market_news(first: Report) -> list[str]:
    order = first.order
    wanted: list[type[Event]] = [TradingChanged, CrossStep, BandsChanged]
    if order.kind in (Kind.MIDPOINT_PEG, Kind.MDO):
        wanted.append(MidpointMoved)
    if order.side is Side.SHORT:
        wanted.append(ShortSalesRestricted)
        if order.kind is Kind.MDO:
            wanted.append(NbboChanged)
    return [kind.__name__ for kind in wanted]
