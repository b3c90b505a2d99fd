"""Formats whose rows may come in any order.

Vendors sort by symbol first, or newest first, and only the whole file can show that it is in
time order. So such a file is read once, and sorted, before it plays.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

from marketdata.tape.reading.reader import Reader
from marketdata.tape.reading.source import Source
from marketdata.tape.reading.spool import Sorter, Spool
from marketdata.tape.tick import TapeOptions, Tick, TickCommand

Row: TypeAlias = tuple[int, int, TickCommand]  # time, place in the file, command


class SortingReader(Reader):
    """Rows with one time keep their order."""

    _sorter: Sorter

    def __init__(self, source: Source, options: TapeOptions, layout: str) -> None:
        super().__init__(source, options, layout)
        self._newest_first = False

    def rows(self) -> Iterator[Row]:
        raise NotImplementedError

    def load(self, spool: Spool) -> None:
        sorter = self._sorter = Sorter(spool)
        sorter.load(self.rows())
        self._newest_first = sorter.falls > sorter.rises or (
            not sorter.rises and self.usually_newest_first()
        )
        if self._newest_first:
            self.assume("newest first, so played backward")
        elif sorter.first_fall:
            self.assume(f"sorted by time, since {self.place(sorter.first_fall)} is out of order")

    def usually_newest_first(self) -> bool:
        """Decides for a file whose rows all have one time."""
        return False

    def place(self, number: int) -> str:
        return f"line {number}"

    def symbols(self) -> list[str]:
        return [symbol for symbol in self._sorter.symbols if symbol]

    def progress(self) -> float:
        return self._sorter.played / max(1, self._sorter.total)

    def ticks(self) -> Iterator[Tick]:
        return self._sorter.ticks(self._newest_first)
