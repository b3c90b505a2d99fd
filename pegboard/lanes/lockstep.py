"""Holds the clock until every session in lockstep has answered what it was sent."""

from __future__ import annotations

from typing import Final, final

from exchange.messages.eastern import format_nanos
from exchange.messages.events import Phase
from exchange.messages.units import DAY, HOUR, NEVER
from gateway.gateway import Gateway
from pegboard.config.market import SessionTable
from pegboard.journal.stream import FEED
from pegboard.lanes.feed_ends import FeedEnds
from pegboard.lanes.lane import Lane, note_of
from pegboard.sequencing.agenda import STEPS, Agenda, Slot
from pegboard.time.calendar import is_trading_day

MOST_STEPS_AN_INSTANT: Final = 10_000
_NOON: Final = 12 * HOUR


@final
class Lockstep:
    """In a round, all who have news are asked at once. When the last has answered, their requests
    set off in the order of the config. No round begins while somebody is away."""

    def __init__(self, gateway: Gateway, agenda: Agenda, durable: bool) -> None:
        self.rounds = 0
        self._lanes: list[Lane] = []
        self._gateway = gateway
        self._agenda = agenda
        self._clock = agenda.clock
        self._sequencer = agenda.sequencer
        self._durable = durable
        self._slot: Slot | None = None
        self._feed: FeedEnds | None = None

    def add(self, table: SessionTable) -> Lane | None:
        """A session with neither latency nor lockstep has no lane, unless it had one before."""
        journal = self._sequencer.journal
        if not (table.lockstep or table.latency.is_set or note_of(table.comp_id) in journal.notes):
            return None
        lane = Lane(table, self._gateway, self._agenda, self._durable, self._wake, self._settle)
        if lane.lockstep:
            if self._slot is None:
                self._slot = self._agenda.add(STEPS, self._act)
                self._agenda.on_leap.append(self._set_timers)
            if lane.outbound:
                if self._feed is None:
                    self._feed = FeedEnds(self._agenda)
                self._feed.reach = max(self._feed.reach, lane.outbound)
            self._lanes.append(lane)
        return lane

    def begin(self) -> None:
        """After sessions have been added, and when a day has begun."""
        if self._lanes:
            if self._feed is not None:
                self._feed.resume()
            self._set_timers()
            self._settle()

    def waiting_for(self) -> list[str]:
        return [lane.session.comp_id for lane in self._lanes if lane.is_awaited()]

    def _set_timers(self) -> None:
        now = self._clock.time
        for lane in self._lanes:
            if lane.step and not now <= lane.next_multiple < min(now + lane.step + 1, NEVER):
                lane.next_multiple = _multiple_from(now, lane.step)
                lane.remember()
        self._wake()

    def _wake(self) -> None:
        slot = self._slot
        if slot is not None and slot.due > self._clock.time:
            slot.set(self._clock.time)

    def _settle(self) -> None:
        """Somebody has answered, come or gone."""
        asking = waiting = False
        for lane in self._lanes:
            asking = asking or len(lane.asked) > 0
            waiting = waiting or lane.is_awaited()
        if not waiting:
            self._wake()
        if not asking:
            for lane in self._lanes:
                lane.release()
        if waiting != self._agenda.waiting:
            self._agenda.wait(waiting)

    def _act(self) -> None:
        if self._agenda.waiting:
            return
        now, due = self._clock.time, NEVER
        stepping: list[Lane] = []
        for lane in self._lanes:
            if not lane.quotes_can_wait or lane.news or lane.next_multiple <= now:
                lane.send_quotes()
            if lane.attends and (lane.news or lane.next_multiple <= now):
                stepping.append(lane)
            elif lane.attends:
                due = min(due, lane.next_multiple)
        assert self._slot is not None
        self._slot.set(due)
        if stepping:
            self._ask(stepping, now)

    def _ask(self, lanes: list[Lane], now: int) -> None:
        self.rounds += 1
        sequences = [self._sequence(lane, now) for lane in lanes]
        for index, lane in enumerate(lanes):
            lane.steps = lane.steps + 1 if lane.stepped_at == now else 1
            lane.stepped_at, lane.news = now, False
            lane.asked = "STEP" if lane.test else f"STEP {format_nanos(now)} {sequences[index]}"
            if lane.next_multiple <= now:
                night = now % DAY >= _NOON and self._sequencer.view.phase() is Phase.CLOSED
                lane.next_multiple = NEVER if night else _multiple_from(now + 1, lane.step)
            lane.remember()
        for index, lane in enumerate(lanes):
            if lane.steps > MOST_STEPS_AN_INSTANT:
                lane.steps = 0
                lane.dismiss(
                    f"TOO_MANY: {MOST_STEPS_AN_INSTANT:,} steps at {format_nanos(now)}. "
                    "Each answer brings another request, so the clock can never move"
                )
            else:
                lane.ask(lane.asked, sequences[index])
        self._settle()

    def _sequence(self, lane: Lane, now: int) -> int:
        if self._sequencer.view.phase() is Phase.CLOSED and not is_trading_day(now):
            return 1  # such a day has no feed
        if self._feed is None or not lane.outbound:
            return self._sequencer.journal.stream(FEED).next_out
        return self._feed.as_of(now - lane.outbound)


def _multiple_from(time: int, step: int) -> int:
    """Counted from midnight."""
    return time + (step - time % DAY % step) % step
