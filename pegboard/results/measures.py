"""How good the fills were. Money is in the tally's units."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from exchange.messages.units import DAY, SECOND
from pegboard.results.fills import Fill
from pegboard.results.market_day import MARKOUT_SECONDS
from pegboard.results.run import Run

Vwaps = dict[tuple[str, int, str], int]


@dataclass(frozen=True)
class Total:
    """Over the fills that had a price to be compared with."""

    amount: int
    shares: int  # an option's contracts count as the shares that they are for


def grouped(fills: Iterable[Fill], key: Callable[[Fill], str]) -> dict[str, list[Fill]]:
    groups = defaultdict(list)
    for fill in fills:
        groups[key(fill)].append(fill)
    return dict(groups)


def _gain(fills: Iterable[Fill], against: Callable[[Fill], int], sign: int = 1) -> Total:
    amount = shares = 0
    for fill in fills:
        if price := against(fill):
            amount += fill.signed * fill.multiplier * (price - fill.price)
            shares += fill.quantity * fill.multiplier
    return Total(sign * amount, shares)


def markout(run: Run, fills: Iterable[Fill], seconds: int) -> Total:
    """The gain at the midpoint that much later, for the fills whose day went on so long."""
    index = MARKOUT_SECONDS.index(seconds)

    def later(fill: Fill) -> int:
        if index < len(fill.midpoints):
            return fill.midpoints[index]
        day = fill.time // DAY
        lasted = fill.time + seconds * SECOND <= run.day_end(day)
        return run.markets[day, fill.symbol].midpoint if lasted else 0

    return _gain(fills, later)


def arrival_shortfall(fills: Iterable[Fill]) -> Total:
    return _gain(fills, lambda fill: fill.arrival, -1)


def vwaps(run: Run) -> Vwaps:
    """The market's, for each session, day and symbol, from its first order to its last fill."""
    ends = {_stint(fill): fill.traded for fill in run.fills.values()}
    return {
        (session, day, symbol): run.markets[day, symbol].vwap(session, end)
        for (session, day, symbol), end in ends.items()
    }


def vwap_shortfall(prices: Vwaps, fills: Iterable[Fill]) -> Total:
    return _gain(fills, lambda fill: prices[_stint(fill)], -1)


def _stint(fill: Fill) -> tuple[str, int, str]:
    return fill.session, fill.time // DAY, fill.symbol


def waits(fills: Iterable[Fill]) -> list[int]:
    return sorted(fill.waited for fill in fills if fill.waited is not None)
