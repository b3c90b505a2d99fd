"""Faults on request. Only a broken trade is journalled: the others end with the process."""

from __future__ import annotations

from http import HTTPStatus
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from exchange.messages.commands import Bust
from exchange.messages.units import SECOND
from gateway.readouts import SessionStatus
from gateway.settings import Faults
from marketdata.feed.settings import PacketFaults
from pegboard.config.market import SessionFaultsTable
from pegboard.config.tables import PacketFaultsTable
from pegboard.config.values import Count, Seconds, Table
from pegboard.http.api.lookups import OfSession, act, session_of
from pegboard.http.routing import Id, Refusal, Routes
from pegboard.http.shapes import Done

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

routes = Routes()


class SessionFaults(SessionFaultsTable, OfSession):
    def faults(self) -> Faults:
        return Faults(**self.model_dump(exclude={"comp_id"}))


@routes("PUT", "/sessions/{comp_id}/faults", "faults")
def set_faults(venue: Venue, asked: SessionFaults) -> SessionStatus:
    """Replace a session's standing faults: a delay, and seeded chances. None given ends them."""
    venue.gateway.set_faults(session_of(venue, asked.comp_id).comp_id, asked.faults())
    return session_of(venue, asked.comp_id)


class Counted(OfSession):
    count: Annotated[Count, Field(le=10_000)] = 1


@routes("POST", "/sessions/{comp_id}/skip", "skip")
def skip(venue: Venue, asked: Counted) -> SessionStatus:
    """Skip outgoing sequence numbers. The client's ResendRequest gets a gap fill."""
    venue.gateway.skip_outgoing(session_of(venue, asked.comp_id).comp_id, asked.count)
    return session_of(venue, asked.comp_id)


@routes("POST", "/sessions/{comp_id}/reject-next", "reject-next")
def reject_next(venue: Venue, asked: Counted) -> SessionStatus:
    """Reject the session's next orders, whatever they are."""
    venue.gateway.reject_next(session_of(venue, asked.comp_id).comp_id, asked.count)
    return session_of(venue, asked.comp_id)


def _connected(venue: Venue, comp_id: str) -> str:
    if session_of(venue, comp_id).state == "disconnected":
        raise Refusal(HTTPStatus.CONFLICT, "comp_id", f"{comp_id} is not logged on")
    return comp_id


@routes("POST", "/sessions/{comp_id}/disconnect", "disconnect")
def disconnect(venue: Venue, asked: OfSession) -> SessionStatus:
    """Drop the session's connection, with no Logout."""
    venue.gateway.drop_connection(_connected(venue, asked.comp_id))
    return session_of(venue, asked.comp_id)


class Silence(OfSession):
    seconds: Seconds


@routes("POST", "/sessions/{comp_id}/silence", "silence")
def silence(venue: Venue, asked: Silence) -> SessionStatus:
    """Send nothing, heartbeats included, for some real seconds or until the client reconnects."""
    venue.gateway.go_silent(_connected(venue, asked.comp_id), asked.seconds / SECOND)
    return session_of(venue, asked.comp_id)


class OfTrade(Table):
    match_id: Id


@routes("POST", "/trades/{match_id}/bust", "bust")
def bust(venue: Venue, asked: OfTrade) -> Done:
    """Break one of the day's latest trades. Both sides are told on FIX, and the feed sends `B`."""
    return act(venue, Bust(asked.match_id))


@routes("PUT", "/feed/faults", "feed-faults")
def set_feed_faults(venue: Venue, asked: PacketFaultsTable) -> PacketFaults:
    """Replace the seeded shares of MoldUDP64 packets that are dropped, doubled or reordered."""
    venue.feed.set_faults(asked.faults())
    return venue.feed.faults
