"""Moves the clock, fires the core's timers when they are due, and changes the day."""

from __future__ import annotations

import asyncio
from collections.abc import Callable

import structlog

from exchange.messages.commands import AdvanceClock
from exchange.messages.eastern import to_date
from exchange.messages.units import DAY
from pegboard.sequencing.sequencer import Sequencer
from pegboard.time import hours
from pegboard.time.calendar import why_closed
from pegboard.time.clock import SIMULATED

# Event loops round shorter waits down to none, and a suspended machine makes longer ones late.
_SHORTEST_WAIT_SECONDS = 0.001
_LONGEST_WAIT_SECONDS = 1.0

log = structlog.get_logger()


class Timekeeper:
    """Its methods may commit, so none is called while the gateway is amid a read."""

    def __init__(
        self,
        sequencer: Sequencer,
        regular_hours_only: bool,
        end_day: Callable[[], None],
        begin_day: Callable[[], None],
    ) -> None:
        self._sequencer = sequencer
        self._clock = sequencer.clock
        self._regular_only = regular_hours_only
        self._end_day = end_day
        self._begin_day = begin_day
        self._alarm: asyncio.TimerHandle | None = None
        self._set(self._clock.time)

    def start(self) -> None:
        if self._clock.runs:
            self._sequencer.on_earlier_timer = self._set_alarm
            self._ring()

    def stop(self) -> None:
        self._sequencer.on_earlier_timer = None
        if self._alarm is not None:
            self._alarm.cancel()

    def advance(self, time: int) -> None:
        """Take the clock to `time`, unless it is past it. The next command fires the timers."""
        if time < self._clock.limit:
            self._clock.move_to(time)
            return
        if self._clock.mode == SIMULATED:
            time = hours.first_open_time(time, self._regular_only)
        if time // DAY == self._clock.time // DAY:
            self._set(time)
            return
        self._clock.limit = hours.midnight_after(self._clock.time)
        self._clock.move_to(self._clock.limit - 1)
        self._sequencer.submit(AdvanceClock())
        self._end_day()
        self._set(time)
        if why := why_closed(time):
            log.warning("the venue is closed all day", date=str(to_date(time)), why=why)
            self._sequencer.submit(AdvanceClock())
        else:
            self._begin_day()

    def jump(self, time: int) -> None:
        """The operator's move, with all that it brings about."""
        self.advance(time)
        self._sequencer.submit(AdvanceClock())
        self._sequencer.commit()
        if self._clock.runs:
            self._set_alarm()

    def fire_timers(self) -> None:
        if self._sequencer.exchange.next_timer() <= self._clock.now():
            self._sequencer.submit(AdvanceClock())

    def _set(self, time: int) -> None:
        self._clock.move_to(time)
        if self._clock.mode == SIMULATED:
            self._clock.limit = hours.skips_at(time, self._regular_only)
        else:
            self._clock.limit = hours.midnight_after(time)

    def _ring(self) -> None:
        time = self._clock.unlimited()
        if time >= self._clock.limit:
            if self._clock.mode == SIMULATED:
                time = hours.next_opening(self._clock.time, self._regular_only)
            self.advance(time)
        self.fire_timers()
        self._sequencer.commit()
        self._set_alarm()

    def _set_alarm(self) -> None:
        if self._alarm is not None:
            self._alarm.cancel()
        due = min(self._sequencer.exchange.next_timer(), self._clock.limit)
        self._sequencer.alarm = due
        wait = max(self._clock.seconds_until(due), _SHORTEST_WAIT_SECONDS)
        loop = asyncio.get_running_loop()
        self._alarm = loop.call_later(min(wait, _LONGEST_WAIT_SECONDS), self._ring)
