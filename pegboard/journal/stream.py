"""The numbered messages of one FIX session or feed session, kept only in the journal.

Each part links back to the stream's previous one, and now and then one is kept as a landmark.
So a resend finds its place in a few short reads, and memory holds no messages.
"""

from __future__ import annotations

from array import array
from bisect import bisect_left
from typing import Final, final

from librt.strings import BytesWriter, write_u64_le

from pegboard.journal.commits import Part
from pegboard.journal.putting import (
    begin_list,
    leave_size,
    put_bytes,
    put_number,
    put_size,
    put_text,
)
from pegboard.journal.recorded_days import StreamState
from pegboard.journal.sent_parts import SentParts

FEED: Final = ""  # the feed's stream name, which no CompID can be
_PARTS_PER_LANDMARK: Final = 64
_BYTES_PER_LANDMARK: Final = 1 << 20  # following a link reads and checks its whole record


@final
class Stream:
    """The gateway's SessionStore and the feed's FeedStore."""

    def __init__(self, name: str, sent_parts: SentParts, touched: list[Stream]) -> None:
        self.name = name
        self.next_in = 1
        self.next_out = 1
        self.version = ""
        self._sent_parts = sent_parts
        self._touched = touched  # the journal's list of streams with something to write
        self._is_touched = False
        self._unwritten: list[bytes] = []
        self._before_reset = b""
        self._head = 0  # the position of the newest part that has messages
        self._landmark_numbers = array("q")
        self._landmark_positions = array("q")
        self._since_landmark = 0
        self._last_landmark = 0

    def set_next_in(self, number: int) -> None:
        self.next_in = number
        self._touch()

    def set_version(self, version: str) -> None:
        self.version = version
        self._touch()

    def append(self, message: bytes) -> None:
        self._unwritten.append(message)
        self.next_out += 1
        self._touch()

    def reset(self) -> None:
        if self._unwritten:
            out = BytesWriter()
            self._put(out)
            self._before_reset += out.getvalue()
            self._unwritten.clear()
        self.next_in = 1
        self.next_out = 1
        self.version = ""
        self._forget()
        self._touch()

    def read(self, first: int, limit: int) -> list[bytes]:
        first = max(first, 1)
        end = min(first + limit, self.next_out)
        written_end = self.next_out - len(self._unwritten)
        messages = self._read_written(first, min(end, written_end))
        if end > written_end:
            messages += self._unwritten[max(first - written_end, 0) : end - written_end]
        return messages

    def put_part(self, out: BytesWriter, position: int) -> None:
        """What is new since the last commit. The journal will write `out` at `position`."""
        if self._before_reset:
            out.write(self._before_reset)
            self._before_reset = b""
        position += len(out)
        self._put(out)
        if self._unwritten:
            self._link(position, self.next_out - len(self._unwritten))
            self._unwritten.clear()
        self._is_touched = False

    def recall(self, part: Part, position: int) -> None:
        """Catch up with a part that an earlier run wrote."""
        if not part.previous:
            self._forget()
        if part.messages:
            self._link(position, part.first)
        self.next_in = part.next_in
        self.next_out = part.first + len(part.messages)
        self.version = part.version

    def dump(self) -> StreamState:
        landmarks = zip(self._landmark_numbers, self._landmark_positions, strict=True)
        kept = [landmark for landmark in landmarks if self._sent_parts.holds(landmark[1])]
        return StreamState(
            self.next_in, self.next_out, self.version, self._head, kept, self._since_landmark
        )

    def load(self, state: StreamState) -> None:
        self.next_in = state.next_in
        self.next_out = state.next_out
        self.version = state.version
        self._head = state.head
        self._landmark_numbers = array("q", [number for number, _ in state.landmarks])
        self._landmark_positions = array("q", [position for _, position in state.landmarks])
        self._since_landmark = state.since_landmark
        self._last_landmark = state.landmarks[-1][1] if state.landmarks else 0

    def _touch(self) -> None:
        if not self._is_touched:
            self._is_touched = True
            self._touched.append(self)

    def _put(self, out: BytesWriter) -> None:
        write_u64_le(out, self._head)
        write_u64_le(out, self.next_out - len(self._unwritten))
        start = leave_size(out)
        begin_list(out, 4)
        put_text(out, self.name)
        put_number(out, self.next_in)
        put_text(out, self.version)
        begin_list(out, len(self._unwritten))
        for message in self._unwritten:
            put_bytes(out, message)
        put_size(out, start)

    def _link(self, position: int, first: int) -> None:
        self._head = position
        self._since_landmark += 1
        is_far = position - self._last_landmark > _BYTES_PER_LANDMARK
        if is_far or self._since_landmark >= _PARTS_PER_LANDMARK:
            self._since_landmark, self._last_landmark = 0, position
            self._landmark_numbers.append(first)
            self._landmark_positions.append(position)

    def _forget(self) -> None:
        self._head = 0
        self._landmark_numbers = array("q")
        self._landmark_positions = array("q")
        self._since_landmark = self._last_landmark = 0

    def _read_written(self, first: int, end: int) -> list[bytes]:
        if first >= end:
            return []
        messages = [b""] * (end - first)  # those of a day that is no longer kept stay empty
        landmark = bisect_left(self._landmark_numbers, end - 1)
        found = landmark < len(self._landmark_positions)
        position: int = self._landmark_positions[landmark] if found else self._head
        while end > first and self._sent_parts.holds(position):
            previous, number, length = self._sent_parts.link(position)
            if number < end:
                start = max(number, first)
                part = self._sent_parts.messages(position, length)
                messages[start - first : end - first] = part[start - number : end - number]
                end = start
            position = previous
        return messages
