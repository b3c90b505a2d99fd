"""What an open console costs a venue with 100,000 orders resting."""

import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from http.client import HTTPConnection
from pathlib import Path

from compare import show
from pegboard.bench.load import Load
from pegboard.bench.subject import LISTEN, SYMBOL, VENUE, Subject, subject
from stalls import CONFIG

_CONFIG = CONFIG.replace(LISTEN, LISTEN + 'http = "127.0.0.1:0"\n')
_ORDERS = 100_000
_SECONDS = 4
_BOOKS = {
    "on 60 prices": lambda load: load.orders(_ORDERS, marketable=0),
    "hidden, at one price": lambda load: [
        load.order(True, 100, "40=2\x0144=99\x019479=I\x01") for _ in range(_ORDERS)
    ],
}


def open_page(rounds: int) -> None:
    for name, orders in _BOOKS.items():
        with (
            subject(_CONFIG) as venue,
            closing(venue.load()) as load,
            closing(Load(venue.addresses["fix"], VENUE, "BYSTANDER", "CALM")) as other,
        ):
            load.pipelined(orders(load))
            print(f"  {_ORDERS:,} orders {name}")
            figures: dict[str, list[tuple[float, float]]] = {}
            for _ in range(rounds):
                for label, symbol in (("no page", ""), ("their page", SYMBOL), ("another", "CALM")):
                    with _page(venue, symbol) if symbol else nullcontext():
                        figures.setdefault(label, []).append((_busy(venue), _worst(other)))
            for label, pairs in figures.items():
                show(label, [busy for busy, _ in pairs], "% of a core")
                show("", [worst for _, worst in pairs], "ms, a bystander's worst")


def _busy(venue: Subject) -> float:
    def spent() -> int:
        threads = Path(f"/proc/{venue.pid}/task").glob("*/schedstat")
        return sum(int(each.read_text().split()[0]) for each in threads)

    before = spent()
    time.sleep(_SECONDS)
    return (spent() - before) / 1e9 / _SECONDS * 100


def _worst(load: Load) -> float:
    """An order each half millisecond, so that it meets every stall."""
    seconds, ends = [], time.monotonic() + _SECONDS
    while time.monotonic() < ends:
        seconds += load.round_trips([load.order(True, 100, "40=2\x0144=1\x01", lifetime="3")])
        time.sleep(0.0005)
    return max(seconds) * 1e3


@contextmanager
def _page(venue: Subject, symbol: str) -> Iterator[None]:
    """The page's requests at its pace, with the day, the positions and a story all open."""
    closed = threading.Event()
    answered: dict[str, int] = {}

    def poll(path: str, rest: float) -> None:
        with closing(HTTPConnection(*venue.addresses["http"])) as connection:
            while not closed.is_set():
                connection.request("GET", path)
                response = connection.getresponse()
                response.read()
                answered[path] = response.status
                closed.wait(rest)

    paces = {
        f"/api/console?symbol={symbol}": 0.25,
        f"/api/console/day?symbol={symbol}&span=day": 0.5,
        "/api/console/positions": 0.5,
        "/api/orders/1/story?last=200": 0.5,
    }
    threads = [threading.Thread(target=poll, args=each) for each in paces.items()]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        closed.set()
        for thread in threads:
            thread.join()
    assert answered == dict.fromkeys(paces, 200), answered
