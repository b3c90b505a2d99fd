"""What one commit's record holds: its story, then a part for each stream that it touched.

The story is `[clock, entries, notes]`, and an entry `[time, command, events]`. A part is the
messages that one FIX session or the feed was sent, behind a link to that stream's last part.
The seal comes last, but not in what the first release wrote.
"""

from __future__ import annotations

from struct import Struct
from struct import error as StructError
from typing import Any, Final, final

from msgspec import Raw

from exchange.messages.commands import Command
from exchange.messages.events import Event
from exchange.storage.stored_form import from_row
from pegboard.journal.packing import fills, shaped, unpack

PART_HEADER: Final = Struct("<QQI")  # the last part's position, the first number, length
STORY_HEADER_BYTES: Final = 4  # its length
PART_HEADER_BYTES: Final = 20
# Shows that a write was finished, wherever damage has moved it to. No FIX message can hold it.
SEAL: Final = b"\xc1\x01END\x01"

Entry = tuple[int, Command, list[Event]]

_STORY: Final = shaped(tuple[int, list[Raw], dict[str, Any]])
_ENTRY: Final = shaped(tuple[int, Any, list[Any]])
_PART: Final = shaped(tuple[str, int, str, list[bytes]])


@final
class Part:
    """`offset` counts from the start of the commit's payload."""

    def __init__(self, offset: int, previous: int, first: int, body: bytes) -> None:
        name, next_in, version, messages = unpack(body, _PART)
        self.offset = offset
        self.previous = previous
        self.first = first
        self.name: str = name
        self.next_in: int = next_in
        self.version: str = version
        self.messages: list[bytes] = messages


@final
class Commit:
    """A record taken apart. Raises ValueError if it is not a commit."""

    def __init__(self, payload: bytes) -> None:
        self._payload = payload
        self._story_end = STORY_HEADER_BYTES + int.from_bytes(payload[:4], "little")
        clock, entries, notes = unpack(payload[STORY_HEADER_BYTES : self._story_end], _STORY)
        self.clock: int = clock
        self.packed_entries: list[bytes] = [bytes(entry) for entry in entries]
        self.notes: dict[str, Any] = notes

    def parts(self) -> list[Part]:
        parts: list[Part] = []
        offset = self._story_end
        while (
            offset < len(self._payload)
            and self._payload[offset : offset + PART_HEADER_BYTES] != SEAL
        ):
            try:
                previous, first, length = PART_HEADER.unpack_from(self._payload, offset)
            except StructError:
                raise ValueError("a part is cut short") from None
            body = offset + PART_HEADER_BYTES
            parts.append(Part(offset, previous, first, self._payload[body : body + length]))
            offset = body + length
        return parts


def begins_a_commit(start: bytes, length: int) -> bool:
    """Whether a commit's payload of `length` bytes could begin so."""
    offset, header = 0, STORY_HEADER_BYTES
    while offset + header <= len(start):
        body = offset + header
        offset = body + int.from_bytes(start[body - 4 : body], "little")
        if offset > length or not fills(start[body:offset], offset - body):
            return False
        header = PART_HEADER_BYTES
    return True


def read_entry(packed: bytes) -> Entry:
    time, command_row, event_rows = unpack(packed, _ENTRY)
    command = from_row(command_row)
    events = [from_row(row) for row in event_rows]
    if not isinstance(command, Command) or not all(isinstance(one, Event) for one in events):
        raise ValueError("an entry is not a command and its events")
    return time, command, events
