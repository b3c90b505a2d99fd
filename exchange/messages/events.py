"""Events about the market. Those for one session alone are in `order_reports`."""

from __future__ import annotations

from enum import StrEnum
from typing import final

from exchange.messages.message import Record
from exchange.messages.native import mypyc_attr
from exchange.messages.reasons import Reason
from exchange.messages.settings import Instrument


class Phase(StrEnum):
    CLOSED = "closed"
    PRE_OPENING = "pre_opening"
    REGULAR = "regular"
    AFTER_HOURS = "after_hours"


class Trading(StrEnum):
    OPEN = "open"
    HALTED = "halted"
    PAUSED = "paused"
    QUOTING = "quoting"  # the moment between a halt and its reopening cross


class CrossKind(StrEnum):
    OPENING = "opening"
    CLOSING = "closing"
    REOPENING = "reopening"


@mypyc_attr(acyclic=True)
class Event(Record):
    """`time` is when it happened, which for a timer is before its command's time."""

    time: int


@final
class DayStarted(Event):
    """Followed by each instrument's listing and state, then the phases up to now."""

    def __init__(self, time: int) -> None:
        self.time = time


@final
class PhaseChanged(Event):
    """CLOSED comes once a day, after the last order has expired."""

    def __init__(self, time: int, phase: Phase) -> None:
        self.time = time
        self.phase = phase


@final
class Listed(Event):
    """`locate` numbers instruments from 1, as ITCH does."""

    def __init__(self, time: int, locate: int, instrument: Instrument) -> None:
        self.time = time
        self.locate = locate
        self.instrument = instrument


@final
class TradingChanged(Event):
    def __init__(
        self, time: int, locate: int, symbol: str, trading: Trading, reason: Reason | None,
    ) -> None:  # fmt: skip
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.trading = trading
        self.reason = reason


@final
class ShortSalesRestricted(Event):
    """`lifted`: the only sale that was low enough has been broken."""

    def __init__(
        self, time: int, locate: int, symbol: str, carried_over: bool, lifted: bool = False
    ) -> None:
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.carried_over = carried_over  # from the day before
        self.lifted = lifted


@final
class MakerRegistered(Event):
    def __init__(self, time: int, locate: int, symbol: str, firm: str, active: bool) -> None:
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.firm = firm
        self.active = active


@mypyc_attr(acyclic=True)
class BookEvent(Event):
    """A change to the displayed book, or a trade. A `ref` names one displayed piece."""

    locate: int
    symbol: str


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Shown(BookEvent):
    """`order_id` is private. `firm` is set where the quote is attributed: a market maker's."""

    def __init__(
        self, time: int, locate: int, symbol: str, ref: int, order_id: int,
        buy: bool, quantity: int, price: int, firm: str,
    ) -> None:  # fmt: skip
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.ref = ref
        self.order_id = order_id
        self.buy = buy
        self.quantity = quantity
        self.price = price
        self.firm = firm


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Moved(BookEvent):
    """The piece `old_ref` is gone, and `ref` is at the back of the queue at `price`."""

    def __init__(
        self, time: int, locate: int, symbol: str, old_ref: int, ref: int,
        quantity: int, price: int,
    ) -> None:  # fmt: skip
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.old_ref = old_ref
        self.ref = ref
        self.quantity = quantity
        self.price = price


@final
class Shrunk(BookEvent):
    """`quantity` is what was taken off. Some of the piece is left."""

    def __init__(self, time: int, locate: int, symbol: str, ref: int, quantity: int) -> None:
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.ref = ref
        self.quantity = quantity


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Withdrawn(BookEvent):
    def __init__(self, time: int, locate: int, symbol: str, ref: int) -> None:
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.ref = ref


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Executed(BookEvent):
    """A displayed piece traded. One that is used up is gone, with no `Withdrawn`.

    It is not `printable` where a `Crossed` counts its shares.
    """

    def __init__(
        self, time: int, locate: int, symbol: str, ref: int, quantity: int,
        price: int, match_id: int, at_displayed_price: bool, printable: bool = True,
    ) -> None:  # fmt: skip
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.ref = ref
        self.quantity = quantity
        self.price = price
        self.match_id = match_id
        self.at_displayed_price = at_displayed_price
        self.printable = printable


@final
class Printed(BookEvent):
    """A trade against size that was not displayed, or in an auction."""

    def __init__(
        self, time: int, locate: int, symbol: str, quantity: int, price: int, match_id: int
    ) -> None:
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.quantity = quantity
        self.price = price
        self.match_id = match_id


@final
class Crossed(BookEvent):
    """The one print of a cross."""

    def __init__(
        self, time: int, locate: int, symbol: str, quantity: int, price: int, match_id: int,
        cross: CrossKind,
    ) -> None:  # fmt: skip
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.quantity = quantity
        self.price = price
        self.match_id = match_id
        self.cross = cross


@final
class Displaced(Event):
    """A history executed these shares, but clients' orders took their turn. Not published."""

    def __init__(self, time: int, symbol: str, quantity: int) -> None:
        self.time = time
        self.symbol = symbol
        self.quantity = quantity


@final
class QueueMoved(Event):
    """For an order's story: the shares that would now fill before it. Not published."""

    def __init__(self, time: int, symbol: str, order_id: int, ahead: int) -> None:
        self.time = time
        self.symbol = symbol
        self.order_id = order_id
        self.ahead = ahead


@final
class TradeBroken(Event):
    def __init__(self, time: int, locate: int, symbol: str, match_id: int) -> None:
        self.time = time
        self.locate = locate
        self.symbol = symbol
        self.match_id = match_id


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class NbboChanged(Event):
    """An absent side has a price and a size of zero."""

    def __init__(
        self, time: int, symbol: str, bid: int, bid_size: int, ask: int, ask_size: int
    ) -> None:
        self.time = time
        self.symbol = symbol
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class MidpointMoved(Event):
    """The reference's midpoint moved under resting midpoint pegs or MDOs. Not published.

    One event stands for them all: `exchange.pegs.midpoint.midpoint_price` says what it
    meant for one order.
    """

    def __init__(self, time: int, symbol: str, bid: int, ask: int) -> None:
        self.time = time
        self.symbol = symbol
        self.bid = bid
        self.ask = ask


@final
class AuctionStarted(Event):
    """Sent again, with the same id, if the initiator improves its stop."""

    def __init__(
        self, time: int, symbol: str, auction_id: str, buy: bool, quantity: int, stop: int,
        ends_at: int,
    ) -> None:  # fmt: skip
        self.time = time
        self.symbol = symbol
        self.auction_id = auction_id
        self.buy = buy  # the agency order's side
        self.quantity = quantity
        self.stop = stop
        self.ends_at = ends_at


@final
class AuctionEnded(Event):
    def __init__(self, time: int, symbol: str, auction_id: str, reason: Reason) -> None:
        self.time = time
        self.symbol = symbol
        self.auction_id = auction_id
        self.reason = reason
