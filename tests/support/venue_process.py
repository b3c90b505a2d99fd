"""Runs the installed `pegboard serve` as a process of its own, on free loopback ports."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

PEGBOARD = str(Path(sys.executable).with_name("pegboard"))
PORTS = ("fix", "ticks", "itch", "snapshot", "json")
PATIENCE = 180  # seconds; only a failing test waits this long


def free_ports(*names):
    """Flags that open these ports, by default all but HTTP, wherever there is room."""
    return [f"--listen={name}=127.0.0.1:0" for name in names or PORTS]


def run_pegboard(*arguments, **options):
    command = [PEGBOARD, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)


def wait_until(condition, what="the condition"):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"{what} never came true"
        time.sleep(0.005)
    return result


class Ports:
    """Lets the plain clients connect to a venue in the test's own process."""

    def __init__(self, addresses):
        self.addresses = addresses

    def connect(self, name):
        return socket.create_connection(tuple(self.addresses[name]), PATIENCE)


class VenueProcess:
    """`with VenueProcess(tmp_path, config_text, *flags) as venue:` has it ready, then stops it.

    With no config it runs the demo. `start` may be called again after `stop` or `kill`.
    """

    def __init__(self, folder, config=None, *flags, program=(PEGBOARD,), **popen_options):
        self.program = program
        self.folder = Path(folder)
        self.flags = [str(flag) for flag in flags]
        if config is None:
            self.flags[:0] = free_ports(*PORTS, "http")
        else:
            (self.folder / "venue.toml").write_text(config)
            self.flags[:0] = ["--config", str(self.folder / "venue.toml"), *free_ports()]
        self.popen_options = popen_options
        self.process = None
        self.addresses = {}

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.stop()

    def start(self):
        ready = self.folder / "ready.json"
        ready.unlink(missing_ok=True)
        with (self.folder / "out").open("w") as out, (self.folder / "log").open("w") as log:
            options = {"env": {**os.environ, "TMPDIR": str(self.folder)}, "stderr": log}
            self.process = subprocess.Popen(
                [*self.program, "serve", "--ready-file", str(ready), *self.flags],
                cwd=self.folder,
                stdout=out,
                **options | self.popen_options,
            )
        try:
            wait_until(lambda: ready.exists() or self.process.poll() is not None, "being ready")
            assert ready.exists(), f"the venue ended with {self.process.returncode}:\n{self.log}"
        except BaseException:
            self.kill()
            raise
        self.addresses = json.loads(ready.read_text())
        return self

    def stop(self, how=signal.SIGTERM):
        """Its exit status."""
        self.process.send_signal(how)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def address(self, name):
        host, _, port = self.addresses[name].rpartition(":")
        return host, int(port)

    def connect(self, name):
        connection = socket.create_connection(self.address(name), PATIENCE)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return connection

    def ticks(self, *lines):
        """Sends dicts or raw bytes to the tick port. Its replies, the last being `synced`."""
        packed = [each if isinstance(each, bytes) else json.dumps(each).encode() for each in lines]
        with self.connect("ticks") as connection, connection.makefile("rb") as replies:
            connection.sendall(b"\n".join([*packed, b'{"type":"sync"}\n']))
            answers = [json.loads(replies.readline())]
            while answers[-1]["type"] != "synced":
                answers.append(json.loads(replies.readline()))
        return answers

    @property
    def output(self):
        return (self.folder / "out").read_text()

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def wait_for_log(self, words):
        wait_until(lambda: words in self.log or self.process.poll() is not None, repr(words))
        assert words in self.log, self.log
