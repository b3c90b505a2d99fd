"""The TCP subscribers: each is written to only while its socket has room."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any, Final, Protocol, cast

import structlog

from marketdata.feed.readouts import SubscriberStatus

# A write costs about as much as an order. Under load each subscriber therefore spaces the
# rounds of writes out by this much, and every round carries more.
_SPACING_SECONDS: Final = 0.0001
_SHORTEST_WAIT_SECONDS: Final = 0.001  # event loops round shorter ones down to none
# All who are behind share this much of a turn of the event loop, or under load this part of it.
_CATCH_UP_SECONDS: Final = 0.0005
_CATCH_UP_SHARE: Final = 0.5
_LINGER_SECONDS: Final = 15.0
_SHUTDOWN_SECONDS: Final = 0.5

_log = structlog.get_logger()

# The service, the subscriber's address, whether it is the sender, and the bytes: none at the end.
Witness = Callable[[str, str, bool, bytes], None]


class Session(Protocol):
    """One connection's protocol rules."""

    waiting: bool  # for the state to reach the journal
    closed: bool
    fault: str

    def receive_data(self, data: bytes, now: float) -> None: ...

    def data_to_send(self, now: float) -> bytes: ...

    def behind(self) -> int: ...

    def check_time(self, now: float, blocked: bool) -> None: ...


class Subscribers:
    def __init__(self) -> None:
        self.connections: dict[_Connection, None] = {}
        self.waiting: dict[_Connection, None] = {}
        self.behind: dict[_Connection, None] = {}  # in the order of their turns
        self.line_readers = 0
        self.witness: Witness | None = None
        self._servers: list[asyncio.Server] = []
        self._next_round: asyncio.Handle | None = None
        self._next_round_at = 0.0
        self._catching_up = False

    async def listen(
        self, service: str, host: str, port: int, new_session: Callable[[float], Session], door: Any
    ) -> tuple[str, int]:
        server = await (door or asyncio.get_running_loop()).create_server(
            lambda: _Connection(self, service, new_session(monotonic())), host, port
        )
        self._servers.append(server)
        host, port = server.sockets[0].getsockname()[:2]
        return host, port

    def send(self, news: bool) -> None:
        """Called with everything in the journal, which is what the waiting ones need."""
        if self.waiting:
            for connection in list(self.waiting):
                connection.send(monotonic())
        if news and self._next_round is None:
            delay = self._next_round_at - monotonic()
            if delay > 0:
                delay = max(delay, _SHORTEST_WAIT_SECONDS)
                self._next_round = asyncio.get_running_loop().call_later(delay, self._round)
            else:
                self._round()

    def catch_up_later(self, connection: _Connection) -> None:
        self.behind[connection] = None
        if not self._catching_up:
            self._catching_up = True
            asyncio.get_running_loop().call_soon(self._catch_up, monotonic())

    def check_time(self) -> None:
        now = monotonic()
        for connection in list(self.connections):
            connection.check_time(now)

    def drop(self) -> None:
        for connection in list(self.connections):
            connection.transport.close()

    def statuses(self) -> list[SubscriberStatus]:
        return [connection.status() for connection in self.connections]

    async def drained(self) -> None:
        """Waits for those who are behind, for as long as any of them goes on reading."""
        waiting, deadline = -1, 0.0
        while True:
            await asyncio.sleep(0.02)
            left = sum(each.behind + each.blocked for each in self.statuses())
            if waiting < 0 or left < waiting:
                waiting, deadline = left, monotonic() + _LINGER_SECONDS
            if not left or monotonic() > deadline:
                return

    async def close(self) -> None:
        """Those who keep up get everything first."""
        for server in self._servers:
            server.close()
        if self._next_round is not None:
            self._next_round.cancel()
        deadline = monotonic() + _SHUTDOWN_SECONDS
        while self.connections and monotonic() < deadline:
            for connection in list(self.connections):
                connection.close_if_caught_up()
            await asyncio.sleep(0.005)
        for connection in list(self.connections):
            connection.transport.abort()
        await asyncio.sleep(0)

    def _round(self) -> None:
        self._next_round = None
        now = monotonic()
        self._next_round_at = now + len(self.connections) * _SPACING_SECONDS
        for connection in self.connections:
            if connection not in self.behind:
                connection.send(now)

    def _catch_up(self, asked_at: float) -> None:
        """A little each turn, so that orders are served in between."""
        now = monotonic()
        deadline = now + max(_CATCH_UP_SECONDS, (now - asked_at) * _CATCH_UP_SHARE)
        try:
            while self.behind and now < deadline:
                connection = next(iter(self.behind))
                del self.behind[connection]
                connection.send(now)
                now = monotonic()
        finally:
            self._catching_up = bool(self.behind)
            if self.behind:
                asyncio.get_running_loop().call_soon(self._catch_up, now)


class _Connection(asyncio.Protocol):
    def __init__(self, subscribers: Subscribers, service: str, session: Session) -> None:
        self._subscribers = subscribers
        self._service = service
        self._session = session
        self._blocked = False
        self._ended_at: float | None = None
        self._bytes_sent = 0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._address = "{}:{}".format(*transport.get_extra_info("peername") or ("", 0))
        self._subscribers.connections[self] = None
        self._subscribers.line_readers += self._service == "json"
        self.send(monotonic())

    def connection_lost(self, exc: Exception | None) -> None:
        self._ended_at = monotonic()
        del self._subscribers.connections[self]
        self._subscribers.waiting.pop(self, None)
        self._subscribers.line_readers -= self._service == "json"
        self._tell(True, b"")

    def data_received(self, data: bytes) -> None:
        now = monotonic()
        self._tell(True, data)
        self._session.receive_data(data, now)
        if self not in self._subscribers.behind:
            self.send(now)

    def eof_received(self) -> bool:
        # `nc` closes its half when its input ends, and still reads.
        return self._service == "json"

    def pause_writing(self) -> None:
        self._blocked = True

    def resume_writing(self) -> None:
        self._blocked = False
        self._subscribers.catch_up_later(self)

    def send(self, now: float) -> None:
        session = self._session
        if self._ended_at is not None or self.transport.is_closing():
            return
        if self._blocked and not session.closed:
            return
        if data := session.data_to_send(now):
            self._bytes_sent += len(data)
            self.transport.write(data)
            self._tell(False, data)
        if session.closed:
            self._end(now)
        elif session.waiting:
            self._subscribers.waiting[self] = None
        else:
            self._subscribers.waiting.pop(self, None)
            if session.behind():
                self._subscribers.catch_up_later(self)

    def check_time(self, now: float) -> None:
        if self._ended_at is None and self.transport.is_closing():
            self._ended_at = now
        if self._ended_at is None:
            self._session.check_time(now, self._blocked)
            if self not in self._subscribers.behind:
                self.send(now)
        elif now - self._ended_at > _LINGER_SECONDS:
            self.transport.abort()

    def close_if_caught_up(self) -> None:
        self.send(monotonic())
        if not self._session.behind():
            self.transport.close()

    def status(self) -> SubscriberStatus:
        return SubscriberStatus(
            self._service, self._address, self._session.behind(), self._blocked, self._bytes_sent
        )

    def _tell(self, incoming: bool, data: bytes) -> None:
        if (witness := self._subscribers.witness) is not None:
            witness(self._service, self._address, incoming, data)

    def _end(self, now: float) -> None:
        # Only our half closes: a heartbeat that met a closed socket would reset the connection,
        # and the subscriber would lose what it had not read yet.
        self._ended_at = now
        if self._session.fault:
            self._log_fault(self._session.fault)
        if not self.transport.is_closing():
            with suppress(OSError):
                self.transport.write_eof()

    def _log_fault(self, fault: str) -> None:
        _log.warning("subscriber dropped", service=self._service, peer=self._address, reason=fault)
