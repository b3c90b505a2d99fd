"""Moves the clock past the end of a day, and changes the day."""

from __future__ import annotations

from collections.abc import Callable

import structlog

from exchange.messages.commands import STEP, AdvanceClock
from exchange.messages.eastern import LAST_TIME, to_date
from exchange.messages.settings import Rules
from exchange.messages.units import DAY
from pegboard.sequencing.sequencer import Sequencer
from pegboard.time import hours
from pegboard.time.calendar import why_closed
from pegboard.time.clock import SIMULATED

log = structlog.get_logger()


class Timekeeper:
    """Its methods may commit, so none is called while the gateway is amid a read."""

    def __init__(
        self,
        sequencer: Sequencer,
        regular_hours_only: bool,
        rules: Rules,
        end_day: Callable[[], None],
        begin_day: Callable[[], None],
    ) -> None:
        self._sequencer = sequencer
        self._clock = sequencer.clock
        self._regular_only = regular_hours_only
        self._rules = rules
        self._end_day = end_day
        self._begin_day = begin_day
        self._set(self._clock.time)

    def advance(self, time: int) -> None:
        """Take the clock to `time`, unless it is past it. The next command fires the timers."""
        if time < self._clock.limit:
            self._clock.move_to(time)
            return
        time = self._landing(time)
        if time // DAY == self._clock.time // DAY:
            self._set(time)
            return
        self._run_out_the_day(0)
        self._end_day()
        self._set(time)
        if why := why_closed(time):
            log.warning("the venue is closed all day", date=str(to_date(time)), why=why)
            self._sequencer.submit(AdvanceClock())
        else:
            self._begin_day()

    def advance_by_step(self, time: int) -> bool:
        """The same, unless the old day ends too many orders for one step: then ask again."""
        if self._landing(time) // DAY > self._clock.time // DAY:
            time = self._landing(time)
            self._run_out_the_day(STEP)
            if self._sequencer.exchange.is_clearing():
                return False
        self.advance(time)
        return True

    def pass_night(self) -> bool:
        """A clock that runs by itself has come to its limit."""
        clock = self._clock
        if clock.mode == SIMULATED:
            return self.advance_by_step(
                hours.next_opening(clock.time, self._regular_only, self._rules)
            )
        return self.advance_by_step(max(clock.pace(), clock.limit))

    def _landing(self, time: int) -> int:
        skips = self._clock.mode == SIMULATED
        return hours.first_open_time(time, self._regular_only, self._rules) if skips else time

    def _run_out_the_day(self, most: int) -> None:
        clock = self._clock
        clock.limit = hours.midnight_after(clock.time)
        clock.move_to(clock.limit - 1)
        if self._sequencer.exchange.is_clearing() or self._sequencer.view.now() < clock.time:
            self._sequencer.submit(AdvanceClock(most))

    def _set(self, time: int) -> None:
        self._clock.move_to(time)
        if time >= LAST_TIME - 1:
            self._clock.limit = LAST_TIME
        elif self._clock.mode == SIMULATED:
            self._clock.limit = hours.skips_at(time, self._regular_only, self._rules)
        else:
            self._clock.limit = hours.midnight_after(time)
