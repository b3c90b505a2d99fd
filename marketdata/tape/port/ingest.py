"""The tick port: JSON lines over TCP."""

from __future__ import annotations

import asyncio
import json
import re
from collections.abc import Callable
from typing import Any, Final, Protocol, cast

from exchange.messages import eastern
from exchange.messages.commands import AdvanceClock, Command, Sale
from exchange.messages.view import MarketView
from marketdata.tape.port import wire

MAX_LINE_BYTES: Final = 4096
_REPLY_BYTES_A_TURN: Final = 64 * 1024
_HTTP_REQUEST: Final = re.compile(rb"(?:GET|HEAD|POST|PUT|OPTIONS) /")


class TickHost(Protocol):
    """What the port needs from the program around it."""

    @property
    def view(self) -> MarketView: ...

    @property
    def clock_mode(self) -> str: ...

    def now(self) -> int: ...

    def has_time(self) -> bool:
        """Whether this turn, which a commit ends, has room for another line."""

    def later(self, resume: Callable[[], None]) -> None:
        """Call `resume` for another turn, once the other sources have had theirs."""

    def admits(self, command: Command, time: int | None) -> bool:
        """False if the tick must be brought again in a later turn."""

    def submit_tick(self, command: Command, time: int | None) -> None:
        """Apply a tick; under the ticks clock, at its time. May raise BadCommand."""

    def commit(self) -> None: ...


class _NotYet(Exception):
    pass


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
        self._lines: list[bytes] = []  # last first
        self._partial = b""
        self._overlong = False  # inside a line that was already refused
        self._count = 0
        self._blocked = False
        self._ended = False
        self._queued = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transports.add(self._transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self._transports.discard(self._transport)
        self._lines.clear()

    def data_received(self, data: bytes) -> None:
        if self._overlong:
            _, newline, data = data.partition(b"\n")
            self._overlong = not newline
        lines = (self._partial + data).split(b"\n")
        self._partial = lines.pop()
        if len(self._partial) > MAX_LINE_BYTES + len(b"\r"):
            lines.append(self._partial)
            self._partial, self._overlong = b"", True
        self._lines[:0] = reversed(lines)
        if not self._queued:
            self._take_turn()

    def eof_received(self) -> bool:
        self._ended = True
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
        replies = bytearray()
        while self._lines and len(replies) <= _REPLY_BYTES_A_TURN and self._host.has_time():
            line = self._lines.pop()
            self._count += 1
            if self._count == 1 and _HTTP_REQUEST.match(line):
                # Any web page can make a browser post lines here.
                self._lines.clear()
                self._ended = True
                replies += self._error("this port takes ticks as JSON lines, not HTTP")
                break
            try:
                replies += self._answer(line)
            except _NotYet:
                self._lines.append(line)
                self._count -= 1
                break
        self._host.commit()
        if replies:
            self._transport.write(bytes(replies))
        if self._lines or self._blocked:
            self._transport.pause_reading()
            if not self._blocked:
                self._queue()
        elif self._ended:
            self._transport.close()
        else:
            self._transport.resume_reading()

    def _answer(self, line: bytes) -> bytes:
        if len(line.removesuffix(b"\r")) > MAX_LINE_BYTES:
            return self._error("the line is longer than 4 KiB")
        try:
            text = line.decode().lstrip("\ufeff").strip()
            reply = self._apply(wire.parse_line(text)) if text else None
        except UnicodeDecodeError:
            return self._error("the line is not UTF-8 text")
        except ValueError as error:
            return self._error(str(error))
        return b"" if reply is None else _encode(reply)

    def _error(self, message: str) -> bytes:
        return _encode({"type": "error", "line": self._count, "message": message})

    def _apply(self, fields: dict[str, Any]) -> dict[str, object] | None:
        host, kind = self._host, fields["type"]
        if kind == "sync":
            now = eastern.format_time(host.now())
            return {"type": "synced", "clock": host.clock_mode, "time": now}
        if kind == "instruments":
            return {"type": kind, kind: [wire.describe(each) for each in host.view.instruments()]}
        time = None
        if fields.get("time") is not None:
            time = eastern.parse_time(wire.text_of(fields, "time"))
        command = AdvanceClock() if kind == "time" else self._command(fields)
        if not host.admits(command, time):
            raise _NotYet
        host.submit_tick(command, time)
        return None

    def _command(self, fields: dict[str, Any]) -> Command:
        """Checked in full here, so that a bad line never moves the clock."""
        name = wire.text_of(fields, "symbol")
        instrument = self._host.view.instrument(name)
        if instrument is None:
            raise ValueError(f"symbol {name[:50]!r} is not listed" if name else "symbol is missing")
        command = wire.command_of(fields, instrument.symbol)
        if isinstance(command, Sale) and not command.price:
            raise ValueError("a trade needs a price and a size above zero")
        return command


def _encode(reply: dict[str, object]) -> bytes:
    return json.dumps(reply, separators=(",", ":")).encode() + b"\n"
