"""The HTTP port. It is bound at once, and answered as soon as aiohttp has been imported."""

from __future__ import annotations

import asyncio
import os
import socket
from importlib import import_module

from pegboard.config.values import Address
from pegboard.http.access import Access, is_loopback, kept_token
from pegboard.venue.venue import Venue


class HttpServer:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._socket: socket.socket | None = None
        self._serving: asyncio.Task[None] | None = None

    async def listen(self, host: str, port: int) -> tuple[str, int]:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        # IPv4 first, so that "localhost" is where clients look for it by default.
        family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        self._socket = socket.create_server(address, family=family)
        bound = Address(*self._socket.getsockname()[:2])
        local = is_loopback(bound.host)
        token = self._venue.config.http.token or os.environ.get("PEGBOARD_TOKEN", "").strip()
        made = "" if token or local else kept_token(self._venue.storage.folder.path)
        fragment = f"#token={made}" if made else ""
        self._venue.console_url = f"http://{bound.reachable()}/{fragment}"
        access = Access(token or made, host.lower() if local else None)
        self._serving = asyncio.create_task(self._serve(self._socket, access))
        return bound

    async def close(self) -> None:
        if self._serving is not None:
            self._serving.cancel()
            await asyncio.wait([self._serving])
        if self._socket is not None:
            self._socket.close()

    async def _serve(self, listening: socket.socket, access: Access) -> None:
        # The import takes as long as all the rest of the start, so FIX and the feed do not wait
        # for it. Early HTTP clients wait in the socket's backlog.
        try:
            app = await asyncio.to_thread(import_module, "pegboard.http.app")
            await app.serve(self._venue, listening, access)
        except Exception as error:
            if not self._venue.stopping.done():
                self._venue.stopping.set_exception(error)
