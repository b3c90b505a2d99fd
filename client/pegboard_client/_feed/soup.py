"""One SoupBinTCP 3.00 connection, from the client's side."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from pegboard_client._errors import ClientError
from pegboard_client._network import cause_of, unreachable

_HEARTBEAT = b"\0\1R"
_HEARTBEAT_SECONDS = 0.9
_SILENCE_SECONDS = 15
_READ_BYTES = 1 << 16
_LONGEST_PACKET = 1024


class LinkLost(ClientError):
    """Worth another try."""


class SessionGone(LinkLost):
    """The session that was asked for is not the venue's current one."""


class Link:
    def __init__(self, reader: asyncio.StreamReader, name: str) -> None:
        self.session = ""
        self.first = 0
        self.ended = False
        self._reader = reader
        self._name = name
        self._unread = b""
        self._messages: list[bytes] = []
        self._remark = ""

    async def read(self) -> list[bytes]:
        """The next messages. Empty once the session has ended."""
        while not self._messages and not self.ended:
            await self._receive()
        messages, self._messages = self._messages, []
        return messages

    async def accepted(self) -> None:
        while not self.session:
            await self._receive()

    async def _receive(self) -> None:
        try:
            async with asyncio.timeout(_SILENCE_SECONDS):
                data = await self._reader.read(_READ_BYTES)
        except OSError as error:
            raise LinkLost(f"lost {self._name}: {cause_of(error)}") from None
        if not data:
            raise LinkLost(f"{self._name} closed the connection{self._remark}")
        data = self._unread + data
        start = 0
        while start + 2 <= len(data):
            size = data[start] << 8 | data[start + 1]
            if not 0 < size <= _LONGEST_PACKET:
                raise ClientError(f"{self._name} does not speak SoupBinTCP")
            if start + 2 + size > len(data):
                break
            self._packet(data[start + 2 : start + 3], data[start + 3 : start + 2 + size])
            start += 2 + size
        self._unread = data[start:]

    def _packet(self, kind: bytes, payload: bytes) -> None:
        if kind == b"S":
            self._messages.append(payload)
        elif kind == b"A":
            if not (payload.isascii() and payload[10:].strip().isdigit()):
                raise ClientError(f"{self._name} does not speak SoupBinTCP")
            self.session, self.first = payload[:10].decode().strip(), int(payload[10:])
        elif kind == b"Z":
            self.ended = True
        elif kind == b"+":
            self._remark = ": " + payload.decode(errors="replace")
        elif kind == b"J" and payload == b"S":
            raise SessionGone(f"{self._name} has started a new session")
        elif kind == b"J":
            raise ClientError(f"{self._name} refused the username or password")


@asynccontextmanager
async def log_in(
    address: tuple[str, int], credentials: str, session: str, sequence: int
) -> AsyncIterator[Link]:
    try:
        async with asyncio.timeout(_SILENCE_SECONDS):
            reader, writer = await asyncio.open_connection(*address, limit=_READ_BYTES)
    except OSError as error:
        raise LinkLost(*unreachable(address, error).args) from None
    heartbeats = asyncio.create_task(_send_heartbeats(writer))
    try:
        writer.write(f"\0\x2fL{credentials}{session:>10}{sequence:>20}".encode())
        link = Link(reader, f"the feed at {address[0]}:{address[1]}")
        await link.accepted()
        yield link
    finally:
        heartbeats.cancel()
        writer.close()


async def _send_heartbeats(writer: asyncio.StreamWriter) -> None:
    while True:
        await asyncio.sleep(_HEARTBEAT_SECONDS)
        if not writer.is_closing():
            writer.write(_HEARTBEAT)
