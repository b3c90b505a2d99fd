"""What stands when a play begins: quotes, halts and recorded orders."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Final, TypeAlias

from exchange.messages.commands import Halt, Quote, Resume, SetBands, TripBreaker
from exchange.messages.recorded import (
    NO_REF,
    Recorded,
    RecordedAdd,
    RecordedCancel,
    RecordedClear,
    RecordedTrades,
    RecordedTrading,
)
from exchange.messages.units import DAY
from marketdata.tape.tick import Tick, TickCommand

# By symbol, and then by a venue's name, an order's ref, or a kind of command.
_Standing: TypeAlias = dict[tuple[str, object], TickCommand]
_EARLY_BREAKERS: Final = "level 1 and 2 circuit breakers before --start left out"


def starting(
    ticks: Iterator[Tick], start: int, counts: Counter[str]
) -> tuple[list[Tick], Iterator[Tick]]:
    """Skips to `start`. Gives the quotes, halts and orders that stood then, and the rest."""
    standing: _Standing = {}
    begun: set[str] = set()  # the histories that have had a row
    for time, command in ticks:
        prelude = is_prelude(command) and command.symbol not in begun
        if time >= start and not (prelude and time // DAY == start // DAY):
            return [(start, stood) for stood in standing.values()], chain([(time, command)], ticks)
        if time // DAY < start // DAY:
            continue
        if isinstance(command, Recorded):
            _keep_recorded(standing, command)
            if not prelude:
                begun.add(command.symbol)
        elif isinstance(command, Quote):
            standing.pop((command.symbol, command.venue), None)
            if command.bid or command.ask:
                standing[command.symbol, command.venue] = command
        elif isinstance(command, SetBands):
            standing[command.symbol, "\0bands"] = command  # no venue has that name
        elif isinstance(command, TripBreaker) and command.level == 3:
            standing["", None] = command
        elif isinstance(command, TripBreaker):
            counts[_EARLY_BREAKERS] += 1  # to trip it now would halt the market for too long
        elif isinstance(command, Halt):
            standing[command.symbol, None] = command
        elif isinstance(command, Resume):
            standing.pop((command.symbol, None), None)
    return [], iter(())


def is_prelude(command: TickCommand) -> bool:
    """Whether it can be part of the book that a history finds, before its first row."""
    return isinstance(command, RecordedClear) or (
        isinstance(command, RecordedAdd) and command.older
    )


def _keep_recorded(standing: _Standing, command: Recorded) -> None:
    symbol = command.symbol
    if isinstance(command, RecordedClear):
        if (symbol, RecordedClear) in standing:
            for key in [key for key, stood in standing.items() if isinstance(stood, Recorded)]:
                if key[0] == symbol:
                    del standing[key]
        standing[symbol, RecordedClear] = command
    elif isinstance(command, RecordedAdd):
        standing.pop((symbol, command.old_ref), None)
        standing[symbol, command.ref] = _resized(command, command.quantity)
    elif isinstance(command, RecordedCancel):
        _take(standing, symbol, command.ref, command.quantity)
    elif isinstance(command, RecordedTrades):
        for ref, quantity, _ in command.executions:
            _take(standing, symbol, ref, quantity)
    elif isinstance(command, RecordedTrading):
        standing[symbol, RecordedTrading] = command


def _take(standing: _Standing, symbol: str, ref: int, quantity: int) -> None:
    add = standing.get((symbol, ref))
    if isinstance(add, RecordedAdd):
        if quantity < add.quantity:
            standing[symbol, ref] = _resized(add, add.quantity - quantity)
        else:
            del standing[symbol, ref]


def _resized(add: RecordedAdd, quantity: int) -> RecordedAdd:
    return RecordedAdd(
        add.symbol, add.ref, add.buy, quantity, add.price, NO_REF, add.older, add.firm
    )
