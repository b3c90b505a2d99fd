"""Accepts every TCP connection, so that no port can use up the process's open files."""

from __future__ import annotations

import asyncio
import errno
import socket
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from ssl import SSLContext
from typing import Any

import structlog

_MOST_FIX_CONNECTIONS = 4096
_MOST_CONNECTIONS = 1000  # to any other port
_KEPT_FILES = 100  # for the journal, snapshots, the recorder, listening sockets and imports
_ACCEPTS_A_TURN = 8
_CLOSING_FILES = 4 * _ACCEPTS_A_TURN  # a port's connections that were displaced, but are not gone
_BACKLOG = 2048
_RETRY_SECONDS = 0.1
_LOG_SECONDS = 10

log = structlog.get_logger()


def doors_for(names: Iterable[str], tape_files: int) -> dict[str, Door]:
    """Where the process may not open enough files, each port gets its share of them."""
    wanted = {name: _MOST_FIX_CONNECTIONS if name == "fix" else _MOST_CONNECTIONS for name in names}
    total, kept = sum(wanted.values()), _KEPT_FILES + 2 * tape_files + len(wanted) * _CLOSING_FILES
    limit = _raise_limit(total + kept)
    caps = {name: max(most * (limit - kept) // total, 1) for name, most in wanted.items()}
    if caps != wanted:
        log.info("the limit on open files lowers the ports' caps", limit=limit, **caps)
    return {name: Door(name, most) for name, most in caps.items()}


def _raise_limit(wanted: int) -> int:
    """How many of the wanted files the process may have open."""
    if sys.platform == "win32":
        return wanted
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return wanted
    with suppress(OSError, ValueError):
        raised = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]


class Door:
    """One port. It stands in for the event loop's `create_server`, and for what that returns.

    A connection counts from the moment it is accepted, so before any TLS handshake. At the cap a
    newcomer displaces the oldest whose protocol `gives_way`, and is closed if there is none.
    """

    def __init__(self, name: str, most: int) -> None:
        self.sockets: list[socket.socket] = []
        self.gives_way: Callable[[Any], bool] | None = None
        self._name = name
        self._most = most
        self._guests: dict[socket.socket, Any] = {}  # and their protocols, oldest first
        self._tasks: set[asyncio.Task[None]] = set()
        self._unlogged = 0
        self._next_log: asyncio.TimerHandle | None = None

    async def create_server(
        self, protocol: Callable[[], Any], host: str, port: int, ssl: SSLContext | None = None,
        ssl_handshake_timeout: float | None = None,
    ) -> Door:  # fmt: skip
        self.bind(host, port)
        self.open(protocol, ssl=ssl, ssl_handshake_timeout=ssl_handshake_timeout)
        return self

    def bind(self, host: str, port: int, only_one: bool = False) -> None:
        """Each of the host's addresses. Clients wait in the backlog until `open`."""
        found = socket.getaddrinfo(host or None, port, 0, socket.SOCK_STREAM, 0, socket.AI_PASSIVE)
        # IPv4 first, so that "localhost" is where clients look for it by default.
        found = sorted(dict.fromkeys(found), key=lambda each: each[0] != socket.AF_INET)
        for family, *_, address in found[:1] if only_one else found:
            try:
                self.sockets.append(socket.create_server(address, family=family, backlog=_BACKLOG))
            except OSError as error:
                lacking = error.errno in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT)
                if not (lacking and self.sockets):
                    raise

    def open(self, protocol: Callable[[], Any], **tls: Any) -> None:
        for listening in self.sockets:
            listening.setblocking(False)
            self._run(self._accept(listening, protocol, tls))

    def close(self) -> None:
        """Connections that were made are their protocols' to close."""
        for task in self._tasks:
            task.cancel()
        if self._next_log is not None:
            self._next_log.cancel()

    async def wait_closed(self) -> None:
        self.close()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for listening in self.sockets:
            listening.close()

    def _run(self, work: Any) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _accept(
        self, listening: socket.socket, protocol: Callable[[], Any], tls: dict[str, Any]
    ) -> None:
        loop = asyncio.get_running_loop()
        while True:
            for _ in range(_ACCEPTS_A_TURN):
                try:
                    guest, _ = await loop.sock_accept(listening)
                except ConnectionError:
                    continue
                except OSError as error:
                    self._log(f"cannot accept a connection: {error.strerror}")
                    await asyncio.sleep(_RETRY_SECONDS)
                    continue
                if self._make_room():
                    self._guests[guest] = protocol()
                    self._run(self._greet(guest, self._guests[guest], tls))
                else:
                    guest.close()
            await asyncio.sleep(0)

    async def _greet(self, guest: socket.socket, protocol: Any, tls: dict[str, Any]) -> None:
        try:
            guest.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            # A peer that vanished would otherwise keep its place for ever.
            guest.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            loop = asyncio.get_running_loop()
            await loop.connect_accepted_socket(lambda: protocol, guest, **tls)
        except OSError:  # it left, or its handshake failed
            guest.close()

    def _make_room(self) -> bool:
        guests = self._guests
        if len(guests) >= self._most or len(guests) % _ACCEPTS_A_TURN == 0:
            # The event loop closes these very objects.
            guests = self._guests = {each: its for each, its in guests.items() if each.fileno() > 0}
        if len(guests) < self._most:
            return True
        for guest, protocol in guests.items() if self.gives_way else ():
            if self.gives_way and self.gives_way(protocol):
                del guests[guest]
                with suppress(OSError):
                    guest.shutdown(socket.SHUT_RDWR)
                self._log("a port is full, so its oldest idle connection was closed")
                return True
        self._log("a port is full, so a connection was refused")
        return False

    def _log(self, event: str) -> None:
        """The first at once, and after it a count every few seconds."""

        def write() -> None:
            self._next_log = None
            if self._unlogged:
                log.warning(event, port=self._name, cap=self._most, times=self._unlogged)
                self._unlogged = 0
                self._next_log = asyncio.get_running_loop().call_later(_LOG_SECONDS, write)

        self._unlogged += 1
        if self._next_log is None:
            write()
