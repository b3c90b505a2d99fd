"""What each session holds and has made, and its fills."""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgspec import json

from pegboard.config.values import Table
from pegboard.http.api.lookups import is_trader
from pegboard.http.api.readers import read
from pegboard.http.routing import File, Name, Routes, unknown
from pegboard.results.holding import Account

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

routes = Routes()


class ResultsQuery(Table):
    session: Name | None = None

    def known_session(self, venue: Venue) -> str | None:
        if self.session is not None and not is_trader(venue, self.session):
            raise unknown("session", f"there is no trading session {self.session!r}")
        return self.session


class Csv(File):
    NAME, TYPE = "fills.csv", "text/csv"


class Page(File):
    NAME, TYPE = "report.html", "text/html"


@routes("GET", "/positions", "positions")
async def positions(venue: Venue, asked: ResultsQuery) -> list[Account]:
    """List the position, average price, fees and P&L of each session that has traded."""
    held: list[Account] = await read(venue, "session", "positions", asked.known_session(venue))
    return held


@routes("GET", "/fills", "fills")
async def fills(venue: Venue, asked: ResultsQuery) -> Csv:
    """List the fills that stand, as a report's fills.csv has them."""
    return Csv(await _file(venue, "fills", asked))


@routes("GET", "/report", "report")
async def report(venue: Venue, asked: ResultsQuery) -> Page:
    """Make the report's page, for the days so far."""
    return Page(await _file(venue, "report", asked))


async def _file(venue: Venue, name: str, asked: ResultsQuery) -> bytes:
    text = await read(venue, "session", name, asked.known_session(venue))
    return json.decode(text, type=str).encode()
