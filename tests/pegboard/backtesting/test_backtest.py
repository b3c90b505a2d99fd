import json
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import pytest

import made_up_days
from made_up_days import pegboard, rows
from pegboard import backtest
from pegboard_client import Strategy

EXAMPLES = Path(__file__).parents[3] / "examples" / "strategies"
TAPE = """time,symbol,bid,bid_size,ask,ask_size,price,size
2012-07-10T10:00:00,XYZ,10.00,300,10.04,300,,
2012-07-10T10:00:01,XYZ,10.00,300,10.06,300,,
2012-07-10T10:00:01.5,XYZ,,,,,10.00,350
2012-07-10T10:00:02.5,ABC,20.00,100,20.10,100,,
2012-07-10T10:00:03,XYZ,10.10,300,10.14,300,,
"""


@pytest.fixture
def tape(tmp_path):
    (tmp_path / "day.csv").write_text(TAPE)
    return tmp_path / "day.csv"


class Watcher(Strategy):
    size: int = 100

    def __init__(self):
        self.seen = []

    def note(self, *what):
        self.seen.append((f"{self.now:%S.%f}"[:5], *what))

    def on_start(self):
        self.note("start", self.symbols)
        self.order = self.submit("buy", self.size, "XYZ", "10.00")

    def on_step(self):
        self.note("step", str(self.nbbo("XYZ").ask), self.position("XYZ"))

    def on_report(self, report):
        self.note(report.kind, self.order.filled)

    def on_end(self):
        self.note("end", self.position("XYZ"))


def test_a_small_day_worked_by_hand(tape, tmp_path):
    watcher = Watcher()
    result = backtest(watcher, tape=tape, out=tmp_path / "out")
    assert watcher.seen == [
        ("00.00", "start", ["XYZ", "ABC"]), ("00.00", "step", "10.04", 0), ("00.00", "accepted", 0),
        ("01.00", "step", "10.06", 0), ("01.50", "fill", 50), ("02.00", "step", "10.06", 50),
        ("03.00", "step", "10.14", 50), ("03.00", "end", 50),
    ]  # fmt: skip
    # By `queue`, 300 of the 350 were ahead. The last midpoint is 10.12.
    assert (result.pnl, result.fills[0]["price"]) == (Decimal("6.00"), Decimal("10.00"))
    assert json.loads((tmp_path / "out/summary.json").read_text()) == result.summary
    assert "<iframe" in result._repr_html_()
    assert backtest(Watcher, tape=tape, tape_fills="through").fills == []


def test_it_sees_only_what_has_reached_it(tape):
    watcher = Watcher()
    backtest(watcher, tape=tape, latency_us=100_000)
    assert watcher.seen == [
        ("00.40", "start", ["XYZ", "ABC"]), ("00.60", "accepted", 0), ("01.00", "step", "10.04", 0),
        ("01.60", "fill", 50), ("02.00", "step", "10.06", 50), ("03.00", "step", "10.06", 50),
        ("03.00", "end", 50),
    ]  # fmt: skip


def test_the_book_is_as_late_as_the_reports_and_hides_what_is_hidden(tape):
    class Looker(Strategy):
        step_ms = 100

        def on_start(self):
            self.began, self.seen = self.now, {}
            self.submit("buy", 100, "XYZ", "9.90")
            self.submit("buy", 100, "XYZ", "9.95", hidden=True)

        def on_step(self):
            bids = tuple(str(level.price) for level in self.book("XYZ").bids())
            self.seen.setdefault(bids, self.now - self.began)

    backtest(looker := Looker(), tape=tape, latency_us=100_000)
    assert looker.seen == {(): timedelta(0), ("9.90",): timedelta(milliseconds=200)}


def test_steps_rest_overnight_and_the_position_carries_on(tmp_path):
    class Counter(Watcher):
        step_ms = 3_600_000

        def on_step(self):
            self.seen.append(f"{self.now:%d %H:%M} {self.position('XYZ')}")

    (tmp_path / "days.csv").write_text(TAPE + "2012-07-11T09:45:00,XYZ,9,100,9.02,100,,\n" * 2)
    with (tmp_path / "days.csv").open("a") as file:
        file.write("2012-07-11T10:30:00,XYZ,9,100,9.04,100,,\n")
    result = backtest(counter := Counter(), tape=tmp_path / "days.csv")
    steps = [each for each in counter.seen if isinstance(each, str)]
    assert steps == ["10 10:00 0", *(f"10 {hour}:00 50" for hour in range(11, 18)), "11 10:00 50"]
    assert result.pnl == Decimal("-49.00")


def test_a_replace_builds_on_the_one_before_and_a_bad_tag_is_a_rejection(tape):
    class Changer(Strategy):
        def on_start(self):
            self.order = self.submit("buy", 100, "XYZ", "9.90")
            self.replace(self.order, quantity=200)
            self.replace(self.order, price="9.91")
            self.odd = self.submit("buy", 100, "XYZ", "9.90", tags={4321: "x"})

            self.submit("buy", 100, "XYZ", "9.901")

    assert backtest(changer := Changer(), tape=tape).summary["rejections"] == {"OFF_TICK": 1}
    assert (changer.order.quantity, changer.order.working_price, changer.order.status) == (
        200, None, "new",
    )  # fmt: skip
    assert changer.order.reports[-1].fields[44] == "9.91"
    assert (changer.odd.status, "4321" in changer.odd.text) == ("rejected", True)


def test_one_that_never_lets_the_clock_move_is_stopped(tape):
    class Stubborn(Strategy):
        def on_start(self):
            self.on_report(None)

        def on_report(self, report):
            self.submit("buy", 0, "XYZ", "9.90")

    with pytest.raises(RuntimeError, match="10,000 steps at 2012-07-10T10:00:00"):
        backtest(Stubborn, tape=tape)


def test_an_exception_has_its_own_traceback_and_the_venues_time(tape, tmp_path):
    lines = "from pegboard_client import Strategy\nclass Bad(Strategy):\n  def on_trade(self, t):\n"
    (tmp_path / "bad.py").write_text(lines + "    1 / 0\n")
    said = pegboard("backtest", tmp_path / "bad.py", "--tape", tape, "--out", tmp_path, status=1)
    assert said.splitlines()[1].endswith('bad.py", line 4, in on_trade')
    assert "ZeroDivisionError" in said
    assert "2012-07-10T10:00:01.500000000" in said


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("x = (", [], "line 2: this is not valid Python"),
        ("", [], "has no class that extends"),
        ("class A(Strategy): pass\nclass B(Strategy): pass", [], "FILE.py:Class: A, B"),
        ("class A(Strategy): size = 1", ["--set=sise=2"], "It has: step_ms, size"),
        (
            "class A(Strategy): size = 1",
            ["--set=size=big"],
            "size=big: must be a whole number",
        ),
        ("class A(Strategy): step_ms = 0.5", [], "step_ms must be a whole number"),
        ("class A(Strategy):\n async def on_step(self): pass", [], "must be a plain function"),
        ("class A(Strategy): pass", ["--start=10:00"], "--start needs --tape or --history"),
        ("class A(Strategy): pass", ["--end=09:00"], "is before the start"),
        ("class A(Strategy): pass", ["--tape=none.csv"], "none.csv"),
    ],
)
def test_bad_input_is_named(tmp_path, text, flags, words):
    (tmp_path / "a.py").write_text(f"from pegboard_client import Strategy\n{text}")
    assert words in pegboard("backtest", tmp_path / "a.py", "--out", tmp_path, *flags, status=2)


def test_a_config_with_no_market_lies_over_the_demos_and_a_seed_changes_the_day(tmp_path):
    (tmp_path / "fees.toml").write_text("[fees]\nadd = -0.002")
    first, again, other = (
        backtest(EXAMPLES / "maker.py", config=tmp_path / "fees.toml", end="10:00:30", seed=seed)
        for seed in (1, 1, 2)
    )
    assert first.fills == again.fills != other.fills
    assert Decimal(first.summary["fees"]) < 0


@pytest.mark.parametrize("name", ["maker", "participation", "order_types"])
def test_the_examples_trade_and_their_orders_can_be_explained(tmp_path, name):
    flags = [
        "--history",
        made_up_days.history(tmp_path, seconds=50),
        "--data-dir",
        tmp_path / "data",
    ]
    pegboard("backtest", EXAMPLES / f"{name}.py", "--out", tmp_path, *flags)
    assert json.loads((tmp_path / "summary.json").read_text())["rejected"] == 0
    order = rows(tmp_path / "fills.csv")[0]["client_id"]
    assert "filled" in pegboard("explain", "--data", tmp_path / "data", "--session=STRATEGY", order)


class Crosser(Strategy):
    def __init__(self):
        self.orders, self.seen = [], []

    def on_step(self):
        self.seen.append((self.position("ACME"), [order.status for order in self.orders]))
        nbbo = self.nbbo("ACME")
        for order in self.orders[-3:-1]:
            self.cancel(order)
        self.orders.append(self.submit("buy", 2500, "ACME", nbbo.ask))
        self.orders.append(self.submit("short", 150, "ACME", nbbo.bid))
        self.orders.append(self.submit("sell", 300, "ACME", nbbo.ask))

    def on_end(self):
        self.seen.append([(each.filled, each.leaves, list(each.reports)) for each in self.orders])
        with pytest.warns(UserWarning, match="market has ended") as caught:
            self.cancel(self.orders[0])
        assert caught[0].filename == __file__


def test_orders_and_positions_are_the_same_whether_or_not_it_hears_reports():
    class Listener(Crosser):
        def on_report(self, report):
            pass

    deaf, listener = Crosser(), Listener()
    result = backtest(deaf, end="10:00:20", seed=1)
    backtest(listener, end="10:00:20", seed=1)
    assert deaf.seen == listener.seen
    assert {"filled", "partly_filled", "cancelled"} <= {*deaf.seen[-2][1]}
    assert deaf.position("ACME") == result.summary["positions"]["ACME"] != 0
