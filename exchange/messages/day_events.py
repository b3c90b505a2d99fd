"""Events of the crosses, the price bands and the circuit breakers."""

from __future__ import annotations

from typing import final

from exchange.messages.events import CrossKind, Event
from exchange.messages.reasons import Reason


@final
class Imbalance(Event):
    """`excess` is the unpaired shares at the reference price: positive to buy, negative to sell."""

    def __init__(
        self, time: int, locate: int, symbol: str, cross: CrossKind, paired: int, excess: int,
        reference: int, near: int, far: int,
    ) -> None:  # fmt: skip
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.cross = cross
        self.paired = paired
        self.excess = excess
        self.reference = reference
        self.near = near
        self.far = far


@final
class CrossStep(Event):
    """One step by which a cross chose its price. Not published."""

    def __init__(self, time: int, symbol: str, cross: CrossKind, reason: Reason) -> None:
        self.time = time
        self.symbol = symbol
        self.cross = cross
        self.reason = reason


@final
class Collared(Event):
    """The prices between which a paused stock may reopen, and when it will next try."""

    def __init__(
        self, time: int, locate: int, symbol: str, reference: int, lower: int, upper: int,
        extension: int, until: int,
    ) -> None:  # fmt: skip
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.reference = reference
        self.lower = lower
        self.upper = upper
        self.extension = extension
        self.until = until


@final
class BandsChanged(Event):
    """Zeros: the bands have lapsed. `limit` is 1 or -1 in a limit state up or down."""

    def __init__(
        self, time: int, symbol: str, lower: int, upper: int, reference: int, limit: int
    ) -> None:
        self.time = time
        self.symbol = symbol
        self.lower = lower
        self.upper = upper
        self.reference = reference  # zero for bands that were given
        self.limit = limit

    def limit_state(self) -> str:
        return "up" if self.limit > 0 else "down" if self.limit else ""


@final
class BreakerLevels(Event):
    """The index's prior close, of which the levels are 93%, 87% and 80%."""

    def __init__(self, time: int, index_close: int) -> None:
        self.time = time
        self.index_close = index_close

    def levels(self) -> list[int]:
        return [self.index_close * (100 - fall) // 100 for fall in (7, 13, 20)]


@final
class BreakerTripped(Event):
    def __init__(self, time: int, level: int) -> None:
        self.time = time
        self.level = level
