"""The initiator's side of a FIX session: bytes and time in, bytes out."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import UTC, datetime

import simplefix

from pegboard_client._errors import ClientError, LoggedOut
from pegboard_client._fix.terms import Fields, timestamp

Message = dict[int, str]

_START = re.compile(rb"8=FIX[T.0-9]{4,5}\x019=(\d{1,7})\x01")
_LONGEST_START = 24
_TRAILER_BYTES = 7
_KEPT = 10_000  # messages held above a gap, and messages kept for resending
_TEXT = 0  # no field has this tag
_ADMIN = frozenset("012345A")


class Session:
    """Sequence numbers outlive a connection. A fault of the venue's raises ClientError."""

    def __init__(
        self, version: str, sender: str, target: str, heartbeat: int,
        deliver: Callable[[Message], None],
    ) -> None:  # fmt: skip
        self.version = version
        self.logged_on = False
        self.logons = 0
        self.next_in = 1
        self.next_out = 1
        self.unanswered_tests: set[str] = set()
        # If set, it gets the type and text of each Logon, TestRequest and application message.
        self.divert: Callable[[str, str], None] | None = None
        self._sender = sender
        self._target = target
        self._heartbeat = heartbeat
        self._deliver = deliver
        self._sent: dict[int, tuple[str, Fields, str]] = {}
        self._held: dict[int, Message | None] = {}
        self._asked_from = self._asked_to = 0
        self._tests = 0
        self._unread = b""
        self._unsent: list[bytes] = []
        self._heard_at = self._sent_at = self._tested_at = 0.0
        self._logging_out = False

    def log_on(self, password: str | None, reset: bool, now: float) -> None:
        self.logged_on = self._logging_out = False
        self._unread, self._unsent, self._held, self._asked_to = b"", [], {}, 0
        self._heard_at = now
        fields = [(98, "0"), (108, str(self._heartbeat))]
        if reset:
            self.next_in = self.next_out = 1
            self._sent.clear()
            self.unanswered_tests.clear()
            fields.append((141, "Y"))
        if password and self.version == "4.2":
            fields += [(95, str(len(password.encode()))), (96, password)]
        elif password:
            fields.append((554, password))
        self.send("A", fields)

    def log_out(self) -> None:
        self._logging_out = True
        self.send("5", [])

    def send_test(self) -> str:
        self._tests += 1
        test_id = str(self._tests)
        self.unanswered_tests.add(test_id)
        self.send("1", [(112, test_id)])
        return test_id

    def send(self, message_type: str, fields: Fields) -> int:
        """Returns the message's sequence number."""
        number = self.next_out
        sent_at = self._write(message_type, number, fields)
        self.next_out += 1
        if message_type not in _ADMIN:
            self._sent[number] = (message_type, fields, sent_at)
        self._sent.pop(number - _KEPT, None)
        return number

    def data_to_send(self, now: float) -> bytes:
        data, self._unsent = b"".join(self._unsent), []
        if data:
            self._sent_at = now
        return data

    def check_time(self, now: float) -> None:
        if not self.logged_on:
            return
        silence = now - self._heard_at
        if silence > 2.4 * self._heartbeat:
            raise ClientError(f"the venue has been silent for {silence:.0f} seconds")
        if silence > 1.2 * self._heartbeat and self._tested_at <= self._heard_at:
            self._tested_at = now
            self.send_test()
        elif now - self._sent_at >= self._heartbeat:
            self.send("0", [])

    def receive_data(self, data: bytes, now: float) -> None:
        # simplefix checks neither the length nor the checksum, so it gets only whole, good frames.
        self._heard_at = now
        data = self._unread + data
        position = 0
        while start := _START.search(data, position):
            trailer = start.end() + int(start[1])
            if trailer + _TRAILER_BYTES > len(data):
                self._unread = data[start.start() :]
                return
            checksum = sum(data[start.start() : trailer]) % 256
            position = start.end()
            if data.startswith(b"10=%03d\x01" % checksum, trailer):
                position = trailer + _TRAILER_BYTES
                frame = data[start.start() : position]
                message = _parse(frame)
                if self.divert is not None:
                    message[_TEXT] = frame.decode(errors="replace")
                self._receive(message)
        self._unread = data[max(position, len(data) - _LONGEST_START) :]

    def _receive(self, message: Message) -> None:
        kind, number = message[35], int(message[34])
        if kind == "5":
            self.next_in += number == self.next_in
            self._end(message.get(58, "no reason given"))
        if kind == "A" and number == 1 and self.next_in > 1:
            # The venue has started afresh, and must not take old orders for new ones.
            self.next_in = 1
            self._sent.clear()
        if kind == "4" and message.get(123) != "Y":
            self.next_in = max(self.next_in, int(message[36]))
        elif number < self.next_in:
            if message.get(43) != "Y":
                low = f"MsgSeqNum too low, expecting {self.next_in} but received {number}"
                self.send("5", [(58, low)])
                raise ClientError(f"the venue sent message {number} when {self.next_in} was due")
        elif kind in ("A", "2"):
            # These two cannot wait for a gap to close: the other side may be waiting for them.
            self._act(message)
            self._held[number] = None
        elif len(self._held) < _KEPT or number == self.next_in:
            self._held[number] = message
            if message.get(43) == "Y" and self._asked_from < self.next_in < number:
                self._asked_to = 0  # a part of the resend itself was lost
        self._work_through_held()

    def _work_through_held(self) -> None:
        while self._held:
            number = self.next_in if self.next_in in self._held else min(self._held)
            if number > self.next_in:
                if self.next_in > self._asked_to:
                    self._asked_from, self._asked_to = self.next_in, number - 1
                    self.send("2", [(7, str(self.next_in)), (16, str(self._asked_to))])
                return
            self.next_in = max(self.next_in, number + 1)
            if message := self._held.pop(number):
                self._act(message)

    def _act(self, message: Message) -> None:
        if self.divert is not None and message[35] not in ("0", "2", "4"):
            self.divert(message[35], message[_TEXT])
            if message[35] != "A":
                return
        match message[35]:
            case "A":
                self.logged_on = True
                self.logons += 1
                self._repeat_tests()
            case "0":
                self.unanswered_tests.discard(message.get(112, ""))
            case "1":
                self.send("0", [(112, message[112])])
            case "2":
                self._resend(int(message[7]), int(message[16]))
            case "4":
                self.next_in = max(self.next_in, int(message[36]))
                self._repeat_tests()
            case _:
                self._deliver(message)

    def _resend(self, first: int, last: int) -> None:
        end = min(last + 1, self.next_out) if last else self.next_out
        for number in [*(number for number in self._sent if first <= number < end), end]:
            if first < number:
                self._write(
                    "4", first, [(123, "Y"), (36, str(number))], timestamp(datetime.now(UTC))
                )
            if number < end:
                message_type, fields, sent_at = self._sent[number]
                self._write(message_type, number, fields, sent_at)
            first = number + 1
        self._repeat_tests()

    def _repeat_tests(self) -> None:
        """A gap fill or a lost connection may have cost a TestRequest, or its answer."""
        for test_id in self.unanswered_tests:
            self.send("1", [(112, test_id)])

    def _end(self, text: str) -> None:
        logged_on, self.logged_on = self.logged_on, False
        if self._logging_out:
            raise ClientError("the client has logged out")
        if not logged_on:
            raise LoggedOut(f"the venue refused the logon of {self._sender}: {text}")
        self.log_out()
        raise LoggedOut(f"the venue logged {self._sender} out: {text}")

    def _write(self, message_type: str, number: int, fields: Fields, first_sent: str = "") -> str:
        now = timestamp(datetime.now(UTC))
        header = [(8, f"FIX.{self.version}"), (35, message_type), (49, self._sender)]
        header += [(56, self._target), (34, str(number)), (52, now)]
        if first_sent:
            header += [(43, "Y"), (122, first_sent)]
        message = simplefix.FixMessage()
        for tag, value in header + fields:
            if value == "" or "\x01" in str(value):
                raise ValueError(f"FIX field {tag} can be neither empty nor hold the separator SOH")
            message.append_pair(tag, value)
        self._unsent.append(message.encode())
        return now


def _parse(frame: bytes) -> Message:
    parser = simplefix.FixParser()
    parser.append_buffer(frame)
    return {int(tag): value.decode(errors="replace") for tag, value in parser.get_message().pairs}
