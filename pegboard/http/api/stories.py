"""Orders' stories. Reading a long day's journal takes seconds, so another process does it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from pegboard.config.values import Table
from pegboard.explain.shape import Story
from pegboard.http.api.orders import OfClientId, OfOrder
from pegboard.http.api.readers import read
from pegboard.http.routing import Routes

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

routes = Routes()


class _Telling(Table):
    last: Annotated[int, Field(ge=1, le=10**9)] | None = None


class StoryQuery(_Telling, OfOrder):
    pass


class ClientStoryQuery(_Telling, OfClientId):
    pass


@routes("GET", "/orders/{order_id}/story", "story")
async def story(venue: Venue, asked: StoryQuery) -> Story:
    """Tell an order's story, by its OrderID. `last` keeps only so many of the latest steps."""
    told: Story = await read(venue, "order_id", "story", str(asked.order_id), None, asked.last)
    return told


@routes("GET", "/sessions/{comp_id}/orders/{client_id}/story", "client-story")
async def client_story(venue: Venue, asked: ClientStoryQuery) -> Story:
    """Tell an order's story, by any ClOrdID that it has had. A rejected order has one too."""
    told: Story = await read(
        venue, "client_id", "story", asked.client_id, asked.comp_id, asked.last
    )
    return told
