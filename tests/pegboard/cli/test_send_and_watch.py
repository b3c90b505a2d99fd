"""`send` and `watch` against the real venue. The away quote is 10.00 by 10.04."""

import os
import pty
import re
import signal
import socket
import subprocess

import pytest
from click.testing import CliRunner

from client_venue import CONFIG, quoted_venue
from pegboard.cli.main import main
from pegboard_client import Books, read_itch
from venue_process import PATIENCE, PEGBOARD, VenueProcess


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    with quoted_venue(tmp_path_factory.mktemp("venue")) as venue:
        yield venue


def run(words, status):
    result = CliRunner().invoke(main, words.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.fixture
def send(venue):
    return lambda words, status=0: run(f"send --to {venue.fix} {words}", status)


@pytest.fixture
def watch(venue):
    return lambda words, status=0: run(f"watch --itch {venue.itch} {words}", status)


@pytest.fixture
def start():
    """Starts a command as a process, which ends with the test."""
    processes = []

    def start(words, stdout=subprocess.PIPE, **options):
        command = [PEGBOARD, *words.split()]
        processes.append(subprocess.Popen(command, stdout=stdout, text=True, **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def test_a_market_order_is_filled_and_names_its_story(venue, send):
    symbol = venue.stock()
    for _ in range(2):  # a second run must not reuse the first one's ClOrdID
        accepted, fill, summary = send(f"buy 100 {symbol}").splitlines()
        order = re.search(r"accepted +order (\d+): buy 100", accepted)[1]
        assert f"order {order}: bought 100 {symbol} at 10.04 on N (complete)" in fill
        assert summary.endswith(f"is filled. Its story: pegboard explain {order}")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--type maker-peg", "working at 9.20"),
        ("--type primary_peg --offset -0.02 --hidden", "working at 9.98"),
        ("10.02 --quote-price 9.50 --discretion 0.01", "working at 10.00"),
        ("9.50 --lifetime ioc --fix 4.2", "is cancelled"),
        ("9.50 --expires-at 2012-07-10T11:00:00", "is open for 100"),
    ],
)
def test_flags_reach_the_venue(venue, send, flags, words):
    assert words in send(f"buy 100 {venue.stock()} {flags}")


def test_a_later_run_can_replace_and_cancel(venue, send):
    symbol = venue.stock()
    send(f"sell 100 {symbol} 11 --id mine")
    replaced = send(f"sell 300 {symbol} 12 --replace mine")
    assert f"sell 300 {symbol} limit 12.00" in replaced
    new_id = re.search(r"ClOrdID (\S+)\)", replaced)[1]
    assert "is cancelled" in send(f"--cancel {new_id}")
    assert "UNKNOWN_ORDER" in send("--cancel never", 1)
    assert "TOO_LATE" in send(f"sell 300 {symbol} --cancel {new_id}", 1)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("buy 100 NONE", 1, "UNKNOWN_SYMBOL"),
        ("buy 100 S0 ten", 2, "price must be a decimal number, not 'ten'"),
        ("buy 100 S0 --limit 10", 2, "--limit goes with --auction"),
        ("buy 100 S0 --auction --hidden", 2, "--hidden does not go with --auction"),
        ("buy 100", 2, "needs its SIDE, QUANTITY and SYMBOL"),
        ("buy 100 S0 --cancel a --replace b", 2, "do not go together"),
        ("short 100 C0 --auction", 2, "side must be one of buy, sell"),
        ("buy 100 S0 --session NOBODY", 2, "both CompIDs"),
        ("buy 100 S0 --to nowhere", 2, "not an address"),
    ],
)
def test_a_fault_is_named(send, words, status, message):
    assert message in send(words, status)


@pytest.mark.parametrize("words", ["send buy 100 ACME --to", "watch --itch"])
def test_with_no_venue_it_says_how_to_start_one(words):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        output = run(f"{words} 127.0.0.1:{unused.getsockname()[1]}", 2)
    assert "connection refused. Start one with `pegboard serve`" in output


def test_follow_prints_restatements_until_interrupted(venue, start):
    symbol = venue.stock()
    sender = start(f"send --to {venue.fix} buy 100 {symbol} --type mdo --follow")
    assert "working at 10.00" in sender.stdout.readline()
    venue.quote(symbol, "10.01", "10.04")
    assert re.search("restated .* working at 10.01", sender.stdout.readline())
    sender.send_signal(signal.SIGINT)
    assert "is open for 100" in sender.stdout.read()
    assert sender.wait(PATIENCE) == 0


def test_an_auction_is_started_and_answered(venue, start):
    symbol = venue.series()
    words = f"send --to {venue.fix} --session TWO sell 20 {symbol} 1.05 --respond next -f"
    responder = start(words, stderr=subprocess.STDOUT)
    assert "Waiting" in responder.stdout.readline()
    initiator = start(f"send --to {venue.fix} buy 60 {symbol} 1.08 --auction -f")
    assert f"buy 60 {symbol}, stop 1.08" in responder.stdout.readline()
    assert "accepted" in responder.stdout.readline()
    venue.pass_a_second()
    assert f"sold 20 {symbol} at 1.05" in responder.stdout.read()
    assert re.findall(r"bought (\d+) \S+ at (\S+)", initiator.stdout.read()) == [
        ("20", "1.05"),
        ("40", "1.08"),
    ]


def test_watch_prints_the_book_once_and_records(venue, send, watch, tmp_path):
    symbol = venue.stock()
    for order in ("buy 300 {} 10.01", "buy 1200 {} 9.5", "sell 500 {} 10.03", "sell 100 {}"):
        send(order.format(symbol))
    send(f"buy 700 {symbol} 10.02 --hidden")
    rows = watch(f"{symbol} --once --record {tmp_path}/day.itch").splitlines()[-2:]
    assert [re.sub(r"\S+:\S+ ", "", " ".join(row.split())) for row in rows] == [
        "200 10.01 10.03 500 100 at 10.01",
        "1,200 9.50",
    ]
    books = Books()
    for message in read_itch(tmp_path / "day.itch"):
        books.apply(message)
    assert [level.quantity for level in books[symbol].bids()] == [200, 1200]
    assert "1,200" in watch(f"{symbol} --once --snapshot {venue.process.addresses['snapshot']}")
    assert "s1 is not listed. The nearest are S1," in watch("s1 --once", 2)
    assert "No such file" in watch(f"--once --record {tmp_path}/missing/day.itch", 2)


def test_watch_shows_bands_then_collars_and_the_imbalance(tmp_path):
    with VenueProcess(tmp_path, CONFIG + "[rules]\nrulebook = 2026\n") as process:
        at = process.addresses
        once = f"watch S0 --once --itch {at['itch']} --market {at['json']}"
        process.ticks({"type": "bands", "symbol": "S0", "lower": "9.50", "upper": "10.50"})
        run(f"send --to {at['fix']} buy 300 S0 10.60", 0)
        assert "bands 9.50 to 10.50, limit up" in run(once, 0)
        process.ticks({"type": "time", "time": "2012-07-10T10:00:15"})
        run(f"send --to {at['fix']} sell 100 S0 10.60", 0)
        process.ticks({"type": "time", "time": "2012-07-10T10:00:16"})
        shown = " ".join(run(once, 0).split())
        assert "paused, collars 9.50 to 11.03, cross pairs 100 at 10.60, 200 more to buy" in shown


def test_watch_tells_a_pipe_each_change(venue, send, start):
    symbol = venue.stock()
    watcher = start(f"watch --itch {venue.itch} {symbol}")
    assert any("trades" in line for line in watcher.stdout)
    send(f"buy 300 {symbol} 10.01")
    send(f"sell 100 {symbol}")
    assert [watcher.stdout.readline().split(maxsplit=2)[2] for _ in range(3)] == [
        "bid 300 at 10.01, ask none\n",
        "trade 100 at 10.01\n",
        "bid 200 at 10.01, ask none\n",
    ]
    watcher.terminate()
    assert watcher.wait(PATIENCE) == 0


def test_watch_redraws_a_terminal(venue, send, start):
    symbol = venue.stock()
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    start(f"watch --itch {venue.itch} {symbol} --for {PATIENCE}", stdout=theirs, env=environment)
    os.close(theirs)
    with open(ours, errors="replace") as screen:
        assert any("trades" in line for line in screen)
        send(f"sell 4321 {symbol} 10.03")
        assert any("4,321" in line and "\x1b[" in line for line in screen)
