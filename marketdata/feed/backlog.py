"""A numbered run of messages that many subscribers read, each at its own pace."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from marketdata.feed.ports import FeedStore

RECENT_MESSAGES: Final = 16_384  # kept in memory; older ones come from the store
BATCH_MESSAGES: Final = 512  # read or encoded at a time for one subscriber alone

Framing = Callable[[list[bytes]], bytes]


class MessagesGone(Exception):
    """The messages asked for are no longer kept."""


@final
class Backlog:
    """Readers see only what lies below `released`: that much is in the journal."""

    def __init__(self, name: str, store: FeedStore | None, frame: Framing) -> None:
        self.name = name
        self.next_number = 1 if store is None else store.next_out
        self.released = self.next_number
        self.ended = False
        self._store = store
        self._keep = None if store is None else store.append
        self._frame = frame
        self._recent: list[bytes] = []
        self._recent_first = self.next_number
        self._chunk = b""
        self._chunk_first = 0
        self._chunk_end = 0

    def append(self, message: bytes) -> None:
        if self._keep is not None:
            self._keep(message)
        self._recent.append(message)
        self.next_number += 1

    def release(self) -> bool:
        """Let readers see all that was appended. False if that is nothing new."""
        if self.released == self.next_number:
            return False
        # Trimming from the last release leaves a burst of any size whole for those who keep up.
        surplus = self.released - self._recent_first - RECENT_MESSAGES
        if surplus > BATCH_MESSAGES:
            del self._recent[:surplus]
            self._recent_first += surplus
        self.released = self.next_number
        return True

    def last(self) -> bytes:
        """The newest message, released or not. There must be one."""
        return self._recent[-1] if self._recent else self.read(self.released - 1, 1)[0]

    def read(self, first: int, limit: int) -> list[bytes]:
        count = min(limit, self.released - first)
        if count <= 0:
            return []
        start = first - self._recent_first
        if start >= 0:
            return self._recent[start : start + count]
        try:
            messages = [] if self._store is None else self._store.read(first, count)
        except OSError as error:
            raise MessagesGone(f"message {first} cannot be read: {error.strerror}") from error
        if not messages or not messages[0]:
            raise MessagesGone(f"message {first} is no longer kept")
        return messages

    def chunk(self, first: int) -> tuple[bytes, int]:
        """Framed messages, and the number after them. Readers in step share the same bytes."""
        if first != self._chunk_first:
            recent = first >= self._recent_first
            messages = self.read(first, RECENT_MESSAGES if recent else BATCH_MESSAGES)
            if not messages:
                return b"", first
            self._chunk = self._frame(messages)
            self._chunk_first = first
            self._chunk_end = first + len(messages)
        return self._chunk, self._chunk_end
