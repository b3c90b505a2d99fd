"""Memory, pauses and start-up."""

import gc
import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from pathlib import Path

from compare import beside_release, interleave
from exchange.messages.commands import NewOrder
from exchange.messages.terms import Side
from exchange.messages.units import CENT
from pegboard.bench import flow
from pegboard.bench.subject import subject
from pegboard.process.serving import COLLECTOR_THRESHOLDS

BATCH = 100_000
MILLION = 1_000_000


def time_to_ready(rounds: int) -> None:
    def milliseconds(*flags: str) -> float:
        with subject(flags=flags) as venue:
            return venue.seconds_to_ready * 1000

    http = ("--listen", "http=127.0.0.1:0")
    interleave(rounds, "ms", {"without HTTP": milliseconds, "with": lambda: milliseconds(*http)})


def resting_orders(_rounds: int) -> None:
    with subject() as venue, closing(venue.load()) as load:
        before = _resident_bytes(venue.pid)
        for _ in range(MILLION // BATCH):
            load.pipelined(load.orders(BATCH, marketable=0))
        each = (_resident_bytes(venue.pid) - before) / MILLION
        print(f"  {each:.0f} bytes of the venue's resident memory for each of a million orders")
        # Long enough to take in a snapshot.
        longest = max(max(load.round_trips(load.orders(BATCH // 2))) for _ in range(6))
        print(f"  the longest of 300,000 round trips after that: {longest * 1000:.1f} ms")


def ten_million_orders(_rounds: int) -> None:
    """Each pair trades, so the book stays empty and only the used ids are left."""
    with subject() as venue, closing(venue.load()) as load:
        before = _resident_bytes(venue.pid)
        for batch in range(1, 10 * MILLION // BATCH + 1):
            load.pipelined(_pairs(load))
            if batch % 20 == 0:
                grown = _resident_bytes(venue.pid) - before
                each = grown / batch / BATCH
                print(
                    f"  {batch * BATCH:>10,} orders: {grown / 1e6:,.0f} MB, {each:.0f} bytes each"
                )


def restart(rounds: int) -> None:
    """After a million orders: first from a kill, and then from a clean stop."""
    for resting in (False, True):
        print(f" all {'resting' if resting else 'filled'}, after a kill")
        beside_release(min(rounds, 3), "seconds", partial(_restart_twice, resting))


def _restart_twice(resting: bool) -> float:
    with subject() as venue:
        with closing(venue.load()) as load:
            for _ in range(MILLION // BATCH):
                load.pipelined(load.orders(BATCH, marketable=0) if resting else _pairs(load))
        os.killpg(venue.pid, signal.SIGKILL)
        os.waitid(os.P_PID, venue.pid, os.WEXITED | os.WNOWAIT)
        killed, stopped = _seconds_to_restart(venue.folder), _seconds_to_restart(venue.folder)
    print(f"   {killed:.1f} s, and {stopped:.1f} s after a stop, with {sys.executable}")
    return killed


def _seconds_to_restart(folder: Path) -> float:
    command = [sys.executable, "-m", "pegboard", "serve", "--config", "venue.toml"]
    start = time.perf_counter()
    with subprocess.Popen(
        [*command, "--data-dir", "data", "--log-level", "error"], cwd=folder, stdout=subprocess.PIPE
    ) as process:
        assert b"is ready" in process.stdout.readline()
        seconds = time.perf_counter() - start
        process.terminate()
        process.communicate()
    return seconds


def _pairs(load) -> list[bytes]:
    return [load.order(index % 2 == 0, 100, "40=2\x0144=100\x01") for index in range(BATCH)]


def pauses(_rounds: int) -> None:
    """In this process, with the venue's collector settings, while a million orders come to rest."""
    marks: list[float] = []
    exchange, thresholds = flow.open_exchange(), gc.get_threshold()
    gc.collect()
    gc.set_threshold(*COLLECTOR_THRESHOLDS)
    gc.callbacks.append(lambda *_: marks.append(time.perf_counter()))
    for number in range(MILLION):
        price = (9000 + number % 1000) * CENT
        order = NewOrder(flow.SESSION, str(number), flow.SYMBOL, Side.BUY, 100, price)
        exchange.apply(order, flow.TEN_O_CLOCK)
    gc.callbacks.pop()
    gc.set_threshold(*thresholds)
    lengths = [end - start for start, end in zip(marks[::2], marks[1::2], strict=True)]
    print(f"  {len(lengths)} collections, the longest {max(lengths, default=0) * 1000:.1f} ms")
    start = time.perf_counter()
    child = os.fork()
    if child == 0:
        os._exit(0)
    print(f"  the fork that starts a snapshot: {(time.perf_counter() - start) * 1000:.1f} ms")
    os.waitpid(child, 0)


def _resident_bytes(pid: int) -> int:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
