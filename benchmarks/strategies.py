"""A backtest beside other backtesters, a step of lockstep, and a sweep on two processes."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

from compare import interleave, ratio, show
from history import sample_hour
from pegboard.bench.subject import CONFIG, SYMBOL, TRADER, VENUE, subject
from servers import PEERS

REQUOTER = Path(__file__).with_name("requoter.py")
TRIPS = 3_000
SETTINGS = f"""
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.4
SenderCompID={TRADER}
TargetCompID={VENUE}
SocketConnectHost=127.0.0.1
SocketConnectPort={{port}}
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
DataDictionary={sys.prefix}/share/quickfix/FIX44.xml
"""


def backtest(rounds: int) -> None:
    """PEGBOARD_NAUTILUS and PEGBOARD_HFTBACKTEST name the Pythons that hold the peers."""
    if (hour := sample_hour()) is None:
        return
    commands = {"Pegboard": [sys.executable, REQUOTER, hour]}
    if python := os.environ.get("PEGBOARD_NAUTILUS"):
        commands["nautilus_trader"] = [python, PEERS / "nautilus_requote.py", hour]
    for how in ("python", "numba") if (python := os.environ.get("PEGBOARD_HFTBACKTEST")) else ():
        commands[f"hftbacktest, {how}"] = [python, PEERS / "hftbacktest_requote.py", hour, how]
    results = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            results[name].append(json.loads(subprocess.check_output(command)))
    for column, what in enumerate(("from the file to the result", "the run alone")):
        print(f" {what}")
        runs = {name: [each[column] for each in own] for name, own in results.items()}
        for name, own in runs.items():
            show(name, own, "CPU seconds")
        for name in list(runs)[1:]:
            ratio(runs, name, "Pegboard")
    for name, own in results.items():
        print(f"  {name}: {own[0][2]:,} orders, {own[0][3]:,} fills")


def lockstep(rounds: int) -> None:
    """A stock QuickFIX client, with Nagle's delay on as it is by default."""
    sides = {
        "a bare round trip": partial(_trips, False, False),
        "a step": partial(_trips, True, False),
        "an order's round trip": partial(_trips, False, True),
        "a step with an order": partial(_trips, True, True),
    }
    runs = interleave(rounds, "µs", sides)
    ratio(runs, "a step", "a bare round trip")
    ratio(runs, "a step with an order", "an order's round trip")


def _trips(in_lockstep: bool, orders: bool) -> float:
    """Each answer brings the next request. With no orders, they are TestRequests."""
    import quickfix

    times, done = [], threading.Event()

    def go_on(session) -> None:
        times.append(time.perf_counter())
        if len(times) > TRIPS:
            done.set()
        elif orders or not in_lockstep:
            order = {11: len(times), 55: SYMBOL, 54: 1, 38: 100, 40: 2, 44: 90}
            message = quickfix.Message()
            message.getHeader().setField(35, "D" if orders else "1")
            for tag, value in (order | {60: "20120710-14:00:00"} if orders else {112: 1}).items():
                message.setField(tag, str(value))
            quickfix.Session.sendToTarget(message, session)

    class Client(quickfix.Application):
        onCreate = onLogout = toAdmin = toApp = lambda *_: None

        def onLogon(self, session):
            go_on(session)

        def fromApp(self, message, session):
            go_on(session)

        def fromAdmin(self, message, session):
            if not orders and message.getHeader().getField(35) in "01":
                go_on(session)

    config, flags = CONFIG, []
    if in_lockstep:
        config = CONFIG.replace("[clock]", "[clock]\nspeed = 1000000")
        flags = ["--lockstep", TRADER, *([] if orders else ["--step-ms", "1"])]
    with subject(config, flags) as venue:
        path = venue.folder / "client.cfg"
        path.write_text(SETTINGS.format(port=venue.addresses["fix"][1]))
        client, store = Client(), quickfix.MemoryStoreFactory()
        initiator = quickfix.SocketInitiator(client, store, quickfix.SessionSettings(str(path)))
        initiator.start()
        finished = done.wait(60)
        initiator.stop(True)
        del initiator
    assert finished
    return median(after - before for before, after in pairwise(times[:TRIPS])) * 1e6


def sweep(rounds: int) -> None:
    if (hour := sample_hour()) is None:
        return

    def seconds(jobs: int) -> float:
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "pegboard", "sweep", REQUOTER, "--history", hour]
            command += ["--set", "size=100,200,300,400,500,600,700,800", f"--jobs={jobs}"]
            start = time.perf_counter()
            subprocess.run([*command, "--out", out], check=True, capture_output=True, cwd=out)
            return time.perf_counter() - start

    def spin(jobs: int) -> float:
        """What this machine's second core is worth, with nothing of ours in the way."""
        start = time.perf_counter()
        loop = [sys.executable, "-c", f"for _ in range({40_000_000 // jobs}): pass"]
        for process in [subprocess.Popen(loop) for _ in range(jobs)]:
            process.wait()
        return time.perf_counter() - start

    sides = {"two processes": partial(seconds, 2), "one": partial(seconds, 1)}
    sides |= {"a bare loop on two": partial(spin, 2), "on one": partial(spin, 1)}
    runs = interleave(rounds, "seconds", sides)
    ratio(runs, "two processes", "one")
    ratio(runs, "a bare loop on two", "on one")
