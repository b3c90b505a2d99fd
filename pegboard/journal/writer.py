"""Gathers what happens between two commits, and appends it as one record."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, Final, final

from librt.strings import BytesWriter

from exchange.messages.commands import Command
from exchange.messages.events import Event
from pegboard.journal.commits import SEAL, STORY_HEADER_BYTES
from pegboard.journal.packing import pack
from pegboard.journal.putting import begin_list, fill_in, put_number, put_size
from pegboard.journal.recorded_days import State
from pegboard.journal.records import HEADER_BYTES, header_of
from pegboard.journal.rows import Rows
from pegboard.journal.sent_parts import OFFSET_BITS, SentParts
from pegboard.journal.stream import FEED, Stream

_write: Final = os.write
# The story's size, then its list, clock and count of entries, in forms of a fixed width.
_STORY_START: Final = bytes(4) + b"\x93\xcf" + bytes(8) + b"\xdd" + bytes(4)
_CLOCK_END: Final = 14
_NO_NOTES: Final = pack({})
_MOST_BYTES_JOINED: Final = 1 << 16  # past this, a second write costs less than a copy
_MOST_BYTES_KEPT: Final = 16 << 20  # of a buffer that one large commit has grown


@final
class Journal:
    """`notes` are the program's own state, such as the tape's position, by name."""

    def __init__(self, fsync: bool) -> None:
        self.sent_parts = SentParts()
        self.notes: dict[str, Any] = {}
        self.offset = 0
        self.last_offset = 0  # where the last record starts
        # What this process has written or re-run, over all days.
        self.commands = 0
        self.bytes_taken = 0
        self.fsync = fsync
        self.keeps_entries = True  # unless nobody will ever read them, as in a backtest
        self.before_write: Callable[[], None] | None = None  # for a note that changes very often
        self._descriptor = -1
        self._base = 0
        self._streams: dict[str, Stream] = {}
        self._touched: list[Stream] = []
        self._count = 0
        self._payload = _new_payload()
        self._rows = Rows(self._payload)
        self._new_notes: dict[str, Any] = {}

    def append_to(self, descriptor: int, number: int, offset: int) -> None:
        """Go on in the open file of journal `number`, which is `offset` bytes long."""
        self._descriptor = descriptor
        self._base = number << OFFSET_BITS
        self.offset = offset

    def stream(self, name: str) -> Stream:
        if name not in self._streams:
            self._streams[name] = Stream(name, self.sent_parts, self._touched)
        return self._streams[name]

    def end_feed_session(self) -> None:
        """Its stream stays readable, for subscribers who are behind."""
        self._streams.pop(FEED, None)

    def state(self, clock: int, exchange: object) -> State:
        """Only just after a write is this what the journal holds."""
        streams = {name: stream.dump() for name, stream in self._streams.items()}
        return State(clock, exchange, streams, self.notes, self.last_offset, self.offset)

    def record(self, time: int, command: Command, events: list[Event]) -> None:
        self._count += 1
        begin_list(self._payload, 3)
        put_number(self._payload, time)
        self._rows.put_command(command)
        self._rows.put_events(events)

    def note(self, name: str, value: Any) -> None:
        """Keep a plain value from the next commit on."""
        self.notes[name] = value
        self._new_notes[name] = value

    def write(self, clock: int) -> None:
        """Raises OSError, after which the file may end in a torn record."""
        if self.before_write is not None:
            self.before_write()
        if not (self._count or self._touched or self._new_notes):
            return
        out = self._payload
        self._end_story(out, clock)
        for stream in self._touched:
            stream.put_part(out, self._base + self.offset + HEADER_BYTES)
        self._touched.clear()
        out.write(SEAL)
        payload = out.getvalue()
        out.truncate(len(_STORY_START))
        if len(payload) > _MOST_BYTES_KEPT:
            self._payload = _new_payload()
            self._rows = Rows(self._payload)
        header = header_of(payload, self.offset)
        if len(payload) > _MOST_BYTES_JOINED:
            self._append(header)
            self._append(payload)
        else:
            self._append(header + payload)
        if self.fsync:
            os.fsync(self._descriptor)
        self.last_offset = self.offset
        self.offset += HEADER_BYTES + len(payload)
        self.bytes_taken += HEADER_BYTES + len(payload)

    def _end_story(self, out: BytesWriter, clock: int) -> None:
        fill_in(out, _CLOCK_END, 8, clock)
        fill_in(out, len(_STORY_START), 4, self._count)
        out.write(pack(self._new_notes) if self._new_notes else _NO_NOTES)
        put_size(out, STORY_HEADER_BYTES)
        self.commands += self._count
        self._count = 0
        if self._new_notes:
            self._new_notes.clear()

    def _append(self, data: bytes) -> None:
        written: int = _write(self._descriptor, data)
        while written < len(data):
            written += _write(self._descriptor, data[written:])


def _new_payload() -> BytesWriter:
    out = BytesWriter()
    out.write(_STORY_START)
    return out
