"""One side of the record's own book."""

from __future__ import annotations

from typing import final

from exchange.messages.native import mypyc_attr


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
    def __init__(self) -> None:
        self.size = 0
        self.entries: list[Entry] = []  # as they came, with some that have no size left
        self.spent = 0


@final
class Levels:
    def __init__(self) -> None:
        self.keys: list[int] = []  # the best last
        self.by_key: dict[int, Level] = {}

    def best(self) -> int:
        """Zero if the side is empty."""
        return self.keys[-1] if self.keys else 0

    def index(self, key: int) -> int:
        """How many keys are worse."""
        keys = self.keys
        low, high = 0, len(keys)
        while low < high:
            middle = (low + high) >> 1
            if keys[middle] < key:
                low = middle + 1
            else:
                high = middle
        return low

    def size_at(self, key: int) -> int:
        level = self.by_key.get(key)
        return 0 if level is None else level.size

    def add(self, entry: Entry) -> None:
        level = self.by_key.get(entry.key)
        if level is None:
            level = self.by_key[entry.key] = Level()
            self.keys.insert(self.index(entry.key), entry.key)
        level.size += entry.size
        level.entries.append(entry)

    def take(self, entry: Entry, size: int) -> None:
        level = self.by_key[entry.key]
        level.size -= size
        entry.size -= size
        if level.size == 0:
            del self.by_key[entry.key]
            self.keys.pop(self.index(entry.key))
        elif entry.size == 0:
            level.spent += 1
            if 2 * level.spent > len(level.entries) + 8:
                level.entries, level.spent = self.at(entry.key), 0

    def at(self, key: int) -> list[Entry]:
        level = self.by_key.get(key)
        return [] if level is None else [entry for entry in level.entries if entry.size]

    def newest_first(self, key: int) -> list[Entry]:
        """Each older entry went ahead of all that were there."""
        entries = self.at(key)
        added = [entry for entry in entries if not entry.older]
        added.reverse()
        return added + [entry for entry in entries if entry.older]
