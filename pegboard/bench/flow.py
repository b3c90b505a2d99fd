"""A seeded order flow for the core alone: 50% adds, 42% cancels and 8% marketable orders."""

from __future__ import annotations

import random
import time
from typing import Final

from exchange.exchange import Exchange
from exchange.messages.commands import Cancel, Command, ListInstrument, NewOrder, Register, StartDay
from exchange.messages.order_reports import Filled
from exchange.messages.settings import Instrument, Participant
from exchange.messages.terms import Side
from exchange.messages.units import CENT, DAY, HOUR

SESSION: Final = "LOAD"
SYMBOL: Final = "XYZ"
TEN_O_CLOCK: Final = 15_531 * DAY + 10 * HOUR  # on 2012-07-10
RESTING: Final = 3000

# Its own id, the id that it cancels (else ""), whether it buys, cents and shares.
Operation = tuple[str, str, bool, int, int]


def open_exchange(*setup: Command) -> Exchange:
    exchange = Exchange()
    listing = ListInstrument(Instrument(SYMBOL))
    for command in (listing, Register(Participant(SESSION, "LOAD")), *setup, StartDay()):
        exchange.apply(command, TEN_O_CLOCK)
    return exchange


def operations(count: int, seed: int = 1) -> list[Operation]:
    """The first ones only add. It is run as it is made, so that no cancel comes too late."""
    draw = random.Random(seed)
    exchange = open_exchange()
    flow: list[Operation] = []
    resting: list[str] = []
    filled: set[str] = set()
    for number in range(count):
        chance, buy = draw.random(), draw.random() < 0.5
        sign = 1 if buy else -1
        if number < RESTING or chance < 0.5 or len(resting) == len(filled):
            cents = 10_000 - sign * draw.randint(1, 30)
            operation = (str(number), "", buy, cents, 100 * draw.randint(1, 5))
            resting.append(operation[0])
        elif chance < 0.92:
            operation = (str(number), _pick(draw, resting, filled), buy, 0, 0)
        else:
            # Larger when the book is over its size, which holds it near that.
            lots = (
                draw.randint(2, 6) if len(resting) - len(filled) > RESTING else draw.randint(1, 3)
            )
            operation = (str(number), "", buy, 10_000 + sign * 30, 100 * lots)
        flow.append(operation)
        for event in exchange.apply(command_for(operation), TEN_O_CLOCK):
            if isinstance(event, Filled) and not event.leaves:
                filled.add(event.order.client_id)
        filled.discard(operation[0])
    return flow


def command_for(operation: Operation) -> Command:
    own_id, cancels, buy, cents, shares = operation
    if cancels:
        return Cancel(SESSION, own_id, cancels)
    return NewOrder(SESSION, own_id, SYMBOL, Side.BUY if buy else Side.SELL, shares, cents * CENT)


def seconds_for(flow: list[Operation], exchange: Exchange) -> float:
    """Making each command is part of the cost. This is compiled, as the core's real callers are."""
    start = time.perf_counter()
    for operation in flow:
        exchange.apply(command_for(operation), TEN_O_CLOCK)
    return time.perf_counter() - start


def _pick(draw: random.Random, resting: list[str], filled: set[str]) -> str:
    while True:
        index = draw.randrange(len(resting))
        resting[index], resting[-1] = resting[-1], resting[index]
        client_id = resting.pop()
        if client_id not in filled:
            return client_id
        filled.remove(client_id)
