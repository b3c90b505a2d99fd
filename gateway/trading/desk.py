"""The venue as the sessions see it: requests go to the core, and its events come back."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from exchange.messages.commands import (
    STEP,
    Cancel,
    CancelOnDisconnect,
    Command,
    MassCancel,
    Refuse,
    Replace,
)
from exchange.messages.events import (
    AuctionEnded,
    AuctionStarted,
    BookEvent,
    DayStarted,
    Event,
    NbboChanged,
    TradeBroken,
)
from exchange.messages.order_reports import Accepted, CancelRejected, MassCancelled, Report
from exchange.messages.reasons import Reason
from exchange.messages.tape_traded import TapeTraded
from exchange.messages.terms import Side
from gateway.codec.message import Fields, Message
from gateway.ports import Host
from gateway.session.session import Session
from gateway.tables.names import label
from gateway.trading.market_data import MarketData
from gateway.trading.mischief import Mischief
from gateway.trading.order_ids import OrderIds
from gateway.trading.orders import MAX_ID_CHARACTERS, Translator, refusal, too_long
from gateway.trading.reporter import FIELD_MISSING, OTHER, UNSUPPORTED_TYPE, Reporter
from gateway.trading.security_list import security_list
from gateway.trading.values import SIDES, Unfit, contradiction, not_offered

_FAULT: Final = Reason("FAULT_ON_REQUEST.fix", ("the operator asked for this order's rejection",))
_TRADING: Final = ("D", "F", "G", "q", "s")
_NEED_NO_BOOK: Final = ("0", "1", "2", "3", "4", "5", "A", "j", "x")
_NAMED_BY: Final = {"F": 41, "G": 41, "H": 11}
_NO_REQUEST: Final[Fields] = {}


@final
class Desk:
    def __init__(self, host: Host, sessions: dict[str, Session]) -> None:
        self.reporter = Reporter(host, sessions)
        self.market_data = MarketData(host)
        self.on_order: Callable[[Session], None] | None = None  # as it is received
        # It hears of each request first, and says whether it has answered it.
        self.intercept: Callable[[Session, Message], bool] | None = None
        self.mischief: dict[str, Mischief] = {}
        self.closing = False  # the venue's own stop is no client's disconnect
        self._host = host
        # Bound once, since compiled code looks a protocol's methods up by name.
        self._has_time, self._is_clear, self._submit = host.has_time, host.is_clear, host.submit
        self._to_cancel: dict[str, Session] = {}  # disconnected while other orders were ending
        self._translator = Translator(host)
        self._order_ids = OrderIds(host)

    def admits(self, session: Session, message: Message | None) -> bool:
        host, name = self._host, session.comp_id
        if not self._has_time() or (self._to_cancel and name in self._to_cancel):
            return False
        if self._is_clear():
            return True
        if host.holds_up(name):
            return False
        if message is None or message.msg_type in _NEED_NO_BOOK:
            return True
        if message.msg_type == "D":
            return host.lets_by(self._translator.new_order(name, message))
        cancels = message.msg_type == "F" and 41 in message.fields
        return cancels and host.lets_by(self._cancel(name, message.fields))

    def on_message(self, session: Session, message: Message) -> None:
        if self.intercept is not None and self.intercept(session, message):
            return
        if self.mischief and session.comp_id in self.mischief:
            self.mischief[session.comp_id].strike(session)
        if self.on_order is not None and message.msg_type in ("D", "s"):
            self.on_order(session)
        if session.detour is None:
            self.act(session, message, 0)
        elif not self.market_data.has_already(session, message):
            session.detour.carry_in(message)

    def act(self, session: Session, message: Message, sent_at: int) -> None:
        """`sent_at` is zero unless the message took some of the venue's time to come."""
        self.reporter.request = message.fields
        try:
            self._dispatch(session, message, sent_at)
        finally:
            self.reporter.request = _NO_REQUEST

    def on_disconnect(self, session: Session) -> None:
        self.let_go(session)
        if session.detour is not None and not self.closing:
            session.detour.on_disconnect(session.logged_out)

    def let_go(self, session: Session) -> None:
        """Also after a request has arrived whose sender is gone."""
        if not session.is_in_lockstep() or (session.logged_out and not self.closing):
            self.market_data.forget(session)
        if not self.closing:
            self.cancel_if_asked(session, STEP)

    def cancel_if_asked(self, session: Session, most: int = 0) -> None:
        name = session.comp_id
        settings = session.settings
        wanted = settings.cancel_on_disconnect and not settings.drop_copy
        if not (wanted and self._host.view.orders("", name, 1)):
            return
        if not most or self._is_clear():
            self._submit(CancelOnDisconnect(name, most))
            return
        if not self._to_cancel:
            self._host.later(self._cancel_put_off)
        self._to_cancel[name] = session

    def _cancel_put_off(self) -> None:
        sessions, self._to_cancel = self._to_cancel, {}
        if not self.closing:  # or else the next start does it
            for session in sessions.values():
                self.cancel_if_asked(session, STEP)
            self._host.commit()

    def publish(self, events: list[Event]) -> None:
        reporter = self.reporter
        market_data = self.market_data
        for event in events:
            if isinstance(event, Report):
                reporter.report(event)
                if self._order_ids.by_session and isinstance(event, Accepted):
                    self._order_ids.note(event)
            elif isinstance(event, BookEvent):
                if market_data.book_followers:
                    market_data.note(event)
            elif isinstance(event, NbboChanged):
                if market_data.by_symbol:
                    market_data.note_nbbo(event.symbol)
            elif isinstance(event, TapeTraded):
                market_data.note_tape_trade(event)
            elif isinstance(event, CancelRejected):
                reporter.cancel_rejected(event)
            elif isinstance(event, MassCancelled):
                reporter.mass_cancelled(event)
            elif isinstance(event, AuctionStarted):
                reporter.auction_started(event)
            elif isinstance(event, AuctionEnded):
                reporter.auction_ended(event)
            elif isinstance(event, TradeBroken):
                market_data.note_bust(event)
            elif isinstance(event, DayStarted):
                self._translator.forget_symbols()
                self._order_ids.by_session.clear()
                market_data.note_new_day()
        if market_data.changed:
            market_data.send_changes()

    def _dispatch(self, session: Session, message: Message, sent_at: int) -> None:
        kind, fields, name = message.msg_type, message.fields, session.comp_id
        if session.drop_copy and kind in _TRADING:
            self.reporter.reject(session, OTHER, "NOT_PERMITTED: a drop copy session cannot trade")
        elif 97 in fields and kind in ("D", "F", "G") and self._restate(session, fields, [fields]):
            return
        elif kind == "D":
            self._enter(name, self._translator.new_order(name, message))
        elif kind in _NAMED_BY and _NAMED_BY[kind] not in fields:
            self._by_order_id(session, message, sent_at)
        elif kind == "F":
            self._submit(_dated(self._cancel(name, fields), sent_at))
        elif kind == "G":
            self._submit(_dated(self._translator.replacement(name, fields), sent_at))
        elif kind == "s":
            self._cross(session, message)
        elif kind == "H":
            self._status(session, fields)
        elif kind == "q":
            self._mass_cancel(name, fields)
        elif kind == "V":
            self.market_data.request(session, message)
        elif kind == "x":
            for body in security_list(self._host.view, fields, session):
                self.reporter.answer(session, "y", body)
        elif kind != "j":  # rejecting a rejection could go on for ever
            text = f"UNSUPPORTED: Unsupported Message Type {kind}; we take D F G H q s V and x"
            self.reporter.reject(session, UNSUPPORTED_TYPE, text)

    def _by_order_id(self, session: Session, message: Message, sent_at: int) -> None:
        fields, tag = message.fields, _NAMED_BY[message.msg_type]
        if 37 in fields:
            fields[tag] = self._order_ids.client_id(session.comp_id, fields[37])
            self._dispatch(session, message, sent_at)
        else:
            text = f"MISSING_TAG: {label(tag)} or {label(37)} must name the order"
            self.reporter.reject(session, FIELD_MISSING, text)

    def _enter(self, name: str, command: Command) -> None:
        if self.mischief and name in self.mischief and self.mischief[name].rejects_order():
            command = refusal(command, _FAULT)
        self._submit(command)

    def _cross(self, session: Session, message: Message) -> None:
        fields, sides = message.fields, message.groups[552]
        if not sides:
            self.reporter.reject(session, OTHER, "BAD_CROSS: a cross has two sides, not none")
        elif not self._restate(session, fields, [fields | side for side in sides]):
            for command in self._translator.cross(session.comp_id, message):
                self._enter(session.comp_id, command)

    def _restate(self, session: Session, header: Fields, requests: list[Fields]) -> bool:
        """Answer a PossResend of something that we have acted on with its present status."""
        view = self._host.view
        if header.get(97) != "Y" or view.order(session.comp_id, requests[0][11]) is None:
            return False
        for request in requests:
            self._status(session, request)
        return True

    def _status(self, session: Session, request: Fields) -> None:
        view, version = self._host.view, session.version
        assert version is not None
        state = view.order(session.comp_id, request[11])
        custom = session.settings.custom_tags
        body = self.reporter.executions.status(request, state, view.now(), version.level, custom)
        self.reporter.answer(session, "8", body)

    def _cancel(self, name: str, fields: Fields) -> Command:
        try:
            symbol, side = self._scope(fields)
        except Unfit as unfit:
            return Refuse(Cancel(name, fields[11], fields[41]), unfit.reason)
        return Cancel(name, fields[11], fields[41], symbol, side)

    def _mass_cancel(self, name: str, fields: Fields) -> None:
        try:
            if fields[530] not in ("1", "7"):
                raise Unfit("UNSUPPORTED", f"{label(530)} must be 1, one symbol, or 7, all orders")
            symbol, side = self._scope(fields)
            if (fields[530] == "1") != bool(symbol):
                raise contradiction(f"{label(55)} goes with 530=1, and only with that")
        except Unfit as unfit:
            now = self._host.view.now()
            event = MassCancelled(now, 0, name, fields[11], "", None, 0, unfit.reason)
            self.reporter.mass_cancelled(event)
        else:
            self._submit(MassCancel(name, fields[11], symbol, side, STEP))

    def _scope(self, fields: Fields) -> tuple[str, Side | None]:
        """The symbol and the side that a cancel is limited to."""
        if len(fields[11]) > MAX_ID_CHARACTERS:
            raise too_long(11)
        side = SIDES.get(fields.get(54, ""))
        if side is None and 54 in fields:
            raise not_offered(54, fields[54])
        if fields.get(55, "[N/A]") == "[N/A]":
            return "", side
        try:
            by_fields = 201 in fields or 167 in fields or 65 in fields or 461 in fields
            return self._translator.symbol(fields, by_fields), side
        except Unfit:
            if self._host.view.instrument(fields[55]) is not None:
                raise
            return fields[55], side  # the core knows whether the order is unknown too


def _dated(command: Command, sent_at: int) -> Command:
    if sent_at and isinstance(command, (Cancel, Replace)):
        command.sent_at = sent_at
    return command
