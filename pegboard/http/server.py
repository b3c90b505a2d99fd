"""The HTTP port. It is bound at once, and answered as soon as aiohttp has been imported."""

from __future__ import annotations

import asyncio
import os
from importlib import import_module

from pegboard.config.values import Address
from pegboard.http.access import Access, is_loopback, kept_token
from pegboard.venue.doors import Door
from pegboard.venue.venue import Venue


class HttpServer:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._serving: asyncio.Task[None] | None = None

    async def listen(self, host: str, port: int, door: Door) -> tuple[str, int]:
        door.bind(host, port, only_one=True)
        bound = Address(*door.sockets[0].getsockname()[:2])
        local = is_loopback(bound.host)
        token = self._venue.config.http.token or os.environ.get("PEGBOARD_TOKEN", "").strip()
        made = "" if token or local else kept_token(self._venue.storage.folder.path)
        fragment = f"#token={made}" if made else ""
        self._venue.console_url = f"http://{bound.reachable()}/{fragment}"
        access = Access(token or made, host.lower() if local else None)
        self._serving = asyncio.create_task(self._serve(door, access))
        return bound

    async def close(self) -> None:
        if self._serving is not None:
            self._serving.cancel()
            await asyncio.wait([self._serving])

    async def _serve(self, door: Door, access: Access) -> None:
        # The import takes as long as all the rest of the start, so FIX and the feed do not wait
        # for it. Early HTTP clients wait in the socket's backlog.
        try:
            app = await asyncio.to_thread(import_module, "pegboard.http.app")
            await app.serve(self._venue, door, access)
        except Exception as error:
            if not self._venue.stopping.done():
                self._venue.stopping.set_exception(error)
