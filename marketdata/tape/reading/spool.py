"""Sorts ticks by time through a temporary file, as sorted runs that are merged as they play."""

from __future__ import annotations

import tempfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import chain, groupby
from operator import itemgetter
from typing import Any, Final, TypeAlias, final

from msgspec.msgpack import Decoder, Encoder

from exchange.messages.commands import Halt, Quote, Resume, Sale
from marketdata.tape.reading.eligibility import limited_sale, limits_of
from marketdata.tape.tick import TapeError, Tick, TickCommand

_Packed: TypeAlias = tuple[Any, ...]  # time, place in the file, symbol, and what its kind has
_Run: TypeAlias = tuple[int, int]  # its first and last offsets

_ROWS_A_SORT: Final = 8192
_ROWS_A_BLOCK: Final = 128
_RUNS_A_MERGE: Final = 64
_BY_TIME: Final = itemgetter(0)
_encode: Final = Encoder().encode
_decode: Final[Any] = Decoder(list[tuple]).decode  # type: ignore[type-arg]


@final
class Spool:
    """One temporary file for all of a tape's files."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(256 * 1024)  # noqa: SIM115
        self.end = 0

    def close(self) -> None:
        self._file.close()

    def write(self, rows: list[_Packed]) -> None:
        pieces: list[bytes] = []
        for first in range(0, len(rows), _ROWS_A_BLOCK):
            block = _encode(rows[first : first + _ROWS_A_BLOCK])
            pieces += [len(block).to_bytes(4, "big"), block]
        try:
            self._file.seek(self.end)
            self.end += self._file.write(b"".join(pieces))
        except OSError as error:
            folder = tempfile.gettempdir()
            raise TapeError(f"cannot sort the tape in {folder}: {error.strerror}") from None

    def read(self, offset: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(int.from_bytes(self._file.read(4), "big"))


@final
class _Cursor:
    """The rows of a run's present block that are still to come. None at the run's end."""

    def __init__(self, spool: Spool, run: _Run) -> None:
        self._spool = spool
        self._offset, self._end = run
        self.rows: list[_Packed] = []
        self.first = self.last = 0
        self.drop(0)

    def drop(self, count: int) -> None:
        del self.rows[:count]
        if not self.rows and self._offset < self._end:
            block = self._spool.read(self._offset)
            self._offset += 4 + len(block)
            self.rows = _decode(block)
            self.last = self.rows[-1][0]
        if self.rows:
            self.first = self.rows[0][0]


def _merged(spool: Spool, runs: list[_Run]) -> Iterator[list[_Packed]]:
    """In batches, each up to the end of the block that ends first. Ties keep the runs' order."""
    cursors = [_Cursor(spool, run) for run in runs]
    while cursors:
        ending = cursors[0]
        for cursor in cursors:
            if cursor.last < ending.last:
                ending = cursor
        horizon = ending.last
        cut: Any = bisect_right
        batch: list[_Packed] = []
        for cursor in cursors:
            if cursor.first <= horizon:
                count: int = cut(cursor.rows, horizon, key=_BY_TIME)
                batch += cursor.rows[:count]
                cursor.drop(count)
            if cursor is ending:
                cut = bisect_left  # its next block may start with that same time
        if len(cursors) > 1:
            batch.sort(key=_BY_TIME)
        cursors = [cursor for cursor in cursors if cursor.rows]
        yield batch


@final
class Sorter:
    """One file's ticks, and what their order in the file was like."""

    def __init__(self, spool: Spool) -> None:
        self.total = 0
        self.played = 0
        self.rises = 0  # of the time, from a symbol's row to its next
        self.falls = 0
        self.first_fall = 0  # the place of the first row that is earlier than the one before
        self._spool = spool
        self._runs: list[_Run] = []
        self._latest = 0  # in the last run

    def load(self, rows: Iterator[tuple[int, int, TickCommand]]) -> None:
        batch: list[_Packed] = []
        latest_of: dict[str, int] = {}
        symbol = ""
        previous = 0
        for time, place, command in rows:
            row = _packed(time, place, command)
            latest = previous
            if row[2] is not symbol:
                latest_of[symbol] = previous
                symbol = row[2]
                latest = latest_of.get(symbol, time)
            if time > latest:
                self.rises += 1
            elif time < latest:
                self.falls += 1
            if time < previous and not self.first_fall:
                self.first_fall = place
            previous = time
            batch.append(row)
            if len(batch) == _ROWS_A_SORT:
                self._write(batch)
                batch = []
        if batch:
            self._write(batch)
        while len(self._runs) > _RUNS_A_MERGE:
            runs, self._runs = self._runs, []
            for first in range(0, len(runs), _RUNS_A_MERGE):
                self._join(runs[first : first + _RUNS_A_MERGE])

    def _write(self, batch: list[_Packed]) -> None:
        batch.sort(key=_BY_TIME)
        start = self._spool.end
        if self._runs and batch[0][0] >= self._latest:
            start = self._runs.pop()[0]
        self._spool.write(batch)
        self._runs.append((start, self._spool.end))
        self._latest = batch[-1][0]
        self.total += len(batch)

    def _join(self, runs: list[_Run]) -> None:
        start = self._spool.end
        for batch in _merged(self._spool, runs):
            self._spool.write(batch)
        self._runs.append((start, self._spool.end))

    def ticks(self, ties_reversed: bool) -> Iterator[Tick]:
        self.played = 0
        batches = _merged(self._spool, self._runs)
        for batch in _ties_reversed(batches) if ties_reversed else batches:
            for row in batch:
                self.played += 1
                yield row[0], _unpacked(row)


def _packed(time: int, place: int, command: TickCommand) -> _Packed:
    if isinstance(command, Quote):
        return (
            time, place, command.symbol, command.venue,
            command.bid, command.bid_size, command.ask, command.ask_size,
        )  # fmt: skip
    if isinstance(command, Sale):
        limits = limits_of(command)
        return time, place, command.symbol, command.price, command.quantity, limits, command.venue
    return time, place, command.symbol, isinstance(command, Halt)


def _unpacked(row: _Packed) -> TickCommand:
    if len(row) == 8:
        return Quote(row[2], row[3], row[4], row[5], row[6], row[7])
    if len(row) == 7:
        return limited_sale(row[2], row[3], row[4], row[5], row[6])
    return Halt(row[2]) if row[3] else Resume(row[2])


def _ties_reversed(batches: Iterator[list[_Packed]]) -> Iterator[list[_Packed]]:
    for _, tied in groupby(chain.from_iterable(batches), _BY_TIME):
        yield sorted(tied, key=itemgetter(1), reverse=True)
