"""One side of the record's own book."""

from __future__ import annotations

from bisect import bisect_left, insort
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
        self.entries: dict[int, Entry] = {}  # by ref, as they came


@final
class Levels:
    def __init__(self) -> None:
        self.keys: list[int] = []  # the best last
        self.by_key: dict[int, Level] = {}

    def best(self) -> int:
        """Zero if the side is empty."""
        return self.keys[-1] if self.keys else 0

    def size_at(self, key: int) -> int:
        level = self.by_key.get(key)
        return 0 if level is None else level.size

    def add(self, entry: Entry) -> None:
        level = self.by_key.get(entry.key)
        if level is None:
            level = self.by_key[entry.key] = Level()
            if self.keys and entry.key < self.keys[-1]:
                insort(self.keys, entry.key)
            else:
                self.keys.append(entry.key)
        level.size += entry.size
        level.entries[entry.ref] = entry

    def take(self, entry: Entry, size: int) -> None:
        level = self.by_key[entry.key]
        level.size -= size
        entry.size -= size
        if level.size == 0:
            del self.by_key[entry.key]
            self.keys.pop(-1 if entry.key == self.keys[-1] else bisect_left(self.keys, entry.key))
        elif entry.size == 0:
            del level.entries[entry.ref]

    def newest_first(self, key: int) -> list[Entry]:
        """Each older entry went ahead of all that were there."""
        entries = list(self.by_key[key].entries.values())
        added = [entry for entry in entries if not entry.older]
        added.reverse()
        return added + [entry for entry in entries if entry.older]
