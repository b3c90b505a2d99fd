"""Gathers what happens between two commits, and appends it as one record in one write."""

from __future__ import annotations

import os
from typing import Any, Final, final

from msgspec import Raw

from exchange.messages.commands import Command
from exchange.messages.events import Event
from exchange.messages.order_reports import Repriced
from exchange.storage.stored_form import to_row
from pegboard.journal.commits import SEAL, STORY_HEADER
from pegboard.journal.moves import MoveRows
from pegboard.journal.packing import pack
from pegboard.journal.recorded_days import State
from pegboard.journal.records import HEADER_BYTES, frame
from pegboard.journal.sent_parts import OFFSET_BITS, SentParts
from pegboard.journal.stream import FEED, Stream

_pack_story_header: Final = STORY_HEADER.pack
_packed: Final[Any] = Raw
_write: Final = os.write
_ENTRIES_A_GROUP: Final = 15  # the most that MessagePack heads with one byte
_LONG_LIST: Final = b"\xdd"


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
        self._descriptor = -1
        self._base = 0
        self._streams: dict[str, Stream] = {}
        self._touched: list[Stream] = []
        self._entries: list[object] = []
        self._moves = MoveRows()
        self._groups: list[bytes] = []  # earlier entries, packed end to end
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
        entries = self._entries
        if len(entries) == _ENTRIES_A_GROUP:
            # A batch is packed as it grows, while its rows are still in the processor's cache.
            self._groups.append(pack(entries)[1:])
            entries.clear()
        moves = self._moves
        rows = [moves.row(each) if isinstance(each, Repriced) else to_row(each) for each in events]
        entries.append((time, to_row(command), rows))

    def note(self, name: str, value: Any) -> None:
        """Keep a plain value from the next commit on."""
        self.notes[name] = value
        self._new_notes[name] = value

    def write(self, clock: int) -> None:
        """Raises OSError, after which the file may end in a torn record."""
        if not (self._entries or self._touched or self._new_notes):
            return
        count = len(self._entries) + _ENTRIES_A_GROUP * len(self._groups)
        entries: object = self._entries
        if self._groups:
            self._groups.append(pack(entries)[1:])
            entries = _packed(_LONG_LIST + count.to_bytes(4, "big") + b"".join(self._groups))
            self._groups.clear()
        story = pack((clock, entries, self._new_notes))
        self.commands += count
        self._entries.clear()
        if self._new_notes:
            self._new_notes.clear()
        header = _pack_story_header(len(story))
        pieces = [header, story]
        position = self._base + self.offset + HEADER_BYTES + len(header) + len(story)
        for stream in self._touched:
            part = stream.take_part(position)
            pieces.append(part)
            position += len(part)
        self._touched.clear()
        pieces.append(SEAL)
        record = frame(b"".join(pieces), self.offset)
        written = _write(self._descriptor, record)
        while written < len(record):
            written += _write(self._descriptor, record[written:])
        if self.fsync:
            os.fsync(self._descriptor)
        self.last_offset = self.offset
        self.offset += written
        self.bytes_taken += written
