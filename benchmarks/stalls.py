"""A bystander's worst round trip while somebody else causes much work at once."""

import json
import socket
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from compare import beside_release, cpu_seconds, show
from pegboard.bench.load import Load
from pegboard.bench.subject import LISTEN, SYMBOL, TRADER, VENUE, Subject, subject

CONFIG = f"""{LISTEN}
[clock]
mode = "ticks"
start = 2012-07-10T10:00:00
[[instruments]]
symbol = "{SYMBOL}"
[[instruments]]
symbol = "CALM"
[[sessions]]
comp_id = "{TRADER}"
[[sessions]]
comp_id = "BYSTANDER"
"""
_ORDERS = 200_000


def bystander(rounds: int) -> None:
    for name, load_up in [
        ("400 ticks under 3,000 pegs", _ticks_under(3_000)),
        ("400 ticks under 10,000 pegs", _ticks_under(10_000)),
        ("a mass cancel of 200,000", _mass_cancel),
        ("an expiry of 200,000", _expiry),
    ]:
        worst, memory = zip(*[watch(CONFIG, load_up) for _ in range(rounds)], strict=True)
        show(name, list(worst), "ms at worst")
        show("", list(memory), "MB at most")
    show(
        "one tick under 10,000 pegs", [_longest_tick(10_000) for _ in range(rounds)], "ms at worst"
    )


def watch(
    config: str, load_up: Callable[[Subject, Load], Callable[[], None]]
) -> tuple[float, float]:
    """`load_up` prepares the venue, and gives the work, which returns once that is done."""
    with (
        subject(config) as venue,
        closing(venue.load()) as load,
        closing(Load(venue.addresses["fix"], VENUE, "BYSTANDER", "CALM")) as other,
    ):
        work = threading.Thread(target=load_up(venue, load))
        work.start()
        seconds: list[float] = []
        while work.is_alive():
            seconds += other.round_trips([other.order(True, 100, "40=2\x0144=1\x01")])
            work.join(0.001)
        status = Path(f"/proc/{venue.pid}/status").read_text()
        return max(seconds) * 1e3, int(status.partition("VmHWM:")[2].split()[0]) / 1000


def send_ticks(venue: Subject, lines: list[dict]) -> None:
    with socket.create_connection(venue.addresses["ticks"]) as port, port.makefile("rb") as replies:
        port.sendall(
            "".join(json.dumps(each) + "\n" for each in [*lines, {"type": "sync"}]).encode()
        )
        assert b"synced" in replies.readline()


def _quote(bid: str) -> dict:
    sizes = {"bid_size": 100, "ask_size": 100}
    return {"type": "quote", "symbol": SYMBOL, "bid": bid, "ask": "101", **sizes}


def _read_until(load: Load, words: bytes, count: int) -> None:
    load.socket.settimeout(60)
    tail = b""
    while count > 0:
        data = tail + load.socket.recv(1 << 20)
        count, tail = count - data.count(words), data[1 - len(words) :]


def _rest_pegs(venue: Subject, load: Load, pegs: int) -> None:
    send_ticks(venue, [_quote("100.00")])
    load.pipelined([load.order(True, 100, "40=P\x0118=R\x01") for _ in range(pegs)])


def _longest_tick(pegs: int) -> float:
    """The same 400 ticks one at a time, with nobody else there."""
    with subject(CONFIG) as venue, closing(venue.load()) as load:
        _rest_pegs(venue, load, pegs)
        seconds = []
        for bid in ["100.01", "100.00"] * 200:
            start = time.perf_counter()
            send_ticks(venue, [_quote(bid)])
            seconds.append(time.perf_counter() - start)
            _read_until(load, b"\x01150=D\x01", pegs)
        return max(seconds) * 1e3


def _ticks_under(pegs: int):
    def load_up(venue: Subject, load: Load) -> Callable[[], None]:
        _rest_pegs(venue, load, pegs)

        def read() -> None:
            with suppress(OSError):
                _read_until(load, b"\x01150=D\x01", 400 * pegs)

        threading.Thread(target=read, daemon=True).start()
        return lambda: send_ticks(venue, [_quote("100.01"), _quote("100.00")] * 200)

    return load_up


def moved_peg(rounds: int) -> None:
    """The venue's CPU time, with the owner on FIX and one ITCH subscriber."""

    def cost(pegs: int = 1_000, ticks: int = 300) -> float:
        with subject(CONFIG) as venue, closing(venue.load(1)) as load:
            _rest_pegs(venue, load, pegs)
            before = cpu_seconds(venue.pid)
            for _ in range(ticks // 10):
                send_ticks(venue, [_quote("100.01"), _quote("100.00")] * 5)
                _read_until(load, b"\x01150=D\x01", 10 * pegs)
                load.read_feed_until_quiet()
            return (cpu_seconds(venue.pid) - before) / (pegs * ticks) * 1e6

    beside_release(rounds, "µs a moved peg", cost)


def _mass_cancel(venue: Subject, load: Load) -> Callable[[], None]:
    load.pipelined(load.orders(_ORDERS, marketable=0))

    def work() -> None:
        load.socket.sendall(load.mass_cancel())
        _read_until(load, b"\x01150=4\x01", _ORDERS)

    return work


def _expiry(venue: Subject, load: Load) -> Callable[[], None]:
    terms = "40=2\x0144=99\x01126=20120710-15:00:00\x01"
    load.pipelined([load.order(True, 100, terms, lifetime="6") for _ in range(_ORDERS)])

    def work() -> None:
        send_ticks(venue, [{"type": "time", "time": "2012-07-10T11:00:00"}])
        _read_until(load, b"\x01150=C\x01", _ORDERS)

    return work
