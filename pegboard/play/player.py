"""Plays an away market into the venue, and keeps its position in the journal."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import structlog

from exchange.messages.commands import AdvanceClock, BadCommand, ListInstrument, Quote
from exchange.messages.events import Event
from exchange.messages.order_reports import Accepted, Rejected
from exchange.messages.terms import Kind
from exchange.messages.units import SECOND
from marketdata.tape.playing.pacing import Pacer
from marketdata.tape.tick import Tick, TickCommand
from pegboard.config.tables import TapeTable
from pegboard.play.away_markets import Market
from pegboard.play.intake import TickIntake
from pegboard.sequencing.sequencer import Sequencer

PLAYED_NOTE = "tape_played"
RELEASED_NOTE = "tape_released"
_GRACE_SECONDS = 0.25  # lets the awaited session send the rest of its first orders
_FLOW_SECONDS = 0.02
_SKIPS_A_TURN = 500
_REFUSALS_LOGGED = 10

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


class Player:
    def __init__(
        self, market: Market, table: TapeTable, speed: float, sequencer: Sequencer,
        intake: TickIntake,
    ) -> None:  # fmt: skip
        self._market = market
        self._synthetic = not table.files
        self._sequencer = sequencer
        self._journal = sequencer.journal
        self._intake = intake
        self._speed = speed
        # Done once the opening quotes stand, or the one that the tape is held at.
        self.opened: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._played: int = 0 if self._synthetic else self._journal.notes.get(PLAYED_NOTE, 0)
        self._refused = 0
        self._is_open = False
        self._finished = False
        self._listed: set[str] = set()
        self._next_time = 0
        self._release: asyncio.TimerHandle | None = None
        released = self._journal.notes.get(RELEASED_NOTE, False)
        self._waiting_for = "" if released else table.wait_for or ""
        self._holds_at_quote = table.paused or bool(self._waiting_for)
        self._pacer = Pacer(math.inf if self._holds_at_quote else speed)
        if self._waiting_for:
            sequencer.listeners.append(self._listen)
        if self._played:
            self._open()

    def status(self) -> TapeStatus:
        return TapeStatus(
            self._synthetic, self._pacer.speed, self._pacer.paused, self._waiting_for,
            self._finished, self._played, self._refused, self._market.progress(),
        )  # fmt: skip

    def pause(self) -> None:
        self._pacer.pause()

    def go(self) -> None:
        if self._waiting_for:
            self._waiting_for = ""
            listeners = self._sequencer.listeners
            self._sequencer.listeners = [each for each in listeners if each != self._listen]
            self._journal.note(RELEASED_NOTE, True)
        if self._release is not None:
            self._release.cancel()
        self._pacer.resume()

    def set_speed(self, speed: float) -> None:
        self._pacer.set_speed(speed)

    async def play(self) -> None:
        """Raises TapeError at a bad row."""
        ticks = iter(self._market)
        for skipped in range(0, self._played, _SKIPS_A_TURN):
            for _ in islice(ticks, min(_SKIPS_A_TURN, self._played - skipped)):
                pass
            await asyncio.sleep(0)
        flow = asyncio.create_task(self._let_time_flow())
        try:
            await self._pacer.play(
                self._announced(ticks), self._apply, self._end_turn, self._intake.admits
            )
        finally:
            flow.cancel()
        if self._market.closing_time > self._intake.now():
            while not self._intake.admits(AdvanceClock(), self._market.closing_time):
                await self._end_turn()
            self._intake.submit_tick(AdvanceClock(), self._market.closing_time)
            self._intake.commit()
        self._finished = True
        self._open()
        log.info(
            "the tape has ended, and the venue stays up",
            played=self._played,
            refused=self._refused,
            late=self._intake.late,
            summary=self._market.summary(),
        )

    async def _end_turn(self) -> None:
        self._intake.commit()
        await self._sequencer.turns.next()

    def _announced(self, ticks: Iterator[Tick]) -> Iterator[Tick]:
        for tick in ticks:
            if not self._is_open and 0 < self._next_time < tick[0] and not self._holds_at_quote:
                self._open()
            self._next_time = tick[0]
            yield tick

    def _open(self) -> None:
        if not self._is_open:
            self._is_open = True
            self.opened.set_result(None)
        if self._holds_at_quote:
            self._holds_at_quote = False
            self._pacer.set_speed(self._speed)
            self._pacer.pause()

    def _apply(self, time: int, command: TickCommand) -> None:
        try:
            if command.symbol not in self._listed:
                self._list(command.symbol, time)
            self._intake.submit_tick(command, time)
        except BadCommand as error:
            self._refused += 1
            if self._refused <= _REFUSALS_LOGGED:
                log.warning("a tick was refused", tick=repr(command), cause=str(error))
        self._played += 1
        if not self._synthetic:
            self._journal.note(PLAYED_NOTE, self._played)
        if self._holds_at_quote and isinstance(command, Quote):
            self._open()

    def _list(self, symbol: str, time: int) -> None:
        self._listed.add(symbol)
        view = self._intake.view
        if view.instrument(symbol) is None:
            self._intake.reach(max(time, self._intake.now()))
            for instrument in self._market.instruments(symbol):
                if view.instrument(instrument.symbol) is None:
                    self._sequencer.submit(ListInstrument(instrument))

    def _listen(self, events: list[Event]) -> None:
        if self._release is None and any(map(self._is_awaited, events)):
            self._release = asyncio.get_running_loop().call_later(_GRACE_SECONDS, self.go)

    def _is_awaited(self, event: Event) -> bool:
        return (
            isinstance(event, (Accepted, Rejected))
            and event.order.session == self._waiting_for
            and event.order.kind is not Kind.QUOTER
        )

    async def _let_time_flow(self) -> None:
        """Between two ticks of a paced tape the ticks clock runs on, so timers are not late."""
        clock, pacer = self._sequencer.clock, self._pacer
        while not clock.runs:
            played = self._played
            await asyncio.sleep(_FLOW_SECONDS)
            if played == self._played and not pacer.paused and pacer.speed != math.inf:
                step = int(min(_FLOW_SECONDS * pacer.speed, 86_400) * SECOND)
                clock.move_to(min(clock.time + step, self._next_time, clock.limit - 1))
                self._intake.commit()
