"""The gateway on real sockets."""

import asyncio
import shutil
import socket
import ssl
import subprocess
import time

import pytest
from structlog.testing import capture_logs

from fix_venue import order_fields, running_venue
from fix_wire import Composer, assert_messages, split
from gateway.readouts import readable
from gateway.server import tls_context
from gateway.settings import Faults


class Client(Composer):
    def __init__(self, port, comp_id="A", tls=None, next_out=1):
        super().__init__(comp_id, "PEGBOARD", "4.4", time.time_ns)
        self.next_out = next_out
        self.socket = socket.socket()
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65_536)
        self.socket.settimeout(20)
        self.socket.connect(("127.0.0.1", port))
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="localhost")
        self.inbox, self.rest = [], b""

    def send(self, *arguments, **options):
        self.socket.sendall(self.compose(*arguments, **options))

    def log_on(self, extra="", heartbeat=30):
        self.send("A", self.logon_fields(extra, heartbeat))
        return self.read()

    def read(self, count=1):
        """Fewer if the stream ends."""
        while len(self.inbox) < count:
            try:
                data = self.socket.recv(1 << 20)
            except ConnectionResetError:
                break
            if not data:
                break
            messages, self.rest = split(self.rest + data)
            self.inbox += messages
        taken, self.inbox = self.inbox[:count], self.inbox[count:]
        return taken

    def has_data(self):
        self.socket.setblocking(False)
        try:
            return bool(self.socket.recv(1, socket.MSG_PEEK))
        except BlockingIOError:
            return False
        finally:
            self.socket.settimeout(20)


@pytest.fixture
def sockets():
    return []


@pytest.fixture
def venue(sockets):
    with running_venue() as venue:
        venue.call(venue.add, "A")
        yield venue
        for each in sockets:
            each.close()


@pytest.fixture
def connect(venue, sockets):
    def connect(*arguments, **options):
        client = Client(venue.port, *arguments, **options)
        sockets.append(client.socket)
        return client

    return connect


@pytest.fixture
def client(connect):
    client = connect()
    assert_messages(client.log_on(), "35=A")
    return client


def status_once(venue, condition, comp_id="A"):
    deadline = time.monotonic() + 20
    while not condition(status := venue.call(venue.gateway.status, comp_id)):
        assert time.monotonic() < deadline, status
        time.sleep(0.005)
    return status


def test_nothing_leaves_but_through_a_commit_heartbeats_included(venue, connect):
    client = connect()
    client.log_on(heartbeat=1)
    venue.call(setattr, venue, "commit", lambda: None)
    client.send("D", order_fields(""))
    status_once(venue, lambda status: status.next_out > 3)
    assert not client.has_data()
    venue.call(delattr, venue, "commit")
    assert_messages(client.read(2), "35=8", "35=0")


def test_a_client_that_stops_reading_delays_nobody_and_loses_nothing(venue, connect, client):
    venue.call(venue.add, "B")
    count, padding = 400, "x" * 30_000
    for index in range(count):
        client.send("1", f"112={index}{padding}")
    assert status_once(venue, lambda status: status.next_in == count + 2).unsent > 100
    other = connect("B")
    other.log_on()
    other.send("D", order_fields(""))
    assert_messages(other.read(), "150=0")
    client.send("5")
    *echoes, logout = client.read(count + 2)
    assert [message[112] for message in echoes] == [f"{index}{padding}" for index in range(count)]
    assert logout[35] == "5"


def test_the_logout_for_an_oversized_message_arrives_while_the_client_still_sends(client):
    client.send("0", "112=" + "x" * 2_000_000)
    assert_messages(client.read(2), "35=5")


def test_a_lost_connection_frees_the_session_and_cancels_if_asked(venue, connect):
    venue.call(venue.add, "C", cancel_on_disconnect=True)
    client = connect("C")
    client.log_on()
    client.send("D", order_fields(""))
    client.read()
    client.socket.close()
    status = status_once(venue, lambda status: status.state == "disconnected", "C")
    assert "no Logout" in status.last_disconnect
    assert venue.call(venue.view.orders) == []


def test_200_reconnects_that_do_not_wait_for_the_old_connection_to_end(connect):
    for _ in range(200):
        client = connect()
        assert_messages(client.log_on("141=Y"), "35=A|34=1|141=Y")
        client.send("0")
        client.socket.close()


def test_stopping_logs_clients_out_and_keeps_their_orders(venue, connect):
    venue.call(venue.add, "C", cancel_on_disconnect=True)
    client = connect("C")
    client.log_on()
    client.send("D", order_fields(""))
    client.read()
    closing = asyncio.run_coroutine_threadsafe(venue.gateway.close(), venue.loop)
    assert_messages(client.read(), "35=5|58=the venue is stopping")
    client.socket.close()
    closing.result(20)
    assert len(venue.call(venue.view.orders)) == 1


def test_read_outs_and_the_log_hold_no_password_and_no_new_line(venue, connect):
    venue.call(venue.add, "P", password="hunter2")
    with capture_logs() as logs:
        assert connect("P").log_on("554=hunter3") == []
        assert connect("WHO\nlevel=error").log_on() == []
        client = connect("P")
        client.log_on("554=hunter2")
        client.socket.sendall(
            client.compose("A", "554=hunter2", number=2, length=70)[:-4] + b"x" * 40
        )
        status = status_once(
            venue, lambda _: len(venue.call(venue.gateway.recent_messages, "P")) > 2, "P"
        )
    refused = venue.call(venue.gateway.refused_logons)
    recent = list(map(readable, venue.call(venue.gateway.recent_messages, "P")))
    assert [each.comp_id for each in refused] == ["P", "WHO\\nlevel=error"]
    assert [log["comp_id"] for log in logs if log["event"] == "fix logon refused"] == [
        each.comp_id for each in refused
    ]
    assert (status.state, status.fix_version, status.next_in, status.logons) == (
        "logged_on",
        "4.4",
        2,
        1,
    )
    assert [each.incoming for each in recent] == [True, False, True]
    assert (554, "Password", "***", "") in recent[0].fields
    assert recent[2].note.startswith("ignored: ")
    assert "hunter" not in repr((logs, refused, recent, venue.settings))


def test_recent_messages_are_the_last_200(venue, client):
    for index in range(150):
        client.send("1", f"112={index}")
    client.read(150)
    recent = list(map(readable, venue.call(venue.gateway.recent_messages, "A")))
    assert [each.fields[-2][2] for each in recent] == [str(index // 2) for index in range(100, 300)]


@pytest.mark.parametrize(
    "settings", [{"comp_id": "A"}, {"comp_id": "a\x01b"}, {"comp_id": "N", "fix_version": "4.3"}]
)
def test_a_bad_session_is_not_added(venue, settings):
    with pytest.raises(ValueError, match=r"exists|CompID|fix_version"):
        venue.call(venue.add, drop_copy=True, **settings)
    assert [status.comp_id for status in venue.call(venue.gateway.sessions)] == ["A"]


def test_the_operator_s_reset(venue, connect, client):
    venue.call(venue.gateway.reset_sequence, "A")
    assert_messages(client.read(2), "35=5|34=2")
    assert_messages(connect().log_on(), "35=A|34=1")


def test_delayed_replies_keep_their_order(venue, client):
    venue.call(venue.gateway.set_faults, "A", Faults(delay_ms=200))
    started = time.monotonic()
    client.send("1", "112=slow")
    status_once(venue, lambda status: status.next_in == 3)
    venue.call(venue.gateway.set_faults, "A", Faults())
    client.send("1", "112=quick")
    assert_messages(client.read(2), "112=slow", "112=quick")
    assert time.monotonic() - started >= 0.19


def test_silence_ends_with_its_time_or_with_the_connection(venue, connect, client):
    venue.call(venue.gateway.go_silent, "A", 3600)
    client.send("1", "112=held")
    assert status_once(venue, lambda status: status.next_in == 3).silent
    assert not client.has_data()
    venue.call(venue.gateway.go_silent, "A", 0.01)
    assert_messages(client.read(), "112=held")
    venue.call(venue.gateway.go_silent, "A", 3600)
    venue.call(venue.gateway.drop_connection, "A")
    assert client.read() == []
    assert_messages(connect(next_out=3).log_on(), "35=A")


def test_a_report_lost_with_the_connection_comes_by_resend(venue, connect, client):
    venue.call(venue.gateway.set_faults, "A", Faults(disconnect_rate=1))
    client.send("D", order_fields(""))
    assert client.read() == []
    again = connect(next_out=3)
    assert_messages(again.log_on(), "35=A|34=3")
    again.send("2", "7=2|16=2")
    assert_messages(again.read(), "11=a|150=0|43=Y")


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_tls(tmp_path, monkeypatch):
    cert, key = str(tmp_path / "cert.pem"), str(tmp_path / "key.pem")
    make = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost"
    )
    subprocess.run([*make.split(), "-out", cert, "-keyout", key], check=True, capture_output=True)
    with running_venue(tls_context(cert, key)) as venue:
        venue.call(venue.add, "A")
        with monkeypatch.context() as patch:
            patch.setattr("gateway.server.HANDSHAKE_SECONDS", 0.01)
            plain = Client(venue.port)
            assert plain.log_on() == []
        plain.socket.close()
        status_once(venue, lambda _: venue.call(venue.gateway.refused_logons))
        assert "TLS" in venue.call(venue.gateway.refused_logons)[0].reason
        client = Client(venue.port, tls=ssl.create_default_context(cafile=cert))
        client.log_on()
        client.send("D", order_fields(""))
        client.send("5")
        assert_messages(client.read(3), "150=0", "35=5")
        client.socket.close()
