"""The price of a cross: four steps, each choosing among the ticks that the one before left."""

from __future__ import annotations

from typing import final

from exchange.crosses.interest import BOOK, CROSS, IMBALANCE_ONLY, Allotment, Interest
from exchange.messages.native import mypyc_attr
from exchange.messages.reasons import Reason
from exchange.state.keys import TickTable, price_of


@final
class Bounds:
    """The ticks that are allowed, and the price that the last step stays near.

    `twice_anchor` is doubled since a midpoint may fall between two units. Zero is none.
    """

    def __init__(self, low: int, high: int, twice_anchor: int, anchor_name: str) -> None:
        self.low = low
        self.high = high
        self.twice_anchor = twice_anchor
        self.anchor_name = anchor_name


@final
@mypyc_attr(acyclic=True)
class Stretch:
    """Neighbouring ticks that the same orders reach: one order's limit, or those between two."""

    def __init__(self, low: int, high: int, buys: Interest, sells: Interest) -> None:
        self.low = low
        self.high = high
        buying = self.buying = buys.reaching(low)
        selling = self.selling = sells.reaching(-low)
        self.volume = min(_tradable(buying, selling), _tradable(selling, buying))


@final
class Outcome:
    """A price of zero: there is none."""

    def __init__(self, buys: Interest, sells: Interest) -> None:
        self.buys = buys
        self.sells = sells
        self.price = 0
        self.volume = 0
        self.excess = 0  # unfilled shares of cross orders: to buy, less those to sell
        self.bought = self.sold = Allotment()
        self.steps: list[Reason] = []


def find_price(buys: Interest, sells: Interest, bounds: Bounds, ticks: TickTable) -> Outcome:
    outcome = Outcome(buys, sells)
    left = _stretches(buys, sells, bounds, ticks)
    if not left:
        return outcome
    steps = outcome.steps
    most = max([each.volume for each in left])
    left = [each for each in left if each.volume == most]
    steps.append(_step("CROSS_PRICE.most", left, most))
    if left[0].low < left[-1].high:
        unfilled = [sum(_unfilled(buys, sells, each)) for each in left]
        fewest = min(unfilled)
        left = [each for each, shares in zip(left, unfilled, strict=True) if shares == fewest]
        steps.append(_step("CROSS_PRICE.fewest", left, fewest))
    if left[0].low < left[-1].high:
        limits = [each for each in left if _keeps_shares(buys, sells, each)]
        if limits:
            left = limits
            steps.append(_step("CROSS_PRICE.keeps", left, 0))
    chosen, price = _nearest(left, bounds.twice_anchor, ticks)
    if left[0].low < left[-1].high:
        anchor = (bounds.twice_anchor // 2, bounds.anchor_name)
        steps.append(Reason("CROSS_PRICE.nearest", (price, anchor[0], anchor[1])))
    outcome.price, outcome.volume = price, most
    outcome.bought, outcome.sold = _allot(buys, sells, chosen)
    to_buy, to_sell = _unfilled(buys, sells, chosen)
    outcome.excess = to_buy - to_sell
    return outcome


def _step(key: str, left: list[Stretch], shares: int) -> Reason:
    low, high = left[0].low, left[-1].high
    return Reason(key if low < high else f"{key}_at", (low, high, shares))


def _stretches(buys: Interest, sells: Interest, bounds: Bounds, ticks: TickTable) -> list[Stretch]:
    limits = {price_of(lot.key) for lot in buys.lots} | {price_of(lot.key) for lot in sells.lots}
    limits.discard(0)
    low, high = ticks.aggressive(bounds.low), int(ticks.passive(bounds.high))
    if not bounds.twice_anchor:  # with nothing to stay near, only the orders say what is sane
        low, high = max(low, min(limits, default=high + 1)), min(high, max(limits, default=0))
    marks = {low, high}
    for limit in limits:
        marks.update((ticks.passive(limit), ticks.aggressive(limit)))
    stretches: list[Stretch] = []
    start = ticks.aggressive(low)
    for mark in sorted([each for each in marks if low <= each <= high]):
        if start < mark:
            stretches.append(Stretch(start, ticks.passive(mark - 1), buys, sells))
        stretches.append(Stretch(mark, mark, buys, sells))
        start = ticks.aggressive(mark + 1)
    return stretches


def _tradable(own: list[int], contra: list[int]) -> int:
    return own[CROSS] + own[BOOK] + min(own[IMBALANCE_ONLY], contra[CROSS])


def _allot(buys: Interest, sells: Interest, at: Stretch) -> tuple[Allotment, Allotment]:
    bought = buys.allot(at.volume, at.selling[CROSS], 0)
    sold = sells.allot(at.volume, at.buying[CROSS], bought.totals[IMBALANCE_ONLY])
    return buys.allot(at.volume, at.selling[CROSS], sold.totals[IMBALANCE_ONLY]), sold


def _unfilled(buys: Interest, sells: Interest, at: Stretch) -> tuple[int, int]:
    bought, sold = _allot(buys, sells, at)
    return at.buying[CROSS] - bought.totals[CROSS], at.selling[CROSS] - sold.totals[CROSS]


def _keeps_shares(buys: Interest, sells: Interest, at: Stretch) -> bool:
    bought, sold = _allot(buys, sells, at)
    return buys.keeps_shares(bought, at.low) or sells.keeps_shares(sold, -at.low)


def _nearest(left: list[Stretch], twice_anchor: int, ticks: TickTable) -> tuple[Stretch, int]:
    """Of two that are as near, the lower."""
    below: int = ticks.passive(twice_anchor // 2)
    chosen, best = left[0], left[0].low
    for each in left:
        for tick in (below, ticks.aggressive(below + 1)):
            price = min(max(tick, each.low), each.high)
            if abs(2 * price - twice_anchor) < abs(2 * best - twice_anchor):
                chosen, best = each, price
    return chosen, best
