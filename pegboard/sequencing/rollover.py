"""A trading day's start and end: its journal, its feed session and its `StartDay`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from string import ascii_uppercase, digits

import structlog

from exchange.messages.commands import Command, StartDay
from exchange.messages.eastern import to_date
from exchange.messages.events import DayStarted
from marketdata.feed.feed import Feed
from pegboard.journal.bulk import sealed_state
from pegboard.journal.recorded_days import State
from pegboard.journal.snapshots import Snapshots
from pegboard.journal.storage import Storage
from pegboard.journal.stream import FEED
from pegboard.sequencing.sequencer import Sequencer
from pegboard.time.calendar import close_of, is_trading_day

# A feed session's name is the date, then the journal's number in two of these.
_DIGITS = digits + ascii_uppercase

log = structlog.get_logger()


class Rollover:
    def __init__(self, storage: Storage, sequencer: Sequencer, feed: Feed) -> None:
        self._folder = storage.folder
        self._journal = storage.journal
        self._sequencer = sequencer
        self._feed = feed
        self.snapshots = Snapshots(storage.folder, storage.journal, self._state)
        storage.journal.sent_parts.on_damage = sequencer.fail
        self.on_begin: list[Callable[[], None]] = []

    def resume(self) -> None:
        """After a restart, the feed's session goes on, unless its day is over."""
        self._start_feed_session()
        if str(to_date(self._sequencer.clock.time + 1)) > self._folder.today.date:
            self._feed.end_session()

    def end(self) -> None:
        self._sequencer.finish_clearing()
        self._feed.end_session()
        self._sequencer.commit()

    def begin(self, setup: Sequence[Command] = ()) -> None:
        """Opens the clock's date. The day before must have ended."""
        sequencer, time = self._sequencer, self._sequencer.clock.now()
        self.snapshots.abandon()
        self._journal.end_feed_session()
        try:
            self._folder.begin_day(str(to_date(time)), self._state())
            for command in setup:
                sequencer.submit(command)
            events = sequencer.apply(StartDay(close_of(time))) if is_trading_day(time) else []
            # The new feed session knows nothing of the old day's orders, so it hears of none.
            starts = [at for at, event in enumerate(events) if isinstance(event, DayStarted)]
            self._start_feed_session()
            self._feed.publish(events[starts[0] :] if starts else [])
            sequencer.write()
            self._folder.finish_beginning()
        except OSError as error:
            sequencer.fail(error)
        sequencer.commit()
        if starts:
            log.info("a trading day began", date=self._folder.today.date)
        for callback in self.on_begin:
            callback()

    def _start_feed_session(self) -> None:
        today = self._folder.today
        high, low = divmod(today.number % len(_DIGITS) ** 2, len(_DIGITS))
        name = today.date.replace("-", "") + _DIGITS[high] + _DIGITS[low]
        self._feed.start_session(name, self._journal.stream(FEED))

    def _state(self) -> State:
        return self._journal.state(
            self._sequencer.clock.time, sealed_state(self._sequencer.exchange)
        )
