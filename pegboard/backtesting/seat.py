"""A strategy's session with no socket. Its messages are FIX all the same, in the same lane."""

from __future__ import annotations

from gateway.codec.message import Message
from gateway.codec.validation import Validator
from gateway.session.outbox import Outbox
from gateway.tables.versions import FIX44
from pegboard.journal.stream import FEED, Stream
from pegboard.journal.writer import Journal
from pegboard.lanes.lane import Lane
from pegboard_client import Books, ItchMessage, Strategy
from pegboard_client._fix.terms import Fields
from pegboard_client._strategy.runner import Runner

_HEADER = [8, 9, 35, 34, 49, 56, 52]
_MESSAGES_A_READ = 4096


class Seat:
    def __init__(self, strategy: Strategy, lane: Lane, journal: Journal) -> None:
        self.runner = Runner(strategy, self._send, self._read_feed)
        self._lane = lane
        self._journal = journal
        self._number = 0
        self._books = Books()
        self._stream: Stream | None = None
        self._read = self._sequence = 1
        session = lane.session
        self._validator = Validator(FIX44, session.settings.tolerate_unknown_tags)
        self._rest_of_header = [session.comp_id, session.venue, "20120101-00:00:00"]
        session.attach(Outbox([]), FIX44, {})
        lane.deliver, lane.test = self._deliver, self._step
        lane.on_logon()

    def _deliver(self, msg_type: str, body: str, route: str) -> bool:
        return self.runner.receive(msg_type, body)

    def _step(self, time: int, sequence: int) -> None:
        self._sequence = sequence
        self.runner.step(time)

    def _send(self, msg_type: str, fields: Fields) -> int:
        self._number = number = self._number + 1
        tags, values = zip(*fields, strict=True)
        header = ["FIX.4.4", "0", msg_type, str(number), *self._rest_of_header]
        message = Message(b"", [*_HEADER, *tags, 10], [*header, *map(str, values), "000"])
        if (fault := self._validator.check(message)) is None:
            self._lane.carry_in(message)
        else:
            self._lane.session.send("3", f"45={number}\x0158={fault}\x01")
        return number

    def _read_feed(self) -> Books:
        stream = self._journal.stream(FEED)
        if stream is not self._stream:
            self._stream, self._read = stream, 1
            self._books._clear()
        while (left := min(self._sequence, stream.next_out) - self._read) > 0:
            for raw in stream.read(self._read, min(left, _MESSAGES_A_READ)):
                self._books.apply(ItchMessage(raw))
                self._read += 1
        return self._books
