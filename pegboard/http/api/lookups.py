"""What several groups of operations share: finding what a request names, and acting."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exchange.messages.commands import Command
from exchange.messages.eastern import format_time
from gateway.readouts import SessionStatus
from pegboard.config.values import Table
from pegboard.http.routing import Name, unknown
from pegboard.http.shapes import Done

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue


class OfSymbol(Table):
    symbol: Name


class OfSession(Table):
    comp_id: Name


def symbol_of(venue: Venue, name: str) -> str:
    """A series may also go by its OCC name."""
    instrument = venue.view.instrument(name)
    if instrument is None:
        raise unknown("symbol", f"{name!r} is not listed")
    return instrument.symbol


def session_of(venue: Venue, comp_id: str) -> SessionStatus:
    try:
        return venue.gateway.status(comp_id)
    except KeyError:
        raise unknown("comp_id", f"there is no FIX session {comp_id!r}") from None


def is_trader(venue: Venue, session: str) -> bool:
    return any(each.session == session for each in venue.view.participants())


def done(venue: Venue) -> Done:
    return Done(format_time(venue.clock.now()))


def act(venue: Venue, command: Command) -> Done:
    venue.act(command)
    return done(venue)
