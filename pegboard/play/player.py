"""Plays an away market into the venue, and keeps its position in the journal."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Final, final

import structlog

from exchange.messages.commands import AdvanceClock, BadCommand, ListInstrument
from exchange.messages.events import Event
from exchange.messages.order_reports import Accepted, Rejected
from exchange.messages.terms import Kind
from exchange.messages.units import DAY, NEVER, SECOND
from marketdata.tape.tick import TickCommand
from pegboard.config.tables import TapeTable
from pegboard.play.away_markets import Market
from pegboard.play.intake import TickIntake
from pegboard.sequencing.agenda import END, ROWS, Agenda
from pegboard.time.clock import WALL

PLAYED_NOTE: Final = "tape_played"
RELEASED_NOTE: Final = "tape_released"
_SHIFT_NOTE: Final = "tape_shift"
_GRACE_SECONDS: Final = 0.25  # lets the awaited session send the rest of its first orders
_SKIPS_AT_ONCE: Final = 500
_ROWS_BETWEEN_CHECKS: Final = 256
_REFUSALS_LOGGED: Final = 10

log = structlog.get_logger()


@dataclass(frozen=True)
class TapeStatus:
    synthetic: bool
    speed: float  # infinity is "max"
    paused: bool
    waiting_for: str  # a CompID
    finished: bool
    played: int
    refused: int
    progress: float  # from 0 to 1


@final
class Player:
    """The agenda's source of rows. A bad row raises TapeError from the agenda's turn.

    A ticks clock takes the tape's times and its speed. Under a clock that runs by itself the
    tape's times only space its rows, unless it `paces` that clock too.
    """

    def __init__(
        self, market: Market, table: TapeTable, speed: float, agenda: Agenda, intake: TickIntake,
        paces: bool = False,
    ) -> None:  # fmt: skip
        # Once the opening quotes stand, or the one that the tape is held at.
        self.is_open = False
        self.on_end: list[Callable[[], None]] = []
        self._market = market
        self._synthetic = not table.all_files
        self._exits = table.exit_at_end
        self._agenda = agenda
        self._sequencer = agenda.sequencer
        self._clock = agenda.clock
        self._journal = agenda.sequencer.journal
        self._intake = intake
        self._speed = speed
        self._paused = False
        self._played: int = 0 if self._synthetic else self._journal.notes.get(PLAYED_NOTE, 0)
        self._to_skip = self._noted = self._played
        if not self._synthetic:
            self._journal.before_write = self._note_position
        self._refused = 0
        self._finished = False
        self._listed: set[str] = set()
        self._symbol = ""
        self._rows = iter(market)
        self._next: TickCommand | None = None
        self._next_time = 0
        self._last_time = -1
        # The tape stood at `_set_to` when a clock that runs by itself read `_set_at`.
        self._set_to = 0
        self._set_at = 0
        self._paces = paces
        # What a clock that it paces is ahead of it by, which a restart must not change.
        resumes = paces and (self._synthetic or self._played > 0)
        self._shift: int | None = self._journal.notes.get(_SHIFT_NOTE) if resumes else None
        self._release: asyncio.Handle | None = None
        released = self._journal.notes.get(RELEASED_NOTE, False)
        self._waiting_for = "" if released else table.wait_for or ""
        self._holds_at_quote = table.paused or bool(self._waiting_for)
        self._kept_back = False  # the rest of that quote's instant
        self._step_to = -1  # the tape's time, up to which it plays although it is paused
        self._slot = agenda.add(ROWS, self._act)
        self._end = agenda.add(END, self._finish)
        agenda.on_leap.append(self._on_leap)
        if self._waiting_for:
            self._sequencer.listeners.append(self._listen)
        self._change(speed, False)
        if self._played:
            self._open()
        self._slot.set(self._clock.time)

    def status(self) -> TapeStatus:
        return TapeStatus(
            self._synthetic, self._speed, self._paused, self._waiting_for,
            self._finished, self._played, self._refused, self._market.progress(),
        )  # fmt: skip

    def outruns_real_time(self) -> bool:
        return self._speed > 1 and not self._finished

    def pause(self) -> None:
        self._change(self._speed, True)

    def go(self) -> None:
        if self._waiting_for:
            self._waiting_for = ""
            listeners = self._sequencer.listeners
            self._sequencer.listeners = [each for each in listeners if each != self._listen]
            self._journal.note(RELEASED_NOTE, True)
        if self._release is not None:
            self._release.cancel()
        self._kept_back = False
        self._change(self._speed, False)

    def step(self) -> None:
        if self._next is None:
            raise BadCommand("the tape has no more rows")
        self._step_to, self._kept_back = self._next_time, False
        self.pause()
        if self._paces or not self._clock.runs:
            self._agenda.step(max(self._slot.due, self._clock.time))
        else:
            self._set_to = self._next_time

    def set_speed(self, speed: float) -> None:
        self._change(speed, self._paused)

    def _change(self, speed: float, paused: bool) -> None:
        clock = self._clock
        now = clock.now()
        if clock.runs and not self._paces:
            if self._speed == math.inf:
                self._set_to = self._last_time
            elif not self._paused:
                played = min((now - self._set_at) * (self._speed / clock.speed), float(DAY))
                self._set_to = min(self._set_to + int(played), self._next_time)
            self._set_at = now
        else:
            if not self._finished:
                clock.set_speed(math.inf if self._holds_at_quote else speed)
            self._agenda.pause(paused)
        self._speed, self._paused = speed, paused
        if self._next is not None:
            self._schedule()

    def _on_leap(self) -> None:
        if self._clock.runs and self._next is not None:
            self._set_to, self._set_at = self._last_time, self._clock.time
            self._schedule()

    def _act(self) -> None:
        command = self._next
        if command is not None:
            self._apply(self._next_time, command)
        elif self._to_skip:
            count = min(self._to_skip, _SKIPS_AT_ONCE)
            self._to_skip -= count
            for _ in islice(self._rows, count):
                pass
            self._slot.set(self._clock.time)
            return
        for row in self._rows:  # compiled, `next` is a slow call
            self._next_time, self._next = row
            break
        else:
            self._next = None
            self._close()
            return
        if not (self.is_open or self._holds_at_quote) and 0 < self._last_time < self._next_time:
            self._open()
        self._schedule()

    def _schedule(self) -> None:
        clock, time = self._clock, self._next_time
        new_date = time // DAY != self._last_time // DAY  # the night takes no time
        if not clock.runs:
            if new_date or (self._played % _ROWS_BETWEEN_CHECKS == 1 and self._is_far_behind()):
                clock.set_pace(time)
            stays = self._paused and time > self._step_to and (self._kept_back or time < clock.time)
            self._slot.set(NEVER if stays else time)
            return
        if new_date:
            resumed = self._shift if self._last_time < 0 else None
            self._set_to, self._set_at = time, clock.time if resumed is None else time + resumed
        ahead = 0 if self._holds_at_quote else time - self._set_to
        if self._paces:
            if self._shift != self._set_at - self._set_to:
                self._shift = self._set_at - self._set_to
                self._journal.note(_SHIFT_NOTE, self._shift)
            self._slot.set(NEVER if self._kept_back else self._set_at + ahead)
        elif self._paused:
            self._slot.set(NEVER if time > self._step_to else clock.time)
        elif self._speed == clock.speed and clock.mode != WALL:
            self._slot.set(self._set_at + ahead)
        else:
            # A tape that is faster than the machine must not keep the clock back.
            due = self._set_at + int(min(ahead * (clock.speed / self._speed), 365.0 * DAY))
            self._slot.set(max(due, clock.pace()) if self.is_open else due)

    def _is_far_behind(self) -> bool:
        """As after a suspended laptop: it then goes on from where it is, rather than race."""
        return self._clock.pace() - self._next_time > self._speed * SECOND

    def _open(self) -> None:
        self.is_open = True
        if self._holds_at_quote:
            self._holds_at_quote = False
            self._kept_back = True
            self._set_to, self._set_at = self._last_time, self._clock.time
            self._change(self._speed, True)

    def _apply(self, time: int, command: TickCommand) -> None:
        try:
            symbol = command.symbol
            if symbol is not self._symbol:  # a file gives the very same string each time
                self._symbol = symbol
                if symbol not in self._listed and symbol:  # a circuit breaker has none
                    self._list(symbol)
            self._intake.submit_at(command, time)
        except BadCommand as error:
            self._refused += 1
            if self._refused <= _REFUSALS_LOGGED:
                log.warning("a tick was refused", tick=repr(command), cause=str(error))
        self._last_time = time
        self._played += 1
        if self._holds_at_quote and self._market.holds_after(command, self._played):
            self._open()

    def _note_position(self) -> None:
        if self._noted != self._played:
            self._noted = self._played
            self._journal.note(PLAYED_NOTE, self._played)

    def _list(self, symbol: str) -> None:
        self._listed.add(symbol)
        view = self._intake.view
        if view.instrument(symbol) is None:
            for instrument in self._market.instruments(symbol):
                if view.instrument(instrument.symbol) is None:
                    self._sequencer.submit(ListInstrument(instrument))

    def _close(self) -> None:
        self._open()
        self._slot.set(NEVER)
        clock = self._clock
        moves = self._synthetic or not clock.runs
        end = max(self._market.closing_time, clock.time) if moves else clock.time
        if not clock.runs:
            clock.set_pace(end)
        self._end.set(end)

    def _finish(self) -> None:
        clock = self._clock
        if self._paces or not clock.runs:
            if clock.time > self._intake.view.now():
                self._sequencer.submit(AdvanceClock())
            clock.set_speed(0.0)
        self._finished = True
        summary = self._market.summary()
        if self._market.has_history:
            summary.append(f"displaced shares: {self._intake.view.displaced():,}")
        log.info(
            "the tape has ended" + ("" if self._exits else ", and the venue stays up"),
            played=self._played,
            refused=self._refused,
            late=self._intake.late,
            summary=summary,
        )
        for callback in self.on_end:
            callback()

    def _listen(self, events: list[Event]) -> None:
        if any(map(self._is_awaited, events)):
            self.release_for(self._waiting_for)

    def release_for(self, session: str) -> None:
        if self._release is None and session == self._waiting_for:
            self._release = asyncio.get_running_loop().call_later(_GRACE_SECONDS, self.go)

    def _is_awaited(self, event: Event) -> bool:
        return (
            isinstance(event, (Accepted, Rejected))
            and event.order.session == self._waiting_for
            and event.order.kind is not Kind.QUOTER
        )
