"""A history's commands: one venue's recorded orders, placed in our book.

Whoever sends them keeps the record's own book, so they name only orders that the record has
added, and none is stale. A `ref` is the record's number for an order.
"""

from __future__ import annotations

from typing import Final, final

from exchange.messages.commands import Command
from exchange.messages.events import CrossKind, Trading
from exchange.messages.native import mypyc_attr

NO_REF: Final = -1
# In place of an execution's ref: hidden size, and displayed size that the record never added.
HIDDEN: Final = -1
OLDER: Final = -2

Execution = tuple[int, int, int]  # ref, quantity, price


@mypyc_attr(acyclic=True)
class Recorded(Command):
    symbol: str


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class RecordedAdd(Recorded):
    """It replaces `old_ref`, if there is one. An `older` order goes ahead of the rest."""

    def __init__(
        self, symbol: str, ref: int, buy: bool, quantity: int, price: int,
        old_ref: int = -1, older: bool = False, firm: str = "",
    ) -> None:  # fmt: skip
        self.symbol = symbol
        self.ref = ref
        self.buy = buy
        self.quantity = quantity
        self.price = price
        self.old_ref = old_ref
        self.older = older
        self.firm = firm


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class RecordedCancel(Recorded):
    def __init__(self, symbol: str, ref: int, quantity: int) -> None:
        self.symbol = symbol
        self.ref = ref
        self.quantity = quantity


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class RecordedTrades(Recorded):
    """The executions of one time and side.

    `sign` is the resting orders': 1 for bids, -1 for offers, and 0 for hidden size at the
    midpoint whose side is not told. Those `in_cross` are not printed, since the cross is.
    """

    def __init__(
        self, symbol: str, sign: int, executions: list[Execution], in_cross: bool = False
    ) -> None:
        self.symbol = symbol
        self.sign = sign
        self.executions = executions
        self.in_cross = in_cross


@final
class RecordedCross(Recorded):
    def __init__(self, symbol: str, quantity: int, price: int, cross: CrossKind) -> None:
        self.symbol = symbol
        self.quantity = quantity
        self.price = price
        self.cross = cross


@final
class RecordedTrading(Recorded):
    """A halt, a pause, or the end of either."""

    def __init__(self, symbol: str, trading: Trading) -> None:
        self.symbol = symbol
        self.trading = trading


@final
class RecordedClear(Recorded):
    """The record starts, or starts again, with an empty book and no halt."""

    def __init__(self, symbol: str) -> None:
        self.symbol = symbol
