"""The tick port: JSON lines over TCP."""

from __future__ import annotations

import asyncio
from typing import Any, cast

from marketdata.tape.port.lines import MAX_LINE_BYTES, TickHost, TickLines


class TickPort:
    def __init__(self, host: TickHost) -> None:
        self._host = host
        self._server: asyncio.Server | None = None
        self._transports: set[asyncio.Transport] = set()

    async def listen(self, host: str, port: int, door: Any = None) -> tuple[str, int]:
        """A `door` accepts the connections in the event loop's stead, and caps them."""
        server = self._server = await (door or asyncio.get_running_loop()).create_server(
            lambda: TickConnection(self._host, self._transports), host, port
        )
        bound = server.sockets[0].getsockname()
        return bound[0], bound[1]

    async def close(self) -> None:
        if self._server is not None:
            self._server.close()
            for transport in list(self._transports):
                transport.abort()
            await self._server.wait_closed()


class TickConnection(asyncio.Protocol):
    """Reads nothing more while lines wait or replies go unread, so both stay bounded."""

    _transport: asyncio.Transport

    def __init__(self, host: TickHost, transports: set[asyncio.Transport]) -> None:
        self._host = host
        self._transports = transports
        self._lines = TickLines(host)
        self._partial = b""
        self._overlong = False  # inside a line that was already refused
        self._blocked = False
        self._queued = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transports.add(self._transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self._transports.discard(self._transport)
        self._lines.waiting.clear()

    def data_received(self, data: bytes) -> None:
        if self._overlong:
            _, newline, data = data.partition(b"\n")
            self._overlong = not newline
        lines = (self._partial + data).split(b"\n")
        self._partial = lines.pop()
        if len(self._partial) > MAX_LINE_BYTES + len(b"\r"):
            lines.append(self._partial)
            self._partial, self._overlong = b"", True
        self._lines.waiting[:0] = reversed(lines)
        if not self._queued:
            self._take_turn()

    def eof_received(self) -> bool:
        self._lines.ended = True
        self.data_received(b"\n")
        return True

    def pause_writing(self) -> None:
        self._blocked = True

    def resume_writing(self) -> None:
        self._blocked = False
        self._queue()

    def _queue(self) -> None:
        if not self._queued:
            self._queued = True
            self._host.later(self._take_turn)

    def _take_turn(self) -> None:
        self._queued = False
        if self._transport.is_closing():
            return
        replies = self._lines.take_turn()
        self._host.commit()
        if replies:
            self._transport.write(replies)
        if self._lines.waiting or self._blocked:
            self._transport.pause_reading()
            if not self._blocked:
                self._queue()
        elif self._lines.ended:
            self._transport.close()
        else:
            self._transport.resume_reading()
