"""One side of the record's own book."""

from __future__ import annotations

from typing import final

from exchange.messages.native import i64, mypyc_attr
from exchange.messages.units import MAX_PRICE


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Entry:
    """`key` is the price, negated for an offer."""

    def __init__(self, ref: int, key: int, size: int, firm: str, older: bool) -> None:
        self.ref = ref
        self.key = key
        self.size = size
        self.firm = firm
        self.older = older  # it stands for size that the record never added


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Level:
    def __init__(self, key: i64) -> None:
        self.key: i64 = key
        self.size = 0
        self.entries: list[Entry] = []  # as they came, with some that have no size left
        self.spent = 0


@final
class Levels:
    def __init__(self) -> None:
        self._levels: list[Level] = []  # the best last

    def best(self) -> int:
        """Zero if the side is empty."""
        return int(self._levels[-1].key) if self._levels else 0

    def keys(self, worst: int | None) -> list[int]:
        first = 0 if worst is None else int(self._index(_narrowed(worst)))
        return [int(level.key) for level in self._levels[first:]]

    def size_at(self, key: int) -> int:
        level = self._level(key)
        return 0 if level is None else level.size

    def add(self, entry: Entry) -> None:
        index = self._index(entry.key)
        level = self._find(index, entry.key)
        if level is None:
            level = Level(entry.key)
            self._levels.insert(int(index), level)
        level.size += entry.size
        level.entries.append(entry)

    def take(self, entry: Entry, size: int) -> None:
        index = self._index(entry.key)
        level = self._levels[index]
        level.size -= size
        entry.size -= size
        if level.size == 0:
            self._levels.pop(int(index))
        elif entry.size == 0:
            level.spent += 1
            if 2 * level.spent > len(level.entries) + 8:
                level.entries, level.spent = self.at(entry.key), 0

    def at(self, key: int) -> list[Entry]:
        level = self._level(key)
        return [] if level is None else [entry for entry in level.entries if entry.size]

    def newest_first(self, key: int) -> list[Entry]:
        """Each older entry went ahead of all that were there."""
        entries = self.at(key)
        added = [entry for entry in entries if not entry.older]
        added.reverse()
        return added + [entry for entry in entries if entry.older]

    def _level(self, key: int) -> Level | None:
        narrow = _narrowed(key)
        return self._find(self._index(narrow), narrow)

    def _index(self, key: i64) -> i64:
        """How many keys are worse."""
        levels = self._levels
        low: i64 = 0
        high: i64 = len(levels)
        while low < high:
            middle = (low + high) >> 1
            if levels[middle].key < key:
                low = middle + 1
            else:
                high = middle
        return low

    def _find(self, index: i64, key: i64) -> Level | None:
        if index < len(self._levels) and self._levels[index].key == key:
            return self._levels[index]
        return None


def _narrowed(key: int) -> i64:
    """A file may ask about any price, though only usable ones rest."""
    if key > MAX_PRICE:
        return MAX_PRICE + 1
    if key < -MAX_PRICE:
        return -MAX_PRICE - 1
    return key
