"""What one participant adds to everybody's orders, as the book gets deeper."""

import itertools
import random
import time
from contextlib import closing

from compare import interleave, ratio
from exchange.exchange import Exchange
from exchange.messages.commands import Cancel, Command, NewOrder, Quote, Register
from exchange.messages.settings import Participant
from exchange.messages.terms import Kind, Side, Terms
from exchange.messages.units import CENT, DOLLAR
from pegboard.bench import flow
from pegboard.bench.flow import SESSION, SYMBOL, TEN_O_CLOCK
from pegboard.bench.subject import subject

_TOP = 500 * DOLLAR
_IDS = map(str, itertools.count())


def one_e_quote(rounds: int) -> None:
    def cost(levels: int) -> float:
        exchange, draw = _book(levels), random.Random(1)
        exchange.apply(_e_quote(CENT, 0), TEN_O_CLOCK)
        commands: list[Command] = []
        for _ in range(10_000):
            order = _buy(_TOP - draw.randrange(-3, 50) * CENT)
            commands += [order, Cancel(SESSION, next(_IDS), order.client_id)]
        return _microseconds_each(exchange, commands)

    sides = {"5,000 levels": lambda: cost(5000), "500 levels": lambda: cost(500)}
    ratio(interleave(rounds, "µs an order", sides), *sides)


def many_e_quotes(rounds: int) -> None:
    def cost(count: int) -> float:
        """Each has its own range, and a third have a minimum volume."""
        quotes = [_e_quote(_TOP - n * CENT, 100 * (n % 3 == 0)) for n in range(count)]
        return _microseconds_each(_book(500), list(quotes))

    sides = {"3,000 e-Quotes": lambda: cost(3000), "300 e-Quotes": lambda: cost(300)}
    ratio(interleave(rounds, "µs each", sides), *sides)


def full_depth(rounds: int) -> None:
    def cost(levels: int) -> float:
        with subject() as venue, closing(venue.load()) as load:

            def buy(cents: int) -> bytes:
                return load.order(True, 100, f"40=2\x0144={cents / 100:.2f}\x01")

            load.pipelined([buy(50_000 - level) for level in range(levels)])
            load.pipelined([load.follow_book() + buy(50_000)])
            return load.pipelined([buy(50_000 - n % 50) for n in range(20_000)]) / 20_000 * 1e6

    sides = {"20,000 levels": lambda: cost(20_000), "2,000 levels": lambda: cost(2_000)}
    ratio(interleave(rounds, "µs an order", sides), *sides)


def _book(levels: int) -> Exchange:
    exchange = flow.open_exchange(Register(Participant("FLOOR", "FLOR", floor_broker=True)))
    exchange.apply(Quote(SYMBOL, "N", DOLLAR, 100, _TOP + DOLLAR, 100), TEN_O_CLOCK)
    for level in range(levels):
        exchange.apply(_buy(_TOP - level * CENT), TEN_O_CLOCK)
    return exchange


def _buy(price: int) -> NewOrder:
    return NewOrder(SESSION, next(_IDS), SYMBOL, Side.BUY, 100, price)


def _e_quote(quote_price: int, min_volume: int) -> NewOrder:
    terms = Terms(quote_price=quote_price, min_volume=min_volume)
    limit = _TOP + 50 * CENT
    return NewOrder(
        "FLOOR", next(_IDS), SYMBOL, Side.BUY, 100, limit, Kind.PEGGING_QUOTE, terms=terms
    )


def _microseconds_each(exchange: Exchange, commands: list[Command]) -> float:
    start = time.perf_counter()
    for command in commands:
        exchange.apply(command, TEN_O_CLOCK)
    return (time.perf_counter() - start) / len(commands) * 1e6
