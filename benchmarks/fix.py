"""The whole venue over its sockets, beside acceptors that only acknowledge."""

import os
from contextlib import ExitStack, closing
from functools import partial
from statistics import median

import servers
from compare import cpu_seconds, interleave, ratio, show
from pegboard.bench.load import percentile
from pegboard.bench.subject import subject

ORDERS = 100_000


def pipelined(rounds: int) -> None:
    sides = {
        "Pegboard": lambda: _rate(servers.pegboard),
        "QuickFIX C++": lambda: _rate(servers.quickfix_cpp),
        "QuickFIX Python": lambda: _rate(servers.quickfix_python),
    }
    runs = interleave(rounds, "a second", sides)
    ratio(runs, "Pegboard", "QuickFIX C++")
    ratio(runs, "Pegboard", "QuickFIX Python")


def round_trip(rounds: int) -> None:
    """Many short turns, since the machine's speed changes from one second to the next."""

    def p50(load) -> float:
        return percentile(load.round_trips(load.orders(1500))[200:], 50) * 1e6

    started = {
        "Pegboard": servers.pegboard(subscribers=0),
        "with a subscriber": servers.pegboard(),
        "QuickFIX C++": servers.quickfix_cpp(),
        "uvloop echo": servers.echo(),
    }
    cores = os.sched_getaffinity(0)
    with ExitStack() as stack:
        stack.callback(os.sched_setaffinity, 0, cores)
        os.sched_setaffinity(0, {max(cores)})  # the servers inherit it
        sides = {name: partial(p50, stack.enter_context(each)) for name, each in started.items()}
        runs = interleave(10 * rounds, "µs", sides)
    ratio(runs, "Pegboard", "QuickFIX C++")
    ratio(runs, "with a subscriber", "QuickFIX C++")


def tail(rounds: int) -> None:
    """Each side on a core of its own, or else the scheduler's time slices are the tail."""
    rate = median(_rate(servers.pegboard) for _ in range(3)) / 2
    print(f"  offered: {rate:,.0f} a second")
    cores = os.sched_getaffinity(0)
    runs = {"Pegboard": [], "uvloop echo": []}
    for _ in range(rounds):
        for name, server in zip(runs, (servers.pegboard, servers.echo), strict=True):
            os.sched_setaffinity(0, {max(cores)})
            with server() as load:
                os.sched_setaffinity(0, {min(cores)})
                runs[name].append(load.open_loop(load.orders(2 * ORDERS), rate))
    os.sched_setaffinity(0, cores)
    for name, own in runs.items():
        for percent in (50, 99, 99.9):
            show(f"{name}, p{percent}", [percentile(run, percent) * 1e6 for run in own], "µs")


def fan_out(rounds: int) -> None:
    def cpu(subscribers: int) -> float:
        with subject() as venue, closing(venue.load(subscribers)) as load:
            orders, before = load.orders(ORDERS), cpu_seconds(venue.pid)
            load.pipelined(orders)
            load.read_feed_until_quiet()
            return (cpu_seconds(venue.pid) - before) / ORDERS * 1e6

    sides = {"100 subscribers": lambda: cpu(100), "1 subscriber": lambda: cpu(1)}
    ratio(interleave(rounds, "µs of CPU an order", sides), *sides)


def _rate(server) -> float:
    with server() as load:
        return ORDERS / load.pipelined(load.orders(ORDERS))
