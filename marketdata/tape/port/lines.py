"""What one connection's lines do to the venue, and how they are answered."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Any, Final, Protocol, final

from exchange.messages import eastern
from exchange.messages.commands import AdvanceClock, Command, Sale
from exchange.messages.view import MarketView
from marketdata.tape.minutes import Minutes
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


@final
class TickLines:
    def __init__(self, host: TickHost) -> None:
        self.waiting: list[bytes] = []  # last first
        self.ended = False
        self._host = host
        self._has_time = host.has_time
        self._admits = host.admits
        self._submit = host.submit_tick
        self._instrument = host.view.instrument
        self._count = 0
        self._minutes = Minutes()

    def take_turn(self) -> bytes:
        """Applies as many as the turn has room for, and returns the replies."""
        replies = b""
        while self.waiting and len(replies) <= _REPLY_BYTES_A_TURN and self._has_time():
            self._count += 1
            line = self.waiting.pop()
            if self._count == 1 and _HTTP_REQUEST.match(line):
                # Any web page can make a browser post lines here.
                self.waiting.clear()
                self.ended = True
                return self._error("this port takes ticks as JSON lines, not HTTP")
            reply = self._answer(line)
            if reply is None:
                self.waiting.append(line)
                self._count -= 1
                break
            if reply:
                replies += reply
        return replies

    def _answer(self, line: bytes) -> bytes | None:
        """None if the line must be brought again."""
        if len(line) > MAX_LINE_BYTES and len(line.removesuffix(b"\r")) > MAX_LINE_BYTES:
            return self._error("the line is longer than 4 KiB")
        try:
            text = line.decode().lstrip("\ufeff").strip()
            return self._apply(wire.parse_line(text)) if text else b""
        except UnicodeDecodeError:
            return self._error("the line is not UTF-8 text")
        except ValueError as error:
            return self._error(str(error))

    def _error(self, message: str) -> bytes:
        return _encode({"type": "error", "line": self._count, "message": message})

    def _apply(self, fields: dict[str, Any]) -> bytes | None:
        host = self._host
        kind: str = fields["type"]
        if kind == "sync":
            now = eastern.format_time(host.now())
            return _encode({"type": "synced", "clock": host.clock_mode, "time": now})
        if kind == "instruments":
            listed = [wire.describe(each) for each in host.view.instruments()]
            return _encode({"type": kind, kind: listed})
        time = None if fields.get("time") is None else self._time(wire.text_of(fields, "time"))
        command = AdvanceClock() if kind == "time" else self._command(fields)
        if not self._admits(command, time):
            return None
        self._submit(command, time)
        return b""

    def _time(self, text: str) -> int:
        time = self._minutes.recall(text)
        return time if time >= 0 else self._minutes.keep(eastern.parse_time(text))

    def _command(self, fields: dict[str, Any]) -> Command:
        """Checked in full here, so that a bad line never moves the clock."""
        if fields["type"] == "circuit_breaker":
            return wire.command_of(fields, "")
        name = wire.text_of(fields, "symbol")
        instrument = self._instrument(name)
        if instrument is None:
            raise ValueError(f"symbol {name[:50]!r} is not listed" if name else "symbol is missing")
        command = wire.command_of(fields, instrument.symbol)
        if isinstance(command, Sale) and not command.price:
            raise ValueError("a trade needs a price and a size above zero")
        return command


def _encode(reply: dict[str, object]) -> bytes:
    return json.dumps(reply, separators=(",", ":")).encode() + b"\n"
