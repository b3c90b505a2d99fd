"""One session's way to the book and back, in the venue's time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final, final

from exchange.messages.units import NEVER
from gateway.codec.message import Message, parse
from gateway.codec.validation import Validator
from gateway.gateway import Gateway
from gateway.session.session import Session
from pegboard.config.market import SessionTable
from pegboard.journal.stream import Stream
from pegboard.lanes.flight import Flight, Parcel
from pegboard.sequencing.agenda import ARRIVALS, DELIVERIES, Agenda

MOST_IN_FLIGHT: Final = 100_000
_MICROSECOND: Final = 1_000


def note_of(comp_id: str) -> str:
    """No CompID has a line break, so these names are no session's."""
    return f"lane\n{comp_id}"


@final
class Lane:
    """It is the session's `Detour`. In lockstep it also keeps the session's part in a step."""

    def __init__(
        self, table: SessionTable, gateway: Gateway, agenda: Agenda, durable: bool,
        on_news: Callable[[], None], on_answer: Callable[[], None],
    ) -> None:  # fmt: skip
        self.session: Session = gateway.acceptor.sessions[table.comp_id]
        self.lockstep = table.lockstep
        self.durable = durable
        self.step = table.step_ms * 1_000 * _MICROSECOND if table.lockstep else 0
        self.outbound = table.latency.outbound_us * _MICROSECOND
        self.is_far = bool(self.outbound or table.latency.jitter_us)
        self.quotes_can_wait = False  # for a step that comes anyway, since they cause none
        # A strategy in this process takes the place of these two. The first says if it was news.
        self.deliver: Callable[[str, str, str], bool] = self._send
        self.test: Callable[[int, int], None] | None = None
        self.attends = table.lockstep  # until it logs out
        self.present = False
        self.news = False  # it needs a step at this instant
        self.asked = ""  # the TestReqID that it has yet to answer
        self.next_multiple: int = NEVER
        self.stepped_at = 0
        self.steps = 0  # at that instant
        self._covered = 0  # how many of the held requests came before its answer
        self._probe = ""
        self._gateway = gateway
        self._clock = agenda.clock
        self._journal = agenda.sequencer.journal
        self._on_news = on_news
        self._on_answer = on_answer
        self._note = note_of(table.comp_id)
        latency = table.latency
        jitter, inbound = latency.jitter_us * _MICROSECOND, latency.inbound_us * _MICROSECOND
        self._held = Flight(self._store("held"), 0, 0, 0)
        self._in = Flight(self._store("in"), inbound, jitter, 2 * latency.seed)
        self._out = Flight(self._store("out"), self.outbound, jitter, 2 * latency.seed + 1)
        self._arrivals = agenda.add(ARRIVALS, self._arrive)
        self._deliveries = agenda.add(DELIVERIES, self._land)
        self.session.detour = self
        self._resume()

    def _store(self, name: str) -> Stream | None:
        return self._journal.stream(f"{self._note}\n{name}") if self.durable else None

    def _resume(self) -> None:
        notes = self._journal.notes
        if self.lockstep and notes.get(self._note):
            kept = notes[self._note]
            self.attends, self.news, self.asked, self._covered, self.next_multiple = kept
        elif not self.lockstep:
            self._covered = len(self._held.parcels)
            self.release()
        for name in sorted(notes):
            if name.startswith(f"{self._note}\n"):
                if self.lockstep:
                    self._gateway.desk.market_data.restore(self.session, notes[name])
                else:
                    self._journal.note(name, [])
        self.remember()
        self._arrivals.set(self._in.next_due())
        self._deliveries.set(self._out.next_due())

    def remember(self) -> None:
        if self.durable:
            state = (self.attends, self.news, self.asked, self._covered, self.next_multiple)
            self._journal.note(self._note, state if self.lockstep else ())

    # What the gateway tells it

    def carry_in(self, message: Message) -> None:
        parcel = Parcel(message.msg_type, "", "", message)
        if self.lockstep:
            self._held.put(parcel, self._clock.now())
            if not self.asked:
                self._has_news()
        else:
            self._in.put(parcel, self._clock.now())
            if len(self._in.parcels) == 1:
                self._arrivals.set(parcel.due)
        if len(self._held.parcels) + len(self._in.parcels) > MOST_IN_FLIGHT:
            self.dismiss(f"TOO_MANY: over {MOST_IN_FLIGHT:,} requests wait for the venue's clock")

    def carry_out(self, msg_type: str, body: str, route: str) -> None:
        now = self._clock.time
        if msg_type == "3" or (not self._out.parcels and self._out.due_if_sent(now) == now):
            self._hand_over(msg_type, body, route)
        else:
            self._out.put(Parcel(msg_type, body, route, None), now)
            if len(self._out.parcels) == 1:
                self._deliveries.set(self._out.next_due())

    def greeting(self) -> str:
        return f"LOCKSTEP step_ms={self.step // 1_000_000}" if self.lockstep else ""

    def is_awaited(self) -> bool:
        return self.attends and (len(self.asked) > 0 or not self.present)

    def on_logon(self) -> None:
        if self.lockstep:
            self.present = self.attends = True
            self._probe = ""
            if self.asked:
                self._send_test(self.asked)
            else:
                self._has_news()
            self.remember()
            self._on_answer()

    def on_heartbeat(self, test_id: str) -> None:
        if self.asked and test_id == self.asked:
            self._answered()
        elif self._probe and test_id == self._probe:
            self._probe = ""
            self._send_test(self.asked)

    def on_mending(self) -> None:
        """A gap fill may stand in for the step's TestRequest, or for its answer.

        To ask again at once could bring two answers, and the second would pass for that of the
        next step, if it has the same id. So it first asks something that has only one answer.
        """
        if self.asked:
            self._probe = f"SYNC {self.session.next_out}"
            self._send_test(self._probe)

    def on_disconnect(self, logged_out: bool) -> None:
        if self.lockstep:
            self.present = False
            if logged_out:
                self.attends = self.news = False
                self._answered()
            else:
                self._on_answer()

    def on_quotes(self) -> None:
        if not self.quotes_can_wait:
            self._on_news()

    def keep(self, symbol: str, subscriptions: list[Any]) -> None:
        self._journal.note(f"{self._note}\n{symbol}", subscriptions)

    # What lockstep asks of it

    def send_quotes(self) -> None:
        self._gateway.desk.market_data.send_held(self.session)

    def ask(self, test_id: str, sequence: int) -> None:
        """`asked` is set already, for all who are in this round."""
        if self.test is None:
            self._send_test(test_id)
        else:
            self.test(self._clock.time, sequence)
            self._answered()

    def release(self) -> None:
        """What came before its answer counts as sent now."""
        if self._covered:
            for _ in range(self._covered):
                self._in.put(self._held.take(), self._clock.time)
            self._covered = 0
            self.remember()
            self._arrivals.set(self._in.next_due())

    def dismiss(self, why: str) -> None:
        if self.test is not None:
            raise RuntimeError(why)
        if self.session.dismiss is not None:
            self.session.dismiss(why, False)

    def _answered(self) -> None:
        self.asked = self._probe = ""
        self._covered = len(self._held.parcels)
        self.remember()
        self._on_answer()

    def _has_news(self) -> None:
        if self.attends and not self.news:
            self.news = True
            self.remember()
            self._on_news()

    def _send_test(self, test_id: str) -> None:
        self.session.send("1", f"112={test_id}\x01")

    def _send(self, msg_type: str, body: str, route: str) -> bool:
        self.session.send_now(msg_type, body, route)
        return True

    def _hand_over(self, msg_type: str, body: str, route: str) -> None:
        if self.deliver(msg_type, body, route):
            self._has_news()

    def _land(self) -> None:
        parcel = self._out.take()
        self._hand_over(parcel.msg_type, parcel.text, parcel.route)
        self._deliveries.set(self._out.next_due())

    def _arrive(self) -> None:
        parcel, session, desk = self._in.take(), self.session, self._gateway.desk
        message = parcel.message
        if message is None:
            message = parse(parcel.text.encode("latin-1"))
            assert message is not None
            assert session.version is not None
            Validator(session.version, True).check(message)
        desk.act(session, message, parcel.sent_at if parcel.due > parcel.sent_at else 0)
        if session.outbox is None:
            desk.let_go(session)
        self._arrivals.set(self._in.next_due())
