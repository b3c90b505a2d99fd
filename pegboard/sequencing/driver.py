"""Gives the agenda its turns in an event loop, each when real time has come to it."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from typing import Final, final

from exchange.messages.units import NEVER
from pegboard.sequencing.agenda import Agenda

# Event loops round shorter waits down to none, and a suspended machine makes longer ones late.
_SHORTEST_WAIT_SECONDS: Final = 0.001
_LONGEST_WAIT_SECONDS: Final = 1.0


@final
class Driver:
    def __init__(self, agenda: Agenda, on_error: Callable[[Exception], None]) -> None:
        self._agenda = agenda
        self._sequencer = agenda.sequencer
        self._on_error = on_error
        self._queued = False
        self._stopped = False
        self._alarm: asyncio.Handle | None = None

    def start(self) -> None:
        self._agenda.on_change = self._sequencer.on_earlier_timer = self._plan
        self._take_turn()

    def stop(self) -> None:
        self._stopped = True
        self._agenda.on_change = self._sequencer.on_earlier_timer = None
        if self._alarm is not None:
            self._alarm.cancel()

    def _plan(self) -> None:
        if self._queued or self._agenda.busy:
            return
        clock, due = self._agenda.clock, self._agenda.next_time()
        self._sequencer.alarm = clock.horizon = due
        if self._alarm is not None:
            self._alarm.cancel()
            self._alarm = None
        if due == NEVER:
            return
        if clock.allows(due):
            self._queued = True
            self._sequencer.later(self._take_turn)
        elif clock.speed and not clock.held:
            wait = min(max(clock.seconds_until(due), _SHORTEST_WAIT_SECONDS), _LONGEST_WAIT_SECONDS)
            self._alarm = asyncio.get_running_loop().call_later(wait, self._plan)

    def _take_turn(self) -> None:
        if self._stopped:
            return
        self._queued = True
        try:
            self._agenda.take_turn()
        except Exception as error:
            self.stop()
            self._on_error(error)
        else:
            self._queued = False
            self._plan()
