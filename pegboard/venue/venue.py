"""The whole venue, wired together, with the operator's actions as plain methods."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exchange.messages.commands import AdvanceClock, BadCommand, Command, ListInstrument, Register
from exchange.messages.eastern import format_time
from exchange.messages.events import Event
from exchange.messages.view import MarketView
from gateway.gateway import Gateway
from marketdata.tape.port.ingest import TickPort
from pegboard.config.market import InstrumentTable, SessionTable
from pegboard.config.tables import Config
from pegboard.config.values import Address
from pegboard.journal.storage import Storage
from pegboard.lanes.lane import Lane
from pegboard.lanes.lockstep import Lockstep
from pegboard.play.away_markets import SyntheticMarket
from pegboard.play.intake import TickIntake
from pegboard.play.player import Player
from pegboard.play.residents.crowd import Crowd
from pegboard.sequencing.agenda import Agenda
from pegboard.sequencing.driver import Driver
from pegboard.sequencing.rollover import Rollover
from pegboard.sequencing.sequencer import Listener, Sequencer
from pegboard.sequencing.timekeeper import Timekeeper
from pegboard.time.clock import WALL
from pegboard.venue.ports import HttpPort, open_feed, open_ports
from pegboard.venue.preflight import contradicted, prepare
from pegboard.venue.reconcile import remembered
from pegboard.venue.reminders import OrderWatch, tell_of_waits

if TYPE_CHECKING:
    from marketdata.tape.playing.tape import Tape

_SESSIONS_NOTE = "added_sessions"
_SNAPSHOT_POLL_SECONDS = 0.1


class Venue:
    """`await start()`, and always `await close()`. Or with no event loop: `open`, and `release`.

    Making and starting it raise ConfigError, FolderError or TapeError. An action commits
    before it returns, or raises BadCommand having changed nothing. `on_failure` is called when
    the journal cannot be written, and should end the process.

    Actions on FIX sessions and faults are methods of `gateway` and `feed`.
    """

    def __init__(
        self, config: Config, on_failure: Callable[[Exception], None] = lambda error: None
    ) -> None:
        self.config = config
        self.addresses: dict[str, Address] = {}
        self.console_url = ""  # set by the HTTP server
        self._stack = AsyncExitStack()
        self._tasks: list[asyncio.Task[None]] = []
        self._is_open = False
        self.storage = Storage(config.venue)
        try:
            self._start = start = prepare(config, self.storage)
            self.feed = open_feed(config.feed, lambda: self.view)
        except BaseException:
            self.storage.close()
            raise
        self.journal, self.clock = self.storage.journal, start.clock
        self.sequencer = Sequencer(start.exchange, self.journal, self.clock, on_failure)
        self.view: MarketView = self.sequencer.view
        self.gateway = Gateway(config.venue.comp_id, self.sequencer)
        self.sequencer.add_outlet(self.gateway)
        self.sequencer.add_outlet(self.feed)
        self.rollover = Rollover(self.storage, self.sequencer, self.feed)
        timekeeper = Timekeeper(
            self.sequencer,
            config.clock.regular_hours_only,
            config.rules.rules(),
            self.rollover.end,
            self.rollover.begin,
        )
        self.agenda = Agenda(self.sequencer, timekeeper)
        self._driver = Driver(self.agenda, self._fail)
        self.lockstep = Lockstep(self.gateway, self.agenda, self.storage.durable)
        self.ticks = TickIntake(self.agenda)
        kept = self.journal if config.tape_paces_clock and self.storage.durable else None
        self.synthetic = SyntheticMarket(self.ticks, config.tape.seed, start.end, kept)
        self.rollover.on_begin.append(self.synthetic.refresh)
        self.player: Player | None = None
        self.lanes: dict[str, Lane] = {}

    @cached_property
    def stopping(self) -> asyncio.Future[None]:
        """Resolves when the venue should stop: with the error, if a task of its own raised one."""
        return asyncio.get_running_loop().create_future()

    def open(self) -> None:
        """Begins or resumes the day, and puts its sources on the agenda. `start` does this too.

        With no ports and no waiting: a tape at "max", and `agenda.take_turn()` while it is true.
        """
        self.agenda.at_once(self._open)

    def _open(self) -> None:
        self._open_day()
        table, tape = self.config.tape, self._start.tape
        if tape is not None and self.config.has_lockstep:
            self._list_all(tape)
        if tape is not None or table.synthetic:
            market = self.synthetic if tape is None else tape
            speed = table.speed or self.config.clock.speed
            paces = self.config.tape_paces_clock
            self.player = Player(market, table, speed, self.agenda, self.ticks, paces)
            self.player.on_end.append(lambda: self.feed.end_tape(self.clock.time))
            self.gateway.desk.on_order = OrderWatch(self.player).hear
        if self.config.residents.enabled:
            Crowd(self.config.residents, self.agenda)

    async def start(self, http: HttpPort | None = None) -> None:
        """`http` is needed if the config names that port, and closes with the venue."""
        self.open()
        if self.player is not None and self.config.tape.exit_at_end:
            self.player.on_end.append(lambda: self._run(self._stop_once_heard()))
        await self._start_market()
        self._run(tell_of_waits(self.lockstep))
        if self.storage.durable:
            self._run(self._take_snapshots())
        ticks = TickPort(self.ticks)
        for port in (ticks, http):
            if port is not None:
                self._stack.push_async_callback(port.close)
        self.addresses = await open_ports(
            self.config, self.gateway, self.feed, ticks, http, self._stack
        )

    def stop(self) -> None:
        if not self.stopping.done():
            self.stopping.set_result(None)

    async def close(self) -> None:
        self._driver.stop()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        try:
            await self._stack.aclose()
            if self._is_open and not self.sequencer.failed:
                self.sequencer.finish_clearing()
                await self.gateway.close()
                self.sequencer.turns.stop()
                self.journal.note("stopped_at", self.clock.now())
                self.sequencer.commit()
                if self.storage.durable:
                    self.rollover.snapshots.take_now()
            await self.feed.close()
        finally:
            self.release()

    def release(self) -> None:
        """Lets go of the files, and sends nothing."""
        self.sequencer.turns.stop()
        self.rollover.snapshots.abandon()
        if self._start.tape is not None:
            self._start.tape.close()
        self.storage.close()

    # The operator's actions

    def act(self, command: Command) -> list[Event]:
        """Quote, Sale, Halt, Resume, ClearSlow, SwitchQuoter, KillSwitch, SetLimits or Bust."""
        events = self.sequencer.apply(command)
        self.sequencer.commit()
        return events

    async def turn(self, to_act: bool) -> None:
        """Waits until the other sources have had theirs. Act at once after it."""
        await self.sequencer.turns.next_alone()
        while to_act and not (self.sequencer.is_clear() and self.agenda.is_settled()):
            self.sequencer.commit()
            await self.sequencer.turns.next_alone()

    async def settled(self) -> None:
        """Waits for the end of an action that goes on in turns."""
        while not self.agenda.is_settled():
            await self.sequencer.turns.next()

    def move_clock(self, time: int, in_turns: bool = False) -> None:
        if self.clock.mode == WALL:
            raise BadCommand("the wall clock cannot be moved")
        if time < self.clock.now():
            raise BadCommand(f"the clock is at {format_time(self.clock.time)}, and cannot go back")
        if in_turns:
            self.agenda.leap_in_turns(time)
        else:
            self.agenda.leap(time)
            self.act(AdvanceClock())

    def tape(self) -> Player:
        """For `pause`, `go`, `set_speed` and `status`."""
        if self.player is None:
            raise BadCommand("this venue plays no tape of its own")
        return self.player

    def add_instrument(self, table: InstrumentTable) -> None:
        self.act(ListInstrument(table.instrument()))
        self.synthetic.refresh()

    def add_session(self, table: SessionTable) -> None:
        taken = [each.comp_id for each in self.gateway.sessions()]
        if table.comp_id in taken + [each.session for each in self.view.participants()]:
            raise BadCommand(f"there is already a session {table.comp_id}")
        if table.lockstep and self.clock.mode == WALL:
            raise BadCommand("lockstep cannot hold the wall clock")
        if (participant := table.participant()) is not None:
            self.sequencer.submit(Register(participant))
        self._add_session(table)
        self.lockstep.begin()
        added = self.journal.notes.get(_SESSIONS_NOTE, [])
        self.journal.note(_SESSIONS_NOTE, [*added, table.model_dump(mode="json")])
        self.sequencer.commit()

    def reset_day(self) -> None:
        """Starts the same date again, with empty books and a new feed session."""
        self.rollover.end()
        self.rollover.begin()

    def listen(self, listener: Listener) -> None:
        """`listener(events)` is called after each commit that had any. It must not raise."""
        self.sequencer.listeners = [*self.sequencer.listeners, listener]

    def stop_listening(self, listener: Listener) -> None:
        self.sequencer.listeners = [each for each in self.sequencer.listeners if each != listener]

    # Starting

    def _open_day(self) -> None:
        start = self._start
        added = map(SessionTable.model_validate, self.journal.notes.get(_SESSIONS_NOTE, []))
        for table in {each.comp_id: each for each in (*added, *self.config.sessions)}.values():
            self._add_session(table)
        for name, value in (remembered(self.config), *start.notes.items()):
            self.journal.note(name, value)
        if start.recovered is None:
            self.rollover.begin(start.setup)
        else:
            self.rollover.resume()
            self.sequencer.finish_clearing()
            try:
                for command in start.setup:
                    self.sequencer.submit(command)
            except BadCommand as error:
                raise contradicted(self.storage, error) from None
            self.storage.accept(start.recovered)
            self.sequencer.commit()
            if start.recovered.difference is not None:
                self.rollover.snapshots.take_now()
            self.gateway.cancel_for_absent()
        self.lockstep.begin()
        self.rollover.on_begin.append(self.lockstep.begin)
        self._is_open = True

    def _add_session(self, table: SessionTable) -> None:
        self.gateway.add_session(table.settings())
        if (lane := self.lockstep.add(table)) is not None:
            self.lanes[table.comp_id] = lane

    def _list_all(self, tape: Tape) -> None:
        """A client in lockstep learns the symbols at its first step, before their first ticks."""
        for symbol in tape.symbols():
            if self.view.instrument(symbol) is None:
                with suppress(BadCommand):  # its ticks will be refused, and counted
                    self.sequencer.submit(ListInstrument(tape.instruments(symbol)[-1]))

    async def _start_market(self) -> None:
        """The ports open on the opening quotes, or wherever the agenda first has to wait."""
        self._driver.start()
        player, agenda = self.player, self.agenda
        while player and not (player.is_open or self.stopping.done()):
            if self.clock.held and agenda.next_time() > self.clock.time:
                break
            await self.sequencer.turns.next()

    async def _stop_once_heard(self) -> None:
        await self.feed.drained()
        self.stop()

    async def _take_snapshots(self) -> None:
        while True:
            await asyncio.sleep(_SNAPSHOT_POLL_SECONDS)
            self.sequencer.commit()
            if not self.sequencer.exchange.is_clearing():
                self.rollover.snapshots.poll()

    def _run(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.append(asyncio.create_task(work))
        self._tasks[-1].add_done_callback(self._task_ended)

    def _task_ended(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled() and (error := task.exception()):
            self._fail(error)

    def _fail(self, error: BaseException) -> None:
        if not self.stopping.done():
            self.stopping.set_exception(error)
