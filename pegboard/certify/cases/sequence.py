"""Session cases about sequence numbers: gaps, resends, duplicates and resets."""

from __future__ import annotations

from gateway.codec.message import quoted
from gateway.tables.names import MEANINGS, label
from pegboard.certify.cases.sources import SESSION_TESTS
from pegboard.certify.exam import Exam, Group
from pegboard.certify.sides.fix import FixSide, answer_to, of_kind
from pegboard.certify.verdicts import Failed, NotExercised
from pegboard.certify.wire import Line

GROUP = Group("session")
_MOST_ASKED_FOR = 50
_NEVER_RESENT = ("0", "1", "2", "5", "A")
_CHANGED_BY_A_RESEND = (9, 10, 43, 52, 89, 93, 97, 122, 369)


@GROUP.case(
    f"{SESSION_TESTS} 4b",
    "TestRequests are not handled, or their TestReqID is not copied as text into the Heartbeat.",
)
async def answers_test_request(exam: Exam) -> str:
    """A TestRequest is answered by a Heartbeat with the same TestReqID (112)."""
    fix = exam.fix
    test_id = fix.send_test()
    await fix.require(answer_to(test_id), f"a Heartbeat with 112={test_id}")
    fix.answers_tests = True
    return "the Heartbeat had the TestRequest's id"


@GROUP.case(
    f"{SESSION_TESTS} 2b",
    "MsgSeqNum is not compared with the next number that is expected, on every message.",
)
async def asks_for_gap(exam: Exam) -> str:
    """Numbers that are skipped are asked for by one ResendRequest, from the first of them."""
    fix, start = exam.fix, len(exam.fix.wire.lines)
    first = fix.skip(3)
    fix.send("0", times=3)
    asked = await fix.require(of_kind("2"), f"a ResendRequest from {first}")
    begin, end = asked.whole(7), asked.whole(16)
    if not 0 < begin <= first or (end != 0 and end < first):
        raise Failed(
            f"{first} to {first + 2} were missing, but 7 was {quoted(asked[7])} and 16 was "
            f"{quoted(asked[16])}",
            "BeginSeqNo must be the number that was expected, not the one that came.",
        )
    if begin < first:
        exam.notes.append(f"It asked from {begin}, though it had all before {first}.")
    await fix.carries_on("the gap was filled")
    requests = fix.since(start, lambda line: line.kind == "2" and line.whole(7) <= first)
    if len(requests) > 1:
        raise Failed(
            f"the client asked {len(requests)} times for the same gap",
            "Each message above the gap sets off a request: none is remembered as outstanding.",
        )
    return f"it asked once, from {begin}"


@GROUP.case(
    f"{SESSION_TESTS}s 8 and 2g",
    "ResendRequests are not handled, or the answer does not cover every number that was asked for.",
)
async def serves_resend(exam: Exam) -> str:
    """A ResendRequest gets application messages again, under their own numbers and with 43=Y and
    122, and gap fills in place of session messages."""
    exam.can_resend = False
    covered = await _ask_for_resend(exam)
    await exam.fix.carries_on("its resend")
    exam.can_resend = True
    return covered


@GROUP.case(
    f"{SESSION_TESTS} 20",
    "A ResendRequest above a gap waits its turn like other messages, so both sides wait for ever.",
)
async def gaps_both_ways(exam: Exam) -> str:
    """A ResendRequest is served even while the client waits for the answer to its own."""
    if not exam.can_resend:
        raise NotExercised("it needs the client to serve a plain resend, which it did not")
    with exam.fix.withholding_resends():
        first = await _open_gap(exam.fix, 2)
        await _ask_for_resend(exam)
    exam.fix.resend(first)
    await exam.fix.carries_on("both gaps were filled")
    return "it served our request while its own was open"


@GROUP.case(
    f"{SESSION_TESTS} 10a",
    "A gap fill's NewSeqNo is applied without checking its own MsgSeqNum, as if it were a reset.",
)
async def gap_inside_resend(exam: Exam) -> str:
    """A message that is lost within a resend is not passed over."""
    fix = exam.fix
    with fix.withholding_resends():
        first = await _open_gap(fix, 4)
        lost = first + 1
        fix.fill_gap(first, lost)
        fix.fill_gap(lost + 1, fix.session.next_out)
        # Where the client asks from next shows where it believes that it stands.
        fix.skip(1)
        fix.send("0")
        asked = await fix.next(of_kind("2"), exam.patience.watch)
        if asked is not None and asked.whole(7) > lost:
            raise Failed(f"{lost} never came, yet the client asked only from {asked.whole(7)}")
    if not fix.is_up():
        exam.notes.append("It disconnected. Asking again would mend the gap sooner.")
        return f"it did not go past {lost}"
    if asked is None:
        exam.notes.append("It waited on its first request. Asking again would be safer.")
    fix.resend(lost)
    await fix.carries_on("the lost message came")
    return f"it did not go past {lost}"


@GROUP.case(
    f"{SESSION_TESTS}s 2d and 3b",
    "CheckSum is not checked, or a garbled message is counted, rejected or taken to be fatal.",
)
async def ignores_garbled(exam: Exam) -> str:
    """A message with a wrong CheckSum is ignored, and its number is not counted."""
    fix, start = exam.fix, len(exam.fix.wire.lines)
    fix.need_answers()
    test_id = fix.new_test_id()
    frame = fix.frame("1", fix.session.next_out, f"112={test_id}\x01")
    wrong = (int(frame[-4:-1]) + 1) % 256
    fix.send_frame(frame[:-4] + b"%03d\x01" % wrong, "its CheckSum is wrong")
    went_on = await fix.is_answering()
    for reply in fix.since(start, lambda line: answer_to(test_id)(line) or line.kind == "3"):
        raise Failed(f"the client {_did(reply)} a message with a wrong CheckSum")
    if not went_on:
        raise Failed("after a garbled message, it did not take a good one with the same number")
    return "it took the next message under the same number"


@GROUP.case(
    f"{SESSION_TESTS} 2e", "PossDupFlag (43) is not looked at when a number is lower than expected."
)
async def ignores_duplicate(exam: Exam) -> str:
    """A message with 43=Y and a number that has been seen is ignored."""
    fix = exam.fix
    fix.need_answers()
    number, first_sent = fix.session.next_out, fix.stamp()
    test_id = fix.send_test()
    answered = await fix.require(answer_to(test_id), "the answer to a TestRequest")
    fix.send_frame(fix.frame("1", number, f"112={test_id}\x01", first_sent))
    await fix.carries_on("a possible duplicate")
    for reply in fix.since(
        answered.index + 1, lambda line: line[112] == test_id or line.kind == "3"
    ):
        raise Failed(f"the client {_did(reply)} a duplicate of message {number}")
    return "it did not act twice"


@GROUP.case(
    f"{SESSION_TESTS} 11a",
    "A SequenceReset with no GapFillFlag is ignored, or is held to its own MsgSeqNum.",
)
async def accepts_sequence_reset(exam: Exam) -> str:
    """A SequenceReset that is no gap fill sets the next number, whatever its own number is."""
    fix, start = exam.fix, len(exam.fix.wire.lines)
    fix.need_answers()
    first = fix.skip(10)
    fix.send_frame(fix.frame("4", first + 5, f"36={first + 10}\x01"))
    await fix.carries_on("the reset")
    for reply in fix.since(start, lambda line: line.kind in ("2", "3")):
        name = MEANINGS[35][reply.kind]
        raise Failed(f"told to go on from {first + 10}, the client sent a {name}")
    return f"it went on from {first + 10}"


def _did(reply: Line) -> str:
    return "rejected" if reply.kind == "3" else "acted on"


async def _open_gap(fix: FixSide, numbers: int) -> int:
    first = fix.skip(numbers)
    fix.send("0")
    asked = await fix.next(of_kind("2"))
    if asked is None or not 0 < asked.whole(7) <= first:
        raise NotExercised("it needs the client to ask for a gap, which it did not")
    return first


async def _ask_for_resend(exam: Exam) -> str:
    fix = exam.fix
    last = max(fix.originals)
    due = first = max(min(fix.originals), last - _MOST_ASKED_FOR + 1)
    fix.send("2", f"7={first}\x0116=0\x01")
    resent = 0
    while due <= last:
        line = await fix.require(
            lambda line: 0 < line.number <= last or line.kind == "4",
            f"message {due}, or a gap fill,",
        )
        if line.kind == "4" and line[123] != "Y":
            raise Failed(
                "the client answered with a SequenceReset that is no gap fill",
                "GapFillFlag (123) is not set. A plain reset is for disasters, and loses messages.",
            )
        if line[43] != "Y":
            raise Failed(
                f"the resend's {MEANINGS[35].get(line.kind, 'message')} {line.number} had no 43=Y",
                "PossDupFlag is not set on all that answers a ResendRequest, gap fills too.",
            )
        if line.number > due:
            raise Failed(f"the resend went on with {line.number}, and left out {due}")
        if line.kind == "4":
            _check_gap_fill(exam, line)
            due = max(due, line.whole(36))
        else:
            _check_resent(line, fix.originals.get(line.number))
            due, resent = max(due, line.number + 1), resent + 1
    start = len(fix.wire.lines)
    if fix.answers_tests and fix.session.serves_resends and await fix.is_answering():
        for line in fix.since(start, lambda line: line[43] != "Y" and 0 < line.number < due):
            raise Failed(
                f"a gap fill said that {due} was next, but {line.number} came",
                "NewSeqNo must be the next number that the client sends.",
            )
    return f"it covered {first} to {last}: {resent} resent, and the rest by gap fills"


def _check_gap_fill(exam: Exam, line: Line) -> None:
    if line.whole(36) <= line.number:
        raise Failed(
            f"the gap fill numbered {line.number} has NewSeqNo {quoted(line[36])}",
            "A gap fill takes the first number that it replaces, and names the one after the last.",
        )
    notes = (
        [] if line[122] else ["Its gap fills have no OrigSendingTime (122); some venues insist."]
    )
    for number, original in exam.fix.originals.items():
        if line.number <= number < line.whole(36) and original.kind in ("D", "F", "G"):
            notes.append("It gap-filled orders. That is allowed, but a lost one then stays lost.")
            break
    exam.notes.extend(note for note in notes if note not in exam.notes)


def _check_resent(line: Line, original: Line | None) -> None:
    if line.kind in _NEVER_RESENT:
        raise Failed(
            f"the client resent a {MEANINGS[35][line.kind]}",
            "Stored messages are all replayed. Session messages, but for Reject, are gap-filled.",
        )
    timing = "OrigSendingTime must be the message's first SendingTime."
    if not line[122]:
        raise Failed(f"message {line.number} came again without {label(122)}", timing)
    if original is None:
        return
    if line[122][:17] != original[52][:17]:  # to the second
        why = f"{label(122)} is {quoted(line[122])}, but it was sent at {quoted(original[52])}"
        raise Failed(why, timing, [original, line])
    for tag in sorted(line.fields.keys() | original.fields.keys()):
        if tag not in _CHANGED_BY_A_RESEND and line[tag] != original[tag]:
            raise Failed(
                f"message {line.number} came again with another {label(tag)}",
                "The message is built afresh for a resend, not read from a store.",
                [original, line],
            )
