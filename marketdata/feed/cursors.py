"""A subscriber's place in what it is being sent."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, final

from exchange.messages.events import Event
from marketdata.feed.backlog import BATCH_MESSAGES, Backlog, Framing


class Cursor(Protocol):
    def take(self) -> bytes:
        """The next framed messages, a bounded amount. May raise MessagesGone."""

    def behind(self) -> int:
        """How many more could be taken now."""

    def finished(self) -> bool:
        """Nothing more will ever come."""


@final
class BacklogCursor:
    def __init__(self, backlog: Backlog, position: int) -> None:
        self._backlog = backlog
        self._position = position

    def take(self) -> bytes:
        data, self._position = self._backlog.chunk(self._position)
        return data

    def behind(self) -> int:
        return self._backlog.released - self._position

    def finished(self) -> bool:
        return self._backlog.ended and not self.behind()


@final
class ImageCursor:
    """The market's state at one moment, encoded as the subscriber reads it, then `closing`."""

    def __init__(
        self, image: list[Event], encode: Callable[[Event], bytes], closing: bytes, frame: Framing
    ) -> None:
        self._image = image
        self._encode = encode
        self._closing = closing
        self._frame = frame
        self._position = 0

    def take(self) -> bytes:
        events = self._image[self._position : self._position + BATCH_MESSAGES]
        self._position += len(events)
        messages = [self._encode(event) for event in events]
        if self._position == len(self._image):
            messages.append(self._closing)
            self._closing = b""
            self._image = []
            self._position = 0
        return self._frame([message for message in messages if message])

    def behind(self) -> int:
        return len(self._image) - self._position + (1 if self._closing else 0)

    def finished(self) -> bool:
        return not self._closing
