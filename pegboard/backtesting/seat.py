"""A strategy's session with no socket. Its messages are FIX all the same, in the same lane."""

from __future__ import annotations

from typing import Final, final

from gateway.codec.message import Message, is_plain
from gateway.codec.validation import Validator
from gateway.session.outbox import Outbox
from gateway.tables.versions import FIX44
from pegboard.journal.stream import FEED, Stream
from pegboard.journal.writer import Journal
from pegboard.lanes.lane import Lane
from pegboard_client import Books, ItchMessage, Strategy
from pegboard_client._fix.terms import Fields
from pegboard_client._strategy.runner import Runner

_HEADER: Final = [8, 9, 35, 34, 49, 56, 52]
_USUAL: Final = bytes([tag in (11, 21, 38, 40, 41, 44, 54, 55) for tag in range(60)])
_STAMP: Final = "20120101-00:00:00"  # the venue goes by its own clock
_MESSAGES_A_READ: Final = 4096


@final
class Seat:
    def __init__(self, strategy: Strategy, lane: Lane, journal: Journal) -> None:
        self.runner = Runner(strategy, self._send, lambda: _STAMP, self._read_feed)
        self._lane = lane
        self._journal = journal
        self._number = 0
        self._books = Books()
        self._stream: Stream | None = None
        self._read = self._sequence = 1
        session = lane.session
        self._validator = Validator(FIX44, session.settings.tolerate_unknown_tags)
        self._rest_of_header = [session.comp_id, session.venue, _STAMP]
        session.attach(Outbox([]), FIX44, {})
        lane.deliver, lane.test = self._deliver, self._step
        lane.quotes_can_wait = not (self.runner.hears_market or lane.is_far)
        lane.on_logon()

    def leave(self, time: int) -> None:
        if self._lane.quotes_can_wait:
            self._lane.send_quotes()
        self.runner.end(time)

    def _deliver(self, msg_type: str, body: str, route: str) -> bool:
        return self.runner.receive(msg_type, body)

    def _step(self, time: int, sequence: int) -> None:
        self._sequence = sequence
        self.runner.step(time)

    def _send(self, msg_type: str, fields: Fields) -> int:
        self._number = number = self._number + 1
        header = ["FIX.4.4", "0", msg_type, str(number)]
        if msg_type in ("D", "F") and _is_usual(fields):
            message = Message(b"", [35, 34], header)
            message.fields[35], message.fields[34] = msg_type, header[3]
            for tag, value in fields:
                if tag != 21 and tag != 60:  # which only validation reads
                    message.tags.append(tag)
                    message.fields[tag] = value
        else:
            tags = [*_HEADER, *[field[0] for field in fields], 10]
            values = [*header, *self._rest_of_header, *[field[1] for field in fields], "000"]
            message = Message(b"", tags, values)
            if (fault := self._validator.check(message)) is not None:
                self._lane.session.send("3", f"45={number}\x0158={fault}\x01")
                return number
        self._lane.carry_in(message)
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


def _is_usual(fields: Fields) -> bool:
    """A plain order or cancel is valid as the client builds it."""
    for tag, value in fields:
        if not 0 < tag <= 60 or not (tag == 60 or (_USUAL[tag] and value and is_plain(value))):
            return False
    return True
