"""Files a Market Maker Peg under the references that leave it alone. It decides no price."""

from __future__ import annotations

from exchange.messages.units import DOLLAR, WHOLE
from exchange.pegs.maker_distances import Distances
from exchange.pegs.target import Target
from exchange.state.keys import ABSENT
from exchange.state.order import Order


def held(target: Target, order: Order, basis: int, distances: Distances) -> Target:
    """Give the target a band of references that surely leave it alone."""
    book, side, key = order.book, order.side, target.key
    if side.reference == ABSENT:
        return target
    if distances.breach(key, basis) is not None:
        return target.holding(side.maker_pegs, basis, basis)  # a tick is too coarse to do better
    low = key * WHOLE // (WHOLE - side.sign * distances.inner) + 1
    high = key * WHOLE // (WHOLE - side.sign * distances.outer) - 1
    if book.instrument.tier != 1 and not book.prior_close:
        # The percentages change where the reference passes a dollar.
        line = DOLLAR if side.sign > 0 else 1 - DOLLAR
        if basis >= line:
            low = max(low, line)
        else:
            high = min(high, line - 1)
    return target.holding(side.maker_pegs, min(low, basis), max(high, basis))
