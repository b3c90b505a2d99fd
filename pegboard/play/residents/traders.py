"""What each kind of resident does with a turn. Distances are in the pit's steps."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Final, NamedTuple

from exchange.messages.terms import PLAIN, Side, Terms
from pegboard.config.tables import ResidentsTable
from pegboard.play.residents.pit import PREFIX, Pit

_SIDES: Final = (Side.BUY, Side.SELL)
_RUNGS: Final = ((0.6, 1.0), (2.0, 2.0), (4.0, 4.0))  # a maker's: the distance, and its slack
_INVENTORY_LIMIT: Final = 15  # in a maker's usual orders
_SKEW_AT_LIMIT: Final = 4.0
_ORDERS_EACH: Final = 6  # that a value or noise trader leaves in the book
_MOST_TIMES_USUAL: Final = 40
_HIDDEN: Final = Terms(hidden=True)


class Trader(NamedTuple):
    session: str
    turns_a_second: float  # in the first stock, when it is calm
    act: Callable[[Pit], None]
    opening_turns: int = 0  # taken at once, to fill the day's empty book


def population(table: ResidentsTable) -> list[Trader]:
    """A maker has a session of its own. The others of one kind share one."""
    traders = []
    for number in range(1, table.makers + 1):
        session = f"{PREFIX}MAKER{number}"
        traders.append(Trader(session, 0.4, partial(_make, session, table.maker_lots), 1))
    for name, count, lots, rate, act, opening in (
        ("VALUE", table.value_traders, table.value_lots, 0.08, _seek_value, _ORDERS_EACH),
        ("MOMENTUM", table.momentum_traders, table.momentum_lots, 0.08, _follow, 0),
        ("NOISE", table.noise_traders, table.noise_lots, 0.1, _dabble, _ORDERS_EACH),
    ):
        if count:
            turn = partial(act, PREFIX + name, lots, count * _ORDERS_EACH)
            traders.append(Trader(PREFIX + name, count * rate, turn, count * opening))
    return traders


def _make(session: str, lots: int, pit: Pit) -> None:
    """Quotes both sides: lower when long, wider when it is busy, and one side only when full."""
    load = pit.memory.inventory.get(session, 0) / (_INVENTORY_LIMIT * lots * pit.lot)
    centre = pit.opinion - max(-1, min(1, load)) * _SKEW_AT_LIMIT * pit.step
    width = pit.step * (1 + pit.memory.heat)
    missing = []
    for side, sign in zip(_SIDES, (1, -1), strict=True):
        own = [order for order in pit.resting[session].values() if order.side is side]
        for rung, (distance, slack) in enumerate(_RUNGS if sign * load < 1 else ()):
            price = pit.passive(side, centre - sign * distance * width)
            near = [order for order in own if abs(order.price - price) < slack * pit.step]
            if near:
                own.remove(near[0])
            else:
                missing.append((side, lots * (rung + 1), price))
        for order in own:
            pit.cancel(order)
    for side, size, price in missing:
        pit.rest(session, side, size, price)


def _seek_value(session: str, lots: int, most: int, pit: Pit) -> None:
    """Trades at once on a quote that is wrong by its own rough estimate, or else waits for one."""
    estimate = pit.value + pit.random.gauss(0, 0.4) * pit.step
    if pit.ask and pit.ask < estimate:
        pit.take(session, Side.BUY, _size(pit, lots), estimate)
    elif pit.bid > estimate:
        pit.take(session, Side.SELL, _size(pit, lots), estimate)
    else:
        _wait(session, lots, most, pit, estimate, 1 + pit.random.expovariate(1 / 9), PLAIN)


def _follow(session: str, lots: int, most: int, pit: Pit) -> None:
    """Buys what has risen, and sells what has fallen."""
    trend = (pit.midpoint - pit.memory.average) / pit.step
    if abs(trend) > pit.random.uniform(0.5, 3):
        side = Side.BUY if trend > 0 else Side.SELL
        pit.take(session, side, _size(pit, lots), pit.midpoint + 2 * trend * pit.step)


def _dabble(session: str, lots: int, most: int, pit: Pit) -> None:
    """Has no opinion: now and then it crosses the spread, and mostly it joins the queue."""
    random = pit.random
    if random.random() < 0.25 and pit.bid and pit.ask:
        reach = 3 * pit.step
        side, limit = random.choice(((Side.BUY, pit.ask + reach), (Side.SELL, pit.bid - reach)))
        pit.take(session, side, _size(pit, lots), limit)
    else:
        terms = _HIDDEN if random.random() < 0.1 else PLAIN
        _wait(session, lots, most, pit, pit.midpoint, 0.5 + random.expovariate(1 / 3), terms)


def _wait(
    session: str, lots: int, most: int, pit: Pit, around: float, distance: float, terms: Terms
) -> None:
    own = pit.resting[session]
    if len(own) >= most:
        pit.cancel(pit.random.choice(list(own.values())))
    side = pit.random.choice(_SIDES)
    price = around + distance * pit.step * (-1 if side is Side.BUY else 1)
    pit.rest(session, side, _size(pit, lots), pit.passive(side, price), terms)


def _size(pit: Pit, lots: int) -> int:
    """Mostly small and seldom very large, as real orders are. The mean is about `lots`."""
    return max(1, round(lots * min(pit.random.paretovariate(2), _MOST_TIMES_USUAL) / 2))
