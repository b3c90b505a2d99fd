"""Session cases about a connection's life: logon, quiet spells, reconnecting and logout."""

from __future__ import annotations

from itertools import pairwise
from time import time_ns

from exchange.messages.units import SECOND
from gateway.codec.message import parse, quoted
from gateway.codec.validation import Validator
from gateway.tables.fields import FIRST_USER_DEFINED
from gateway.tables.versions import BY_BEGIN_STRING
from pegboard.certify.cases.sources import SESSION_TESTS
from pegboard.certify.exam import Exam, Group
from pegboard.certify.sides.fix import of_kind
from pegboard.certify.verdicts import Failed, Gone, NotExercised
from pegboard.certify.wire import Line

OPENING = Group("session")
CLOSING = Group("session")
_LONGEST_INTERVAL = 60  # seconds; a longer one is waited out only for a case that is named
_TIMER_SLACK = 2  # seconds, since many engines look at their clocks once a second


@OPENING.case(
    f"{SESSION_TESTS} 1B",
    "A CompID, the password or a required field is wrong, or the answering Logon is not taken.",
    readies=False,
)
async def logs_on(exam: Exam) -> str:
    """The first message is a valid Logon, and the venue's answer to it is accepted."""
    fix = exam.fix
    try:
        await fix.ready()
    except Gone as gone:
        if fix.refusals or fix.logons:
            raise Failed(str(gone), lines=fix.wire.lines[:]) from gone
        raise
    exam.notes.extend({f"An earlier Logon was {line.note}." for line in fix.refusals[:3]})
    return f"FIX {fix.talk.version.name}, with a heartbeat of {fix.talk.heartbeat_seconds} s"


@CLOSING.case(
    f"{SESSION_TESTS} 6", "No timer watches for incoming messages, so a dead link goes unnoticed."
)
async def notices_silence(exam: Exam) -> str:
    """When the venue sends nothing for a heartbeat interval and a little more, the client sends
    a TestRequest."""
    fix, interval = exam.fix, _interval(exam)
    fix.send("0")
    began = time_ns()
    with fix.silence():
        line = await fix.require(
            lambda line: line.kind == "1" and line.time - began > interval * SECOND / 2,
            "a TestRequest",
            2 * interval + _TIMER_SLACK,
        )
    await fix.carries_on("the silence")
    return f"it sent a TestRequest after {(line.time - began) / SECOND:.1f} s"


@CLOSING.case(
    f"{SESSION_TESTS} 4a", "No timer sends Heartbeats, or it does not go by the Logon's HeartBtInt."
)
async def sends_heartbeats(exam: Exam) -> str:
    """When the client has sent nothing for a heartbeat interval, it sends a Heartbeat."""
    fix, interval = exam.fix, _interval(exam)
    most = 1.2 * interval + _TIMER_SLACK

    def is_heartbeat(line: Line) -> bool:
        return line.kind == "0" and not line[112]

    for before, line in pairwise(fix.since(0, lambda line: True)):
        if is_heartbeat(line) and (quiet := (line.time - before.time) / SECOND) <= most:
            return f"it sent one after {quiet:.1f} s"
    began = heard = time_ns()
    with fix.without_timers():
        while (time_ns() - heard) / SECOND <= most:
            if (heard - began) / SECOND > interval:
                raise NotExercised("the client was never quiet for a whole interval")
            fix.send("0")
            if came := await fix.next(lambda line: True, interval / 4):
                if is_heartbeat(came):
                    return f"it sent one after {(came.time - heard) / SECOND:.1f} s"
                heard = came.time
    raise Failed(f"with a HeartBtInt of {interval}, the client sent nothing for {most:g} s")


@CLOSING.case(
    "FIXT 1.1, Heartbeat (35=0)",
    "Nothing checks that the client's own TestRequest is answered.",
    slow=True,
)
async def gives_up_on_silence(exam: Exam) -> str:
    """When its TestRequest gets no answer either, the client takes the connection to be lost."""
    fix, most = exam.fix, 4 * _interval(exam) + _TIMER_SLACK
    fix.send("0")
    began = time_ns()
    with fix.silence():
        if not await fix.wire.until(lambda: not fix.is_up(), most):
            raise Failed(f"the client was still connected after {most} s of silence")
    return f"it disconnected after {(time_ns() - began) / SECOND:.1f} s"


@CLOSING.case(
    f"{SESSION_TESTS}s 1B and 2c",
    "Sequence numbers belong to the connection in the client, but in FIX they outlive it.",
)
async def keeps_numbers(exam: Exam) -> str:
    """After a lost connection the client logs on again, and both sequences go on."""
    fix, logons, start = exam.fix, len(exam.fix.logons), len(exam.fix.wire.lines)
    # It has surely read as far as the last TestRequest that it answered.
    tests = [line.number for line in fix.wire.lines if not line.incoming and line.kind == "1"]
    had = tests[-1] if tests and fix.answers_tests else 1
    fix.drop()
    try:
        await fix.ready()
    except Gone as gone:
        raise Failed(str(gone), "It does not reconnect, or waits longer than --timeout.") from gone
    logon, due = fix.logons[logons]
    if logon[141] == "Y" or fix.session.settings.reset_on_logon:
        raise NotExercised("the numbers are reset at each Logon, which is allowed")
    if logon.number < due:
        raise Failed(f"its Logon was numbered {logon.number} with no 141=Y, when {due} was due")
    for asked in fix.since(start, lambda line: line.kind == "2" and line.whole(7) < had):
        raise Failed(f"it had read up to {had}, yet asked again from {quoted(asked[7])}")
    return f"it came back with number {logon.number}"


@CLOSING.case(
    f"{SESSION_TESTS} 2c",
    "A low number is ignored or accepted, though messages may have been lost.",
)
async def number_too_low(exam: Exam) -> str:
    """A number that is too low, with no 43=Y, ends the connection."""
    fix, start = exam.fix, len(exam.fix.wire.lines)
    number = fix.send("0") - 1
    fix.send_frame(fix.frame("0", number, ""))
    if not await fix.wire.until(lambda: not fix.is_up(), exam.patience.answer):
        raise Failed(f"the client stayed connected after {number} came when {number + 2} was due")
    if not fix.since(start, of_kind("5")):
        exam.notes.append("It sent no Logout first. One that gives both numbers is recommended.")
    return "it disconnected"


@CLOSING.case(f"{SESSION_TESTS} 13b", "The socket is closed at a Logout, before it is answered.")
async def answers_logout(exam: Exam) -> str:
    """A Logout is answered by a Logout."""
    fix, talk = exam.fix, exam.fix.talk
    talk.log_out("the certification is over")
    talk.logout_deadline += int(exam.patience.answer * SECOND)
    exam.venue.sequencer.commit()
    await fix.require(of_kind("5"), "a Logout")
    return "it answered with a Logout"


@CLOSING.case(
    f"{SESSION_TESTS}s 2, 3 and 14",
    "The message is built for another FIX version, or by hand and not checked.",
    readies=False,
)
async def valid_messages(exam: Exam) -> str:
    """Every message is whole, and valid in the session's version of FIX."""
    fix = exam.fix
    if not fix.logons:
        await fix.ready()
    version = BY_BEGIN_STRING[fix.logons[0][0][8]]
    strict, tolerant = Validator(version, False), Validator(version, True)
    lines = [line for line in fix.wire.lines if line.raw and not line.note.startswith("refused")]
    own_tags: set[int] = set()
    for line in lines:
        if not line.incoming:
            if line.kind == "3":
                before = fix.wire.lines[max(0, line.index - 1) : line.index + 1]
                raise Failed(f"message {line[45]} was rejected: {line[58]}", lines=before)
            continue
        if line.note or (message := parse(line.raw)) is None:
            cause = "BodyLength and CheckSum count bytes, not characters, and each field has SOH."
            raise Failed(f"a garbled message was {line.note}", cause, [line])
        fault = strict.check(message)
        if fault is not None and (fault.tag or 0) >= FIRST_USER_DEFINED:
            own_tags.add(fault.tag or 0)
            fault = tolerant.check(message)
        if fault is not None:
            raise Failed(f"message {line.number} is invalid: {fault}", lines=[line])
    if own_tags:
        tags = ", ".join(map(str, sorted(own_tags)[:10]))
        exam.notes.append(f"It sends user-defined tags, which a venue must agree to: {tags}.")
    return f"all {sum(line.incoming for line in lines):,} were valid"


def _interval(exam: Exam) -> int:
    interval = exam.fix.talk.heartbeat_seconds
    if not interval:
        raise NotExercised("the client's HeartBtInt is 0, which asks for no heartbeats")
    if interval > _LONGEST_INTERVAL and not exam.by_name:
        raise NotExercised(f"at a HeartBtInt of {interval} it is slow, so ask for it by name")
    return interval
