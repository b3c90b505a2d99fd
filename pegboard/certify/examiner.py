"""Plays the chosen cases against one client, and keeps their outcomes."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic

from exchange.messages.commands import Cancel, Refuse
from exchange.messages.reasons import Reason
from exchange.messages.view import OrderState
from gateway.codec.message import Fields, Message
from gateway.session.session import Session
from pegboard.certify.exam import Case, Exam, Need, Outcome
from pegboard.certify.sides.counterparty import sent
from pegboard.certify.verdicts import Failed, Gone, NotExercised, Result
from pegboard.certify.wire import Line

_LAST_WORDS = 20  # messages
_REFUSAL = Reason("FAULT_ON_REQUEST.certify", ("this order cannot be changed for a moment",))


class Examiner:
    """Make it before the venue starts, so that it misses nothing."""

    def __init__(self, exam: Exam, cases: list[Case], named: set[str]) -> None:
        self.exam = exam
        self.outcomes = [Outcome(case) for case in cases]
        self.playing: Outcome | None = None
        self.on_outcome: Callable[[Outcome], None] = lambda outcome: None
        self._named = named
        # Treatments go in whatever order the client's requests allow, one at a time.
        self._untreated = {each.case.name: each for each in self.outcomes if each.case.need}
        self._treating: Outcome | None = None
        exam.venue.gateway.desk.intercept = self._intercept

    def waiting_for(self) -> str:
        fix, playing = self.exam.fix, self.playing
        if playing is not None and playing.case.group == "feed":
            return "" if self.exam.feed.following() else "the subscriber"
        if fix.comp_id and fix.session.outbox is None:
            refusal = f" (a Logon was {fix.refusals[-1].note})" if fix.refusals else ""
            return f"{fix.comp_id} to log on{' again' if fix.logons else refusal}"
        if playing is not None:
            return ""
        return "; or ".join(dict.fromkeys(_need(each).words for each in self._untreated.values()))

    async def run(self) -> None:
        self.exam.counterparty.open()
        for outcome in self.outcomes:
            if outcome.case.need is None:
                await self._play(outcome)
            elif self._untreated:
                await self._give_treatments()
        self._blame_treatments()

    def stop(self) -> bool:
        """Whether that cut the run short."""
        unplayed = [outcome for outcome in self.outcomes if outcome.result is None]
        for outcome in unplayed:
            self._end(outcome, NotExercised("the run was stopped first"))
        return bool(unplayed)

    async def _play(self, outcome: Outcome) -> None:
        exam, case = self.exam, outcome.case
        is_feed = case.group == "feed"
        wire = exam.feed.wire if is_feed else exam.fix.wire
        self.playing = outcome
        exam.notes, exam.by_name = outcome.notes, case.name in self._named
        began, start = monotonic(), 0 if is_feed else len(wire.lines)
        try:
            if case.readies and not (is_feed or case.need):
                await exam.fix.ready()
                start = len(wire.lines)
            exam.fix.read_from_here()
            ending: str | Failed | NotExercised = await case.play(exam)
        except Failed as failure:
            ending = failure
            failure.lines = failure.lines or self._lines_of(outcome, start)
        except NotExercised as reason:
            ending = self._failure_if_abrupt(reason) or reason
        outcome.seconds = monotonic() - began
        self.playing = None
        self._end(outcome, ending)

    def _failure_if_abrupt(self, reason: NotExercised) -> Failed | None:
        """A client that hangs or crashes between two cases must not come out clean."""
        is_clean = all(each.result is not Result.FAILED for each in self.outcomes)
        if not (is_clean and isinstance(reason, Gone) and reason.is_abrupt):
            return None
        why = f"the client stopped answering; {reason}"
        return Failed(why, "It hangs, or has crashed.", self.exam.fix.wire.lines[-_LAST_WORDS:])

    def _lines_of(self, outcome: Outcome, start: int) -> list[Line]:
        exam = self.exam
        if outcome.case.group == "feed":
            return exam.feed.wire.lines[:]
        order = exam.conduct.orders.get(self._treated_id()) if outcome.case.need else None
        earlier = [line for line in order.lines if line.index < start] if order else []
        return earlier + exam.fix.wire.lines[start:]

    def _end(self, outcome: Outcome, ending: str | Failed | NotExercised) -> None:
        outcome.why = str(ending)
        if isinstance(ending, Failed):
            outcome.result, outcome.lines = Result.FAILED, ending.lines or []
            outcome.cause = ending.cause or outcome.case.cause
        else:
            outcome.result = Result.PASSED if isinstance(ending, str) else Result.NOT_EXERCISED
        self.on_outcome(outcome)

    # Treatments

    async def _give_treatments(self) -> None:
        exam = self.exam
        try:
            while self._untreated:
                outcome = await self._next_treatment()
                if order := exam.conduct.orders.get(self._treated_id()):
                    order.case = outcome.case.name
                await self._play(outcome)
                del self._untreated[outcome.case.name]
                self._treating = None
                self._blame_treatments()
            await exam.fix.linger()
        except NotExercised as reason:
            for outcome in self._untreated.values():
                why = f"it needs {_need(outcome).words}; {reason}"
                self._end(outcome, self._failure_if_abrupt(reason) or NotExercised(why))
            self._untreated.clear()

    async def _next_treatment(self) -> Outcome:
        seconds = self.exam.patience.client
        await self.exam.fix.observe(self._find_treatment, seconds)
        if self._treating is None:
            self.exam.has_run_dry = True
            raise NotExercised(f"timed out: none came within {seconds:g} s")
        return self._treating

    def _find_treatment(self) -> bool:
        if self._treating is None and self.exam.fix.is_up():
            for outcome in self._untreated.values():
                shares = _need(outcome).shares
                if shares and (order := self.exam.counterparty.resting(shares)):
                    self._begin(outcome, order, {})
                    break
        return self._treating is not None

    def _begin(self, outcome: Outcome, order: OrderState | None, request: Fields) -> None:
        self._treating, self.exam.order, self.exam.request = outcome, order, request

    def _treated_id(self) -> str:
        order = self.exam.order
        return self.exam.request.get(11, "") if order is None else sent(order).client_id

    def _intercept(self, session: Session, message: Message) -> bool:
        exam, kind, fields = self.exam, message.msg_type, message.fields
        if session.comp_id != exam.fix.comp_id or kind not in ("D", "F", "G"):
            return False
        if kind != "F":
            exam.counterparty.make_room(fields)
        order = exam.counterparty.working(fields.get(41, ""))
        if self._treating is None and (order is not None or kind == "D"):
            for outcome in self._untreated.values():
                if _need(outcome).kind == kind:
                    self._begin(outcome, order, fields)
                    try:
                        _need(outcome).first(exam)
                    except NotExercised:  # a later order may do
                        self._treating = None
                    break
        if kind != "F" or order is None or order.order_id != exam.refusing:
            return False
        cancel = Cancel(session.comp_id, fields[11], fields[41])
        exam.venue.sequencer.submit(Refuse(cancel, _REFUSAL))
        return True

    def _blame_treatments(self) -> None:
        """What the client does with an order counts against its treatment, however much later."""
        for outcome in self.outcomes:
            for finding in self.exam.conduct.findings.values():
                if finding.case == outcome.case.name and outcome.result is not Result.FAILED:
                    self._end(outcome, finding.failure)


def _need(outcome: Outcome) -> Need:
    assert outcome.case.need is not None
    return outcome.case.need
