"""Recorded orders from file to feed and journal, and ITCH messages that are skipped."""

import gzip
import os
import struct
import subprocess
from functools import partial
from pathlib import Path

from compare import interleave, ratio
from servers import PEERS
from tick_files import SCRATCH, python, serve

DAYS = ["2012-06-18", "2012-06-19", "2012-06-20", "2012-06-21", "2012-06-22"]
STOCKS, MESSAGES = 500, 10_000_000
MEATPY = """
import itertools, sys
from meatpy.itch50 import ITCH50MessageReader
with ITCH50MessageReader(sys.argv[1]) as reader:
    for message in itertools.islice(reader, int(sys.argv[2])): pass
"""


def sample_hour() -> Path | None:
    folder = Path(os.environ.get("PEGBOARD_SAMPLES", ""), "order-by-order").resolve()
    if (hour := next(folder.glob("AAPL_*message*"), None)) is None:
        print("  skipped: PEGBOARD_SAMPLES has no order-by-order/AAPL_*message*")
    return hour


def aapl_hour(rounds: int) -> None:
    """PEGBOARD_NAUTILUS names the Python of an environment that holds nautilus_trader 2."""
    if (hour := sample_hour()) is None:
        return
    text = gzip.decompress(hour.read_bytes())
    days = [Path(SCRATCH.name, f"AAPL_{day}_message_50.csv") for day in DAYS]
    for path in days:
        path.write_bytes(text)

    def ours() -> float:
        """The hour as five days, less a run that only starts and stops."""
        seconds = serve("--history", *days) - serve("--history", days[0], "--end", "09:30:00.005")
        return len(days) * text.count(b"\n") / seconds

    sides = {"Pegboard": ours}
    if peer := os.environ.get("PEGBOARD_NAUTILUS"):
        command = [peer, PEERS / "nautilus_replay.py", hour]
        sides["nautilus_trader"] = partial(_rate, *command)
        sides["with an idle strategy"] = partial(_rate, *command, "strategy")
    runs = interleave(rounds, "rows a CPU second", sides)
    for name in list(sides)[1:]:
        ratio(runs, "Pegboard", name)


def _rate(*command: object) -> float:
    return float(subprocess.check_output(command))


def skipping_itch(rounds: int) -> None:
    path = Path(SCRATCH.name, "2012-06-21.itch")
    clock, block = 34_200 * 10**9, b""
    with path.open("wb") as file:
        for locate in range(1, STOCKS + 2):
            name = b"%-8b" % (b"S%d" % locate)
            add = struct.pack(
                ">HcHQQcI8sI", 36, b"A", locate, clock, locate, b"B", 100, name, 10**5
            )
            if locate > STOCKS:
                file.write(add)
            else:
                block += add + struct.pack(">HcHQQ", 19, b"D", locate, clock, locate)
        file.writelines([block] * (MESSAGES // STOCKS // 2))

    def ours() -> float:
        return MESSAGES / python("-m", "pegboard", "nbbo", path, "--symbols", f"S{STOCKS + 1}")

    def meatpy(count: int = 500_000) -> float:
        read = partial(python, "-c", MEATPY, path)
        return count / (read(count) - read(1))

    runs = interleave(rounds, "messages a CPU second", {"Pegboard": ours, "meatpy": meatpy})
    ratio(runs, "Pegboard", "meatpy")
