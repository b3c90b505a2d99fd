"""Sorts ticks by time through a temporary file, as sorted runs that are merged as they play."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from typing import Any, Final, TypeAlias, final

from msgspec.msgpack import Decoder, Encoder

from exchange.messages.commands import Halt, Quote, Resume, Sale, SetBands, TripBreaker
from exchange.messages.native import i64, mypyc_attr
from marketdata.tape.reading.eligibility import limited_sale, limits_of
from marketdata.tape.tick import TapeError, Tick, TickCommand

_Run: TypeAlias = tuple[int, int]  # its first and last offsets

_RUNS_A_MERGE: Final = 64
# A block is one flat list. A row's values: time, kind, symbol, venue, and four numbers.
_WIDTH: Final = 8
_VALUES_A_BLOCK: Final = 1024
_QUOTE: Final = 0
_SALE: Final = 1
_HALT: Final = 2
_RESUME: Final = 3
_BANDS: Final = 4
_BREAKER: Final = 5
_JOINED: Final = 8  # added to the kind of a tick that came in the same line as the one before
_encode: Final = Encoder().encode
_decode: Final[Any] = Decoder().decode


@final
class Spool:
    """One temporary file for all of a tape's files."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(256 * 1024)  # noqa: SIM115
        self.end = 0

    def close(self) -> None:
        self._file.close()

    def write(self, values: list[object]) -> None:
        block: bytes = _encode(values)
        try:
            self._file.seek(self.end)
            self.end += self._file.write(len(block).to_bytes(4, "big") + block)
        except OSError as error:
            folder = tempfile.gettempdir()
            raise TapeError(f"cannot sort the tape in {folder}: {error.strerror}") from None

    def read(self, offset: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(int.from_bytes(self._file.read(4), "big"))


@final
@mypyc_attr(acyclic=True)
class _Row:
    def __init__(self, time: int, command: TickCommand, joined: bool) -> None:
        self.time = time
        self.command = command
        self.joined = joined


def _time_of(row: _Row) -> int:
    return row.time


@final
class _Cursor:
    """Stands at a row of one run. `time` is -1 at the run's end."""

    def __init__(self, spool: Spool, run: _Run, rank: i64) -> None:
        self._spool = spool
        self._offset, self._end = run
        self.rank = rank
        self.values: list[Any] = []
        self.at = 0
        self.time: i64 = 0
        self.advance()

    def advance(self) -> None:
        self.at += _WIDTH
        if self.at >= len(self.values):
            if self._offset == self._end:
                self.time = -1
                return
            block = self._spool.read(self._offset)
            self._offset += 4 + len(block)
            self.values, self.at = _decode(block), 0
        self.time = self.values[self.at]

    def precedes(self, other: _Cursor) -> bool:
        return self.time < other.time or (self.time == other.time and self.rank < other.rank)


@final
class _Merge:
    """A heap of cursors, with the earliest first. Ties keep the runs' order."""

    def __init__(self, spool: Spool, runs: list[_Run]) -> None:
        self.heap = [_Cursor(spool, run, rank) for rank, run in enumerate(runs)]
        self.heap.sort(key=lambda cursor: cursor.time)

    def advance(self) -> None:
        heap = self.heap
        cursor = heap[0]
        cursor.advance()
        if cursor.time < 0:
            cursor = heap.pop()
            if not heap:
                return
        at, count = 0, len(heap)
        while (child := 2 * at + 1) < count:
            if child + 1 < count and heap[child + 1].precedes(heap[child]):
                child += 1
            if cursor.precedes(heap[child]):
                break
            heap[at] = heap[child]
            at = child
        heap[at] = cursor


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
        self.symbols: list[str] = []
        self._venues: list[str] = []
        self._symbol_numbers: dict[str, int] = {}
        self._venue_numbers: dict[str, int] = {}

    def load(self, rows: Iterator[tuple[int, int, TickCommand]], at_once: int = 8192) -> None:
        """It sorts `at_once` rows in memory."""
        batch: list[_Row] = []
        latest_of: dict[str, int] = {}
        symbol = ""
        previous = last_place = 0
        in_order = True
        for time, place, command in rows:
            latest = previous
            if command.symbol != symbol:
                latest_of[symbol] = previous
                symbol = command.symbol
                latest = latest_of.get(symbol, time)
            if time > latest:
                self.rises += 1
            elif time < latest:
                self.falls += 1
            if time < previous:
                self.first_fall, in_order = self.first_fall or place, False
            batch.append(_Row(time, command, place == last_place))
            previous, last_place = time, place
            if len(batch) == at_once:
                self._write(batch, in_order)
                batch, in_order = [], True
        if batch:
            self._write(batch, in_order)
        self._symbol_numbers.clear()
        self._venue_numbers.clear()
        while len(self._runs) > _RUNS_A_MERGE:
            runs, self._runs = self._runs, []
            for first in range(0, len(runs), _RUNS_A_MERGE):
                self._join(runs[first : first + _RUNS_A_MERGE])

    def _write(self, batch: list[_Row], in_order: bool) -> None:
        if not in_order:
            batch.sort(key=_time_of)
        start = self._spool.end
        if self._runs and batch[0].time >= self._latest:
            start = self._runs.pop()[0]
        values: list[object] = []
        for row in batch:
            values = self._with_room(values)
            self._pack(row, values)
        self._spool.write(values)
        self._runs.append((start, self._spool.end))
        self._latest = batch[-1].time
        self.total += len(batch)

    def _join(self, runs: list[_Run]) -> None:
        start, merge = self._spool.end, _Merge(self._spool, runs)
        values: list[object] = []
        while merge.heap:
            cursor = merge.heap[0]
            values = self._with_room(values)
            values += cursor.values[cursor.at : cursor.at + _WIDTH]
            merge.advance()
        self._spool.write(values)
        self._runs.append((start, self._spool.end))

    def _with_room(self, values: list[object]) -> list[object]:
        if len(values) < _VALUES_A_BLOCK:
            return values
        self._spool.write(values)
        return []

    def ticks(self, ties_reversed: bool) -> Iterator[Tick]:
        self.played = 0
        merge = _Merge(self._spool, self._runs)
        tied: list[list[TickCommand]] = []  # by line
        while merge.heap:
            cursor = merge.heap[0]
            time: int = cursor.time
            kind: i64 = cursor.values[cursor.at + 1]
            command = self._unpacked(cursor.values, cursor.at, kind & ~_JOINED)
            merge.advance()
            self.played += 1
            if not ties_reversed:
                yield time, command
                continue
            if not kind & _JOINED:
                tied.append([])
            tied[-1].append(command)
            if not merge.heap or merge.heap[0].time != time:
                while tied:
                    for command in tied.pop():
                        yield time, command

    def _pack(self, row: _Row, values: list[object]) -> None:
        command = row.command
        venue, numbers = "", (0, 0, 0, 0)
        if isinstance(command, Quote):
            kind, venue = _QUOTE, command.venue
            numbers = (command.bid, command.bid_size, command.ask, command.ask_size)
        elif isinstance(command, Sale):
            kind, venue = _SALE, command.venue
            numbers = (command.price, command.quantity, limits_of(command), 0)
        elif isinstance(command, SetBands):
            kind, numbers = _BANDS, (command.lower, command.upper, 0, 0)
        elif isinstance(command, TripBreaker):
            kind, numbers = _BREAKER, (command.level, 0, 0, 0)
        else:
            kind = _HALT if isinstance(command, Halt) else _RESUME
        values.append(row.time)
        values.append(kind + _JOINED if row.joined else kind)
        values.append(_number(command.symbol, self.symbols, self._symbol_numbers))
        values.append(_number(venue, self._venues, self._venue_numbers))
        values.append(numbers[0])
        values.append(numbers[1])
        values.append(numbers[2])
        values.append(numbers[3])

    def _unpacked(self, values: list[Any], at: int, kind: i64) -> TickCommand:
        number: int = values[at + 2]
        symbol = self.symbols[number]
        if kind >= _HALT:
            if kind >= _BANDS:
                first, second = values[at + 4], values[at + 5]
                return SetBands(symbol, first, second) if kind == _BANDS else TripBreaker(first)
            return Halt(symbol) if kind == _HALT else Resume(symbol)
        number = values[at + 3]
        venue = self._venues[number]
        if kind == _SALE:
            return limited_sale(symbol, values[at + 4], values[at + 5], values[at + 6], venue)
        return Quote(symbol, venue, values[at + 4], values[at + 5], values[at + 6], values[at + 7])


def _number(name: str, names: list[str], numbers: dict[str, int]) -> int:
    """A name is stored as a number, and so comes back as the same string, already hashed."""
    number = numbers.get(name)
    if number is None:
        number = numbers[name] = len(names)
        names.append(name)
    return number
