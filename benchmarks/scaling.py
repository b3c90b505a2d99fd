"""What a command costs in a large book, beside the same in a small one. Core only."""

import gc
import itertools
import random
import time

from compare import interleave, ratio
from exchange.exchange import Exchange
from exchange.messages.commands import Cancel, Command, ListInstrument, NewOrder, Quote, Register
from exchange.messages.events import Moved
from exchange.messages.settings import Instrument, Participant
from exchange.messages.terms import Kind, Side
from exchange.messages.units import CENT, DOLLAR
from pegboard.bench import flow
from pegboard.bench.flow import SESSION, SYMBOL, TEN_O_CLOCK

_MAKER = Register(Participant(SESSION, "LOAD", market_maker=True, restate_pegs=False))
_IDS = map(str, itertools.count())


def quiet_tick(rounds: int) -> None:
    def cost(count: int) -> float:
        exchange = _with_pegs(count, Kind.MAKER_PEG, Kind.MIDPOINT_PEG)
        return _nanoseconds_each(exchange, [_quote(1), _quote(0)] * 50_000)

    sides = {"10,000 of each": lambda: cost(10_000), "100 of each": lambda: cost(100)}
    ratio(interleave(rounds, "ns a tick", sides), *sides)


def moving_tick(rounds: int) -> None:
    operations = flow.operations(200_000)

    def peg() -> float:
        exchange = _with_pegs(10_000, Kind.PRIMARY_PEG)
        moved = sum(isinstance(event, Moved) for event in exchange.apply(_quote(1), TEN_O_CLOCK))
        assert moved == 10_000
        return _nanoseconds_each(exchange, [_quote(0), _quote(1)] * 10) / moved

    def plain() -> float:
        return flow.seconds_for(operations, flow.open_exchange()) / len(operations) * 1e9

    sides = {"a moved peg": peg, "a plain operation": plain}
    ratio(interleave(rounds, "ns", sides), *sides)


def deep_level(rounds: int) -> None:
    def cost(count: int, depth: int) -> float:
        """Cancels at random places, 50 at a time, with the levels made whole in between."""
        exchange, draw = flow.open_exchange(), random.Random(1)
        prices = [DOLLAR + place // depth * CENT for place in range(count)]
        ids = [_rest(exchange, price) for price in prices]
        total = 0.0
        for _ in range(1000):
            places = draw.sample(range(count), 50)
            cancels = [Cancel(SESSION, next(_IDS), str(ids[place])) for place in places]
            total += _nanoseconds_each(exchange, cancels)
            for place in places:
                ids[place] = _rest(exchange, prices[place])
        return total / 1000

    sides = {
        "one level of 100,000": lambda: cost(100_000, 100_000),
        "1,000 levels of 100": lambda: cost(100_000, 100),
        "one level of 100": lambda: cost(100, 100),
    }
    runs = interleave(rounds, "ns a cancel", sides)
    ratio(runs, "one level of 100,000", "1,000 levels of 100")
    ratio(runs, "one level of 100,000", "one level of 100")


def many_symbols(rounds: int) -> None:
    def cost(count: int, traded: int) -> float:
        symbols = [f"S{number}" for number in range(count)]
        exchange = flow.open_exchange(*[ListInstrument(Instrument(name)) for name in symbols])
        draw, symbols = random.Random(1), symbols[:traded]
        orders = [
            NewOrder(SESSION, next(_IDS), draw.choice(symbols), Side.BUY, 100, price * CENT)
            for price in draw.choices(range(990, 1000), k=200_000)
        ]
        return _nanoseconds_each(exchange, orders)

    sides = {
        "5,000 listed, one traded": lambda: cost(5000, 1),
        "5,000 listed, all traded": lambda: cost(5000, 5000),
        "one listed": lambda: cost(1, 1),
    }
    runs = interleave(rounds, "ns an order", sides)
    ratio(runs, "5,000 listed, one traded", "one listed")
    ratio(runs, "5,000 listed, all traded", "one listed")


def _quote(cents: int) -> Quote:
    return Quote(SYMBOL, "N", 100 * DOLLAR + cents * CENT, 100, 101 * DOLLAR + cents * CENT, 100)


def _with_pegs(count: int, *kinds: Kind) -> Exchange:
    exchange = flow.open_exchange(_MAKER)
    exchange.apply(_quote(0), TEN_O_CLOCK)
    for kind in kinds * count:
        exchange.apply(NewOrder(SESSION, next(_IDS), SYMBOL, Side.BUY, 100, 0, kind), TEN_O_CLOCK)
    return exchange


def _rest(exchange: Exchange, price: int) -> int:
    """Returns its id as a number, so that a cancel brings its own string, as one over FIX does."""
    client_id = next(_IDS)
    exchange.apply(NewOrder(SESSION, client_id, SYMBOL, Side.BUY, 100, price), TEN_O_CLOCK)
    return int(client_id)


def _nanoseconds_each(exchange: Exchange, commands: list[Command]) -> float:
    gc.freeze()  # as the venue never walks its old objects during a day
    start = time.perf_counter()
    for command in commands:
        exchange.apply(command, TEN_O_CLOCK)
    seconds = time.perf_counter() - start
    gc.unfreeze()
    return seconds / len(commands) * 1e9
