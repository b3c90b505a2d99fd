"""What the options do to a stream of ticks in time order."""

from __future__ import annotations

from collections import Counter, OrderedDict
from collections.abc import Callable, Iterable, Iterator
from heapq import heappop, heappush
from typing import Final

from exchange.messages.commands import Halt, Quote, Resume
from exchange.messages.recorded import RecordedClear
from exchange.messages.units import DAY, NEVER
from marketdata.tape.symbols import MAX_SYMBOL, Directory
from marketdata.tape.tick import Tick, TickCommand
from marketdata.tape.trading_days import Calendar, on_trading_day

EXPIRED: Final = "stale quotes expired"


def merged(files: list[tuple[int, Callable[[], Iterator[Tick]]]]) -> Iterator[Tick]:
    """Each file is its first time and a way to open it. Ties keep the files' order.

    A file stays closed until its turn, so that years of daily files can be merged.
    """
    waiting = sorted((first, rank) for rank, (first, _) in enumerate(files))  # a heap
    opened: dict[int, tuple[Tick, Iterator[Tick]]] = {}
    while waiting:
        _, rank = heappop(waiting)
        if rank in opened:
            tick, ticks = opened.pop(rank)
            yield tick
        else:
            ticks = files[rank][1]()
        until = waiting[0][0] + (rank < waiting[0][1]) if waiting else NEVER
        for tick in ticks:
            if tick[0] >= until:
                opened[rank] = (tick, ticks)
                heappush(waiting, (tick[0], rank))
                break
            yield tick


def expiring(ticks: Iterable[Tick], lifetime: int, counts: Counter[str]) -> Iterator[Tick]:
    """Withdraws a quote that its venue has not replaced by the end of its lifetime."""
    deadlines: OrderedDict[tuple[str, str], int] = OrderedDict()
    for time, command in ticks:
        while deadlines and next(iter(deadlines.values())) < time:
            (symbol, venue), deadline = deadlines.popitem(last=False)
            counts[EXPIRED] += 1
            yield deadline, Quote(symbol, venue, 0, 0, 0, 0)
        if isinstance(command, Quote):
            key = (command.symbol, command.venue)
            deadlines.pop(key, None)
            # Midnight ends every quote, and a tick past it would start a day of its own.
            if (command.bid or command.ask) and time % DAY + lifetime < DAY:
                deadlines[key] = time + lifetime
        yield time, command


def without_halts(ticks: Iterable[Tick]) -> Iterator[Tick]:
    """A stock with a history has only the record's halts, and none from a tape."""
    recorded: set[str] = set()
    for tick in ticks:
        command = tick[1]
        if isinstance(command, RecordedClear):
            recorded.add(command.symbol)
        if not (isinstance(command, (Halt, Resume)) and command.symbol in recorded):
            yield tick


def ending(ticks: Iterable[Tick], end: int) -> Iterator[Tick]:
    for tick in ticks:
        if tick[0] > end:
            return
        yield tick


def shifted(ticks: Iterable[Tick], offset: int, trades_on: Calendar) -> Iterator[Tick]:
    """Moves ticks forward, and each later day on to one that trades."""
    day = -1
    for time, command in ticks:
        if time // DAY != day:
            if day >= 0:
                offset = on_trading_day(time + offset, trades_on) - time
            day = time // DAY
        yield time + offset, command


def named(ticks: Iterable[Tick], directory: Directory) -> Iterator[Tick]:
    """Gives series their short symbols, in the order of the play."""
    longest_stock: int = MAX_SYMBOL
    for tick in ticks:
        time, command = tick
        if len(command.symbol) > longest_stock:
            make: Callable[..., TickCommand] = type(command)
            yield time, make(directory.symbol_of(command.symbol), *command.values()[1:])
        else:
            yield tick
