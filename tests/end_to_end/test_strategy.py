"""One strategy sees and gets the same in the venue's process as over FIX and the feed."""

import subprocess

import pytest

import made_up_days
from made_up_days import rows
from venue_process import PEGBOARD, VenueProcess, run_pegboard, wait_until

STRATEGIES = """
from pegboard_client import Strategy

class Timed(Strategy):
    diary: str = ""
    step_ms = 500

    def on_start(self):
        self.symbol, self.orders, self.file = self.symbols[0], [], open(self.diary, "w", 1)
        self.note(self.symbols)

    def note(self, *seen):
        print(self.now, self.position(self.symbol), *seen, file=self.file)

    def on_step(self):
        nbbo, book = self.nbbo(self.symbol), self.book(self.symbol)
        self.note(nbbo, book.bids(2), book.asks(2), self.orders)
        for order in self.orders:
            if not order.done:
                self.cancel(order)
        if nbbo.bid and nbbo.ask:
            self.orders = [
                self.submit("buy", 200, self.symbol, nbbo.bid),
                self.submit("sell", 200, self.symbol, nbbo.ask),
                self.submit("buy", 100, self.symbol, type="midpoint_peg"),
            ]
            self.replace(self.orders[0], quantity=300)

class Daily(Timed):
    step_ms = 1_800_000

    def on_trade(self, trade):
        self.on_step()

class Eager(Timed):
    def on_nbbo(self, nbbo):
        self.note(nbbo)

    def on_trade(self, trade):
        self.note(trade)

    def on_report(self, report):
        self.note(report)
        if report.kind == "fill" and report.side == "buy":
            self.submit("sell", report.last_quantity, self.symbol, lifetime="ioc")
"""
CONFIG = """
[fees]
add = -0.002
remove = 0.003
[[sessions]]
comp_id = "ALGO"
lockstep = true
step_ms = 500
"""
LATENCY = "latency = { inbound_us = 30000, outbound_us = 20000, jitter_us = 9000, seed = 3 }\n"
CROWD = "[venue]\ndemo = true\n[clock]\nstart = 2012-07-10T10:00:00\n"


@pytest.mark.parametrize(
    ("market", "kind", "latency", "kill"),
    [
        ("history", "Eager", LATENCY, True),
        ("history", "Timed", "", False),
        ("tape", "Timed", LATENCY, False),
        ("days", "Daily", LATENCY, False),
        ("crowd", "Eager", "", False),
    ],
    ids=lambda value: str(value)[:7],
)
def test_identical_fills(tmp_path, market, kind, latency, kill):
    (tmp_path / "mine.py").write_text(STRATEGIES)
    if market == "crowd":
        flags = ["--end", "10:00:10", "--listen=http=127.0.0.1:0"]
    elif market == "history":
        flags = ["--history", made_up_days.history(tmp_path, seconds=10)]
    else:
        dates = ("2012-07-10", "2012-07-11") if market == "days" else ("2012-07-10",)
        days = made_up_days.tape(tmp_path, dates, 2 if market == "days" else 10)
        flags = ["--tape", days, "--tape-fills", "queue"]
    config = (CROWD if market == "crowd" else "") + CONFIG + latency
    config = config.replace("500", "1800000") if market == "days" else config
    serving = ["--speed=max", "--exit-at-end", "--data-dir=data"]
    with VenueProcess(tmp_path, config, *flags, *serving) as venue:
        reach = ["--to", venue.addresses["fix"], "--itch", venue.addresses["itch"]]
        command = [
            PEGBOARD,
            "trade",
            f"mine.py:{kind}",
            "--session=ALGO",
            "--set=diary=fix",
            *reach,
        ]
        with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as client:
            try:
                if kill:
                    diary = tmp_path / "fix"
                    wait_until(lambda: diary.exists() and diary.stat().st_size > 20_000)
                    venue.kill()
                    venue.flags += [f"--listen={n}={venue.addresses[n]}" for n in ("fix", "itch")]
                    venue.start()
                warnings = client.communicate(timeout=60)[1]
            finally:
                client.kill()
        assert (client.returncode, venue.process.wait(60)) == (0, 0), warnings
        assert "trying again" in warnings if kill else not warnings
    run_pegboard("report", "data", "--out=traded", "--session=ALGO", cwd=tmp_path, check=True)
    flags = [flag for flag in flags if "listen" not in str(flag)]
    tested = ["backtest", f"mine.py:{kind}", "--config=venue.toml", "--out=tested", *flags]
    run_pegboard(*tested, "--set=diary=local", cwd=tmp_path, check=True)
    assert (tmp_path / "local").read_text() == (tmp_path / "fix").read_text()
    assert len(rows(tmp_path / "tested/fills.csv")) > 5
    for name in ("fills.csv", "summary.json"):
        assert (tmp_path / "tested" / name).read_text() == (tmp_path / "traded" / name).read_text()


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        (["--lockstep=ALGO", "--step-ms=250"], "step_ms is 250 and the strategy's is 500"),
        (["--wait-for=ALGO"], "not in lockstep"),
    ],
)
def test_a_session_that_differs_is_warned_of_and_still_trades(tmp_path, flags, warning):
    (tmp_path / "mine.py").write_text(STRATEGIES)
    tape = ["--tape", made_up_days.tape(tmp_path, seconds=3), "--speed=10", "--exit-at-end"]
    with VenueProcess(tmp_path, '[[sessions]]\ncomp_id = "ALGO"', *tape, *flags) as venue:
        reach = ["--to", venue.addresses["fix"], "--itch", venue.addresses["itch"]]
        done = run_pegboard(
            "trade", "mine.py:Timed", "--session=ALGO", "--set=diary=fix", *reach, cwd=tmp_path
        )
    assert (done.returncode, warning in done.stderr) == (0, True), done.stderr
    assert len((tmp_path / "fix").read_text().splitlines()) > 2
