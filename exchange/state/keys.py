"""Prices as keys, so that each rule is written once, for a buy.

A key is a price times its side's sign: +1 for bids, -1 for offers. On either side a higher
key is more aggressive, and the other side's key `k` is the same price as this side's `-k`.
"""

from __future__ import annotations

from typing import Final, final

from exchange.messages.native import i64
from exchange.messages.settings import Instrument
from exchange.messages.units import CENT, DOLLAR

UNLIMITED: Final[i64] = 1_000_000_000_000
ABSENT: Final[i64] = -1_000_000_000_000


def price_of(key: i64) -> int:
    """Zero for a key that is absent or unlimited."""
    if key <= ABSENT or key >= UNLIMITED:
        return 0
    return -key if key < 0 else key


@final
class TickTable:
    fine: i64
    coarse: i64
    line: i64

    def __init__(self, instrument: Instrument) -> None:
        if not instrument.underlying:
            self.fine, self.coarse, self.line = 1, CENT, DOLLAR
        elif instrument.penny:
            self.fine, self.coarse, self.line = CENT, 5 * CENT, 3 * DOLLAR
        else:
            self.fine, self.coarse, self.line = 5 * CENT, 10 * CENT, 3 * DOLLAR

    def size_at(self, key: i64) -> i64:
        return self.fine if -self.line < key < self.line else self.coarse

    def passive(self, key: i64) -> i64:
        """The most aggressive key on a tick that is no more aggressive than this one."""
        return key - key % self.size_at(key)

    def aggressive(self, key: int) -> int:
        return -self.passive(-key)
