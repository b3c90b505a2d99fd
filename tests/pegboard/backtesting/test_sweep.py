import json
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import made_up_days
from made_up_days import pegboard, rows
from venue_process import PEGBOARD, wait_until

STRATEGY = """
import os, time
from pathlib import Path
from pegboard_client import Strategy

class Joiner(Strategy):
    size: int = 100
    mood: str = "calm"

    def on_start(self):
        with Path(__file__).with_name("starts").open("a") as file:
            print(os.getpid(), file=file)
        while Path(__file__).with_name("hold").exists():
            time.sleep(0.01)
        if self.mood == "crash":
            os._exit(3)
        assert self.mood == "calm", self.mood

    def on_step(self):
        from helper import times
        if bid := self.nbbo("XYZ").bid:
            self.submit("buy", self.size * times, "XYZ", bid)
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/helper.py").write_text("times = 1")
    (tmp_path / "mine/joiner.py").write_text(STRATEGY)
    return tmp_path / "mine/joiner.py"


def starts(mine):
    path = mine.with_name("starts")
    return path.read_text().split() if path.exists() else []


def all_files(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*.*")
        if path.is_file()
    }


@pytest.mark.parametrize("kind", ["history", "tape"])
def test_each_day_and_value_is_the_backtest_of_it(tmp_path, mine, kind):
    dates = ("2012-07-10", "2012-07-11")
    if kind == "history":
        files = [made_up_days.history(tmp_path, date, 8) for date in dates]
    else:
        files = [made_up_days.tape(tmp_path, dates, 8)]
    flags = [f"--{kind}", *files]
    pegboard("sweep", mine, "--out", tmp_path / "out", "--set=size=100,300", *flags)
    runs = rows(tmp_path / "out/runs.csv")
    assert [(run["day"], run["size"], run["status"]) for run in runs] == [
        (date, size, "ok") for date in dates for size in ("100", "300")
    ]
    one = ["--set=size=300", f"--{kind}", files[-1]]
    one += ["--start=2012-07-11T10:00:00"] if kind == "tape" else []
    pegboard("backtest", mine, "--out", tmp_path / "one", *one)
    alone = json.loads((tmp_path / "one/summary.json").read_text())
    assert (runs[3]["pnl"], int(runs[3]["fills"])) == (alone["pnl"], alone["fills"])
    assert rows(tmp_path / "out" / runs[3]["run"] / "fills.csv") == rows(tmp_path / "one/fills.csv")
    assert alone["fills"] > 2


def test_it_goes_past_failures_resumes_and_drops_a_changed_strategys_runs(tmp_path, mine):
    out, day = tmp_path / "out", made_up_days.history(tmp_path, seconds=8)
    command = ["sweep", mine, "--out", out, "--history", day]
    said = pegboard(*command, "--set=mood=crash,=<b>/..,calm", status=1)
    crashed, cross, calm = rows(out / "runs.csv")
    assert (crashed["error"], calm["status"]) == ("its process ended with status 3", "ok")
    assert (cross["mood"], cross["error"][:23]) == ("'=<b>/..", "AssertionError: =<b>/..")
    assert "line 17, in on_start" in (out / cross["run"] / "error.txt").read_text()
    assert ("[3/3]" in said, said.count("failed: ")) == (True, 2)
    assert b"=<b>/" not in (out / "report.html").read_bytes()
    pegboard(*command, "--set=mood=crash,calm", status=1)
    assert (len(starts(mine)), rows(out / "runs.csv")[1]) == (4, calm)
    pegboard(*command, "--set=mood=calm", "--latency-us=5")
    assert len(starts(mine)) == 5
    mine.with_name("helper.py").write_text("times = 2")
    assert "has changed" in pegboard(*command, "--set=mood=calm", "--latency-us=5")
    assert rows(out / "runs.csv")[0]["shares"] != calm["shares"]
    assert [path.name for path in out.iterdir() if path.is_dir()] == [calm["run"]]


def test_dask_gives_the_local_results_though_a_worker_is_killed(tmp_path, mine):
    pytest.importorskip("distributed")
    day = made_up_days.history(tmp_path, seconds=8)
    sweep = ["sweep", mine, "--history", day, "--set=size=100,200,300", "--seed=1,2"]
    pegboard(*sweep, "--out", tmp_path / "local")
    mine.with_name("starts").unlink()
    mine.with_name("hold").touch()
    with ExitStack() as stack:

        def start(*command):
            process = subprocess.Popen(list(map(str, command)), cwd=tmp_path)
            stack.callback(lambda: (process.kill(), process.wait()))
            return process

        found = tmp_path / "scheduler.json"
        dask = (sys.executable, "-m", "dask")
        quiet = ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard"]
        start(*dask, "scheduler", "--port=0", "--scheduler-file", found, *quiet)
        wait_until(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        address = json.loads(found.read_text())["address"]
        own = ["--no-nanny", "--nthreads=1", f"--local-directory={tmp_path}"]
        workers = [start(*dask, "worker", address, *own, *quiet) for _ in range(2)]
        running = start(PEGBOARD, *sweep, "--out", tmp_path / "dask", "--scheduler", address)
        wait_until(lambda: starts(mine))
        # The workers have only what was sent to them.
        mine.unlink()
        mine.with_name("helper.py").unlink()
        next(each for each in workers if str(each.pid) == starts(mine)[0]).kill()
        mine.with_name("hold").unlink()
        assert running.wait(90) == 0
    assert len(starts(mine)) == 7
    assert all_files(tmp_path / "dask") == all_files(tmp_path / "local")
    assert Path("runs.csv") in all_files(tmp_path / "dask")
