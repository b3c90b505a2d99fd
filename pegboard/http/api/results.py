"""What each session holds and has made, and its fills."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from pegboard.config.values import Table
from pegboard.http.routing import File, Name, Refusal, Routes, unknown
from pegboard.journal.records import FolderError
from pegboard.results.holding import Account, accounts
from pegboard.results.live import LiveTally, report_html, standing_fills
from pegboard.results.run import Wanted, only

if TYPE_CHECKING:
    from pegboard.venue.venue import Venue

routes = Routes()
_tallies: WeakKeyDictionary[Venue, LiveTally] = WeakKeyDictionary()


class ResultsQuery(Table):
    session: Name | None = None


class Csv(File):
    NAME, TYPE = "fills.csv", "text/csv"


class Page(File):
    NAME, TYPE = "report.html", "text/html"


@routes("GET", "/positions", "positions")
async def positions(venue: Venue, asked: ResultsQuery) -> list[Account]:
    """List the position, average price, fees and P&L of each session that has traded."""
    wanted = _wanted(venue, asked.session)
    with _reading():
        tally = await _tallies.setdefault(venue, LiveTally()).caught_up(venue.storage.folder.days)
    return accounts(tally, wanted)


@routes("GET", "/fills", "fills")
async def fills(venue: Venue, asked: ResultsQuery) -> Csv:
    """List the fills that stand, as a report's fills.csv has them."""
    with _reading():
        return Csv(await standing_fills(venue.storage.folder.days, _wanted(venue, asked.session)))


@routes("GET", "/report", "report")
async def report(venue: Venue, asked: ResultsQuery) -> Page:
    """Make the report's page, for the days so far."""
    days, wanted = venue.storage.folder.days, _wanted(venue, asked.session)
    with _reading():
        return Page(await report_html(days, wanted, asked.session or ""))


def _wanted(venue: Venue, session: str | None) -> Wanted:
    if session is not None and all(each.session != session for each in venue.view.participants()):
        raise unknown("session", f"there is no trading session {session!r}")
    return only(session)


@contextmanager
def _reading() -> Iterator[None]:
    """The oldest day may be deleted while it is being read."""
    try:
        yield
    except (FolderError, OSError) as error:
        raise Refusal(HTTPStatus.CONFLICT, None, f"the journal cannot be read: {error}") from None
