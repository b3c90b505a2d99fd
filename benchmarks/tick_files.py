"""Large tick files and the tick port, beside the CPU time that `csv` takes to split them."""

import gzip
import json
import os
import random
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

from compare import beside_release, interleave, ratio
from pegboard.bench.subject import LISTEN

MILLION = 1_000_000
HEADER = "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,QU_SEQNUM,NATBBO_IND,SYM_ROOT,SYM_SUFFIX\n"
SCRATCH = tempfile.TemporaryDirectory(prefix="pegboard-ticks-")
SPLIT = """
import csv, gzip, sys
with (gzip.open if sys.argv[1].endswith("gz") else open)(sys.argv[1], "rt", newline="") as file:
    for row in csv.reader(file): pass
"""
# Each reads, converts and sorts on one thread, and hands every row to Python.
COLUMNAR = {
    "DuckDB": """
import duckdb, sys
rows = duckdb.connect(config={"threads": 1}).execute('''
    select time_m, sym_root, ex, (bid * 1e4)::int, bidsiz * 100, (ask * 1e4)::int, asksiz * 100
    from read_csv(?, types={'TIME_M': 'varchar'}) order by date, lpad(time_m, 18, '0')
''', [sys.argv[1]])
while rows.fetchmany(8192): pass
""",
    "polars": """
import os, sys
os.environ["POLARS_MAX_THREADS"] = "1"
import polars as pl
table = pl.read_csv(sys.argv[1]).select(
    pl.col("TIME_M").str.to_time("%H:%M:%S%.f").cast(pl.Int64), "SYM_ROOT", "EX",
    (pl.col("BID", "ASK") * 1e4).round().cast(pl.Int64), pl.col("BIDSIZ", "ASKSIZ") * 100,
).sort("TIME_M", maintain_order=True)
for row in table.iter_rows(buffer_size=8192): pass
""",
}
# A child's rusage would count its parent's memory too.
WITH_STATUS = """
import atexit, runpy
atexit.register(lambda: open("status", "w").write(open("/proc/self/status").read()))
runpy.run_module("pegboard", run_name="__main__")
"""
OURS = """
import sys
from marketdata.tape.playing.tape import open_tape
for tick in open_tape(sys.argv[1:]): pass
"""


def python(*arguments: object) -> float:
    """A process's CPU seconds."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=SCRATCH.name, **quiet)
    _, process.returncode, used = os.wait4(process.pid, 0)
    assert process.returncode == 0, f"{arguments} failed"
    return used.ru_utime + used.ru_stime


def serve(*flags: object) -> float:
    """From start to exit, with the journal and the feed."""
    Path(SCRATCH.name, "venue.toml").write_text(LISTEN)
    shutil.rmtree(Path(SCRATCH.name, "data"), ignore_errors=True)
    flags += ("--config", "venue.toml", "--data-dir", "data", "--speed", "max", "--exit-at-end")
    return python("-m", "pegboard", "serve", *flags)


def _rows(count: int, symbols: int) -> Iterator[str]:
    """As WRDS gives them: by symbol, and then by time through a day. Eight venues quote each."""
    chance, each = random.Random(1), count // symbols
    for number in range(symbols):
        cents = 2000 + 100 * number
        for row in range(each):
            seconds, nanos = divmod((34_200 * each + 23_400 * row) * 10**9 // each + number, 10**9)
            bits = chance.getrandbits(24)
            cents += (bits & 127 == 0) - (bits & 127 == 1)
            yield (
                f"20120710,{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}.{nanos:09},"
                f"{'NPTZKJYB'[bits >> 7 & 7]},{(cents - 1 - (bits >> 10 & 3)) / 100},"
                f"{1 + (bits >> 12 & 15)},{(cents + 1 + (bits >> 16 & 3)) / 100},"
                f"{1 + (bits >> 18 & 15)},R,{row},0,S{number:03},\n"
            )


@cache
def taq(count: int, symbols: int = 10) -> Path:
    path = Path(SCRATCH.name, f"quotes-{count}-{symbols}.csv")
    with path.open("w") as file:
        file.write(HEADER)
        file.writelines(_rows(count, symbols))
    return path


def _beside_csv(rounds: int, path: Path, sides: dict) -> None:
    runs = interleave(rounds, "CPU seconds", {"csv": partial(python, "-c", SPLIT, path), **sides})
    for name in sides:
        ratio(runs, name, "csv")


def million_quotes(rounds: int) -> None:
    path = taq(MILLION)
    nbbo = partial(python, "-m", "pegboard", "nbbo", path)
    _beside_csv(rounds, path, {"file to feed": partial(serve, "--tape", path), "nbbo": nbbo})


def columnar_libraries(rounds: int) -> None:
    path = taq(MILLION)
    scripts = {"Pegboard's reader": OURS, **COLUMNAR}
    _beside_csv(rounds, path, {n: partial(python, "-c", s, path) for n, s in scripts.items()})


def one_symbol(rounds: int) -> None:
    plain = taq(10 * MILLION, 200)
    packed = plain.with_suffix(".csv.gz")
    with plain.open("rb") as source, gzip.open(packed, "wb", compresslevel=1) as target:
        shutil.copyfileobj(source, target)
    for path in (plain, packed):
        pick = partial(python, "-m", "pegboard", "nbbo", path, "--symbols", "S100")
        _beside_csv(rounds, path, {f"one of 200 symbols, {path.suffix}": pick})


def growth(_rounds: int) -> None:
    paths = {f"{count:,} rows": taq(count) for count in (300_000, 3 * MILLION)}
    for count in (1000, 10_000):
        path = paths[f"{count:,} one-row files"] = Path(SCRATCH.name, f"{count}.zip")
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for number, row in enumerate(_rows(count, 1)):
                archive.writestr(f"{number}.csv", HEADER + row)
    for name, path in paths.items():
        seconds = python("-c", WITH_STATUS, "nbbo", path)
        megabytes = (
            int(Path(SCRATCH.name, "status").read_text().split("VmHWM:")[1].split()[0]) / 1024
        )
        print(f"  nbbo, {name:<28}{seconds:6.2f} CPU seconds, {megabytes:.0f} MB", flush=True)


def tick_port(rounds: int) -> None:
    lines = []
    for row in _rows(300_000, 1):
        _, clock, venue, bid, bid_size, ask, ask_size, *_ = row.split(",")
        fields = {"type": "quote", "symbol": "XYZ", "venue": venue, "bid": bid, "ask": ask}
        fields |= {"bid_size": 100 * int(bid_size), "ask_size": 100 * int(ask_size)}
        lines.append(json.dumps(fields | {"time": f"2012-07-10T{clock:0>18}"}) + "\n")
    beside_release(rounds, "lines a second", partial(_port_rate, lines))


def _port_rate(lines: list[str]) -> float:
    config = '[clock]\nmode = "ticks"\nstart = 2012-07-10T09:30:00\n[[instruments]]\nsymbol = "XYZ"'
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "venue.toml").write_text(LISTEN + config)
        flags = ["--config", "venue.toml", "--data-dir", "data", "--ready-file", "ready"]
        command = [sys.executable, "-m", "pegboard", "serve", "--log-level", "error", *flags]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as venue:
            try:
                assert b"is ready" in venue.stdout.readline()
                host, port = json.loads(Path(folder, "ready").read_text())["ticks"].split(":")
                data = "".join(lines).encode() + b'{"type":"sync"}\n'
                with socket.create_connection((host, int(port))) as link:
                    start = time.perf_counter()
                    link.sendall(data)
                    assert b"synced" in link.recv(1000)
                    return len(lines) / (time.perf_counter() - start)
            finally:
                venue.kill()
