"""SoupBinTCP's rules, one by one, with no socket and a clock of our own."""

import pytest

from exchange.messages.events import Withdrawn
from feed_wire import MemoryStore, accepted, login, soup, unframe
from marketdata.feed.publisher import Publisher
from marketdata.feed.settings import FeedSettings
from marketdata.feed.soup import SoupSession

STORED = [b"one", b"two", b"three"]
SEQUENCED = [b"Sone", b"Stwo", b"Sthree"]


def no_view():
    raise AssertionError("the live feed needs no view")


def settle(publisher):
    publisher.release()
    while session := publisher.advance():
        session.release()


@pytest.fixture
def publisher():
    publisher = Publisher(no_view)
    publisher.start_session("DAY1", MemoryStore(STORED))
    settle(publisher)
    return publisher


def connect(publisher, data=b"", **settings):
    session = SoupSession(FeedSettings(**settings), publisher.open_itch, 0.0)
    session.receive_data(data, 0.0)
    return session


def sent(session, now=0.0):
    return unframe(b"".join(iter(lambda: session.data_to_send(now), b"")))


@pytest.mark.parametrize(
    ("asked", "first"), [(1, 1), (2, 2), (4, 4), (5, 4), (10**20 - 1, 4), (0, 3), ("", 3)]
)
def test_it_starts_at_any_sequence_number(publisher, asked, first):
    session = connect(publisher, login(asked))
    assert sent(session) == [accepted("DAY1", first), *SEQUENCED[first - 1 :]]


def test_the_answer_to_a_login_is_written_on_its_own(publisher):
    assert unframe(connect(publisher, login()).data_to_send(0.0)) == [accepted("DAY1", 1)]


def test_fields_may_be_padded_on_either_side(publisher):
    session = connect(publisher, soup(b"L", b" " * 16 + b"DAY1".ljust(10) + b"3".ljust(20)))
    assert sent(session) == [accepted("DAY1", 3), b"Sthree"]


def test_packets_may_be_cut_anywhere(publisher):
    data = soup(b"+", b"hello") + login(3) + soup(b"R") + soup(b"U", b"ignored")
    for cut in range(len(data)):
        session = connect(publisher, data[:cut])
        session.receive_data(data[cut:], 0.0)
        assert sent(session) == [accepted("DAY1", 3), b"Sthree"]
        assert not session.closed


def test_another_session_is_not_available(publisher):
    session = connect(publisher, login(session="DAY0"))
    assert (sent(session), session.closed) == ([b"JS"], True)


@pytest.mark.parametrize(
    ("username", "password", "good"),
    [
        ("user", "secret", True), ("USER", "SeCrEt", True), ("user", "secre", False),
        ("use", "secret", False), ("", "", False), ("users", "ecret", False),
    ],
)  # fmt: skip
def test_credentials_are_checked_whatever_their_case(publisher, username, password, good):
    session = connect(
        publisher, login(4, "", username, password), username="user", password="secret"
    )
    assert sent(session) == [accepted("DAY1", 4) if good else b"JA"]
    assert session.closed is not good


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"GET / HTTP/1.1\r\n", "speaks SoupBinTCP"),
        (b"8=FIX.4.4\x01", "speaks SoupBinTCP"),
        (b"\0\0", "speaks SoupBinTCP"),
        (soup(b"R"), "starts with a Login"),
        (soup(b"L", b"short"), "starts with a Login"),
        (login("-1"), "not a number"),
        (login("1_0"), "not a number"),
        (login() + login(), "type 'L' is not allowed"),
        (login() + soup(b"\n"), r"type '\n' is not allowed"),
    ],
)
def test_a_bad_packet_is_named_in_a_debug_packet(publisher, data, words):
    session = connect(publisher, data)
    (packet,) = sent(session)
    assert packet.startswith(b"+")
    assert words in packet.decode()
    assert session.closed


def test_a_logout_ends_the_connection(publisher):
    session = connect(publisher, login(4))
    sent(session)
    session.receive_data(soup(b"O"), 0.0)
    assert (sent(session), session.closed, session.fault) == ([], True, "")


def test_a_heartbeat_fills_each_quiet_second_but_only_after_the_login(publisher):
    assert sent(connect(publisher), 5.0) == []
    session = connect(publisher, login(4))
    sent(session)
    assert [sent(session, now) for now in (0.5, 1.0, 1.5, 2.0)] == [[], [b"H"], [], [b"H"]]


def test_the_login_must_come_within_thirty_seconds(publisher):
    session = connect(publisher)
    session.receive_data(soup(b"+", b"still here") + login()[:-1], 29.0)
    session.check_time(29.9, False)
    assert not session.closed
    session.check_time(30.0, False)
    assert sent(session) == [b"+no Login Request within 30 seconds"]


@pytest.mark.parametrize("blocked", [False, True])
@pytest.mark.parametrize("required", [False, True])
def test_silence_ends_a_subscriber_that_does_not_read_or_must_speak(publisher, blocked, required):
    session = connect(publisher, login(), require_heartbeats=required)
    sent(session)
    session.receive_data(soup(b"R"), 10.0)
    session.check_time(24.9, blocked)
    assert not session.closed
    session.check_time(25.0, blocked)
    assert session.closed is (blocked or required)


def test_nothing_is_sent_or_counted_before_its_release(publisher):
    live = connect(publisher, login(4))
    sent(live)
    publisher.publish([Withdrawn(0, 1, "XYZ", 9)])
    assert sent(live) == []
    assert sent(connect(publisher, login(99))) == [accepted("DAY1", 4)]
    assert sent(connect(publisher, login(1)))[1:] == SEQUENCED
    settle(publisher)
    assert [packet[:2] for packet in sent(live)] == [b"SD"]


def test_subscribers_in_step_share_the_same_bytes(publisher):
    sessions = [connect(publisher, login(4)) for _ in range(2)]
    for session in sessions:
        sent(session)
    publisher.publish([Withdrawn(0, 1, "XYZ", 9)])
    settle(publisher)
    first, second = (session.data_to_send(0.0) for session in sessions)
    assert len(first) == 22
    assert first is second


def test_a_login_waits_for_the_first_session():
    publisher = Publisher(no_view)
    session = connect(publisher, login())
    publisher.start_session("DAY1", MemoryStore())
    assert sent(session) == []
    settle(publisher)
    assert sent(session) == [accepted("DAY1", 1)]


def test_a_reader_of_a_day_that_is_no_longer_kept_is_told():
    publisher, store = Publisher(no_view), MemoryStore(STORED)
    publisher.start_session("DAY1", store)
    settle(publisher)
    store.messages.clear()
    session = connect(publisher, login())
    assert sent(session) == [accepted("DAY1", 1), b"+message 1 is no longer kept"]
    assert session.closed


@pytest.mark.parametrize(
    "settings", [{"username": "toolong"}, {"password": "a b"}, {"password": "é"}]
)
def test_credentials_that_cannot_be_sent_are_refused(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        FeedSettings(**settings)
