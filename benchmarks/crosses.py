"""What a cross costs, and what its messages cost everybody else."""

import itertools
import random
import time
from collections.abc import Callable

import stalls
from compare import interleave, ratio, show
from exchange.crosses.pricing import work_out
from exchange.exchange import Exchange
from exchange.messages import commands as c
from exchange.messages.events import CrossKind
from exchange.messages.order_reports import Filled
from exchange.messages.settings import Instrument, Participant, Rules
from exchange.messages.terms import Lifetime, Side
from exchange.messages.units import CENT, DOLLAR, MINUTE, SECOND
from pegboard.bench.flow import TEN_O_CLOCK
from pegboard.bench.load import Load
from pegboard.bench.subject import Subject

_OPEN = TEN_O_CLOCK - 30 * MINUTE


def _called(stocks: int, with_orders: int, count: int) -> tuple[Exchange, list[c.NewOrder]]:
    exchange, draw, ids = Exchange(), random.Random(1), map(str, itertools.count())
    orders = [
        c.NewOrder(
            "S", next(ids), f"S{stock}", draw.choice((Side.BUY, Side.SELL)), 100,
            100 * DOLLAR + draw.randint(-200, 200) * CENT, lifetime=Lifetime.ON_OPEN,
        )
        for stock in range(with_orders)
        for _ in range(count)
    ]  # fmt: skip
    listings = [c.ListInstrument(Instrument(f"S{n}", 1, 100 * DOLLAR)) for n in range(stocks)]
    setup = [c.SetRules(Rules(crosses=True)), c.Register(Participant("S", "FIRM")), c.StartDay()]
    for command in [*listings, *setup, *orders]:
        exchange.apply(command, _OPEN - 2 * MINUTE - SECOND)
    return exchange, orders


def _milliseconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return (time.process_time() - start) * 1e3


def cross(rounds: int) -> None:
    for count in (10_000, 100_000):

        def whole(count: int = count) -> float:
            exchange, _ = _called(1, 1, count)
            exchange.apply(c.AdvanceClock(), _OPEN - 1)
            events: list = []
            spent = _milliseconds(lambda: events.extend(exchange.apply(c.AdvanceClock(), _OPEN)))
            assert sum(isinstance(each, Filled) for each in events) > count // 3
            return spent

        def sort(count: int = count) -> float:
            _, orders = _called(1, 1, count)
            return _milliseconds(
                lambda: sorted(orders, key=lambda each: (each.side, each.price, each.client_id))
            )

        def price(count: int = count) -> float:
            market = _called(1, 1, count)[0].market
            return _milliseconds(lambda: work_out(market, market.books["S0"], CrossKind.OPENING))

        sides = {"its price and shares": price, "all, with the reports": whole, "a sort": sort}
        print(f"  {count:,} orders")
        runs = interleave(rounds, "ms", sides)
        ratio(runs, "its price and shares", "a sort")
        ratio(runs, "all, with the reports", "a sort")


def imbalances(rounds: int) -> None:
    def cost(stocks: int) -> float:
        exchange, _ = _called(stocks, 10, 100)
        times = range(_OPEN - 100 * SECOND, _OPEN, SECOND)
        return _milliseconds(lambda: [exchange.apply(c.AdvanceClock(), at) for at in times]) * 10

    sides = {"5,000 listed, 10 with orders": lambda: cost(5_000), "those 10": lambda: cost(10)}
    ratio(interleave(rounds, "µs a second", sides), *sides)

    def load_up(venue: Subject, load: Load) -> Callable[[], None]:
        terms = "40=2\x0144=10\x01"
        load.pipelined([load.order(True, 100, terms, "", "7", f"S{n}") for n in range(5_000)])
        ticks = [{"type": "time", "time": f"2012-07-10T15:55:{n:02}"} for n in range(20)]
        return lambda: stalls.send_ticks(venue, ticks)

    listed = "".join(f'[[instruments]]\nsymbol = "S{n}"\n' for n in range(5_000))
    config = f"{stalls.CONFIG}{listed}[rules]\ncrosses = true\n"
    worst = [stalls.watch(config, load_up)[0] for _ in range(rounds)]
    show("a bystander, with orders in 5,000", worst, "ms at worst")
