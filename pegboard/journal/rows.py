"""Commands and events, packed. The busy kinds are spelled out, to the bytes of `to_row`'s rows."""

from __future__ import annotations

from typing import Final, final

from librt.strings import BytesWriter

from exchange.messages.commands import Cancel, Command, NewOrder, Quote, Sale
from exchange.messages.events import (
    BookEvent,
    Event,
    Executed,
    Moved,
    NbboChanged,
    Printed,
    QueueMoved,
    Shown,
    Shrunk,
    Withdrawn,
)
from exchange.messages.message import fields_of
from exchange.messages.order_reports import Accepted, Cancelled, Filled, Liquidity, Report, Repriced
from exchange.messages.reasons import Reason
from exchange.messages.recorded import RecordedAdd, RecordedCancel, RecordedTrades
from exchange.messages.terms import Side
from exchange.storage.stored_form import to_row
from pegboard.journal.packing import pack
from pegboard.journal.putting import NOTHING, begin_list, put_flag, put_number, put_text


def _head(kind: type) -> bytes:
    """A row up to its first field."""
    out = BytesWriter()
    begin_list(out, 1 + len(fields_of(kind)))
    put_text(out, kind.__name__)
    return out.getvalue()


NEW_ORDER: Final = _head(NewOrder)
_CANCEL: Final = _head(Cancel)
_QUOTE: Final = _head(Quote)
_SALE: Final = _head(Sale)
_RECORDED_ADD: Final = _head(RecordedAdd)
_RECORDED_CANCEL: Final = _head(RecordedCancel)
_RECORDED_TRADES: Final = _head(RecordedTrades)
_ACCEPTED: Final = _head(Accepted)
_REPRICED: Final = _head(Repriced)
_CANCELLED: Final = _head(Cancelled)
_FILLED: Final = _head(Filled)
_REASON: Final = _head(Reason)
_SHOWN: Final = _head(Shown)
_MOVED: Final = _head(Moved)
_WITHDRAWN: Final = _head(Withdrawn)
_SHRUNK: Final = _head(Shrunk)
_EXECUTED: Final = _head(Executed)
_PRINTED: Final = _head(Printed)
_NBBO_CHANGED: Final = _head(NbboChanged)
_QUEUE_MOVED: Final = _head(QueueMoved)
_BUY: Final = pack(Side.BUY)
_WORDS: Final[dict[object, bytes]] = {each: pack(each) for each in [*Side, *Liquidity, None]}


@final
class Rows:
    """What one row has in common with the last is kept packed."""

    def __init__(self, out: BytesWriter) -> None:
        self._out = out
        self._session = self._symbol = ""
        self._packed_session = self._packed_symbol = pack("")
        self._like: NewOrder | None = None
        self._packed_terms = b""  # all that follows its price
        self._reason: Reason | None = None
        self._packed_reason = b""

    def put_command(self, command: Command) -> None:
        out = self._out
        if isinstance(command, NewOrder):
            self.put_order(command)
        elif isinstance(command, RecordedAdd):
            self._begin(_RECORDED_ADD, command.symbol)
            put_number(out, command.ref)
            put_flag(out, command.buy)
            self._numbers(command.quantity, command.price)
            put_number(out, command.old_ref)
            put_flag(out, command.older)
            put_text(out, command.firm)
        elif isinstance(command, RecordedCancel):
            self._begin(_RECORDED_CANCEL, command.symbol)
            self._numbers(command.ref, command.quantity)
        elif isinstance(command, Quote):
            self._begin(_QUOTE, command.symbol)
            put_text(out, command.venue)
            self._numbers(command.bid, command.bid_size)
            self._numbers(command.ask, command.ask_size)
            put_flag(out, command.restocks)
        elif isinstance(command, Cancel):
            out.write(_CANCEL)
            self._put_ids(command.session, command.client_id)
            put_text(out, command.original_id)
            put_text(out, command.symbol)
            out.write(_WORDS[command.side])
            put_number(out, command.sent_at)
        elif isinstance(command, Sale):
            self._begin(_SALE, command.symbol)
            self._numbers(command.price, command.quantity)
            put_flag(out, command.last_sale)
            put_flag(out, command.only_if_first)
            put_flag(out, command.fills)
            put_text(out, command.venue)
        elif isinstance(command, RecordedTrades):
            self._begin(_RECORDED_TRADES, command.symbol)
            put_number(out, command.sign)
            out.write(pack(command.executions))
            put_flag(out, command.in_cross)
        else:
            out.write(pack(to_row(command)))

    def put_events(self, events: list[Event]) -> None:
        out = self._out
        begin_list(out, len(events))
        for event in events:
            if isinstance(event, (Accepted, Repriced, Cancelled, Filled)):
                self._put_report(event)
            elif isinstance(event, Shown):
                self._begin_public(_SHOWN, event)
                self._numbers(event.ref, event.order_id)
                put_flag(out, event.buy)
                self._numbers(event.quantity, event.price)
                put_text(out, event.firm)
            elif isinstance(event, Withdrawn):
                self._begin_public(_WITHDRAWN, event)
                put_number(out, event.ref)
            elif isinstance(event, Moved):
                self._begin_public(_MOVED, event)
                self._numbers(event.old_ref, event.ref)
                self._numbers(event.quantity, event.price)
            elif isinstance(event, NbboChanged):
                out.write(_NBBO_CHANGED)
                put_number(out, event.time)
                self._put_symbol(event.symbol)
                self._numbers(event.bid, event.bid_size)
                self._numbers(event.ask, event.ask_size)
            else:
                self._put_rarer(event)

    def put_order(self, order: NewOrder) -> None:
        out, like = self._out, self._like
        out.write(NEW_ORDER)
        self._put_ids(order.session, order.client_id)
        self._put_symbol(order.symbol)
        out.write(_BUY if order.side is Side.BUY else _WORDS[order.side])
        self._numbers(order.quantity, order.price)
        if like is None or not _have_same_terms(order, like):
            terms = (order.kind, order.lifetime, to_row(order.terms), order.echo)
            self._like, self._packed_terms = order, pack(terms)[1:]
        out.write(self._packed_terms)

    def _put_rarer(self, event: Event) -> None:
        out = self._out
        if isinstance(event, Executed):
            self._begin_public(_EXECUTED, event)
            self._numbers(event.ref, event.quantity)
            self._numbers(event.price, event.match_id)
            put_flag(out, event.at_displayed_price)
            put_flag(out, event.printable)
        elif isinstance(event, Printed):
            self._begin_public(_PRINTED, event)
            self._numbers(event.quantity, event.price)
            put_number(out, event.match_id)
        elif isinstance(event, Shrunk):
            self._begin_public(_SHRUNK, event)
            self._numbers(event.ref, event.quantity)
        elif isinstance(event, QueueMoved):
            out.write(_QUEUE_MOVED)
            put_number(out, event.time)
            self._put_symbol(event.symbol)
            self._numbers(event.order_id, event.ahead)
        else:
            out.write(pack(to_row(event)))

    def _put_report(self, report: Report) -> None:
        out = self._out
        if isinstance(report, (Accepted, Repriced)):
            out.write(_ACCEPTED if isinstance(report, Accepted) else _REPRICED)
        else:
            out.write(_CANCELLED if isinstance(report, Cancelled) else _FILLED)
        put_number(out, report.time)
        self._numbers(report.exec_id, report.order_id)
        self.put_order(report.order)
        self._numbers(report.filled, report.notional)
        self._numbers(report.leaves, report.price)
        self._put_reason(report.reason)
        if isinstance(report, Cancelled):
            put_text(out, report.request_id)
        elif isinstance(report, Filled):
            self._numbers(report.last_quantity, report.last_price)
            put_number(out, report.match_id)
            out.write(_WORDS[report.liquidity])
            put_text(out, report.venue)
            if report.fee is None:
                out.append(NOTHING)
            else:
                put_number(out, report.fee)

    def _put_reason(self, reason: Reason | None) -> None:
        if reason is None:
            self._out.append(NOTHING)
            return
        if reason is not self._reason:
            self._reason, self._packed_reason = reason, pack(reason.key) + pack(reason.numbers)
        self._out.write(_REASON)
        self._out.write(self._packed_reason)

    def _begin(self, head: bytes, symbol: str) -> None:
        self._out.write(head)
        self._put_symbol(symbol)

    def _begin_public(self, head: bytes, event: BookEvent) -> None:
        self._out.write(head)
        self._numbers(event.time, event.locate)
        self._put_symbol(event.symbol)

    def _put_ids(self, session: str, client_id: str) -> None:
        if session is not self._session:
            self._session, self._packed_session = session, pack(session)
        self._out.write(self._packed_session)
        put_text(self._out, client_id)

    def _put_symbol(self, symbol: str) -> None:
        if symbol is not self._symbol and symbol != self._symbol:
            self._symbol, self._packed_symbol = symbol, pack(symbol)
        self._out.write(self._packed_symbol)

    def _numbers(self, first: int, second: int) -> None:
        put_number(self._out, first)
        put_number(self._out, second)


def _have_same_terms(one: NewOrder, other: NewOrder) -> bool:
    return (
        one.kind is other.kind
        and one.lifetime is other.lifetime
        and one.terms is other.terms
        and one.echo is other.echo
    )
