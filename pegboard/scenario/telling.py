"""Shows how a case went: line by line, or order by order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from textwrap import indent

from exchange.messages.commands import StartDay
from exchange.messages.order_reports import Accepted, CancelRejected, Rejected, Report
from pegboard.explain.shape import Entry
from pegboard.explain.story import tell, tell_rejection
from pegboard.explain.text import story_text
from pegboard.scenario import ladder
from pegboard.scenario.script import Role, Statement
from pegboard.scenario.stage import Stage


class Tracer:
    """Says each line, what came of it, and the book if that changed."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._drawn: tuple[Stage, str] | None = None

    def __call__(self, statement: Statement, stage: Stage) -> None:
        self._say(f"{statement.line.number:>4} {statement.line.text}")
        if statement.role is Role.EXPECT or not stage.time:
            return
        for outcome in stage.outcomes.spell():
            self._say(f"       > {outcome}")
        picture = ladder.picture(stage)
        if self._drawn != (stage, picture):
            self._drawn = (stage, picture)
            self._say(indent(picture, " " * 9))


def stories(stage: Stage) -> Iterator[str]:
    """Each order's, in the order of entry."""
    day = _Day()
    firsts: list[tuple[_Day, Entry, Report]] = []
    for entry in stage.entries:
        if isinstance(entry[1], StartDay):
            day.add(entry)  # it may end the old day's orders
            day = _Day()
        day.add(entry)
        firsts += [
            (day, entry, event) for event in entry[2] if isinstance(event, (Accepted, Rejected))
        ]
    for day, entry, first in firsts:
        yield story_text(tell(day.read, first) if first.order_id else tell_rejection(entry, first))


class _Day:
    """Entries by what they mention, so that a story costs only its own length."""

    def __init__(self) -> None:
        self._entries: list[Entry] = []
        self._places: dict[str | int, set[int]] = defaultdict(set)

    def add(self, entry: Entry) -> None:
        for event in entry[2]:
            self._places[type(event).__name__].add(len(self._entries))
            if isinstance(event, (Report, CancelRejected)):
                self._places[event.order_id].add(len(self._entries))
        self._entries.append(entry)

    def read(self, mentions: Sequence[str | int]) -> list[Entry]:
        places = {place for mention in mentions for place in self._places[mention]}
        return [self._entries[place] for place in sorted(places)]
