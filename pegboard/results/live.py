"""A running venue's positions and fills. They come from its journal, and only when asked for,
so trading pays nothing for them, and a restart loses nothing."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Sequence
from time import monotonic_ns

from exchange.messages.order_reports import Busted, Filled
from pegboard.journal.bookmark import Bookmark
from pegboard.journal.commits import Entry
from pegboard.journal.recorded_days import RecordedDay
from pegboard.results.fills import Fill, fills_csv
from pegboard.results.page.report import report_page
from pegboard.results.recorded import begin_run
from pegboard.results.run import HEEDED, Wanted
from pegboard.results.summary import summarize
from pegboard.results.tally import TALLIED, Tally

_TURN_NANOSECONDS = 1_000_000


async def _entries(bookmark: Bookmark, days: Sequence[RecordedDay]) -> AsyncIterator[Entry]:
    """It lets the venue run between commits."""
    turn_ends = monotonic_ns() + _TURN_NANOSECONDS
    for commit in bookmark.commits(days):
        for entry in commit:
            yield entry
        if monotonic_ns() > turn_ends:
            await asyncio.sleep(0)
            turn_ends = monotonic_ns() + _TURN_NANOSECONDS


class LiveTally:
    """Like a report, it counts from the first day that the folder keeps."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._first: RecordedDay | None = None
        self._tally, self._bookmark = Tally(), Bookmark(TALLIED)

    async def caught_up(self, days: Sequence[RecordedDay]) -> Tally:
        async with self._turn:
            if days[0] != self._first:
                self._first, self._tally, self._bookmark = days[0], Tally(), Bookmark(TALLIED)
            async for _, _, events in _entries(self._bookmark, days):
                for event in events:
                    self._tally.hear(event)
            return self._tally


async def standing_fills(days: Sequence[RecordedDay], wanted: Wanted) -> bytes:
    fills: dict[int, Fill] = {}
    async for _, _, events in _entries(Bookmark([Filled.__name__, Busted.__name__]), days):
        for event in events:
            if isinstance(event, Filled) and wanted(event.order.session):
                fills[event.exec_id] = Fill(event)
            elif isinstance(event, Busted):
                fills.pop(event.fill.exec_id, None)
    return await asyncio.to_thread(fills_csv, fills.values())


async def report_html(days: Sequence[RecordedDay], wanted: Wanted, title: str) -> bytes:
    run, _ = begin_run(days, wanted)
    async for entry in _entries(Bookmark(HEEDED), days):
        run.take(*entry)
    return await asyncio.to_thread(lambda: report_page(run, summarize(run), title))
