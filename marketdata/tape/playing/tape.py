"""Tick files, played as one stream in time order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Final, final

from exchange.messages.commands import Quote
from exchange.messages.eastern import LAST_TIME, format_time
from exchange.messages.recorded import Recorded
from exchange.messages.settings import Instrument
from exchange.messages.units import DAY, NEVER, SECOND
from marketdata.tape.formats.detect import open_readers
from marketdata.tape.formats.lobster import LobsterOrders, LobsterReader
from marketdata.tape.history.record import STALE, UNKNOWN
from marketdata.tape.playing import opening, stages
from marketdata.tape.reading.ordering import SortingReader
from marketdata.tape.reading.reader import Reader
from marketdata.tape.reading.times import Times, zone_named
from marketdata.tape.symbols import Directory, is_series, occ_name, tape_name
from marketdata.tape.tick import TapeError, TapeOptions, Tick, TickCommand
from marketdata.tape.trading_days import CLOSE, Calendar, is_weekday, on_trading_day

_DEFAULTS: Final = TapeOptions()
_LOOP_GAP: Final = SECOND


def open_tape(
    paths: Iterable[str | PathLike[str]],
    options: TapeOptions = _DEFAULTS,
    listed: Iterable[Instrument] = (),
    trades_on: Calendar = is_weekday,
    histories: Iterable[str | PathLike[str]] = (),
) -> Tape:
    """Raises TapeError, as iterating may too. A series in `listed` keeps its symbol there."""
    _check(options)
    with ExitStack() as cleanup:
        readers = open_readers(paths, options, cleanup)
        readers += open_readers(histories, options, cleanup, False)
        tape = Tape(readers, options, Directory(listed), trades_on)
        tape.cleanup = cleanup.pop_all()
    return tape


def _check(options: TapeOptions) -> None:
    if options.timezone:
        zone_named(options.timezone)
    if options.sizes not in ("", "lots", "shares"):
        raise TapeError(f"--sizes: {options.sizes!r} is neither 'lots' nor 'shares'")
    if options.date and not 1970 < options.date.year < 2100:
        raise TapeError(f"--date: {options.date} is not from 1971 to 2099")
    for flag, text in (("--start", options.start), ("--end", options.end)):
        flag_time(flag, text, DAY, 0)
    try:
        for symbol in filter(None, [options.symbol, *options.symbols]):
            tape_name(symbol)
    except ValueError as error:
        raise TapeError(f"--symbol or --symbols: {error}") from None


def flag_time(flag: str, text: str, day: int, default: int) -> int:
    """The time that --start or --end names. `day` is the date of a bare time of day."""
    times = Times("", None)
    try:
        if text and ":" not in text:
            return times.midnight(text) + (DAY - 1 if flag == "--end" else 0)
        return times.moment(text, day) if text else default
    except ValueError as error:
        raise TapeError(f"{flag}: {error}") from None


@final
class Tape:
    """Each iteration gives the same ticks. Those of one time come in the order of the files."""

    def __init__(
        self, readers: list[Reader], options: TapeOptions, directory: Directory, trades_on: Calendar
    ) -> None:
        self.cleanup = ExitStack()
        self._readers = readers
        self._options = options
        self._directory = directory
        self._trades_on = trades_on
        self._counts: Counter[str] = Counter()
        self._offset = 0
        self._reached = 0
        self.has_history = any(reader.is_history for reader in readers)
        self._standing = 0  # how many of the first ticks only build the book at --start
        firsts = [(reader, next(reader.ticks(), None)) for reader in readers]
        self._opening = [(reader, first) for reader, first in firsts if first is not None]
        if not self._opening:
            raise self._nothing("no tick to play")
        earliest = min(first[0] for _, first in self._opening)
        self._start = flag_time("--start", options.start, earliest - earliest % DAY, 0)
        day = max(earliest, self._start) // DAY * DAY
        self._end = flag_time("--end", options.end, day, NEVER)
        if self._end < self._start:
            raise TapeError(f"--end {format_time(self._end)} is before --start")
        # Skipping to a late start takes time, which is better spent here than in an event loop.
        ticks = self._one_pass()
        first = next(ticks, None)
        if first is None:
            raise self._nothing(
                f"no tick between --start and --end; the first is at {format_time(earliest)}"
            )
        self._own_first_time = first[0]
        self._skipped = min(self._part_read(), 0.999) if self._start else 0.0
        self._primed: Iterator[Tick] | None = chain([first], ticks)

    @property
    def first_time(self) -> int:
        return self._own_first_time + self._offset

    @property
    def closing_time(self) -> int:
        """The latest time that a `time` line moves the clock to, or zero."""
        latest = max(reader.clock_time for reader in self._readers)
        return latest and min(latest, self._end) + self._offset

    @property
    def assumptions(self) -> list[str]:
        """A line for each file, or for many that were read alike."""
        return [line for reader in self._readers for line in reader.assumptions()]

    def summary(self) -> list[str]:
        """What the latest pass through the files has left out so far."""
        counts = sum((reader.counts for reader in self._readers), self._counts)
        if self.has_history:
            counts = Counter({UNKNOWN: 0, STALE: 0} | dict(counts))
        lines = [f"{reason}: {count:,}" for reason, count in sorted(counts.items())]
        met = {pick for reader in self._readers for pick in reader.met}
        unmet = [each for each in self._options.symbols if tape_name(each).upper() not in met]
        return lines + [f"no tick found for {symbol}" for symbol in unmet]

    def symbols(self) -> list[str]:
        """All that the files name, series after their stocks. Ask before it plays."""
        self._primed = None
        names = {name: None for reader, _ in self._opening for name in reader.symbols()}
        found = [self._directory.symbol_of(name) if is_series(name) else name for name in names]
        return list({each.symbol: None for one in found for each in self.instruments(one)})

    def days(self) -> dict[int, tuple[int, set[Path]]]:
        """By `time // DAY`: its first tick's time, and its files. Ask before it plays."""
        self._primed = None
        days: dict[int, tuple[int, set[Path]]] = {}
        for reader, _ in self._opening:
            for time, files in reader.days():
                earliest, paths = days.get(time // DAY, (time, set()))
                paths.update(map(Path, files))
                days[time // DAY] = (min(earliest, time), paths)
        return days

    def holds_after(self, command: TickCommand, played: int) -> bool:
        """After the first quote or recorded row, or after the whole book at --start."""
        if self._standing:
            return played >= self._standing
        return isinstance(command, (Quote, Recorded)) and not opening.is_prelude(command)

    def progress(self) -> float:
        """From --start: the part of the files that has been read, or of the time to --end."""
        read, span = self._part_read(), self._end - self._own_first_time
        part = (read - self._skipped) / (1 - self._skipped) if read < 1 else 1.0
        return max(part, (self._reached - self._own_first_time) / span if span else 1.0, 0.0)

    def _part_read(self) -> float:
        readers = [reader for reader, _ in self._opening]
        done = sum(reader.progress() * reader.source.size for reader in readers)
        return done / sum(reader.source.size for reader in readers)

    def instruments(self, symbol: str) -> list[Instrument]:
        """What must be listed for a tick's symbol: a series comes after its underlying."""
        instrument = self._directory.instrument(symbol)
        if instrument.underlying:
            return [self._directory.instrument(instrument.underlying), instrument]
        return [instrument]

    def full_name(self, symbol: str) -> str:
        """What any venue knows a tick's symbol by: for a series, its OCC name."""
        instrument = self._directory.instrument(symbol)
        return occ_name(instrument) if instrument.underlying else symbol

    def shift_to(self, clock: int) -> None:
        """Move the ticks forward, if need be, so that none is before `clock`."""
        self._offset = 0
        if self._own_first_time < clock:
            # Enough of the tape is read to tell whether half of it would play before the close.
            enough = self._own_first_time + 2 * max(0, CLOSE - clock % DAY)
            self._primed = None
            last = self._own_first_time
            for last, _ in self._one_pass():
                if last > enough:
                    break
            self._offset = self._offset_from(clock, (last - self._own_first_time) // 2)

    def _offset_from(self, clock: int, span: int) -> int:
        """Keep the time of day if it is still to come; else go on at once if `span` fits before
        the close, since a new day would end all orders; else keep it on the next trading day."""
        first = self._own_first_time
        own = clock - clock % DAY + first % DAY
        if own >= clock:
            return own - first
        if clock % DAY + span < CLOSE:
            return clock - first
        return on_trading_day(own + DAY, self._trades_on) - first

    def close(self) -> None:
        self._primed = None
        self.cleanup.close()

    def __iter__(self) -> Iterator[Tick]:
        ticks, self._primed = self._primed or self._one_pass(), None
        if self._options.loop:
            return self._looping(ticks)
        return stages.shifted(ticks, self._offset, self._trades_on) if self._offset else ticks

    def _looping(self, ticks: Iterator[Tick]) -> Iterator[Tick]:
        offset = self._offset
        while True:
            last = first = self._own_first_time + offset
            for tick in stages.shifted(ticks, offset, self._trades_on) if offset else ticks:
                last = tick[0]
                yield tick
            offset = self._offset_from(last + _LOOP_GAP, last - first)
            if 2 * last - first + DAY > LAST_TIME:
                return
            ticks = self._one_pass()

    def _one_pass(self) -> Iterator[Tick]:
        self._counts.clear()
        if len(self._opening) == 1:
            ticks = self._opening[0][0].ticks()
        else:
            ticks = stages.merged([(first[0], reader.ticks) for reader, first in self._opening])
        if self.has_history and not all(reader.is_history for reader in self._readers):
            ticks = stages.without_halts(ticks)
        if self._options.expire_after:
            ticks = stages.expiring(ticks, self._options.expire_after, self._counts)
        if self._start:
            stood, rest = opening.starting(ticks, self._start, self._counts)
            self._standing = len(stood) if self.has_history else 0
            ticks = chain(stood, rest)
        if self._end != NEVER:
            ticks = self._timed(stages.ending(ticks, self._end))
        if all(map(_has_only_stocks, self._readers)):
            return ticks
        return stages.named(ticks, self._directory)

    def _timed(self, ticks: Iterator[Tick]) -> Iterator[Tick]:
        for tick in ticks:
            self._reached = tick[0]
            yield tick

    def _nothing(self, cause: str) -> TapeError:
        files = ", ".join(reader.source.label for reader in self._readers)
        return TapeError("; ".join([f"{files}: {cause}", *self.summary()]))


def _has_only_stocks(reader: Reader) -> bool:
    """As far as is known without reading it again."""
    return isinstance(reader, (SortingReader, LobsterOrders, LobsterReader)) and not any(
        map(is_series, reader.symbols())
    )
