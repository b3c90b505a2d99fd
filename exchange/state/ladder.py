"""Queues of orders by time, and a ladder of them by price."""

from __future__ import annotations

from typing import final

from exchange.messages.native import i64, mypyc_attr
from exchange.state.keys import ABSENT


@mypyc_attr(acyclic=True)
class Place:
    """A place in a queue. Links in the order itself make a cancel cost the same anywhere."""

    def __init__(self) -> None:
        self.before: Place | None = None
        self.behind: Place | None = None


@mypyc_attr(acyclic=True)
class Queue:
    def __init__(self) -> None:
        self.first: Place | None = None
        self.last: Place | None = None

    def append(self, place: Place) -> None:
        last = self.last
        place.before = last
        if last is None:
            self.first = place
        else:
            last.behind = place
        self.last = place

    def move_to_front(self, place: Place) -> None:
        self.remove(place)
        first = place.behind = self.first
        if first is None:
            self.last = place
        else:
            first.before = place
        self.first = place

    def remove(self, place: Place) -> None:
        before, behind = place.before, place.behind
        if before is None:
            self.first = behind
        else:
            before.behind = behind
        if behind is None:
            self.last = before
        else:
            behind.before = before
        place.before = place.behind = None


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Level(Queue):
    """One price. The level is the queue of displayed size that ranks here.

    `shown` counts what is displayed here, which a slid order ranked a tick higher is too.
    """

    def __init__(self, key: i64) -> None:
        super().__init__()
        self.key: i64 = key
        self.hidden: Queue | None = None
        self.shown: i64 = 0
        self.shown_unpegged: i64 = 0
        self.shown_quotes: i64 = 0  # by pegging e-Quotes
        self.shown_orders: i64 = 0
        self.stirs: list[Level] | None = None  # where it reports a change, if anybody follows it

    def stir(self) -> None:
        if self.stirs is not None:
            self.stirs.append(self)
            self.stirs = None

    def unused(self) -> bool:
        return self.first is None and self.hidden is None and self.shown_orders == 0


@final
class Ladder:
    """Levels in rising order of key, so that the busy end is the cheap end of the list."""

    def __init__(self) -> None:
        self.levels: list[Level] = []
        self.top: i64 = ABSENT

    def index(self, key: i64) -> i64:
        """Where the first level with this key or a higher one is."""
        levels = self.levels
        low: i64 = 0
        high: i64 = len(levels)
        while low < high:
            middle = (low + high) >> 1
            if levels[middle].key < key:
                low = middle + 1
            else:
                high = middle
        return low

    def find(self, key: i64) -> Level | None:
        if key > self.top:
            return None
        level = self.levels[self.index(key)]
        return level if level.key == key else None

    def level(self, key: i64) -> Level:
        """The level at this key, made if need be."""
        if key > self.top:
            level = Level(key)
            self.levels.append(level)
            self.top = key
            return level
        index = self.index(key)
        level = self.levels[index]
        if level.key != key:
            level = Level(key)
            self.levels.insert(index, level)
        return level

    def prune(self, level: Level) -> None:
        if not level.unused():
            return
        levels = self.levels
        if level.key == self.top:
            levels.pop()
            self.top = levels[-1].key if levels else ABSENT
        else:
            levels.pop(self.index(level.key))
