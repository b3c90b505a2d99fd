"""Each service's own command and health check, as local processes. No Docker engine is used."""

import json
import random
import re
import signal
import socket
from contextlib import ExitStack, suppress

from compose_file import Deployment
from own_network import Shell, own_network
from venue_process import wait_until

TAPE = """time,symbol,venue,bid,bid_size,ask,ask_size
2012-07-10 10:00:00,MINE,N,7.00,300,7.05,200
2012-07-10 10:00:00.2,MINE,N,7.00,300,7.05,200
"""


def ctl(deployment, line, *flags):
    status, output = deployment.exec("venue", "pegboard", "ctl", *flags, *line.split())
    assert status == 0, output
    return json.loads(output)


def test_up_then_down_then_up_on_the_kept_volume(tmp_path):
    with own_network(tmp_path) as shell:
        deployment = Deployment(shell, tmp_path)
        assert not deployment.is_healthy("venue")
        tokens = []
        for first in (True, False):
            venue = deployment.up("venue")
            kept_quotes = ctl(deployment, "book ACME")["away"]
            assert bool(kept_quotes) != first
            market = deployment.up("market")
            wait_until(lambda old=kept_quotes: ctl(deployment, "book ACME")["away"] != old)
            tokens += re.findall(r"http://127.0.0.1:9883/#token=(\w+)", venue.output)
            if first:
                venue.wait_for("  pegboard send buy 100 ACME\n")  # and not --to 0.0.0.0:9878
                status, output = shell.run("pegboard", "ctl", "status")
                assert (status, "needs its token" in output) == (2, True)
                status, output = shell.run("pegboard", "send", "buy", 100, "ACME", 40, "--id=kept")
                assert status == 0, output
            else:
                assert ctl(deployment, "order SEND kept")["leaves"] == 100
            assert (market.stop(signal.SIGTERM), venue.stop(signal.SIGTERM)) == (0, 0)
            assert not deployment.is_healthy("venue")
        kept = (deployment.mounts["/var/lib/pegboard"] / "http-token").read_text().strip()
        assert tokens == [kept, kept]


def unclaimed_port():
    """Below those that the system hands out, so that none is taken during a restart."""
    while True:
        with suppress(OSError):
            return socket.create_server(
                ("127.0.0.1", random.SystemRandom().randint(20_000, 32_000))
            )


def free_addresses():
    """Loopback ports in place of the container's."""
    with ExitStack() as stack:
        addresses = {}
        for port in range(9878, 9884):
            free = stack.enter_context(unclaimed_port()).getsockname()[1]
            addresses |= {
                f"{host}:{port}": f"127.0.0.1:{free}" for host in ("0.0.0.0", "127.0.0.1")
            }
        return addresses


def test_a_mounted_tape_plays_on_after_the_venue_is_killed(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "my tape.csv").write_text(TAPE)
    variables = {
        "PEGBOARD_TAPE_DIR": str(tmp_path / "mine"),
        "PEGBOARD_TAPE": "'my tape.csv' --loop",
        "PEGBOARD_TOKEN": "sesame",
    }
    with Shell(tmp_path) as shell:
        deployment = Deployment(shell, tmp_path, variables, free_addresses())
        config = deployment.mounts["/etc/pegboard"] / "compose.toml"
        assert "0.0.0.0" not in config.read_text()
        config.write_text(config.read_text() + '[[instruments]]\nsymbol = "MINE"\n')

        def ask(line):
            return ctl(deployment, line, "--http", "127.0.0.1:9883")

        def quoted():
            return [(each["bid"], each["ask"]) for each in ask("book MINE")["away"]]

        venue, market = deployment.up("venue"), deployment.up("market")
        assert wait_until(quoted) == [("7.00", "7.05")]
        venue.stop(signal.SIGKILL)
        market.wait_for("connecting again")
        venue = deployment.up("venue")
        ask("reset")  # so that a quote can only be a new one
        assert wait_until(quoted) == [("7.00", "7.05")]
        assert "sesame" not in venue.output
        assert (market.stop(signal.SIGTERM), venue.stop(signal.SIGTERM)) == (0, 0)
