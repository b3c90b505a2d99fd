"""Where every tick enters the venue, from a tape or from the tick port."""

from __future__ import annotations

from collections.abc import Callable

from exchange.messages.commands import Command, Sale
from exchange.messages.recorded import RecordedTrades
from exchange.messages.units import DAY
from exchange.messages.view import MarketView
from pegboard.play.split_watch import warn_of_split
from pegboard.sequencing.agenda import Agenda


class TickIntake:
    """The tick port's host."""

    def __init__(self, agenda: Agenda) -> None:
        sequencer = agenda.sequencer
        self.view: MarketView = sequencer.view
        self.clock_mode = sequencer.clock.mode
        self.applied = 0
        self.late = 0  # behind a ticks clock, and so applied at its time
        self._sequencer = sequencer
        self._clock = sequencer.clock
        self._agenda = agenda
        self._turned_away = False
        self._opened: dict[str, int] = {}  # the day of each symbol's latest print

    def now(self) -> int:
        return self._clock.now()

    def has_time(self) -> bool:
        return self._sequencer.has_time()

    def later(self, resume: Callable[[], None]) -> None:
        if self._turned_away:
            self._agenda.after_waiting(resume)
        else:
            self._sequencer.later(resume)
        self._turned_away = False

    def admits(self, command: Command, time: int | None) -> bool:
        """Ask just before `submit_tick`. If not, commit, and ask again in a later turn."""
        admitted = self._agenda.catch_up(0 if time is None or self._clock.runs else time)
        self._turned_away = not admitted
        return admitted

    def submit_tick(self, command: Command, time: int | None) -> None:
        self.submit_at(command, self._clock.time if time is None else time)

    def submit_at(self, command: Command, time: int) -> None:
        """Under a clock that runs by itself, a tick's time means nothing here."""
        clock = self._clock
        if not clock.runs:
            if time > clock.time:
                self._agenda.leap(time)
            elif time < clock.time:
                self.late += 1
        self._sequencer.submit(command)
        self.applied += 1
        if isinstance(command, Sale) and command.fills:
            self._note_print(command.symbol, command.price)
        elif isinstance(command, RecordedTrades):
            self._note_print(command.symbol, command.executions[0][2])

    def _note_print(self, symbol: str, price: int) -> None:
        time = self._clock.time
        if self._opened.get(symbol) != time // DAY:
            self._opened[symbol] = time // DAY
            warn_of_split(self.view, symbol, price, time)

    def commit(self) -> None:
        self._agenda.fire_timers()
        self._sequencer.commit()
