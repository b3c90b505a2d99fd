"""What a reader can be asked. It keeps its place, so asking again costs only what is new."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar

from exchange.messages.order_reports import Report
from pegboard.explain.shape import Entry, Story
from pegboard.explain.sources import Wanted, from_folder
from pegboard.explain.story import Following
from pegboard.http.reader.prints import Print
from pegboard.http.reader.symbol_day import SymbolDay
from pegboard.journal.bookmark import Bookmark
from pegboard.journal.recorded_days import RecordedDay, recorded_days
from pegboard.results.fills import fills_csv
from pegboard.results.holding import Account, accounts
from pegboard.results.page.report import report_page
from pegboard.results.recorded import read_run
from pegboard.results.run import only
from pegboard.results.summary import summarize
from pegboard.results.tally import TALLIED, Tally

_MOST_KEPT = 8  # stories, and symbols
_PAGE_WAITS_SECONDS = 0.4  # then it gets what has been read so far
_PAGE_PRINTS = 60
_Kept = TypeVar("_Kept")


class Answers:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._days: list[RecordedDay] = []
        self._stories: dict[object, Following] = {}
        self._symbols: dict[object, tuple[Bookmark, SymbolDay]] = {}
        self._tally = Bookmark(TALLIED), Tally()

    def story(self, name: str, session: str | None, last: int | None) -> Story:
        self._look_at_folder()
        key = (name, session, last)

        def follow(day: RecordedDay, first: Report) -> Story:
            following = _recent(self._stories, key, lambda: Following(day, first))
            # A ClOrdID of an earlier day may yet be used today.
            if day != self._days[-1]:
                del self._stories[key]
            return following.story(last)

        if known := self._stories.get(key):
            return follow(known.day, known.first)
        return from_folder(Wanted(name, session), self._folder, None, follow)

    def prints(self, symbol: str, limit: int) -> list[Print]:
        return self._day(symbol, inf)[0].prints.latest(limit)

    def day(self, symbol: str, span: str) -> dict[str, Any]:
        """For the console: the latest prints, and the chart of a `span` if one is named."""
        day, share = self._day(symbol, _PAGE_WAITS_SECONDS)
        return {
            "symbol": symbol,
            "read": share,
            "volume": day.volume,
            "prints": day.prints.latest(_PAGE_PRINTS),
            "chart": day.chart(span),
        }

    def positions(self, session: str | None) -> list[Account]:
        return accounts(self._tallied(inf)[0], only(session))

    def positions_so_far(self) -> dict[str, Any]:
        """For the console, with the residents'."""
        tally, share = self._tallied(_PAGE_WAITS_SECONDS)
        return {"read": share, "accounts": accounts(tally, lambda session: True)}

    def fills(self, session: str | None) -> str:
        run, _ = read_run(self._folder, only(session))
        return fills_csv(run.fills.values()).decode()

    def report(self, session: str | None) -> str:
        run, _ = read_run(self._folder, only(session))
        return report_page(run, summarize(run), session or "").decode()

    def _tallied(self, seconds: float) -> tuple[Tally, float]:
        """Like a report, it counts from the first day that the folder keeps."""
        self._look_at_folder()
        bookmark, tally = self._tally

        def hear(entry: Entry) -> None:
            for event in entry[2]:
                tally.hear(event)

        return tally, _read(bookmark, self._days, hear, seconds)

    def _day(self, symbol: str, seconds: float) -> tuple[SymbolDay, float]:
        self._look_at_folder()
        bookmark, day = _recent(
            self._symbols, symbol, lambda: (Bookmark([symbol]), SymbolDay(symbol))
        )
        return day, _read(bookmark, self._days[-1:], day.take, seconds)

    def _look_at_folder(self) -> None:
        days = recorded_days(self._folder)
        if days[-1:] != self._days[-1:]:
            self._stories.clear()
            self._symbols.clear()
        if days[:1] != self._days[:1]:
            self._tally = Bookmark(TALLIED), Tally()
        self._days = days


def _recent(kept: dict[object, _Kept], key: object, make: Callable[[], _Kept]) -> _Kept:
    """The one that was used longest ago makes room."""
    kept[key] = kept.pop(key) if key in kept else make()
    if len(kept) > _MOST_KEPT:
        del kept[next(iter(kept))]
    return kept[key]


def _read(
    bookmark: Bookmark, days: Sequence[RecordedDay], take: Callable[[Entry], None], seconds: float
) -> float:
    """Returns the share of the last day that has been read: 1 unless the time ran out."""
    ends = monotonic() + seconds
    for commit in bookmark.commits(days):
        for entry in commit:
            take(entry)
        if monotonic() > ends:
            return bookmark.share_read(days[-1])
    return 1.0
