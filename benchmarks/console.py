"""What an open console costs a venue with 100,000 orders resting."""

import asyncio
import gc
import threading
import time
import tomllib
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from http.client import HTTPConnection
from pathlib import Path

from compare import ratio, show
from exchange.messages.commands import NewOrder, Quote
from exchange.messages.terms import Kind, Side
from pegboard.bench.load import Load
from pegboard.bench.subject import LISTEN, SYMBOL, TRADER, VENUE, Subject, subject
from pegboard.config.load import make_config
from pegboard.http.server import HttpServer
from pegboard.venue.venue import Venue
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
                    with _page(venue.addresses["http"], symbol) if symbol else nullcontext():
                        figures.setdefault(label, []).append((_busy(venue), _worst(other)))
            for label, pairs in figures.items():
                show(label, [busy for busy, _ in pairs], "% of a core")
                show("", [worst for _, worst in pairs], "ms, a bystander's worst")


def under_load(rounds: int) -> None:
    """The venue's CPU time for a flood of orders, and the longest wait for a story in it."""
    runs: dict[str, list[float]] = {"page": [], "no page": []}
    stories = []
    for name in list(runs) * rounds:
        with subject(_CONFIG) as venue, closing(venue.load()) as load:
            load.pipelined([load.order(True, 100, "40=2\x0144=1\x01")])
            address = venue.addresses["http"]
            with _page(address, SYMBOL) if name == "page" else nullcontext({}) as slowest:
                time.sleep(_SECONDS)  # for the server and its readers to start
                orders, before = load.orders(_ORDERS), _spent(venue)
                slowest.clear()
                load.pipelined(orders)
                runs[name].append(_spent(venue) - before)
            stories += [seconds for path, seconds in slowest.items() if "story" in path]
    for name, seconds in runs.items():
        show(name, seconds, "s of CPU")
    ratio(runs, "page", "no page")
    show("the slowest story", stories, "s")


def longest_turn(rounds: int) -> None:
    """In the venue's own CPU time, which a busy machine does not lengthen as it does a wait."""
    for name, kind, prices in (
        ("limits on 60 prices", Kind.LIMIT, 60),
        ("limits at one price", Kind.LIMIT, 1),
        ("midpoint pegs", Kind.MIDPOINT_PEG, 60),
        ("MDOs", Kind.MDO, 60),
    ):
        print(f"  {_ORDERS:,} {name}")
        for label, turns in asyncio.run(_turns(kind, prices, rounds)).items():
            show(label, turns, "ms at worst")


async def _turns(kind: Kind, prices: int, rounds: int) -> dict[str, list[float]]:
    venue = Venue(make_config(tomllib.loads(_CONFIG)))

    def watch(symbol: str) -> None:
        with _page(venue.addresses["http"], symbol):
            time.sleep(_SECONDS)

    try:
        await venue.start(HttpServer(venue))
        venue.act(Quote(SYMBOL, "", 980_000, 100, 990_000, 100))
        for number in range(_ORDERS):
            price = 989_900 - 100 * (number % prices)
            venue.sequencer.submit(
                NewOrder(TRADER, f"B{number}", SYMBOL, Side.BUY, 100, price, kind)
            )
            if number % 100 == 99:
                venue.sequencer.commit()
        await asyncio.to_thread(watch, "CALM")  # the server's own start
        gc.freeze()  # as `pegboard serve` does
        figures: dict[str, list[float]] = {}
        for label, symbol in [("their page", SYMBOL), ("another", "CALM")] * rounds:
            page, longest = asyncio.create_task(asyncio.to_thread(watch, symbol)), 0.0
            while not page.done():
                began = time.thread_time()
                await asyncio.sleep(0)
                longest = max(longest, time.thread_time() - began)
            await page
            figures.setdefault(label, []).append(longest * 1e3)
        return figures
    finally:
        venue.sequencer.failed = True  # so that it writes no snapshot
        await venue.close()


def _spent(venue: Subject) -> float:
    threads = Path(f"/proc/{venue.pid}/task").glob("*/schedstat")
    return sum(int(each.read_text().split()[0]) for each in threads) / 1e9


def _busy(venue: Subject) -> float:
    before = _spent(venue)
    time.sleep(_SECONDS)
    return (_spent(venue) - before) / _SECONDS * 100


def _worst(load: Load) -> float:
    """An order each half millisecond, so that it meets every stall."""
    seconds, ends = [], time.monotonic() + _SECONDS
    while time.monotonic() < ends:
        seconds += load.round_trips([load.order(True, 100, "40=2\x0144=1\x01", lifetime="3")])
        time.sleep(0.0005)
    return max(seconds) * 1e3


@contextmanager
def _page(address: tuple[str, int], symbol: str) -> Iterator[dict[str, float]]:
    """A page's requests, with the day, positions and a story open. Gives each one's slowest."""
    closed = threading.Event()
    answered: dict[str, int] = {}
    slowest: dict[str, float] = {}

    def poll(path: str, rest: float) -> None:
        with closing(HTTPConnection(*address)) as connection:
            while not closed.is_set():
                began = time.monotonic()
                connection.request("GET", path)
                response = connection.getresponse()
                response.read()
                answered[path] = response.status
                slowest[path] = max(slowest.get(path, 0), time.monotonic() - began)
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
        yield slowest
    finally:
        closed.set()
        for thread in threads:
            thread.join()
    assert answered == dict.fromkeys(paces, 200), answered
