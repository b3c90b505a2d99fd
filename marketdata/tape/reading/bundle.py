"""Many files sorted as one, so that memory does not grow with their number."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from typing import Final, final

from exchange.messages.units import DAY
from marketdata.tape.reading.ordering import Row, SortingReader
from marketdata.tape.reading.source import Source
from marketdata.tape.reading.spool import Sorter, Spool

_ROWS_A_SORT: Final = 512  # few, since each file comes sorted


@final
class Bundle(SortingReader):
    """Each file is sorted alone, as it would be anyway, and forgotten once its ticks are taken."""

    def __init__(self, files: Iterator[SortingReader], spool: Spool) -> None:
        first = next(files)
        super().__init__(Source(first.source.path, first.source.member), first.options, "")
        self._files = chain([first], files)
        self._alike: dict[str, tuple[str, int]] = {}  # by what was assumed: the first, how many
        self._symbols: dict[str, None] = {}
        self._days: dict[int, tuple[int, set[str]]] = {}
        self._sorter = Sorter(spool)
        self._sorter.load(self.rows(), _ROWS_A_SORT)
        count = sum(count for _, count in self._alike.values())
        self.source.label = _several(first.source.label, count)

    def rows(self) -> Iterator[Row]:
        for file in self._files:
            with closing(Spool()) as spool:
                file.load(spool)
                self._take_account(file)
                midnight = 0
                for time, command in file.ticks():
                    if time >= midnight:
                        midnight = time - time % DAY + DAY
                        first, paths = self._days.get(time // DAY) or (time, set())
                        paths.add(str(file.source.path))
                        self._days[time // DAY] = (min(first, time), paths)
                    yield time, 0, command

    def _take_account(self, file: SortingReader) -> None:
        assumed = "; ".join(file.assumed)
        label, count = self._alike.get(assumed, (file.source.label, 0))
        self._alike[assumed] = (label, count + 1)
        self._symbols.update(dict.fromkeys(file.symbols()))
        self.source.size += file.source.size
        self.counts.update(file.counts)
        self.met |= file.met
        self.clock_time = max(self.clock_time, file.clock_time)

    def assumptions(self) -> list[str]:
        return [f"{_several(*files)}: {assumed}" for assumed, files in self._alike.items()]

    def symbols(self) -> list[str]:
        return list(self._symbols)

    def days(self) -> list[tuple[int, set[str]]]:
        return list(self._days.values())


def _several(first: str, count: int) -> str:
    return first if count == 1 else f"{first} and {count - 1:,} more"
