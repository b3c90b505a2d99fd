"""A real day of quotes from file to feed, under resting pegs whose session hears every move."""

import os
import select
import time
from contextlib import closing
from pathlib import Path

from compare import beside_release
from pegboard.bench.subject import LISTEN, TRADER, subject

DAY_SECONDS = 6.5 * 3600
CONFIG = f"""{LISTEN}
[[sessions]]
comp_id = "{TRADER}"
firm = "LOAD"
roles = ["market_maker"]
"""


def lobster_day(rounds: int) -> None:
    files = sorted(Path(os.environ.get("PEGBOARD_SAMPLES", ""), "lobster").resolve().glob("*.csv"))
    if files:
        beside_release(rounds, "times real time", lambda: DAY_SECONDS / _seconds(files))
    else:
        print("  skipped: PEGBOARD_SAMPLES has no folder lobster with a day's two files")


def _seconds(files: list[Path]) -> float:
    flags = ["--tape", *map(str, files), "--speed", "max", "--wait-for", TRADER]
    symbol = files[0].name.partition("_")[0]
    with subject(CONFIG, flags) as venue, closing(venue.load(1, symbol)) as load:
        pegs = ["40=P\x0118=Q\x01"] * 100 + ["40=P\x0118=R\x01"] * 4
        load.pipelined([load.order(index % 2 == 0, 100, peg) for index, peg in enumerate(pegs)])
        load.read_feed_until_quiet()
        sockets = [load.socket, *load.subscribers]
        select.select(load.subscribers, [], [], 5)  # the tape's first move of a peg
        start = time.perf_counter()
        while "the tape has ended" not in (venue.folder / "log").read_text():
            assert time.perf_counter() - start < 300, "the tape did not end"
            for ready in select.select(sockets, [], [], 0.005)[0]:
                ready.recv(1 << 20)
        return time.perf_counter() - start
