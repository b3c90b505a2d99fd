"""The sending end of a venue's tick port."""

from __future__ import annotations

import asyncio
import json
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final

from exchange.messages.eastern import format_time, parse_time
from exchange.messages.settings import Instrument
from marketdata.tape.port import wire
from marketdata.tape.tick import TickCommand

_PATIENCE_SECONDS: Final = 10
_RETRY_GAP_SECONDS: Final = 0.25
_LONGEST_REPLY: Final = 64 * 1024 * 1024  # the list of instruments is one line


class LinkError(Exception):
    """The venue cannot be reached, has gone, or is no venue."""


class Link:
    """`on_refusal` hears the message of each error line."""

    def __init__(
        self,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        on_refusal: Callable[[str], None],
    ) -> None:
        self.clock_mode = ""
        self.now = 0  # the venue's time at the last sync
        self._writer = writer
        self._lines: list[str] = []
        self._answer: asyncio.Future[dict[str, Any]] | None = None
        # It ends, with the reason, when the connection does.
        self.lost = asyncio.create_task(self._listen(reader, on_refusal))

    @classmethod
    async def connect(
        cls, host: str, port: int, retry_seconds: float, on_refusal: Callable[[str], None]
    ) -> Link:
        loop = asyncio.get_running_loop()
        deadline = loop.time() + retry_seconds
        while True:
            link = None
            try:
                async with asyncio.timeout(_PATIENCE_SECONDS):
                    streams = await asyncio.open_connection(host, port, limit=_LONGEST_REPLY)
                    link = cls(*streams, on_refusal)
                    await link.sync()
                return link
            except TimeoutError:
                cause = "it does not answer; is that a venue's tick port?"
            except OSError as error:
                cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
            except (LinkError, UnicodeError) as error:
                cause = str(error)
            if link is not None:
                link.close()
            if loop.time() >= deadline:
                raise LinkError(cause)
            await asyncio.sleep(_RETRY_GAP_SECONDS)

    def send(self, time: int, command: TickCommand, name: str) -> None:
        self._lines.append(wire.format_line(time, command, name))

    def send_time(self, time: int) -> None:
        self._lines.append(f'{{"type":"time","time":"{format_time(time)}"}}\n')

    async def flush(self) -> None:
        """Waits while the venue is behind."""
        if self.lost.done():
            raise LinkError(self.lost.result())
        self._writer.write("".join(self._lines).encode())
        self._lines.clear()
        try:
            await self._writer.drain()
        except OSError:
            raise LinkError("the connection was lost") from None

    async def sync(self) -> None:
        """Returns once the venue has applied all that was sent."""
        answer = await self._ask("sync")
        try:
            self.clock_mode, self.now = answer["clock"], parse_time(answer["time"])
        except (KeyError, ValueError):
            raise LinkError("its answer is not that of a venue's tick port") from None

    async def instruments(self) -> list[Instrument]:
        answer = await self._ask("instruments")
        return [wire.instrument_of(fields) for fields in answer["instruments"]]

    def close(self) -> None:
        self.lost.cancel()
        self._writer.close()

    async def _ask(self, kind: str) -> dict[str, Any]:
        answer: asyncio.Future[dict[str, Any]] = asyncio.get_running_loop().create_future()
        self._answer = answer
        self._lines.append(f'{{"type":"{kind}"}}\n')
        await self.flush()
        either: list[asyncio.Future[Any]] = [answer, self.lost]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if not answer.done():
            raise LinkError(self.lost.result())
        return answer.result()

    async def _listen(self, reader: asyncio.StreamReader, on_refusal: Callable[[str], None]) -> str:
        try:
            with suppress(OSError):
                while (line := await reader.readline()).endswith(b"\n"):
                    reply = json.loads(line)
                    if reply["type"] == "error":
                        on_refusal(str(reply["message"]))
                    elif self._answer is not None and not self._answer.done():
                        self._answer.set_result(reply)
        except (ValueError, KeyError, TypeError):
            return "its answer is not that of a venue's tick port"
        return "the connection was lost"
