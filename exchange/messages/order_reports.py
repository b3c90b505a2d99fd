"""Private events: what a session is told about its own requests."""

from __future__ import annotations

from enum import StrEnum
from typing import final

from exchange.messages.commands import NewOrder
from exchange.messages.events import Event
from exchange.messages.native import mypyc_attr
from exchange.messages.reasons import Reason
from exchange.messages.terms import Side


class Status(StrEnum):
    NEW = "new"
    PARTLY_FILLED = "partly_filled"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    REJECTED = "rejected"


class Liquidity(StrEnum):
    ADDED = "added"
    REMOVED = "removed"
    ROUTED = "routed"
    AUCTION = "auction"


@mypyc_attr(acyclic=True)
class Report(Event):
    """An order as it stood just after something happened to it.

    `notional` is the sum of price times quantity over its fills. `price` is its working
    (ranked) price, or zero while it waits. `exec_id` and `order_id` are never used twice.
    """

    def __init__(
        self, time: int, exec_id: int, order_id: int, order: NewOrder,
        filled: int, notional: int, leaves: int, price: int, reason: Reason | None,
    ) -> None:  # fmt: skip
        self.time = time
        self.exec_id = exec_id
        self.order_id = order_id
        self.order = order
        self.filled = filled
        self.notional = notional
        self.leaves = leaves
        self.price = price
        self.reason = reason


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Accepted(Report):
    """A peg's has a reason, which says how it got its first price."""


@final
class Rejected(Report):
    """Its `order_id` is zero."""


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Repriced(Report):
    """A peg moved or began to wait, or a limit order slid or came back.

    Midpoint pegs of a session without `restate_pegs` get none: see `MidpointMoved`.
    """


@final
class Reduced(Report):
    """Self-trade prevention or a broken trade lowered the order's quantity."""


@final
class Triggered(Report):
    """A stop's price printed."""


@final
class Expired(Report):
    pass


@final
class Noted(Report):
    """A step of the order's story that its session is not sent. Its `exec_id` is zero."""


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Cancelled(Report):
    """`request_id` is the Cancel's client id, and empty where the venue gives a reason."""

    def __init__(
        self, time: int, exec_id: int, order_id: int, order: NewOrder,
        filled: int, notional: int, leaves: int, price: int, reason: Reason | None,
        request_id: str,
    ) -> None:  # fmt: skip
        super().__init__(time, exec_id, order_id, order, filled, notional, leaves, price, reason)
        self.request_id = request_id


@final
class Replaced(Report):
    """With no `leaves`, the order was brought down to its fills, and has ended as filled."""

    def __init__(
        self, time: int, exec_id: int, order_id: int, order: NewOrder,
        filled: int, notional: int, leaves: int, price: int, reason: Reason | None,
        original_id: str,
    ) -> None:  # fmt: skip
        super().__init__(time, exec_id, order_id, order, filled, notional, leaves, price, reason)
        self.original_id = original_id


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Filled(Report):
    """A routed fill names its `venue` ("" for the consolidated quote) and has no match id.

    `fee` is for the whole fill, in millionths of a dollar. None: the venue has no fees.
    """

    def __init__(
        self, time: int, exec_id: int, order_id: int, order: NewOrder,
        filled: int, notional: int, leaves: int, price: int, reason: Reason | None,
        last_quantity: int, last_price: int, match_id: int, liquidity: Liquidity, venue: str,
        fee: int | None = None,
    ) -> None:  # fmt: skip
        super().__init__(time, exec_id, order_id, order, filled, notional, leaves, price, reason)
        self.last_quantity = last_quantity
        self.last_price = last_price
        self.match_id = match_id
        self.liquidity = liquidity
        self.venue = venue
        self.fee = fee


@final
class Busted(Report):
    """`fill` was broken, and the order keeps its quantity. A live one is `Reduced` next."""

    def __init__(
        self, time: int, exec_id: int, order_id: int, order: NewOrder,
        filled: int, notional: int, leaves: int, price: int, reason: Reason | None,
        fill: Filled, status: Status,
    ) -> None:  # fmt: skip
        super().__init__(time, exec_id, order_id, order, filled, notional, leaves, price, reason)
        self.fill = fill
        self.status = status


@final
class CancelRejected(Event):
    """A refused cancel or replace. An unknown order has id zero and is REJECTED.

    `original_id` is the order's latest accepted id, by whichever the request named it.
    """

    def __init__(
        self, time: int, session: str, client_id: str, original_id: str, order_id: int,
        status: Status, replacing: bool, reason: Reason,
    ) -> None:  # fmt: skip
        self.time = time
        self.session = session
        self.client_id = client_id
        self.original_id = original_id
        self.order_id = order_id
        self.status = status
        self.replacing = replacing
        self.reason = reason


@final
class MassCancelled(Event):
    """Comes before the orders' own reports. A reason means that it was refused."""

    def __init__(
        self, time: int, exec_id: int, session: str, client_id: str, symbol: str,
        side: Side | None, count: int, reason: Reason | None,
    ) -> None:  # fmt: skip
        self.time = time
        self.exec_id = exec_id
        self.session = session
        self.client_id = client_id
        self.symbol = symbol
        self.side = side
        self.count = count
        self.reason = reason
