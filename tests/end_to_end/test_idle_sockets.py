"""With few open files allowed, idle connections to one port take nothing from the others."""

import json
import select
import subprocess
from contextlib import ExitStack
from urllib.request import ProxyHandler, build_opener

import pytest

from plain_clients import FixClient
from venue_process import PATIENCE, VenueProcess, free_ports, wait_until

resource = pytest.importorskip("resource")

FILES, IDLE = 600, 650
CONFIG = """
venue.data_dir = "var"
clock = { mode = "ticks", start = 2012-07-10T10:00:00 }
instruments = [{ symbol = "XYZ" }]
sessions = [{ comp_id = "ONE" }, { comp_id = "TWO" }]
"""


def limited(folder, config, soft, hard):
    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))

    return VenueProcess(folder, config, *free_ports("http"), preexec_fn=limit)


def fill(stack, venue, port):
    return [stack.enter_context(venue.connect(port)) for _ in range(IDLE)]


def closed(connections):
    poll = select.poll()
    for each in connections:
        poll.register(each, select.POLLIN)
    return len(poll.poll(0))


def is_healthy(venue):
    url = f"http://{venue.addresses['http']}/health"
    with build_opener(ProxyHandler({})).open(url, timeout=PATIENCE) as answer:
        return json.load(answer) == {"status": "ok"}


def test_a_full_port_leaves_fix_health_the_journal_and_a_quiet_sender_alone(tmp_path):
    with limited(tmp_path, CONFIG, FILES, FILES) as venue, venue.connect("ticks") as quiet:
        early = FixClient("TWO").connect(venue)
        for day, port in enumerate(["http", "ticks", "fix", "itch"], 16):
            with ExitStack() as stack:
                idle = fill(stack, venue, port)
                wait_until(lambda idle=idle: closed(idle) > IDLE - FILES // 2)
                assert is_healthy(venue)
                quiet.sendall(b'{"type":"time","time":"2012-07-%dT10:00:00"}\n' % day)
                quiet.sendall(b'{"type":"sync"}\n')
                assert b"synced" in quiet.recv(1000)
                client = FixClient("ONE").connect(venue, "141=Y")
                assert client.ask(port, 1, 100, "40=2|44=10")[0][150] == "0"
                client.close()
            assert 1 <= venue.log.count(f'"port": "{port}"') <= 6
        early.sync()
        early.close()
        assert len(list(tmp_path.glob("var/*.journal"))) == 5


def test_connections_that_never_shake_hands_count_against_the_fix_cap(tmp_path):
    openssl = ["openssl", "req", "-x509", "-nodes", "-subj", "/CN=localhost", "-newkey", "ed25519"]
    files = ["-keyout", "key.pem", "-out", "cert.pem"]
    subprocess.run([*openssl, *files], cwd=tmp_path, check=True, capture_output=True)
    config = CONFIG + 'tls = { cert_file = "cert.pem", key_file = "key.pem" }'
    with limited(tmp_path, config, FILES, FILES) as venue, ExitStack() as stack:
        idle = fill(stack, venue, "fix")
        venue.wait_for_log("oldest idle connection was closed")
        wait_until(lambda: closed(idle) > IDLE - FILES // 2)
        assert is_healthy(venue)
        assert "cannot accept" not in venue.log


def test_the_soft_limit_is_raised(tmp_path):
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if 0 < hard < 10_000:
        pytest.skip("the hard limit is too low")
    with limited(tmp_path, CONFIG, 256, hard) as venue, ExitStack() as stack:
        idle = fill(stack, venue, "ticks")
        assert venue.ticks()[-1]["type"] == "synced"
        assert not closed(idle)
