import tracemalloc

from fix_wire import EchoRig, assert_messages, split
from gateway.session.outbox import MEMORY_BYTES

BODY = "58=" + "x" * 1000 + "\x01"
COUNT = 5000


def test_a_backlog_waits_in_the_store_and_comes_out_in_order(tmp_path):
    rig = EchoRig()
    peer = rig.logged_on()
    with (tmp_path / "store").open("w+b") as disk:
        rig.session._append = disk.write
        tracemalloc.start()
        for _ in range(COUNT):
            rig.session.send("8", BODY)
            peer.connection.outbox.listed = False  # a commit, after which it read nothing
        held = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        peer.connection.receive(peer.compose("1", "112=last"))
        disk.seek(0)
        rig.store.messages += [message.raw for message in split(disk.read())[0]]
    assert held < 1.5 * MEMORY_BYTES
    messages = peer.read()
    assert [int(message[34]) for message in messages] == list(range(2, COUNT + 3))
    assert not any(43 in message for message in messages)
    assert_messages(messages[-1:], "35=0|112=last")


def test_one_commit_s_burst_goes_out_whole_to_a_client_that_keeps_up():
    rig = EchoRig()
    peer = rig.logged_on()
    for _ in range(COUNT):
        rig.session.send("8", BODY)
    assert len(split(peer.connection.data_to_send())[0]) == COUNT


def test_a_large_resend_is_streamed_and_new_messages_wait_behind_it():
    rig = EchoRig()
    peer = rig.logged_on()
    for _ in range(COUNT):
        rig.session.send("8", BODY)
    peer.read()
    peer.connection.receive(peer.compose("2", "7=2|16=0") + peer.compose("1", "112=last"))
    turn = peer.connection.data_to_send()
    assert 0 < len(turn) < MEMORY_BYTES / 2
    messages = split(turn)[0] + peer.read()
    assert [int(message[34]) for message in messages] == list(range(2, COUNT + 3))
    assert [43 in message for message in messages] == [True] * COUNT + [False]


def test_a_long_run_of_session_messages_is_one_gap_fill():
    rig = EchoRig()
    peer = rig.logged_on()
    for _ in range(3000):
        rig.session.skip()
    assert_messages(peer.send("2", "7=1|16=0"), "35=4|34=1|36=3002")


def test_an_old_connection_s_backlog_never_reads_the_new_sequence():
    rig = EchoRig()
    old = rig.logged_on()
    old.connection.receive(old.compose("2", "7=1|16=0") + old.compose("5"))
    assert_messages(rig.peer().log_on("141=Y"), "35=A|34=1")
    assert old.read() == []
    assert old.closed


def test_resend_requests_that_are_never_read_are_bounded():
    peer = EchoRig().logged_on()
    peer.connection.receive(b"".join(peer.compose("2", "7=1|16=1") for _ in range(3000)))
    messages = peer.read()
    assert len(messages) == 2001
    assert messages[-1][35] == "5"
