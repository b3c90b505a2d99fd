"""The one ordered stream of commands: apply, write down, and only then send."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, NoReturn, Protocol, final

from librt.time import time as seconds_now

from exchange.exchange import Exchange
from exchange.inspector import Inspector
from exchange.messages.commands import STEP, AdvanceClock, BadCommand, Command, Sale
from exchange.messages.events import Event
from exchange.messages.tape_traded import TapeTraded
from pegboard.journal.stream import Stream
from pegboard.journal.writer import Journal
from pegboard.sequencing.turns import Turns
from pegboard.time.clock import Clock

Listener = Callable[[list[Event]], None]

TURN_NANOSECONDS: Final = 2_000_000
# Where each commit waits for the disk, shorter turns would spend most of their time waiting.
SYNCED_TURN_NANOSECONDS: Final = 10_000_000


class Outlet(Protocol):
    """The gateway or the feed."""

    def publish(self, events: list[Event]) -> None:
        """Encode and store, but send nothing."""

    def flush(self) -> None: ...


class Witness:
    """Hears of each entry as it is made. A base class, which compiled code calls directly."""

    def take(self, time: int, command: Command, events: list[Event]) -> None:
        raise NotImplementedError


class Stopped(Exception):
    """The state in memory is ahead of the journal, so nothing more may be applied or sent."""


@final
class Sequencer:
    """A source submits while it `has_time`, commits once, and leaves the rest for `later`.

    It is the gateway's Host.
    """

    def __init__(
        self,
        exchange: Exchange,
        journal: Journal,
        clock: Clock,
        on_failure: Callable[[Exception], None],
    ) -> None:
        self.exchange = exchange
        self.view = Inspector(exchange)
        self.journal = journal
        self.clock = clock
        self.failed = False
        self.turns = Turns(SYNCED_TURN_NANOSECONDS if journal.fsync else TURN_NANOSECONDS)
        self._turn_began = 0.0
        self._turn_seconds = 0.0
        # To drop one, assign a new list: a listener may do so while it is being called.
        self.listeners: list[Listener] = []
        # A commit that leaves a timer due before `alarm` calls `on_earlier_timer`.
        self.alarm = 0
        self.on_earlier_timer: Callable[[], None] | None = None
        self.witness: Witness | None = None
        self._on_failure = on_failure
        self._publishers: list[Listener] = []
        self._flushers: list[Callable[[], None]] = []
        self._unheard: list[Event] = []

    def add_outlet(self, outlet: Outlet) -> None:
        self._publishers.append(outlet.publish)
        self._flushers.append(outlet.flush)

    def store(self, comp_id: str) -> Stream:
        return self.journal.stream(comp_id)

    def has_time(self) -> bool:
        """Whether the turn has room for more. The first call after a commit begins one."""
        now = seconds_now()  # the cheapest clock; one that is set back only ends a turn
        if not self._turn_began:
            self._turn_began, self._turn_seconds = now, self.turns.length / 1e9
        return 0.0 <= now - self._turn_began < self._turn_seconds

    def later(self, resume: Callable[[], None]) -> None:
        self.turns.later(resume)

    def is_clear(self) -> bool:
        """Fires the timers that are due. False while many orders are ending, a step at a time."""
        exchange = self.exchange
        if exchange.next_timer() > self.clock.now():
            return True
        if not exchange.is_clearing():
            self.submit(AdvanceClock(STEP))
        return not exchange.is_clearing()

    def holds_up(self, comp_id: str) -> bool:
        return self.exchange.holds_up(comp_id)

    def lets_by(self, command: Command) -> bool:
        return self.exchange.lets_by(command)

    def finish_clearing(self) -> None:
        """At once, as before the state is stored."""
        if self.exchange.is_clearing():
            self._apply_at(AdvanceClock(), self.exchange.next_timer())

    def submit(self, command: Command) -> None:
        self.apply(command)

    def apply(self, command: Command) -> list[Event]:
        """Like `submit`. Nobody outside may learn of the events before the commit."""
        if self.failed:
            raise Stopped
        time = self.clock.now()
        if self.exchange.next_timer() <= time and not isinstance(command, AdvanceClock):
            if self.exchange.is_clearing() and self.exchange.lets_by(command):
                return self._apply_at(command, self.exchange.next_timer())
            # In an entry of their own, so that no story blames the command for what timers did.
            self._apply_at(AdvanceClock(), time)
        return self._apply_at(command, time)

    def _apply_at(self, command: Command, time: int) -> list[Event]:
        try:
            last_sale = isinstance(command, Sale) and self.exchange.is_last_sale(command)
            events = self.exchange.apply(command, time)
            if self.journal.keeps_entries:
                self.journal.record(time, command, events)
            if self.witness is not None:
                self.witness.take(time, command, events)
            if isinstance(command, Sale):
                self._tell_of_sale(command, time, last_sale)
            if events:
                for publish in self._publishers:
                    publish(events)
                if self.listeners:
                    self._unheard.extend(events)
        except BadCommand:
            raise
        except Exception as error:
            self.fail(error)
        return events

    def _tell_of_sale(self, sale: Sale, time: int, last_sale: bool) -> None:
        told: list[Event] = [
            TapeTraded(time, sale.symbol, sale.price, sale.quantity, sale.venue, last_sale)
        ]
        for publish in self._publishers:
            publish(told)

    def write(self) -> None:
        """The first half of a commit."""
        if self.failed:
            raise Stopped
        try:
            self.journal.write(self.clock.time)
        except Exception as error:
            self.fail(error)

    def commit(self) -> None:
        if self._turn_began and not self.has_time():
            self.turns.overran = True
        self._turn_began = 0.0
        self.write()
        for flush in self._flushers:
            flush()
        if self.exchange.next_timer() < self.alarm and self.on_earlier_timer is not None:
            self.on_earlier_timer()
        if self._unheard:
            events = self._unheard
            self._unheard = []
            for listener in self.listeners:
                listener(events)

    def fail(self, error: Exception) -> NoReturn:
        self.failed = True
        self._on_failure(error)
        raise Stopped from error
