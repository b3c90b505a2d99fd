"""Puts a file's rows in time order, in flat memory.

Vendors sort by symbol first, or newest first, and only the whole file can show that it is in
time order. So such a file is read once into a temporary file, as sorted runs that are merged
as it plays.
"""

from __future__ import annotations

import heapq
import marshal
import tempfile
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import itemgetter
from typing import Any, Final, TypeAlias, final

from exchange.messages.commands import Halt, Quote, Resume, Sale
from marketdata.tape.reading.reader import Reader
from marketdata.tape.reading.source import Source
from marketdata.tape.tick import TapeError, TapeOptions, Tick, TickCommand

Row: TypeAlias = tuple[int, int, TickCommand]  # time, place in the file, command
_Packed: TypeAlias = tuple[Any, ...]
_Run: TypeAlias = tuple[int, int]  # its first and last offsets

_ROWS_A_SORT: Final = 8192
_ROWS_A_BLOCK: Final = 64
_RUNS_A_MERGE: Final = 64
_BY_TIME: Final = itemgetter(0)


@final
class Spool:
    """One temporary file for all of a tape's files."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(256 * 1024)  # noqa: SIM115
        self._end = 0

    def close(self) -> None:
        self._file.close()

    def write(self, rows: Iterable[_Packed]) -> _Run:
        start = self._end
        remaining = iter(rows)
        while block := list(islice(remaining, _ROWS_A_BLOCK)):
            data = marshal.dumps(block)
            try:
                self._file.seek(self._end)
                self._end += self._file.write(len(data).to_bytes(4, "big") + data)
            except OSError as error:
                folder = tempfile.gettempdir()
                raise TapeError(f"cannot sort the tape in {folder}: {error.strerror}") from None
        return start, self._end

    def merge(self, runs: list[_Run]) -> Iterable[_Packed]:
        return heapq.merge(*[self._read(run) for run in runs], key=_BY_TIME)

    def _read(self, run: _Run) -> Iterator[_Packed]:
        offset, end = run
        while offset < end:
            self._file.seek(offset)
            length = int.from_bytes(self._file.read(4), "big")
            offset += 4 + length
            yield from marshal.loads(self._file.read(length))


class SortingReader(Reader):
    """A format whose rows may come in any order. Rows with one time keep theirs."""

    def __init__(self, source: Source, options: TapeOptions, layout: str) -> None:
        super().__init__(source, options, layout)
        self._spool: Spool | None = None
        self._runs: list[_Run] = []
        self._total = self._played = 0
        self._newest_first = False

    def rows(self) -> Iterator[Row]:
        raise NotImplementedError

    def load(self, spool: Spool) -> None:
        self._spool = spool
        rows = self._packed_rows()
        latest = 0
        while batch := sorted(islice(rows, _ROWS_A_SORT), key=_BY_TIME):
            start, end = spool.write(batch)
            if self._runs and batch[0][0] >= latest:
                start = self._runs.pop()[0]
            self._runs.append((start, end))
            latest = batch[-1][0]
            self._total += len(batch)
        while len(self._runs) > _RUNS_A_MERGE:
            self._runs = [
                spool.write(spool.merge(self._runs[first : first + _RUNS_A_MERGE]))
                for first in range(0, len(self._runs), _RUNS_A_MERGE)
            ]

    def _packed_rows(self) -> Iterator[_Packed]:
        latest_of: dict[str, int] = {}
        rises = falls = previous = first_fall = 0
        for time, place, command in self.rows():
            symbol = command.symbol
            latest = latest_of.get(symbol, time)
            latest_of[symbol] = time
            rises += time > latest
            falls += time < latest
            if time < previous and not first_fall:
                first_fall = place
            previous = time
            if isinstance(command, Quote):
                yield (
                    time, place, symbol, command.venue,
                    command.bid, command.bid_size, command.ask, command.ask_size,
                )  # fmt: skip
            elif isinstance(command, Sale):
                yield time, place, symbol, command.price, command.quantity
            else:
                yield time, place, symbol, isinstance(command, Halt)
        self._newest_first = falls > rises or (not rises and self.usually_newest_first())
        if self._newest_first:
            self.assume("newest first, so played backward")
        elif first_fall:
            self.assume(f"sorted by time, since {self.place(first_fall)} is out of order")

    def usually_newest_first(self) -> bool:
        """Decides for a file whose rows all have one time."""
        return False

    def place(self, number: int) -> str:
        return f"line {number}"

    def progress(self) -> float:
        return self._played / max(1, self._total)

    def ticks(self) -> Iterator[Tick]:
        assert self._spool is not None
        self._played = 0
        rows = self._spool.merge(self._runs)
        for row in _ties_reversed(rows) if self._newest_first else rows:
            self._played += 1
            if len(row) == 8:
                yield row[0], Quote(row[2], row[3], row[4], row[5], row[6], row[7])
            elif len(row) == 5:
                yield row[0], Sale(row[2], row[3], row[4])
            else:
                yield row[0], Halt(row[2]) if row[3] else Resume(row[2])


def _ties_reversed(rows: Iterable[_Packed]) -> Iterator[_Packed]:
    for _, tied in groupby(rows, _BY_TIME):
        yield from sorted(tied, key=itemgetter(1), reverse=True)
