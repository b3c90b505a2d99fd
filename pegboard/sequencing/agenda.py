"""All that happens at a time of the venue's clock, in one order that real time cannot change."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from exchange.messages.commands import STEP, AdvanceClock
from exchange.messages.eastern import LAST_TIME
from exchange.messages.units import NEVER
from pegboard.sequencing.sequencer import Sequencer
from pegboard.sequencing.timekeeper import Timekeeper

# The ranks. At one instant the core's timers come first, and then the sources in this order.
ROWS: Final = 1  # of a tape or a history
CROWD: Final = 2
ARRIVALS: Final = 3  # requests that were in flight reach the book
DELIVERIES: Final = 4  # and reports their clients
STEPS: Final = 5
END: Final = 6  # waits until the instant's steps are over


@final
class Slot:
    """A source's place on the agenda. Each `set` brings one call of `act`."""

    def __init__(self, agenda: Agenda, rank: int, act: Callable[[], None]) -> None:
        self.rank = rank
        self.act = act
        self.due: int = NEVER
        self._agenda = agenda

    def set(self, time: int) -> None:
        """`NEVER` takes it back. For a time that has passed, it acts at the present one."""
        self.due = time
        if not self._agenda.busy:
            self._agenda.changed()


@final
class Agenda:
    """While a source acts, the clock stands at its time. It submits, and leaves the commit to us.

    Speed, holds and the ends of turns decide only when the next thing happens, never what it is.
    Methods that run sources may change the day, so none is called amid a gateway's read.
    """

    def __init__(self, sequencer: Sequencer, timekeeper: Timekeeper) -> None:
        self.sequencer = sequencer
        self.clock = sequencer.clock
        self.busy = False
        self.paused = False  # by the operator
        self.waiting = False  # for a client in lockstep
        self.on_change: Callable[[], None] | None = None
        # Called when the clock has leapt: by the operator's hand, or over a night.
        self.on_leap: list[Callable[[], None]] = []
        self._timekeeper = timekeeper
        self._timers = Slot(self, 0, self.fire_timers)
        self._night = Slot(self, 0, self._pass_night)
        self._leap = Slot(self, 0, self._leap_on)
        self._leap_to = 0
        self._step_to = 0
        self._slots: list[Slot] = []
        self._parked: list[Callable[[], None]] = []

    def add(self, rank: int, act: Callable[[], None]) -> Slot:
        """Sources of one rank keep the order in which they were added."""
        slot = Slot(self, rank, act)
        self._slots.insert(len([each for each in self._slots if each.rank <= rank]), slot)
        return slot

    def pause(self, paused: bool) -> None:
        """A hold keeps the clock at its instant. What is due at that instant still happens."""
        self.paused = paused
        self._hold()

    def step(self, time: int) -> None:
        """While paused: all that is due up to `time` happens, in its usual order."""
        self._step_to = time
        self.clock.set_pace(time)
        self._hold()

    def wait(self, waiting: bool) -> None:
        self.waiting = waiting
        self._hold()
        while self._parked and not waiting:
            self.sequencer.later(self._parked.pop(0))

    def after_waiting(self, resume: Callable[[], None]) -> None:
        """A later turn, once no client holds the clock."""
        if self.waiting:
            self._parked.append(resume)
        else:
            self.sequencer.later(resume)

    def changed(self) -> None:
        if not self.busy:
            self.clock.horizon = self.next_time()
            if self.on_change is not None:
                self.on_change()

    def next_time(self) -> int:
        return self._next(0).due

    def at_once(self, work: Callable[[], None]) -> None:
        """The clock stands while it is done, however long that takes."""
        self._begin()
        try:
            work()
        finally:
            self._finish()

    def take_turn(self) -> bool:
        """Does what the clock allows, and commits. Returns whether the turn was too short."""
        sequencer, clock = self.sequencer, self.clock
        self._begin()
        try:
            while True:
                slot = self._next(0)
                if slot.due == NEVER or not clock.allows(slot.due):
                    return False
                if not sequencer.has_time():
                    return True
                self._run(slot)
        finally:
            self._finish()
            # What was applied before a source's error must still go out.
            if not sequencer.failed:
                sequencer.commit()

    def catch_up(self, time: int) -> bool:
        """Does what comes before a tick that somebody else brings. False if some is left."""
        sequencer, clock = self.sequencer, self.clock
        self._begin()
        try:
            while sequencer.has_time():
                slot = self._next(ROWS)
                if slot.due > clock.time and (self.waiting or not self._precedes(slot, time)):
                    return not self.waiting
                self._run(slot)
            return False
        finally:
            self._finish()

    def leap(self, time: int) -> None:
        """Timers and messages in flight keep their times on the way. The other sources are late."""
        self._begin()
        try:
            while self._step_towards(time):
                pass
            self._timekeeper.advance(time)
            self._leapt()
        finally:
            self._finish()

    def leap_in_turns(self, time: int) -> None:
        """The same, as the next thing on the agenda. It is over once that `is_settled`."""
        self._leap_to = time
        self.changed()

    def is_settled(self) -> bool:
        return not (self._leap_to or self.sequencer.exchange.is_clearing())

    def fire_timers(self) -> None:
        """One step of them. Their slot stays due until the last."""
        if self.sequencer.exchange.next_timer() <= self.clock.time:
            self.sequencer.submit(AdvanceClock(STEP))

    def _next(self, after: int, last: int = END) -> Slot:
        """The earliest, of the timers and of the ranks above `after` and up to `last`."""
        first = self._timers
        first.due = self.sequencer.exchange.next_timer()
        if self.sequencer.exchange.is_clearing():
            first.due = self.clock.time
            return first
        if self._leap_to and last == END:
            self._leap.due = self.clock.time
            return self._leap
        if self.waiting and last == END:
            last = STEPS
        for slot in self._slots:
            if slot.due < first.due and after < slot.rank <= last:
                first = slot
        clock = self.clock
        if clock.runs and first.due >= clock.limit:
            first = self._night
            first.due = clock.limit if clock.time < LAST_TIME - 1 else NEVER
        return first

    def _run(self, slot: Slot) -> None:
        clock, due = self.clock, slot.due
        if due < clock.limit:
            if due > clock.time:
                clock.time = due
        elif slot is not self._night:
            self._timekeeper.advance(due)
        slot.due = NEVER
        slot.act()

    def _pass_night(self) -> None:
        if self._timekeeper.pass_night():
            self._leapt()

    def _precedes(self, slot: Slot, time: int) -> bool:
        return slot.due < time or (slot.due == time and slot is self._timers)

    def _step_towards(self, time: int) -> bool:
        """False if nothing is left on the way."""
        slot = self._next(CROWD, DELIVERIES)
        if slot is self._night or not self._precedes(slot, time):
            return False
        self._run(slot)
        return True

    def _leap_on(self) -> None:
        time = self._leap_to
        if not self._step_towards(time) and self._timekeeper.advance_by_step(time):
            self._leap_to = 0
            self._leapt()
            self.sequencer.submit(AdvanceClock(STEP))

    def _leapt(self) -> None:
        for callback in self.on_leap:
            callback()

    def _hold(self) -> None:
        self.clock.hold(self.paused or self.waiting)
        self.clock.step_to = 0 if self.waiting else self._step_to
        self.changed()

    def _begin(self) -> None:
        self.busy = True
        self.clock.horizon = 0

    def _finish(self) -> None:
        self.busy = False
        self.changed()
