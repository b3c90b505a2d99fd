"""The venue's end of the client's FIX session: the real one, made to misbehave on cue."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from time import monotonic

from gateway.codec.framing import seal
from gateway.codec.message import parse
from gateway.gateway import MAX_SKIP
from gateway.session.conversation import Conversation
from gateway.session.session import Logged, Session
from pegboard.certify.verdicts import Failed, Gone, NotExercised
from pegboard.certify.wire import Line, Patience, Wire
from pegboard.venue.venue import Venue

Match = Callable[[Line], object]

_TRIES = 3  # refused Logons, connections that end at once, or waits in which nothing comes
_EXPECTING = re.compile(r"too low.*?expect\w*\D{1,3}(\d{1,9})", re.IGNORECASE)


def of_kind(kind: str) -> Match:
    return lambda line: line.kind == kind


def answer_to(test_id: str) -> Match:
    return lambda line: line.kind == "0" and line[112] == test_id


class FixSide:
    def __init__(self, venue: Venue, comp_id: str, patience: Patience) -> None:
        self.wire = Wire()
        self.comp_id = comp_id
        self.on_line: Callable[[Line], None] = lambda line: None
        self.refusals: list[Line] = []
        self.logons: list[tuple[Line, int]] = []  # each with the number that was due
        self.originals: dict[int, Line] = {}  # the client's messages as first sent, by number
        self.answers_tests: bool | None = None
        self._venue = venue
        self._patience = patience
        self._talk: Conversation | None = None  # the connection that this case is played on
        self._gone: Gone | None = None
        self._was_on = False
        self._silent = False
        self._read = 0
        self._unanswered = 0
        self._test_ids = count(1)
        venue.gateway.acceptor.witness = self._hear

    @property
    def session(self) -> Session:
        return self._venue.gateway.acceptor.sessions[self.comp_id]

    @property
    def talk(self) -> Conversation:
        if self._talk is None or not self.is_up():
            raise Failed(f"the connection ended: {self.session.last_disconnect}")
        return self._talk

    def is_up(self) -> bool:
        self._note_end()
        return self._talk is not None and not self._talk.over

    # Waiting

    async def ready(self) -> None:
        """Waits until the client is logged on, and in step if it can show that."""
        was_up = self.is_up()
        try:
            if self._gone is None:
                return await self._get_ready()
        except Gone as gone:
            gone.is_abrupt = was_up and not (self.session.logged_out or self.wire.is_full)
            self._gone = gone
        raise self._gone

    async def _get_ready(self) -> None:
        if self.wire.is_full:
            raise Gone("the run came to its limit of 200,000 messages or 64 MiB")
        if self._unanswered >= _TRIES:
            raise Gone(f"timed out: the client hangs, and ignored {_TRIES} requests in a row")
        for _ in range(_TRIES):
            await self._logged_on()
            if self.answers_tests is False or await self.is_answering():
                return
            if self.is_up() and self.answers_tests is None:
                self.answers_tests = False
                return
            if self.is_up():  # an earlier case has left it stuck at a gap
                number = self.session.next_out
                self.send_frame(self.frame("4", number, f"36={number}\x01"))
                if await self.is_answering():
                    return
            self.drop()
        raise Gone(f"timed out: on {_TRIES} connections in a row, the client answered nothing")

    async def _logged_on(self) -> None:
        seconds, refused = self._patience.client, len(self.refusals)

        def has_come() -> bool:
            self._note_end()
            return self.session.outbox is not None or len(self.refusals) >= refused + _TRIES

        await self.wire.until(has_come, seconds)
        self._talk = self._venue.gateway.conversation(self.comp_id)
        if self._talk is not None:
            return
        if len(self.refusals) > refused:
            raise Gone(f"the client's Logon was {self.refusals[-1].note}")
        again = " again" if self.logons else ""
        raise Gone(f"timed out: {self.comp_id} did not log on{again} within {seconds:g} s")

    async def observe(self, condition: Callable[[], object], seconds: float) -> bool:
        """Waits, with a TestRequest after any traffic: its answer shows what the client knows."""
        deadline, heard = 0.0, -1
        while True:
            if heard != len(self.wire.lines) or not self.is_up():
                await self.ready()
                self.need_answers()
                heard = len(self.wire.lines)
            deadline = deadline or monotonic() + seconds
            if await self.wire.until(condition, self._patience.watch / 4):
                return True
            if monotonic() > deadline:
                return False

    async def linger(self) -> None:
        """For what the client does late, unless it has left."""
        if self.is_up():
            await self.observe(lambda: not self.is_up(), self._patience.afterwards)

    def read_from_here(self) -> None:
        self._read = len(self.wire.lines)

    def since(self, start: int, match: Match) -> list[Line]:
        return [line for line in self.wire.lines[start:] if line.incoming and match(line)]

    async def next(self, match: Match, seconds: float | None = None) -> Line | None:
        """The client's next such message. None if the time or the connection ends first."""
        lines = self.wire.lines
        found: list[Line] = []

        def has_come() -> bool:
            while not found and self._read < len(lines):
                line = lines[self._read]
                self._read += 1
                if line.incoming and match(line):
                    found.append(line)
            return bool(found) or not self.is_up()

        if not await self.wire.until(has_come, seconds or self._patience.answer):
            self._unanswered += seconds is None
        return found[0] if found else None

    async def require(self, match: Match, what: str, seconds: float | None = None) -> Line:
        line = await self.next(match, seconds)
        if line is not None:
            return line
        if self.is_up():
            raise Failed(f"{what} did not come within {seconds or self._patience.answer:g} s")
        raise Failed(f"the connection ended before {what} came: {self.session.last_disconnect}")

    async def is_answering(self) -> bool:
        """True once the client has read all that was sent. A gap fill may cost a TestRequest."""
        for _ in range(2 * _TRIES):
            if not self.is_up():
                break
            answers = answer_to(self.send_test())
            line = await self.next(lambda line: answers(line) or line.kind in ("2", "4"))  # noqa: B023
            if line is None:
                break
            if answers(line):
                self.answers_tests = True
                return True
        return False

    def need_answers(self) -> None:
        if not self.answers_tests:
            raise NotExercised("it is judged by TestRequests, which the client does not answer")

    async def carries_on(self, after: str) -> None:
        """Fails the case unless the session is still sound."""
        if not self.answers_tests:
            await self.wire.until(lambda: not self.is_up(), self._patience.watch)
        elif not await self.is_answering() and self.is_up():
            raise Failed(f"after {after}, the client no longer answered TestRequests")
        if not self.is_up():
            raise Failed(f"after {after}, the connection ended: {self.session.last_disconnect}")

    # Sending

    def send(self, kind: str, body: str = "", header: str = "", times: int = 1) -> int:
        """In one write. Returns the first number."""
        session = self.talk.session
        number = session.next_out
        for _ in range(times):
            session.send_now(kind, body, header)
        self._venue.sequencer.commit()
        return number

    def new_test_id(self) -> str:
        return f"CERTIFY-{next(self._test_ids)}"

    def send_test(self) -> str:
        test_id = self.new_test_id()
        self.send("1", f"112={test_id}\x01")
        return test_id

    def frame(self, kind: str, number: int, body: str, first_sent: str = "") -> bytes:
        """A message outside the sequence. With `first_sent`, a possible duplicate."""
        talk, session = self.talk, self.session
        times = f"52={self.stamp()}\x01" + (f"43=Y\x01122={first_sent}\x01" if first_sent else "")
        header = f"35={kind}\x0134={number}{session.addresses}{times}{session.routed('')}"
        return seal(talk.version.begin_string, header + body)

    def stamp(self) -> str:
        return self.session.stamper.stamp(self.session.clock())

    def send_frame(self, frame: bytes, note: str = "") -> None:
        session = self.talk.session
        assert session.outbox is not None
        session.outbox.put(0, frame)
        session.log(session.clock(), False, frame, note)
        self._venue.sequencer.commit()

    def fill_gap(self, first: int, then: int) -> None:
        self.send_frame(self.frame("4", first, f"123=Y\x0136={then}\x01", self.stamp()))

    def skip(self, numbers: int) -> int:
        """As if they had been lost. Returns the first."""
        first = self.talk.session.next_out
        self._venue.gateway.skip_outgoing(self.comp_id, numbers)
        self.wire.add(Line(False, words=f"Skips {numbers} from number {first} on"))
        return first

    def resend(self, first: int, last: int = 0) -> None:
        session = self.talk.session
        assert session.outbox is not None
        session.outbox.resend(first, last or session.next_out - 1)
        self._venue.sequencer.commit()

    def drop(self) -> None:
        self._venue.gateway.drop_connection(self.comp_id)
        self._note_end()

    @contextmanager
    def withholding_resends(self) -> Iterator[None]:
        self.session.serves_resends = False
        try:
            yield
        finally:
            self.session.serves_resends = True

    @contextmanager
    def without_timers(self) -> Iterator[None]:
        """The venue sends no Heartbeat or TestRequest of its own, and drops nobody for silence."""
        talk = self.talk
        interval, talk.heartbeat_seconds = talk.heartbeat_seconds, 0
        try:
            yield
        finally:
            talk.heartbeat_seconds = interval

    @contextmanager
    def silence(self) -> Iterator[None]:
        gateway = self._venue.gateway
        with self.without_timers():
            self.wire.add(Line(False, words="Falls silent"))
            self._silent = True
            gateway.go_silent(self.comp_id, 1e6)
            try:
                yield
            finally:
                self._silent = False
                gateway.go_silent(self.comp_id, 0.0)

    # Listening

    def _hear(self, comp_id: str, logged: Logged) -> None:
        time, incoming, raw, note = logged
        refused = note.startswith("refused")
        if comp_id != self.comp_id and not refused:
            return
        self._note_end()
        message = None if note and not refused else parse(raw)
        fields = dict(zip(message.tags, message.values, strict=True)) if message else {}
        note = note or ("held back" if self._silent and not incoming else "")
        line = self.wire.add(Line(incoming, raw, fields, note=note, time=time))
        if refused:
            self.refusals.append(line)
            return
        self._was_on = True
        if incoming:
            self._unanswered = 0
            self._follow_numbers(line)
        if not self.wire.is_full:
            self.on_line(line)

    def _follow_numbers(self, line: Line) -> None:
        """Takes up the client's numbers, so that an earlier run or one fault spoils no more."""
        session = self.session
        if line.kind == "A" and session.outbox is None:
            is_first = not self.logons
            self.logons.append((line, session.next_in))
            if line.number == 1:
                self.originals.clear()
                session.reset()
            elif is_first or line.number < session.next_in:
                session.expect(line.number)
            if is_first:
                self._skip_to(line.whole(789))
        elif line.kind == "5" and not self.answers_tests and (said := _EXPECTING.search(line[58])):
            self._skip_to(int(said[1]))
        if line.number >= session.next_in and line[43] != "Y" and not self.wire.is_full:
            self.originals[line.number] = line

    def _skip_to(self, number: int) -> None:
        for _ in range(min(number - self.session.next_out, MAX_SKIP)):
            self.session.skip()

    def _note_end(self) -> None:
        if self._was_on and self.session.outbox is None:
            self._was_on = False
            self.wire.add(Line(False, words=f"Connection ended: {self.session.last_disconnect}"))
