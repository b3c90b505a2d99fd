"""The demo's crowd beside a real hour, and what a large order does to its price."""

import os
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from math import log, sqrt
from pathlib import Path
from statistics import correlation, fmean, median, stdev

import structlog

from exchange.messages.commands import NewOrder
from exchange.messages.events import Executed, Moved, Shown, Shrunk, Withdrawn
from exchange.messages.terms import Kind, Side
from exchange.messages.units import CENT, SECOND
from history import sample_hour
from pegboard.bench.subject import subject
from pegboard.config.demo import demo_data, lay_over
from pegboard.config.load import make_config
from pegboard.sequencing.agenda import END
from pegboard.venue.venue import Venue

DEMO = demo_data() | {"listen": {}}
ACME = DEMO | {"instruments": DEMO["instruments"][:1]}
SIZES = (1_000, 4_000, 10_000)
LATER = (1, 10, 60, 180)
PAIRS = 40


@contextmanager
def _opened(base: dict, seed: int = 0) -> Iterator[Venue]:
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger("warning"))
    seeded = {"tape": {"speed": "max", "seed": seed}, "residents": {"seed": seed}}
    venue = Venue(make_config(lay_over(base, seeded)))
    try:
        venue.open()
        yield venue
    finally:
        venue.release()


def _each_second(venue: Venue, seconds: int) -> Iterator[int]:
    reached = []
    slot = venue.agenda.add(END, lambda: reached.append(venue.agenda.pause(True)))
    start = venue.clock.time // SECOND * SECOND
    for second in range(1, seconds + 1):
        slot.set(start + second * SECOND)
        venue.agenda.pause(False)
        while len(reached) < second:
            venue.agenda.take_turn()
        yield second


def _facts(venue: Venue, symbol: str) -> dict[str, float]:
    """Of the displayed book, looked at once a second for an hour."""
    counts, mids, spreads, depths = Counter(), [], [], []
    venue.listen(lambda events: counts.update(type(e) for e in events if _is_of(e, symbol)))
    for _ in _each_second(venue, 3_599):
        bids, asks = (venue.view.depth(symbol, buy, 10) for buy in (True, False))
        if len(bids) == len(asks) == 10:
            mids.append((bids[0].price + asks[0].price) / 2)
            spreads.append(asks[0].price - bids[0].price)
            depths += [[level.quantity for level in side] for side in (bids, asks)]
    taken_off = counts[Withdrawn] + counts[Shrunk] + counts[Moved]
    facts = {
        "orders shown, a second": (counts[Shown] + counts[Moved]) / 3_599,
        "median spread, cents": median(spreads) / CENT,
        "median spread, basis points": median(spreads) / median(mids) * 1e4,
        "cancels for each execution": taken_off / counts[Executed],
    }
    facts |= {f"mean shares at level {n}": fmean(d[n - 1] for d in depths) for n in (1, 2, 5, 10)}
    for step in (1, 10):
        returns = [log(b / a) for a, b in pairwise(mids[::step])]
        centre, spread = fmean(returns), stdev(returns)
        facts[f"{step} s returns: deviation, bp"] = spread * 1e4
        facts[f"{step} s returns: kurtosis"] = fmean(((r - centre) / spread) ** 4 for r in returns)
    returns = [log(b / a) for a, b in pairwise(mids)]
    facts["1 s returns: autocorrelation"] = correlation(returns[1:], returns[:-1])
    sizes = list(map(abs, returns))
    for lag in (1, 10, 60):
        facts[f"their sizes: the same, {lag} s apart"] = correlation(sizes[lag:], sizes[:-lag])
    return facts


def _is_of(event: object, symbol: str) -> bool:
    return getattr(event, "symbol", "") == symbol


def beside_a_real_hour(rounds: int) -> None:
    columns = []
    for seed in range(3):
        with _opened(DEMO, seed) as venue:
            columns.append(_facts(venue, "ACME"))
    if (hour := sample_hour()) is not None:
        with _opened({"tape": {"history": [hour]}}) as venue:
            columns.append(_facts(venue, "AAPL"))
    print(f"  {'':<38}{'ACME with seeds 0, 1 and 2':>30}{'AAPL':>10}")
    for name in columns[0]:
        print(f"  {name:<38}" + "".join(f"{column[name]:>10.2f}" for column in columns))


def _after(seed: int, shares: int) -> list[tuple[float, int]]:
    """The book's midpoint in cents, and the shares offered within ten cents of the bid."""
    seen = []
    with _opened(ACME, seed) as venue:
        for second in _each_second(venue, 30 + LATER[-1]):
            if second == 30 and shares:
                venue.act(NewOrder("SEND", "big", "ACME", Side.BUY, shares, 0, Kind.MARKET))
            if second - 30 in LATER:
                bid, asks = venue.view.depth("ACME", True)[0].price, venue.view.depth("ACME", False)
                near = sum(level.quantity for level in asks if level.price <= bid + 10 * CENT)
                seen.append(((bid + asks[0].price) / 2 / CENT, near))
    return seen


def impact(rounds: int) -> None:
    """Each seed is run with a market buy and without it."""
    calm = [_after(seed, 0) for seed in range(PAIRS)]
    for shares in SIZES:
        hit = [_after(seed, shares) for seed in range(PAIRS)]
        for at, seconds in enumerate(LATER):
            moves = [one[at][0] - other[at][0] for one, other in zip(hit, calm, strict=True)]
            depth = sum(one[at][1] for one in hit) / sum(other[at][1] for other in calm)
            print(
                f"  {shares:>6,} shares, {seconds:>3} s later: {fmean(moves):5.2f} cents "
                f"(standard error {stdev(moves) / sqrt(PAIRS):.2f}); offers at {depth:.0%}"
            )


def idle(rounds: int) -> None:
    ports = "".join(f'{name} = "127.0.0.1:0"\n' for name in demo_data()["listen"])
    with subject(f"[venue]\ndemo = true\n[listen]\n{ports}") as venue:

        def used() -> float:
            fields = Path(f"/proc/{venue.pid}/stat").read_text().rpartition(")")[2].split()
            return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

        time.sleep(2)
        before = used()
        time.sleep(4 * rounds)
        print(f"  the demo takes {(used() - before) / (4 * rounds):.1%} of a core")
