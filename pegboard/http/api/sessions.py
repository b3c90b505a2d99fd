"""FIX sessions and the feed's subscribers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgspec import Struct

from exchange.messages.eastern import format_time
from gateway.readouts import SessionStatus, readable
from marketdata.feed.readouts import FeedStatus
from pegboard.config.market import SessionTable
from pegboard.http.api.lookups import OfSession, session_of
from pegboard.http.routing import Most, Nothing, Routes

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

routes = Routes()
_MESSAGES_A_TURN = 10


def _utc(nanos: int) -> str:
    return format_time(nanos) + "Z"


@routes("GET", "/sessions", "sessions")
def sessions(venue: Venue, asked: Nothing) -> list[SessionStatus]:
    """List the FIX sessions."""
    return venue.gateway.sessions()


@routes("POST", "/sessions", "add-session")
def add_session(venue: Venue, asked: SessionTable) -> SessionStatus:
    """Add a FIX session. The fields are those of the config's [[sessions]]."""
    venue.add_session(asked)
    return venue.gateway.status(asked.comp_id)


@routes("GET", "/sessions/{comp_id}", "session")
def session(venue: Venue, asked: OfSession) -> SessionStatus:
    """Show one FIX session."""
    return session_of(venue, asked.comp_id)


class FixField(Struct):
    tag: int
    name: str
    value: str
    meaning: str


class FixMessage(Struct):
    """`time` is real UTC. `note` says why the message was ignored, if it was."""

    time: str
    incoming: bool
    text: str
    fields: list[FixField]
    note: str


class MessagesQuery(OfSession):
    limit: Most = 100


@routes("GET", "/sessions/{comp_id}/messages", "messages")
async def messages(venue: Venue, asked: MessagesQuery) -> list[FixMessage]:
    """List a session's recent messages, decoded, oldest first. Passwords are masked."""
    logged = venue.gateway.recent_messages(session_of(venue, asked.comp_id).comp_id)
    found = []
    for count, each in enumerate(map(readable, logged[-asked.limit :]), 1):
        fields = [FixField(*field) for field in each.fields]
        found.append(FixMessage(_utc(each.utc_nanos), each.incoming, each.text, fields, each.note))
        if count % _MESSAGES_A_TURN == 0:
            await venue.turn(to_act=False)
    return found


@routes("POST", "/sessions/{comp_id}/reset-sequence", "reset-sequence")
def reset_sequence(venue: Venue, asked: OfSession) -> SessionStatus:
    """Set both sequence numbers to 1. A client that is logged on is logged out first."""
    venue.gateway.reset_sequence(session_of(venue, asked.comp_id).comp_id)
    return session_of(venue, asked.comp_id)


class RefusedLogon(Struct):
    time: str
    peer: str
    comp_id: str
    reason: str


@routes("GET", "/refused-logons", "refused-logons")
def refused_logons(venue: Venue, asked: Nothing) -> list[RefusedLogon]:
    """List the latest logons that were refused, and why."""
    return [
        RefusedLogon(_utc(each.utc_nanos), each.peer, each.comp_id, each.reason)
        for each in venue.gateway.refused_logons()
    ]


@routes("GET", "/feed", "feed")
def feed(venue: Venue, asked: Nothing) -> FeedStatus:
    """Show the feed's session and its subscribers."""
    return venue.feed.status()
