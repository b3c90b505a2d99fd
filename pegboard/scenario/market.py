"""Lines that move the market: the away tape, the clock and the operator."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from exchange.messages.commands import (
    Bust,
    ClearSlow,
    Command,
    Halt,
    KillSwitch,
    Quote,
    Resume,
    Sale,
    SetBands,
    SwitchQuoter,
    TripBreaker,
)
from exchange.messages.eastern import midnight
from exchange.messages.units import DAY
from pegboard.scenario import values
from pegboard.scenario.line import Line
from pegboard.scenario.stage import DEFAULT_START, Stage, Step

DEFAULT_SIZE = 100
QuoteSide = tuple[int, int | None]  # the price, and the size if it is given


def two_sides(line: Line) -> tuple[QuoteSide, QuoteSide]:
    """Reads `10.00 x 10.03`, `300 @ 10.00 x 100 @ 10.03` or `none x 10.03`."""
    bid = _side(line, "the bid")
    if not line.skip("x"):
        raise ValueError("the bid and the offer need an x between them: 10.00 x 10.03")
    return bid, _side(line, "the offer")


def two_prices(line: Line, what: str) -> tuple[int, int]:
    (bid, bid_size), (ask, ask_size) = two_sides(line)
    if bid_size is not None or ask_size is not None:
        raise ValueError(f"give prices only for the {what}, as in 9.50 x 10.50")
    return bid, ask


def _side(line: Line, what: str) -> QuoteSide:
    size = line.word(f"{what}'s size", values.count) if line.peek(1) == "@" else None
    line.skip("@")
    return line.word(what, values.price_or_none), size


def sized_price(line: Line) -> tuple[int, int]:
    quantity = line.word("the quantity", values.count)
    price = line.at_price()
    if not price:
        raise ValueError("the quantity needs a price after it: 100 @ 10.00")
    return quantity, price


def _for_symbol(line: Line, make: Callable[[str], Command]) -> Step:
    symbol = line.option("symbol", values.name)
    return lambda stage: stage.apply(make(stage.symbol(symbol)))


def _sized(side: QuoteSide) -> tuple[int, int]:
    price, size = side
    return price, (DEFAULT_SIZE if size is None else size) if price else 0


def quote(line: Line) -> Step:
    bid, ask = two_sides(line)
    venue = line.option("venue", values.name) or ""
    sides = (*_sized(bid), *_sized(ask))
    return _for_symbol(line, lambda symbol: Quote(symbol, venue, *sides, restocks=True))


def trade(line: Line) -> Step:
    quantity, price = sized_price(line)
    last_sale = line.option("sale", values.yes_no) is not False
    fills = line.option("fills", values.yes_no) is not False
    return _for_symbol(line, lambda symbol: Sale(symbol, price, quantity, last_sale, False, fills))


def at(line: Line) -> Step:
    day = line.word("the date", values.day) if "-" in line.peek() else None
    clock = line.word("the time", values.clock)

    def step(stage: Stage) -> None:
        today = (stage.time or DEFAULT_START) // DAY * DAY
        stage.move_to((midnight(day) if day else today) + clock)

    return step


def wait(line: Line) -> Step:
    span = line.word("the duration", values.duration)
    if span > DAY:
        raise ValueError("the longest wait is 24h; use `at` with a date")
    return lambda stage: stage.move_to(stage.time + span)


def bands(line: Line) -> Step:
    lower, upper = two_prices(line, "bands")
    return _for_symbol(line, lambda symbol: SetBands(symbol, lower, upper))


def circuit_breaker(line: Line) -> Step:
    level = line.word("the level", values.count)
    return lambda stage: stage.apply(TripBreaker(level))


def quoter(line: Line) -> Step:
    firm = line.word("the firm", values.name)
    on = line.word("on or off", values.on_off)
    return _for_symbol(line, lambda symbol: SwitchQuoter(firm, symbol, on))


def kill_switch(line: Line) -> Step:
    firm = line.word("the firm", values.name)
    on = line.word("on or off", values.on_off)
    return lambda stage: stage.apply(KillSwitch(stage.firm(firm), on))


def bust(line: Line) -> Step:
    name = line.word("the order's name", values.name)

    def step(stage: Stage) -> None:
        match_id = stage.ticket(name).match_id
        if not match_id:
            raise ValueError(f"{name} has had no trade here to break")
        stage.apply(Bust(match_id))

    return step


VERBS: dict[str, Callable[[Line], Step]] = {
    "quote": quote,
    "trade": trade,
    "wait": wait,
    "halt": partial(_for_symbol, make=Halt),
    "resume": partial(_for_symbol, make=Resume),
    "clear_slow": partial(_for_symbol, make=ClearSlow),
    "bands": bands,
    "circuit_breaker": circuit_breaker,
    "quoter": quoter,
    "kill_switch": kill_switch,
    "bust": bust,
}
