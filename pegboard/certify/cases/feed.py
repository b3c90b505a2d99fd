"""Cases for a subscriber to the ITCH feed."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic

from gateway.codec.message import quoted
from marketdata.feed.settings import PacketFaults
from pegboard.certify.cases.sources import SOUP
from pegboard.certify.exam import Exam, Group
from pegboard.certify.sides.feed import Login
from pegboard.certify.verdicts import Failed, NotExercised

GROUP = Group("feed")


@GROUP.case(
    "Nasdaq GLIMPSE 5.0, Architecture and section 1.7",
    "The number in End of Snapshot is the next one to ask for, not the last one that was seen.",
)
async def joins_by_snapshot(exam: Exam) -> str:
    """A snapshot is asked for from number 1, and the feed from the number at the snapshot's end."""
    feed = exam.feed
    await _subscriber(exam)
    await feed.wire.until(lambda: _first(exam, 0, _is_snapshot), exam.patience.watch)
    snapshot = _first(exam, 0, _is_snapshot)
    if snapshot is None:
        raise NotExercised("the subscriber took no snapshot")
    if snapshot.number != 1:
        raise Failed(
            f"it asked for the snapshot from number {snapshot.number}",
            "A snapshot is only whole from number 1.",
        )
    if not await feed.wire.until(lambda: snapshot.joins_at, exam.patience.answer):
        raise NotExercised("the subscriber left before the snapshot's end")
    login = _first(exam, 0, _is_itch)
    assert login is not None
    if feed.logins.index(login) < feed.logins.index(snapshot):
        return "it was on the feed before it took the snapshot"
    _check_number(exam, login, snapshot.joins_at)
    return f"it went on from {login.number}"


@GROUP.case(
    f"{SOUP} 1.2",
    "The count starts at Login Accepted's number, and only Sequenced Data packets add to it.",
)
async def resumes_feed(exam: Exam) -> str:
    """After a lost connection, the subscriber asks for the next number that it expects."""
    feed = exam.feed
    old = await _subscriber(exam)
    exam.counterparty.stir()
    await feed.wire.until(
        lambda: old.next == exam.venue.feed.status().next_sequence, exam.patience.answer
    )
    start = len(feed.logins)
    feed.say("Closes the connection, and publishes more")
    exam.venue.feed.drop_subscribers()
    exam.counterparty.stir()
    login = await _comes_back(exam, start, _is_itch)
    if login.session not in ("", old.accepted):
        raise Failed(
            f"it asked for the session {quoted(login.session)}, not {old.accepted}",
            "The session's name is not kept from Login Accepted.",
        )
    snapshot = _first(exam, start, _is_snapshot)
    if snapshot is not None or login.number == 1:
        _check_number(exam, login, snapshot.joins_at if snapshot else 1)
        raise NotExercised("it started afresh, which is allowed, but is not resuming")
    _check_number(exam, login, old.next)
    if not login.session:
        exam.notes.append("It left the session blank, so it would not notice a new day.")
    return f"it resumed at {login.number}"


@GROUP.case(
    "Nasdaq MoldUDP64 1.00, Request Packet and Receiver Example",
    "A request has the packet's own session, the first missing number and a count, big-endian.",
)
async def asks_for_lost_packets(exam: Exam) -> str:
    """MoldUDP64 messages that are lost are asked for, from the first of them."""
    feed, venue, patience = exam.feed, exam.venue, exam.patience
    if "rerequest" not in venue.addresses:
        raise NotExercised("it needs a config with [feed.mold]")
    # Only a request shows that anybody listens.
    deadline = monotonic() + patience.client
    while not feed.requests:
        if monotonic() > deadline:
            raise NotExercised(f"timed out: nothing was asked for within {patience.client:g} s")
        _lose_packets(exam)
        await feed.wire.until(lambda: feed.requests, patience.watch)
    await feed.wire.until(lambda: False, patience.watch)  # for it to catch up
    start = len(feed.requests)
    lost, session = _lose_packets(exam), venue.feed.status().session

    def is_asked_for() -> bool:
        asked = (each for each in feed.requests[start:] if each.session == session)
        return any(0 < each.first <= lost < each.first + each.count for each in asked)

    if not await feed.wire.until(is_asked_for, patience.answer):
        raise Failed(f"no request for number {lost} of {session} came in {patience.answer:g} s")
    return f"it asked for number {lost}"


@GROUP.case(
    f"{SOUP}s 1.2 and 1.4", "The session's name and number are not forgotten at End of Session."
)
async def follows_new_session(exam: Exam) -> str:
    """After End of Session, the subscriber logs in to the new session, and starts it from 1."""
    feed = exam.feed
    old, start = await _subscriber(exam), len(feed.logins)
    exam.venue.reset_day()
    exam.counterparty.stir()
    await _comes_back(exam, start, _is_itch)

    def is_in(login: Login) -> bool:
        return _is_itch(login) and login.accepted not in ("", old.accepted)

    await feed.wire.until(lambda: _first(exam, start, is_in), exam.patience.client)
    if (login := _first(exam, start, is_in)) is None:
        raise Failed(f"it went on asking for a session that is over, {old.accepted}")
    snapshot = _first(exam, start, lambda each: _is_snapshot(each) and each.joins_at > 0)
    _check_number(exam, login, snapshot.joins_at if snapshot else 1)
    return f"it joined {login.accepted} at {login.number}"


def _is_itch(login: Login) -> bool:
    return login.service == "itch"


def _is_snapshot(login: Login) -> bool:
    return login.service == "snapshot"


def _first(exam: Exam, start: int, match: Callable[[Login], bool]) -> Login | None:
    return next(filter(match, exam.feed.logins[start:]), None)


async def _subscriber(exam: Exam) -> Login:
    feed, seconds = exam.feed, exam.patience.client
    if not feed.is_given_up:
        await feed.wire.until(lambda: feed.following() or feed.requests, seconds)
        feed.is_given_up = not await feed.wire.until(feed.following, exam.patience.watch)
    if (login := feed.following()) is not None:
        return login
    if feed.requests:
        raise NotExercised("the subscriber follows MoldUDP64, where the wire does not show this")
    raise NotExercised(f"timed out: no subscriber logged in within {seconds:g} s")


async def _comes_back(exam: Exam, start: int, match: Callable[[Login], bool]) -> Login:
    seconds = exam.patience.client
    await exam.feed.wire.until(lambda: _first(exam, start, match), seconds)
    if (login := _first(exam, start, match)) is None:
        exam.feed.is_given_up = True
        raise NotExercised(f"timed out: the subscriber did not log in again within {seconds:g} s")
    return login


def _check_number(exam: Exam, login: Login, due: int) -> None:
    if login.number == 0:
        cause = "Number 0, or a blank, asks for the latest message, and skips all before it."
        raise Failed(f"it asked for number 0, when {due} was next", cause)
    if login.number > due:
        raise Failed(f"it asked for number {login.number}, when {due} was next")
    if login.number < due:
        exam.notes.append(f"It asked for {login.number}, not {due}, so it must drop what it has.")


def _lose_packets(exam: Exam) -> int:
    feed = exam.venue.feed
    first, faults = feed.status().next_sequence, feed.faults
    feed.set_faults(PacketFaults(drop=1))
    exam.counterparty.stir()
    exam.feed.say(f"Loses the packets with {first} to {feed.status().next_sequence - 1}")
    feed.set_faults(faults)
    exam.counterparty.stir()
    return first
