"""Where every tick enters the venue, from a tape or from the tick port."""

from __future__ import annotations

from collections.abc import Callable

from exchange.messages.commands import Command
from exchange.messages.view import MarketView
from pegboard.sequencing.sequencer import Sequencer
from pegboard.sequencing.timekeeper import Timekeeper


class TickIntake:
    """The tick port's host."""

    def __init__(self, sequencer: Sequencer, timekeeper: Timekeeper) -> None:
        self.view: MarketView = sequencer.view
        self.clock_mode = sequencer.clock.mode
        self.applied = 0
        self.late = 0  # behind a ticks clock, and so applied at its time
        self._sequencer = sequencer
        self._clock = sequencer.clock
        self._timekeeper = timekeeper

    def now(self) -> int:
        return self._clock.now()

    def has_time(self) -> bool:
        return self._sequencer.has_time()

    def later(self, resume: Callable[[], None]) -> None:
        self._sequencer.later(resume)

    def admits(self, command: Command, time: int | None) -> bool:
        """Ask just before `submit_tick`. If not, commit, and ask again in a later turn."""
        return self._sequencer.has_time()

    def submit_tick(self, command: Command, time: int | None) -> None:
        if time is not None:
            self.reach(time)
        self._sequencer.submit(command)
        self.applied += 1

    def reach(self, time: int) -> None:
        """Under a clock that runs by itself, a tick's time means nothing here."""
        clock = self._clock
        if not clock.runs:
            if time > clock.time:
                self._timekeeper.advance(time)
            elif time < clock.time:
                self.late += 1

    def commit(self) -> None:
        self._timekeeper.fire_timers()
        self._sequencer.commit()
