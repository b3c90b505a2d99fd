"""The session rules from a good Logon to the Logout: numbers, gaps, resends and heartbeats."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.units import SECOND, whole_number
from gateway.codec.formats import nanos_of
from gateway.codec.message import Message, clean, is_plain, parse, quoted
from gateway.codec.validation import (
    BAD_VALUE,
    COMP_ID_PROBLEM,
    INVALID_MSG_TYPE,
    OTHER,
    SENDING_TIME_PROBLEM,
    Invalid,
    Validator,
    missing,
)
from gateway.session.acceptor import Acceptor, Refused, check_logon, clock_error
from gateway.session.gap import Gap
from gateway.session.outbox import Outbox
from gateway.session.session import Session, reverse_route
from gateway.tables.layouts import ADMINISTRATIVE
from gateway.tables.versions import Version

LOGOUT_WAIT: Final = 2 * SECOND
MAX_WAITING_RUNS: Final = 2000


@final
class Conversation:
    def __init__(
        self, acceptor: Acceptor, session: Session, version: Version, outbox: Outbox, now: int
    ) -> None:
        self.session = session
        self.version = version
        self.heartbeat_seconds = 0
        self.logout_deadline = 0  # set once we have sent a Logout, and wait for theirs
        self.over = False
        self.mending = False  # messages that came early are due, and wait for a turn
        self.last_sent = now
        self._acceptor = acceptor
        self._outbox = outbox
        self._validator = Validator(version, session.settings.tolerate_unknown_tags)
        self._gap = Gap()
        self._now = now
        self._last_received = now
        self._tested_at = 0
        self._why = ""

    def begin(self, logon: Message) -> str:
        """Answer an admitted Logon. Returns why it failed after all, if it did."""
        session, fields = self.session, logon.fields
        asked_reset = fields.get(141) == "Y"
        if asked_reset or session.settings.reset_on_logon:
            session.reset()
        session.attach(self._outbox, self.version, fields)
        number = int(fields[34])
        awaited = int(fields.get(789, "0"))
        if number < session.next_in:
            return self._turn_away(self._too_low(number) + "; send 141=Y to start again from 1")
        if awaited > session.next_out:
            return self._turn_away(f"789 is {awaited}, but our next is {session.next_out}")
        session.dismiss = self.log_out
        self._gap = Gap()
        self.heartbeat_seconds = int(fields[108])
        self._count(number)
        if awaited:  # our 789 asks for what is missing, in place of a ResendRequest
            self._gap.should_ask(session.next_in, self._now)
        body = f"98=0\x01108={self.heartbeat_seconds}\x01" + ("141=Y\x01" if asked_reset else "")
        body += f"789={session.next_in}\x01" if awaited else ""
        body += f"1137={self.version.appl_ver_id}\x01" if self.version.level >= 50 else ""
        greeting = "" if session.detour is None else session.detour.greeting()
        body += f"95={len(greeting)}\x0196={greeting}\x01" if greeting else ""
        session.send("A", body, reverse_route(fields))
        session.logons += 1
        if 0 < awaited < session.next_out - 1:
            self._outbox.resend(awaited, session.next_out - 1)
        self._mend()
        if session.detour is not None and not self.over:
            session.detour.on_logon()
        return ""

    def receive(self, message: Message, now: int) -> bool:
        """False if it must be brought again in a later turn. It is then not yet counted."""
        self._now = self._last_received = now
        self._tested_at = 0
        session = self.session
        fault = self._validator.check(message)
        if not self._acceptor.application.admits(session, message if fault is None else None):
            return False
        fields = message.fields
        number = whole_number(fields.get(34, ""))
        if self.logout_deadline and message.msg_type not in ("2", "5"):
            return True  # not counted, so it is asked for at the next logon
        if message.values[0] != self.version.begin_string:
            self.log_out(f"Incorrect BeginString: this session is on {self.version.begin_string}")
        elif number < 0:
            self.log_out("MsgSeqNum (34) is missing, or not a number", wait=False)
        elif self._is_genuine(message, number) and not self._out_of_turn(message, number, fault):
            if number == session.next_in:
                self._act(message, number, fault)
            elif number > session.next_in:
                self._gap.hold(number, message.raw)
            elif fields.get(43) == "Y":
                self._is_fair_duplicate(message, number, fault)
            else:
                self.log_out(self._too_low(number), wait=False)
        if self._gap.highest:
            self._mend()
        return True

    def go_on_mending(self, now: int) -> None:
        self._now = self._last_received = now
        self._mend()

    def tick(self, now: int) -> None:
        """Silence is tested after 1.2 heartbeat intervals, and ends it all after 2.4."""
        interval = self.heartbeat_seconds * SECOND
        patience = interval * 12 // 10
        self.last_sent = min(self.last_sent, now)  # the machine's clock can be set back
        self._last_received = min(self._last_received, now)
        if self.logout_deadline:
            if now >= self.logout_deadline:
                self.end("")
        elif not interval:
            return
        elif self._tested_at:
            if now - self._tested_at >= patience:
                self.end(f"silent for 2.4 heartbeat intervals of {self.heartbeat_seconds} s")
        elif now - self._last_received >= patience:
            self._tested_at = self.last_sent = now
            self.session.send("1", f"112=TEST{self.session.next_out}\x01")
        elif now - self.last_sent >= interval:
            self.last_sent = now
            self.session.send("0", "")

    def log_out(self, why: str, wait: bool = True) -> None:
        if not self.logout_deadline:
            self.logout_deadline = self.session.clock() + LOGOUT_WAIT
            self._why = why
            self.session.logged_out = True
            self.session.send("5", f"58={clean(why)}\x01")
        if not wait:
            self.end(why)

    def end(self, why: str) -> None:
        if not self.over:
            self.over = True
            session = self.session
            session.outbox = session.dismiss = None
            session.last_disconnect = self._why or why
            self._outbox.wake()
            self._acceptor.observer.notice("fix logout", session.comp_id, session.last_disconnect)
            self._acceptor.application.on_disconnect(session)

    def _is_genuine(self, message: Message, number: int) -> bool:
        """A missing or empty field is left to validation."""
        session, fields = self.session, message.fields
        sender, target = fields.get(49), fields.get(56)
        if (sender and sender != session.comp_id) or (target and target != session.venue):
            sentence = f"this session's messages go from {session.comp_id} to {session.venue}"
            fault = Invalid(COMP_ID_PROBLEM, None, sentence)
        else:
            late = clock_error(fields.get(52, ""), self._now)
            if not late:
                return True
            fault = Invalid(SENDING_TIME_PROBLEM, None, late)
        if number == session.next_in:
            session.expect(number + 1)
        self._reject(message, number, fault)
        self.log_out(str(fault))
        return False

    def _out_of_turn(self, message: Message, number: int, fault: Invalid | None) -> bool:
        """Act on the messages that do so whatever their number."""
        kind, fields = message.msg_type, message.fields
        if kind not in ADMINISTRATIVE or fault is not None:
            return False
        if kind == "5":
            self._count(number)
            self.session.logged_out = True
            if not self.logout_deadline:
                self.session.send("5", "")
            self.end("the client logged out" + (f": {quoted(fields[58])}" if 58 in fields else ""))
        elif kind == "2":
            if number >= self.session.next_in or fields.get(43) != "Y":
                self._count(number)
                self._resend(message, number)
        elif kind == "4" and fields.get(123) != "Y":
            self._move_on(message, number)
        elif kind == "A" and fields.get(141) == "Y" and fields.get(43) != "Y":
            try:
                check_logon(self.session, self.version, message.fields, self._now)
            except Refused as refusal:
                self.log_out(str(refusal), wait=False)
            else:
                if self.begin(message):
                    self.end("the Logon that reset the numbers failed")
        else:
            return False
        return True

    def _act(self, message: Message, number: int, fault: Invalid | None) -> None:
        session, kind = self.session, message.msg_type
        session.expect(number + 1)
        if fault is not None:
            self._reject(message, number, fault)
        elif message.fields.get(43) == "Y" and not self._is_fair_duplicate(message, number, None):
            return
        elif kind not in ADMINISTRATIVE:
            self._acceptor.application.on_message(session, message)
        elif kind == "0":
            if session.detour is not None:
                session.detour.on_heartbeat(message.fields.get(112, ""))
        elif kind == "1":
            session.send("0", f"112={message.fields[112]}\x01")
        elif kind == "4":
            self._move_on(message, number)
        elif kind == "3":
            detail = f"message {message.fields[45]}: {quoted(message.fields.get(58, ''))}"
            self._acceptor.observer.notice("fix client rejected", session.comp_id, detail)
        elif kind == "A":
            self._reject(message, number, Invalid(OTHER, None, "the session is logged on already"))

    def _is_fair_duplicate(self, message: Message, number: int, fault: Invalid | None) -> bool:
        fields = message.fields
        if fault is not None or (122 not in fields and message.msg_type == "4"):
            return True
        if 122 not in fields:
            self._reject(message, number, missing(122))
            return False
        if nanos_of(fields[122][: len(fields[52])]) > nanos_of(fields[52]):
            late = Invalid(SENDING_TIME_PROBLEM, None, "OrigSendingTime is after SendingTime")
            self._reject(message, number, late)
            self.log_out(str(late))
            return False
        return True

    def _count(self, number: int) -> None:
        """Note the number of a message that was acted on without waiting for its turn."""
        if number == self.session.next_in:
            self.session.expect(number + 1)
        elif number > self.session.next_in:
            self._gap.hold(number, b"")

    def _mend(self) -> None:
        session = self.session
        self.mending = False
        while not (self.over or self.logout_deadline or session.hang_up):
            raw = self._gap.release(session.next_in)
            if raw is None:
                if self._gap.should_ask(session.next_in, self._now):
                    session.send("2", f"7={session.next_in}\x0116=0\x01")
                return
            held = parse(raw)
            if held is None:
                session.expect(session.next_in + 1)
                continue
            fault = self._validator.check(held)
            if not self._acceptor.application.admits(session, held if fault is None else None):
                self._gap.hold(session.next_in, raw)
                self.mending = True
                return
            self._act(held, session.next_in, fault)

    def _resend(self, request: Message, number: int) -> None:
        first, last = int(request.fields[7]), int(request.fields[16])
        newest = self.session.next_out - 1
        if first < 1 or first > newest or 0 < last < first:
            sentence = f"cannot resend {first} to {last or 'the end'}: we have sent 1 to {newest}"
            tag = 16 if 0 < last < first else 7
            self._reject(request, number, Invalid(BAD_VALUE, tag, sentence))
        elif len(self._outbox.runs) >= MAX_WAITING_RUNS:
            self.log_out("too many ResendRequests wait for their answers to be read", wait=False)
        elif self.session.serves_resends:
            self._outbox.resend(first, min(last or newest, newest))
            self._tell_of_mending()

    def _tell_of_mending(self) -> None:
        if self.session.detour is not None:
            self.session.detour.on_mending()

    def _move_on(self, reset: Message, number: int) -> None:
        target, expected = int(reset.fields[36]), self.session.next_in
        if target >= expected:
            self.session.expect(target)
            self._tell_of_mending()
        else:
            sentence = f"NewSeqNo (36) is {target}, but numbers cannot go back from {expected}"
            self._reject(reset, number, Invalid(BAD_VALUE, None, sentence))

    def _reject(self, message: Message, number: int, fault: Invalid) -> None:
        body = f"45={number}\x01"
        if fault.tag is not None:
            body += f"371={fault.tag}\x01"
        if message.msg_type and is_plain(message.msg_type):
            body += f"372={message.msg_type[:16]}\x01"
        if fault.reason <= INVALID_MSG_TYPE or self.version.level > 42:
            body += f"373={fault.reason}\x01"
        self.session.send("3", f"{body}58={fault}\x01", reverse_route(message.fields))
        self._acceptor.observer.notice("fix reject", self.session.comp_id, str(fault))

    def _too_low(self, number: int) -> str:
        return f"MsgSeqNum too low, expecting {self.session.next_in} but received {number}"

    def _turn_away(self, why: str) -> str:
        self.session.send("5", f"58={why}\x01")
        return why
