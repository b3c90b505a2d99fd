"""The thin layer between a socket and its connection."""

from __future__ import annotations

import asyncio
import socket
import ssl
from collections import deque
from contextlib import suppress
from typing import Any, Final, final

from gateway.ports import Host
from gateway.session.acceptor import Acceptor
from gateway.session.connection import Connection
from gateway.session.outbox import MEMORY_BYTES, Outbox

HANDSHAKE_SECONDS: Final = 10
LINGER_SECONDS: Final = 10  # for a client to read its last messages and close its end

_QUICKACK: Final[int] = getattr(socket, "TCP_QUICKACK", 0)  # only Linux has it
_NO_LOGOUT: Final = "the connection closed with no Logout"


def tls_context(cert_file: str, key_file: str | None = None) -> ssl.SSLContext:
    """Raises OSError, or its subclass SSLError, for files that cannot be used."""
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(cert_file, key_file)
    return context


@final
class Link:
    """Only `flush` writes. Whatever else has bytes to send wakes the outbox and commits.

    It is an `asyncio.Protocol` in all but its base, with which it could not be compiled.
    """

    connection: Connection
    _transport: Any  # uvloop's transports are not asyncio's by descent

    def __init__(self, acceptor: Acceptor, host: Host, links: dict[Outbox, Link]) -> None:
        self.delay_seconds = 0.0
        self._acceptor = acceptor
        self._host = host
        self._links = links
        self._loop = asyncio.get_running_loop()
        self._paused = False
        self._silent_until = 0.0
        self._delayed: deque[tuple[float, bytes]] = deque()
        self._delayed_bytes = 0
        self._wake_timer: asyncio.Handle | None = None
        self._give_up_at = 0.0
        self._made = False
        self._shut = False
        self._queued = False  # for another turn, and not reading until it has caught up
        self._input_ended = False

    def expect_handshake(self) -> None:
        """The event loop says nothing of a failed TLS handshake: the connection is never made."""
        why = "no TLS handshake completed: the client has TLS off, or distrusts our certificate"
        refused = self._acceptor.observer.refused
        self._wake_timer = self._loop.call_later(HANDSHAKE_SECONDS, refused, "", "", why)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        if self._wake_timer is not None:
            self._wake_timer.cancel()
        self._transport = transport
        peer = transport.get_extra_info("peername") or ("unknown", 0)
        self.connection = Connection(self._acceptor, f"{peer[0]}:{peer[1]}")
        self._links[self.connection.outbox] = self
        self._made = True

    def is_stranger(self) -> bool:
        """Whether it has yet to log on."""
        return not self._made or self.connection.conversation is None

    def data_received(self, data: bytes) -> None:
        self.connection.receive(data)
        self._host.commit()
        self._hurry_step()
        if self.connection.behind and not self._queued:
            self._queued = True
            self._host.later(self._take_turn)
            if not self._transport.is_closing():
                self._transport.pause_reading()

    def eof_received(self) -> None:
        """Frees the session at once, since its client may be reconnecting already."""
        conversation = self.connection.conversation
        if conversation is not None and not self._queued:
            conversation.end(_NO_LOGOUT)
            self._host.commit()

    def connection_lost(self, exc: Exception | None) -> None:
        del self._links[self.connection.outbox]
        if self._wake_timer is not None:
            self._wake_timer.cancel()
        self._input_ended = True
        if not (self._queued or self.connection.is_over()):
            self.connection.drop(_NO_LOGOUT)
            self._host.commit()

    def pause_writing(self) -> None:
        self._paused = True

    def resume_writing(self) -> None:
        self._paused = False
        self._wake_in(0)

    def is_silent(self) -> bool:
        return self._silent_until > self._loop.time()

    def go_silent(self, seconds: float) -> None:
        self._silent_until = self._loop.time() + seconds
        self._wake_in(0)

    def tick(self) -> None:
        self.connection.tick()
        if self.connection.is_over():
            now = self._loop.time()
            if not self._give_up_at:
                self._give_up_at = now + LINGER_SECONDS + self.delay_seconds
            elif now >= self._give_up_at:
                self.abort()

    def abort(self) -> None:
        self._transport.abort()

    def flush(self) -> None:
        connection = self.connection
        if connection.dropped:
            self.abort()
        if self._paused or self._shut or self._transport.is_closing():
            return
        if self._silent_until and self.is_silent():
            self._wake_in(self._silent_until - self._loop.time())
            return
        data = (
            self._held_back() if self.delay_seconds or self._delayed else connection.data_to_send()
        )
        if data:
            self._transport.write(data)
            self._give_up_at = 0.0
        if connection.outbox.runs and self._delayed_bytes < MEMORY_BYTES:
            self._wake_in(0)
        elif self._delayed:
            self._wake_in(self._delayed[0][0] - self._loop.time())
        elif connection.is_finished():
            self._shut_down()

    def _hurry_step(self) -> None:
        """A client with Nagle's delay keeps its Heartbeat back until we acknowledge its orders."""
        conversation = self.connection.conversation
        detour = None if conversation is None else conversation.session.detour
        if detour is not None and _QUICKACK and detour.is_awaited():
            with suppress(OSError, AttributeError):  # it has just been closed
                self._transport.get_extra_info("socket").setsockopt(
                    socket.IPPROTO_TCP, _QUICKACK, 1
                )

    def _take_turn(self) -> None:
        """What was read is acted on even if its sender has gone."""
        connection = self.connection
        connection.go_on()
        self._queued = connection.behind
        if self._input_ended and not (self._queued or connection.is_over()):
            connection.drop(_NO_LOGOUT)
        self._host.commit()
        if self._queued:
            self._host.later(self._take_turn)
        elif not self._transport.is_closing():
            self._transport.resume_reading()

    def _held_back(self) -> bytes:
        now = self._loop.time()
        due = []
        while self._delayed and self._delayed[0][0] <= now:
            due.append(self._delayed.popleft()[1])
            self._delayed_bytes -= len(due[-1])
        if self._delayed_bytes < MEMORY_BYTES and (data := self.connection.data_to_send()):
            self._delayed.append((now + self.delay_seconds, data))
            self._delayed_bytes += len(data)
        return b"".join(due)

    def _shut_down(self) -> None:
        self._shut = True
        # Closing with input unread would reset the connection, and could lose our Logout.
        if self._transport.can_write_eof():
            self._transport.write_eof()
        else:
            self._transport.close()

    def _wake_in(self, seconds: float) -> None:
        if self._wake_timer is not None:
            self._wake_timer.cancel()
        self._wake_timer = self._loop.call_later(seconds, self._wake)

    def _wake(self) -> None:
        self._wake_timer = None
        self.connection.outbox.wake()
        self._host.commit()
