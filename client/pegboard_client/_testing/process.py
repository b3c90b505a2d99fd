"""Finds the `pegboard` executable, and runs it for the length of a test."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import time
import tomllib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import pytest

from pegboard_client._network import split_address

_PORTS = ("fix", "ticks", "itch", "snapshot", "json", "http")
_START_SECONDS = 120
_STOP_SECONDS = 10
_POLL_SECONDS = 0.005
_LOG_LINES = 30
# The first two could put the project's own `exchange` or `gateway` in place of the venue's.
_NOT_INHERITED = ("PYTHONPATH", "PYTHONHOME", "PEGBOARD_TOKEN")
# Its input ends when pytest does, even by SIGKILL or a timeout's os._exit.
_WATCHDOG = "import os, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), 15)"


@dataclass(frozen=True)
class Process:
    addresses: dict[str, tuple[str, int]]
    token: str
    data_dir: Path
    log: Path

    def last_words(self) -> str:
        return _tail(self.log)


@contextmanager
def running(config: str | Path, folder: Path) -> Iterator[Process]:
    log, data_dir = folder / "log", folder / "data"
    with launched(["serve", "--data-dir", str(data_dir)], config, folder) as (child, bound, tables):
        yield Process(bound, tables.get("http", {}).get("token", ""), data_dir, log)
        if child.poll():
            _fail(f"the venue ended during the test, with status {child.returncode}:\n{_tail(log)}")


@contextmanager
def launched(
    arguments: list[str], config: str | Path, folder: Path
) -> Iterator[tuple[subprocess.Popen[bytes], dict[str, tuple[str, int]], dict[str, Any]]]:
    """A command that starts a venue, once it is ready: with its addresses and config tables."""
    path = _config_file(config, folder)
    tables = _tables(path)
    ready, log = folder / "ready.json", folder / "log"
    ports = (*_PORTS, "rerequest") if "mold" in tables.get("feed", ()) else _PORTS
    command = [_executable(), *arguments, "--config", str(path), "--ready-file", str(ready)]
    command += [f"--listen={name}=127.0.0.1:0" for name in ports]
    with _started(command, log) as child:
        deadline = time.monotonic() + _START_SECONDS
        while not ready.exists():
            if child.poll() is not None or time.monotonic() > deadline:
                _fail(f"the venue did not start:\n{_tail(log)}")
            time.sleep(_POLL_SECONDS)
        bound = {name: split_address(text) for name, text in json.loads(ready.read_text()).items()}
        yield child, bound, tables


def _executable() -> str:
    if named := os.environ.get("PEGBOARD_EXECUTABLE"):
        found = shutil.which(os.path.expanduser(named))
        cause = f"PEGBOARD_EXECUTABLE is {named!r}, which is not an executable file"
    else:
        found = shutil.which("pegboard", path=Path(sys.executable).parent)
        found = found or shutil.which("pegboard")
        cause = (
            "there is no `pegboard` executable. Install the venue in an environment of its own, "
            "and put its `pegboard` on PATH or in PEGBOARD_EXECUTABLE"
        )
    return os.path.abspath(found) if found else _fail(cause)


def _config_file(config: object, folder: Path) -> Path:
    if isinstance(config, Path):
        return config.absolute()
    if not isinstance(config, str):
        _fail(f"pegboard_config must be TOML text or a Path, not {type(config).__name__}")
    if config.endswith(".toml") and "\n" not in config:
        _fail(f"pegboard_config takes a str as TOML text; for a file, give Path({config!r})")
    path = folder / "venue.toml"
    path.write_text(config, "utf-8")
    return path


def _tables(path: Path) -> dict[str, Any]:
    """Nothing, if it is unreadable: the venue says better what is wrong with it."""
    try:
        tables = tomllib.loads(path.read_text("utf-8-sig"))
    except (OSError, ValueError):
        return {}
    return {name: table for name, table in tables.items() if isinstance(table, dict)}


@contextmanager
def _started(command: list[str], log: Path) -> Iterator[subprocess.Popen[bytes]]:
    environment = {name: text for name, text in os.environ.items() if name not in _NOT_INHERITED}
    with ExitStack() as stack:
        try:
            # In a session of its own, so that Ctrl-C in a debugger does not stop it.
            child = subprocess.Popen(
                command, cwd=log.parent, env=environment, start_new_session=True,
                stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                stderr=stack.enter_context(log.open("wb")),
            )  # fmt: skip
        except OSError as error:
            _fail(f"cannot run {command[0]}: {error.strerror}")
        stack.callback(_stop, child)
        watch = [sys.executable, "-ISc", _WATCHDOG, str(child.pid)]
        watchdog = subprocess.Popen(
            watch, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            start_new_session=True,
        )  # fmt: skip
        stack.enter_context(watchdog)
        stack.callback(watchdog.kill)
        yield child


def _stop(child: subprocess.Popen[bytes]) -> None:
    child.terminate()
    try:
        child.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()


def _tail(log: Path) -> str:
    return "\n".join(log.read_text("utf-8", "replace").splitlines()[-_LOG_LINES:])


def _fail(cause: str) -> NoReturn:
    pytest.fail(f"pegboard: {cause}", pytrace=False)
