"""Orders' stories. Reading a long day's journal takes seconds, so another process does it."""

from __future__ import annotations

import asyncio
import sys
from contextlib import suppress
from http import HTTPStatus
from typing import TYPE_CHECKING, Annotated, Any
from weakref import WeakKeyDictionary

from msgspec import Raw, json
from pydantic import Field

from pegboard.config.values import Table
from pegboard.explain.shape import Story
from pegboard.http.api.orders import OfClientId, OfOrder
from pegboard.http.routing import Refusal, Routes, unknown
from pegboard.http.storyteller import NO_STORY

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

routes = Routes()
_MOST_ASKING = 8


class _Queue:
    def __init__(self) -> None:
        self.turn = asyncio.Lock()
        self.asking = 0


_queues: WeakKeyDictionary[Venue, _Queue] = WeakKeyDictionary()


class _Telling(Table):
    last: Annotated[int, Field(ge=1, le=10**9)] | None = None


class StoryQuery(_Telling, OfOrder):
    pass


class ClientStoryQuery(_Telling, OfClientId):
    pass


@routes("GET", "/orders/{order_id}/story", "story")
async def story(venue: Venue, asked: StoryQuery) -> Story:
    """Tell an order's story, by its OrderID. `last` keeps only so many of the latest steps."""
    told: Story = await _tell(venue, "order_id", str(asked.order_id), None, asked.last)
    return told


@routes("GET", "/sessions/{comp_id}/orders/{client_id}/story", "client-story")
async def client_story(venue: Venue, asked: ClientStoryQuery) -> Story:
    """Tell an order's story, by any ClOrdID that it has had. A rejected order has one too."""
    told: Story = await _tell(venue, "client_id", asked.client_id, asked.comp_id, asked.last)
    return told


async def _tell(venue: Venue, field: str, name: str, session: str | None, last: int | None) -> Any:
    """The story, already in JSON."""
    queue = _queues.setdefault(venue, _Queue())
    if queue.asking >= _MOST_ASKING:
        raise Refusal(HTTPStatus.TOO_MANY_REQUESTS, None, "too many stories are being told")
    question = json.encode([str(venue.storage.folder.path), name, session, last])
    queue.asking += 1
    try:
        async with queue.turn:
            status, said, complaint = await _ask_storyteller(question)
    finally:
        queue.asking -= 1
    if status == NO_STORY:
        raise unknown(field, said.decode())
    if status:
        raise RuntimeError(f"the storyteller failed: {complaint.decode(errors='replace')}")
    return Raw(said)


async def _ask_storyteller(question: bytes) -> tuple[int | None, bytes, bytes]:
    pipe = asyncio.subprocess.PIPE
    # -P, since the working folder may be a user's project, with an `exchange` of its own.
    teller = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", "pegboard.http.storyteller",
        stdin=pipe, stdout=pipe, stderr=pipe,
    )  # fmt: skip
    try:
        said, complaint = await teller.communicate(question)
    finally:
        if teller.returncode is None:  # whoever asked has gone
            with suppress(ProcessLookupError):
                teller.kill()
            await teller.wait()
    return teller.returncode, said, complaint
